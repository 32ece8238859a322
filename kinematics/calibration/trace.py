"""Delay and blockage force from an event recorder behind the point of derailment."""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from kinematics.calibration.count import target_cars
from kinematics.calibration.least_squares import (
    BLOCKAGE_FORCE_LB,
    DELAY_S,
    Estimate,
    Unknown,
    estimate,
)
from kinematics.inputs.scenario import Scenario
from kinematics.notices import InputError, Notice
from kinematics.replay import trajectory_of
from kinematics.reprs import short_repr
from kinematics.trajectory import History, Trajectory
from kinematics.units import MPH, Floats

FEWEST_SAMPLES = 5
PHYSICAL_UNKNOWNS = {"delay_s": DELAY_S, "blockage_force_lb": BLOCKAGE_FORCE_LB}
CLOCK_UNKNOWNS = {"offset_s": Unknown(-120, 120, 1.0)}
# A count is known to within a vehicle, about as well as a whole-mph sample is known in mph.
MPH_PER_CAR = 1.0
# Intervals wider than these say little more than the published ranges already do.
LOOSE_DELAY_S = 4.0
LOOSE_FORCE_SHARE = 0.5
POOR_FIT_MPH = 2.0
OTHER_SPEED_MPH = 1.5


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
    notices: list[Notice]

    @property
    def warnings(self) -> list[str]:
        return [notice.words() for notice in self.notices]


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
    since_s, recorded_mph = _ride_down_samples(time_s, speed_mph, offset_s)
    target = None if observed is None else target_cars(scenario, observed)

    def run(values: dict[str, float]) -> Trajectory:
        physical = {name: values[name] for name in PHYSICAL_UNKNOWNS}
        return trajectory_of(scenario, **physical)

    def residuals(values: dict[str, float]) -> Floats:
        trajectory = run(values)
        errors = trajectory.at(since_s - values.get("offset_s", 0.0)).speed_mph - recorded_mph
        if target is None:
            return errors
        return np.append(errors, MPH_PER_CAR * (trajectory.result["cars_past_pod"] - target))

    unknowns = PHYSICAL_UNKNOWNS | CLOCK_UNKNOWNS if fit_offset else PHYSICAL_UNKNOWNS
    grid = [
        dict(zip(unknowns, point, strict=False))
        for point in product((-4, 0, 4, 8, 12, 18, 26, 40), (1e5, 4e5, 9e5), (0.0,))
    ]
    grid.sort(key=lambda values: float(np.sum(residuals(values) ** 2)))
    found = estimate(residuals, unknowns, [list(start.values()) for start in grid[:2]], _variance)

    rms_error_mph = float(np.sqrt(np.mean(found.residuals[: len(since_s)] ** 2)))
    inseparable = _inseparable(found)
    shift = found.intervals.get("offset_s")
    trajectory = run(found.values)
    return TraceFit(
        delay_s=found.values["delay_s"],
        delay_s_interval=found.intervals["delay_s"],
        blockage_force_lb=found.values["blockage_force_lb"],
        blockage_force_lb_interval=found.intervals["blockage_force_lb"],
        offset_s=offset_s + found.values.get("offset_s", 0.0),
        offset_s_interval=shift and (offset_s + shift[0], offset_s + shift[1]),
        rms_error_mph=rms_error_mph,
        samples=len(since_s),
        separable=not inseparable,
        cars_past_pod=float(trajectory.result["cars_past_pod"]),
        history=trajectory.history(),
        notices=inseparable + _misfits(scenario, recorded_mph, rms_error_mph),
    )


def _ride_down_samples(
    time_s: ArrayLike, speed_mph: ArrayLike, offset_s: float
) -> tuple[Floats, Floats]:
    since_s, recorded_mph = np.asarray(time_s, float) - offset_s, np.asarray(speed_mph, float)
    if since_s.ndim != 1 or since_s.shape != recorded_mph.shape:
        raise InputError.of("bad_trace", "a trace needs one speed for each time")
    if not np.isfinite([since_s, recorded_mph]).all() or (recorded_mph < 0).any():
        raise InputError.of(
            "bad_trace", "a trace needs finite times, and finite speeds of 0 or more"
        )
    order = np.argsort(since_s, kind="stable")
    order = order[since_s[order] >= 0]
    # Standing still tells nothing more, and would make the fit look tighter than it is.
    at_rest = np.flatnonzero(recorded_mph[order] == 0)
    order = order[: at_rest[0] + 1] if len(at_rest) else order
    if len(order) < FEWEST_SAMPLES:
        raise InputError.of(
            "trace_too_short",
            "the trace has {samples:#sample} between the derailment and the stop; a fit needs "
            "{fewest}",
            samples=len(order),
            fewest=FEWEST_SAMPLES,
        )
    return since_s[order], recorded_mph[order]


def _variance(residuals: Floats, variance: float) -> float:
    """Widened for errors that persist from sample to sample, as whole-mph steps do."""
    power = float(residuals @ residuals)
    persistence = np.clip(residuals[1:] @ residuals[:-1] / power, 0, 0.99) if power else 0.0
    # No recorder is better than about 0.05 mph, however well a curve happens to fit.
    return float(max(variance, 0.05**2) * (1 + persistence) / (1 - persistence))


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
                "pairs fit about as well (correlation {correlation:.2f}). Read the intervals.",
                correlation=float(found.correlation[0, 1]),
            )
        ]
    return []


def _misfits(scenario: Scenario, recorded_mph: Floats, rms_error_mph: float) -> list[Notice]:
    notices = []
    if abs(recorded_mph[0] - scenario.speed_mph) > OTHER_SPEED_MPH:
        notices.append(
            Notice.warning(
                "trace_starts_at_other_speed",
                "The trace starts at {recorded:3} but the scenario at {given:3}. Check the "
                "scenario's speed, the unit and the time of derailment.",
                recorded=MPH(float(recorded_mph[0])),
                given=MPH(scenario.speed_mph),
            )
        )
    if rms_error_mph > POOR_FIT_MPH:
        notices.append(
            Notice.warning(
                "poor_fit",
                "The model misses the trace by {error:2} (rms).",
                error=MPH(rms_error_mph),
            )
        )
    return notices
