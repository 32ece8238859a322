"""Delay and blockage force from an event recorder behind the point of derailment."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from kinematics.batch import whole_cars
from kinematics.calibration.count import target_cars, unusual_delay
from kinematics.calibration.head_end import least_head_end_error_mph
from kinematics.calibration.least_squares import (
    BLOCKAGE_FORCE_LB,
    DELAY_S,
    Estimate,
    Unknown,
    estimate,
    trace_variance,
)
from kinematics.inputs.scenario import Scenario
from kinematics.notices import Notice
from kinematics.recorder import RecordedStop, fits_as_well, poor_fit, rms
from kinematics.replay import trajectory_of
from kinematics.reprs import short_repr
from kinematics.trajectory import History, Trajectory
from kinematics.units import MPH, Floats

PHYSICAL_UNKNOWNS = {"delay_s": DELAY_S, "blockage_force_lb": BLOCKAGE_FORCE_LB}
CLOCK_UNKNOWNS = {"offset_s": Unknown(-120, 120, 1.0)}
# A count is known to within a vehicle, about as well as a whole-mph sample is known in mph.
MPH_PER_CAR = 1.0
# Intervals wider than these say little more than the published ranges already do.
LOOSE_DELAY_S = 4.0
LOOSE_FORCE_SHARE = 0.5
OTHER_SPEED_MPH = 1.5
# Assumed: a sound fit is within this many vehicles of the observed count, or this share of it.
COUNT_SLACK, COUNT_SHARE = 2, 0.1


@short_repr
@dataclass(frozen=True)
class TraceFit:
    """Intervals are 95%. The recorder's clock reads `offset_s` at the derailment."""

    delay_s: float
    delay_s_interval: tuple[float, float]
    blockage_force_lb: float
    blockage_force_lb_interval: tuple[float, float]
    offset_s: float
    offset_s_interval: tuple[float, float] | None
    rms_error_mph: float
    samples: int
    separable: bool
    cars_past_pod: float
    history: History
    warnings: list[str]
    # The same warnings, as data.
    notices: list[Notice] = field(default_factory=list, repr=False)


def fit_trace(
    scenario: Scenario,
    time_s: ArrayLike,
    speed_mph: ArrayLike,
    *,
    offset_s: float = 0.0,
    fit_offset: bool = False,
    observed: int | None = None,
) -> TraceFit:
    """Least squares on the speeds from the derailment to the first sample at rest.

    `offset_s` is the recorder's time at the derailment. With `fit_offset` it is only a first
    guess; a late clock then looks just like a long delay unless `observed`, the number of vehicles
    derailed, pins the distance run.
    """
    recorded = RecordedStop.of(time_s, speed_mph, offset_s)
    target = None if observed is None else target_cars(scenario, observed)

    def run(values: dict[str, float]) -> Trajectory:
        physical = {name: values[name] for name in PHYSICAL_UNKNOWNS}
        return trajectory_of(scenario, **physical)

    def residuals(values: dict[str, float]) -> Floats:
        trajectory = run(values)
        errors = recorded.errors_mph(trajectory, values.get("offset_s", 0.0))
        if target is None:
            return errors
        return np.append(errors, MPH_PER_CAR * (trajectory.result["cars_past_pod"] - target))

    unknowns = PHYSICAL_UNKNOWNS | CLOCK_UNKNOWNS if fit_offset else PHYSICAL_UNKNOWNS
    grid = [
        dict(zip(unknowns, point, strict=False))
        for point in product((-4, 0, 4, 8, 12, 18, 26, 40), (1e5, 4e5, 9e5), (0.0,))
    ]
    grid.sort(key=lambda values: float(np.sum(residuals(values) ** 2)))
    found = estimate(
        residuals, unknowns, [list(start.values()) for start in grid[:2]], trace_variance
    )

    rms_error_mph = rms(found.residuals[: len(recorded.time_s)])
    inseparable = _inseparable(found)
    shift = found.intervals.get("offset_s")
    trajectory = run(found.values)
    cars_past_pod = float(trajectory.result["cars_past_pod"])
    notices = [
        *_like_a_head_end(scenario, recorded, rms_error_mph),
        *_contradicted_count(cars_past_pod, observed or scenario.observed.cars_derailed),
        *inseparable,
        *_other_speed(scenario, float(recorded.speed_mph[0])),
        *poor_fit(rms_error_mph),
        *unusual_delay(found.values["delay_s"]),
    ]
    return TraceFit(
        delay_s=found.values["delay_s"],
        delay_s_interval=found.intervals["delay_s"],
        blockage_force_lb=found.values["blockage_force_lb"],
        blockage_force_lb_interval=found.intervals["blockage_force_lb"],
        offset_s=offset_s + found.values.get("offset_s", 0.0),
        offset_s_interval=shift and (offset_s + shift[0], offset_s + shift[1]),
        rms_error_mph=rms_error_mph,
        samples=len(recorded.time_s),
        separable=not inseparable,
        cars_past_pod=cars_past_pod,
        history=trajectory.history(),
        warnings=[notice.words() for notice in notices if notice.could_change_answer],
        notices=notices,
    )


def _inseparable(found: Estimate) -> list[Notice]:
    width = {name: high - low for name, (low, high) in found.intervals.items()}
    loose_delay = width["delay_s"] > LOOSE_DELAY_S
    loose_force = width["blockage_force_lb"] > LOOSE_FORCE_SHARE * found.values["blockage_force_lb"]
    if loose_delay and not loose_force and "offset_s" in width:
        return [
            Notice.warning(
                "delay_or_offset",
                "The data cannot separate the delay from the recorder's clock offset. "
                "Give the observed count, or the time of the derailment.",
            )
        ]
    if loose_delay or loose_force or found.at_a_bound:
        return [
            Notice.warning(
                "delay_or_force",
                "The data cannot separate the delay from the blockage force: quite different "
                "pairs fit about as well. Read the intervals.",
            )
        ]
    return []


def _other_speed(scenario: Scenario, first_mph: float) -> list[Notice]:
    if abs(first_mph - scenario.speed_mph) <= OTHER_SPEED_MPH:
        return []
    return [
        Notice.warning(
            "trace_starts_at_other_speed",
            "The trace starts at {recorded:3} but the scenario at {given:3}. Check the scenario's "
            "speed, the unit and the time of derailment.",
            recorded=MPH(first_mph),
            given=MPH(scenario.speed_mph),
        )
    ]


def _like_a_head_end(scenario: Scenario, recorded: RecordedStop, error_mph: float) -> list[Notice]:
    if scenario.point_of_derailment == 1:
        template = (
            "The train has no vehicle ahead of the derailment, so the trace could not be checked "
            "against a head end's stop. A lead locomotive's trace would pass unnoticed."
        )
        return [Notice.note("head_end_unchecked", template)]
    head_end_mph = least_head_end_error_mph(scenario, recorded)
    if not fits_as_well(head_end_mph, error_mph):
        return []
    notice = Notice.warning if fits_as_well(error_mph, head_end_mph) else Notice.alarm
    return [
        notice(
            "trace_like_head_end",
            "The section ahead of the derailment, braking alone, explains this trace as well: "
            "to {head_end:2}, against {behind:2}. If it is the lead locomotive's, it never "
            "met the pile and this fit means nothing; use {--head-end}.",
            head_end=MPH(head_end_mph),
            behind=MPH(error_mph),
        )
    ]


def _contradicted_count(cars_past_pod: float, observed: int | None) -> list[Notice]:
    derailed = int(whole_cars(cars_past_pod))
    if not observed or abs(derailed - observed) <= max(COUNT_SLACK, COUNT_SHARE * observed):
        return []
    return [
        Notice.warning(
            "fit_contradicts_count",
            "This fit derails {derailed:#vehicle}, but {observed} did. Check that the recorder was "
            "behind the point of derailment, and its time at the derailment.",
            derailed=derailed,
            observed=observed,
        )
    ]
