"""The brakes that explain a lead locomotive's recorded stop."""

from dataclasses import dataclass

import numpy as np

from kinematics.batch import simulate_many
from kinematics.calibration.least_squares import Estimate, Unknown, estimate, trace_variance
from kinematics.head_end import (
    HOLDS,
    HeadEndStop,
    error_mph,
    head_end_section,
    head_end_trajectory,
    might_hold,
    simulate_head_end,
)
from kinematics.inputs.retarders import Brakes
from kinematics.inputs.scenario import Scenario
from kinematics.notices import InputError, Notice
from kinematics.recorder import RecordedStop, fits_as_well, poor_fit, rms
from kinematics.reprs import short_repr
from kinematics.units import FORCE_LB, MPH, Floats

CAR_FORCE, BUILD_UP = "brakes.car_force_lb", "brakes.build_up_s"
_UNKNOWNS = {CAR_FORCE: Unknown(0, 40_000, 1000), BUILD_UP: Unknown(0.1, 30, 1.0)}
# A recorder rounds to whole mph, so its first speed may be this far out.
ROUNDING_MPH = 0.5
# Assumed: a train's brakes are seldom more than this share weaker or stronger than they are rated.
PLAUSIBLE_SHARE = 0.5
# What an error of grade is worth is quoted for this much.
GRADE_STEP_PERCENT = 0.1


@short_repr
@dataclass(frozen=True)
class Explanation:
    """One account of the stop. `changes` are to the scenario's keys.

    `cars_past_pod` is what the same brakes give behind the point of derailment.
    """

    changes: dict[str, float | bool]
    car_force_lb: float
    car_force_lb_interval: tuple[float, float] | None
    rms_error_mph: float
    stop: HeadEndStop
    cars_past_pod: float


@short_repr
@dataclass(frozen=True)
class HeadEndFit:
    """`fitted` frees the car force alone. The `rivals` also change when the brakes come on.

    One stop hardly tells a stronger brake from an earlier one. So `car_force_lb_interval` spans the
    95% intervals of `fitted` and of every rival that matches the trace about as well, and
    `cars_past_pod_interval` is the count behind the POD at its two ends.
    """

    untuned: Explanation
    fitted: Explanation
    rivals: list[Explanation]
    car_force_lb_interval: tuple[float, float]
    cars_past_pod_interval: tuple[float, float]
    car_force_lb_per_grade_step: float
    notices: list[Notice]

    @property
    def is_found(self) -> bool:
        """False if the best force is at an end of the search, and so explains nothing."""
        return _UNKNOWNS[CAR_FORCE].low < self.fitted.car_force_lb < _UNKNOWNS[CAR_FORCE].high


def fit_head_end(scenario: Scenario, recorded: RecordedStop) -> HeadEndFit:
    """Least squares on the speeds from the emergency application to the first sample at rest."""
    section = head_end_section(scenario)
    is_usual = True if section.brake_force_lb is None else np.isnan(section.brake_force_lb)
    cars = int((is_usual & ~section.is_locomotive).sum())
    if not cars or scenario.brakes.system == "none":
        raise InputError.of(
            "no_car_brakes_ahead",
            "no car ahead of the point of derailment brakes with brakes.car_force_lb, so the stop "
            "cannot show that force. `replay` with {--head-end} and {--trace} still compares it",
        )
    if CAR_FORCE in scenario.fitted:
        scenario = scenario.replace({CAR_FORCE: Brakes().car_force_lb})
    untuned = _explanation(scenario, recorded, {})
    rivals = []
    if scenario.brakes.curve is None:
        rivals.append(_fitted(scenario, recorded, [CAR_FORCE, BUILD_UP], {}))
    if might_hold(scenario):
        rivals.append(_fitted(scenario, recorded, [CAR_FORCE], {HOLDS: True}))
    # The rivals already stand for the errors of timing that persist from sample to sample.
    fitted = _fitted(scenario, recorded, [CAR_FORCE], {}, errors_persist=not rivals)
    ends_lb = [
        end_lb
        for account in (fitted, *rivals)
        if fits_as_well(account.rms_error_mph, fitted.rms_error_mph)
        for end_lb in account.car_force_lb_interval or ()
    ]
    weak_lb, strong_lb = min(ends_lb), max(ends_lb)
    fewest, most = simulate_many(scenario, car_force_lb=[strong_lb, weak_lb]).cars_past_pod.tolist()
    return HeadEndFit(
        untuned,
        fitted,
        rivals,
        car_force_lb_interval=(weak_lb, strong_lb),
        cars_past_pod_interval=(fewest, most),
        car_force_lb_per_grade_step=section.weight_lb.sum() * GRADE_STEP_PERCENT / 100 / cars,
        notices=[
            *recorded.head_end_notices(scenario.speed_mph),
            *_implausible(scenario, fitted.car_force_lb),
            *_better_explained(fitted, rivals),
            *poor_fit(fitted.rms_error_mph),
        ],
    )


def least_head_end_error_mph(scenario: Scenario, recorded: RecordedStop) -> float:
    """How closely (rms) a head-end stop with plausible brakes can match a trace.

    The trace may be timed from the derailment, so the emergency application can be at any time.
    Until then the train goes on slowing as the trace began, as in dynamic braking.
    """
    if scenario.track is not None:
        # The profile need not reach ahead of the POD.
        scenario = scenario.replace({"grade_percent": scenario.grade_percent})
    weak_lb, strong_lb = _plausible_lb(scenario)
    unknowns = {
        CAR_FORCE: Unknown(weak_lb, strong_lb + 1, 1000),
        "start_s": Unknown(-10, 40, 1.0),
    }
    slowing = recorded.early_slowing_mph_per_s

    def residuals(values: dict[str, float]) -> Floats:
        start_s = values["start_s"]
        start_mph = max(recorded.initial_mph - slowing * max(start_s, 0), ROUNDING_MPH)
        braked = scenario.replace({CAR_FORCE: values[CAR_FORCE], "speed_mph": start_mph})
        still_to_lose_mph = slowing * np.maximum(start_s - recorded.time_s, 0)
        return recorded.errors_mph(head_end_trajectory(braked), start_s) + still_to_lose_mph

    return rms(estimate(residuals, unknowns, [(scenario.brakes.car_force_lb, 4.0)]).residuals)


def _fitted(
    scenario: Scenario,
    recorded: RecordedStop,
    keys: list[str],
    given: dict[str, float | bool],
    errors_persist: bool = True,
) -> Explanation:
    initial_mph = recorded.initial_mph
    initial = Unknown(max(initial_mph - ROUNDING_MPH, 0.01), initial_mph + ROUNDING_MPH, 1.0)
    unknowns = {key: _UNKNOWNS[key] for key in keys} | {"speed_mph": initial}
    start = {
        CAR_FORCE: scenario.brakes.car_force_lb,
        BUILD_UP: scenario.brakes.build_up_s,
        "speed_mph": initial_mph,
    }
    found = estimate(
        lambda values: recorded.errors_mph(head_end_trajectory(scenario.replace(given | values))),
        unknowns,
        [[start[key] for key in unknowns]],
        trace_variance if errors_persist else None,
    )
    return _explanation(scenario, recorded, given | {key: found.values[key] for key in keys}, found)


def _explanation(
    scenario: Scenario,
    recorded: RecordedStop,
    changes: dict[str, float | bool],
    found: Estimate | None = None,
) -> Explanation:
    whole = scenario.replace(changes)
    ahead = whole.replace(
        {"speed_mph": found.values["speed_mph"] if found else recorded.initial_mph}
    )
    return Explanation(
        changes,
        whole.brakes.car_force_lb,
        found.intervals[CAR_FORCE] if found else None,
        error_mph(ahead, recorded),
        simulate_head_end(ahead),
        float(simulate_many(whole).cars_past_pod),
    )


def _better_explained(fitted: Explanation, rivals: list[Explanation]) -> list[Notice]:
    best = min((fitted, *rivals), key=lambda account: account.rms_error_mph)
    error = fitted.rms_error_mph
    if error < ROUNDING_MPH or fits_as_well(error, best.rms_error_mph):
        return []
    how = "if dynamic braking stayed on" if HOLDS in best.changes else "with another build-up time"
    return [
        Notice.warning(
            "timing_explains_better",
            "The trace is matched better {how}: to {error:2}, against {fitted_error:2}. The brake "
            "force is then {force:2} a car.",
            how=how,
            changes=best.changes,
            error=MPH(best.rms_error_mph),
            fitted_error=MPH(error),
            force=FORCE_LB(best.car_force_lb),
        )
    ]


def _plausible_lb(scenario: Scenario) -> tuple[float, float]:
    rated_lb = scenario.brakes.car_force_lb
    return rated_lb * (1 - PLAUSIBLE_SHARE), rated_lb * (1 + PLAUSIBLE_SHARE)


def _implausible(scenario: Scenario, car_force_lb: float) -> list[Notice]:
    weak_lb, strong_lb = _plausible_lb(scenario)
    if weak_lb <= car_force_lb <= strong_lb:
        return []
    return [
        Notice.warning(
            "implausible_car_force",
            "A car force of {fitted:2} is far from the {rated:2} expected. Check the cars ahead of "
            "the derailment, the grade, and the time of the emergency application.",
            fitted=FORCE_LB(car_force_lb),
            rated=FORCE_LB(scenario.brakes.car_force_lb),
        )
    ]
