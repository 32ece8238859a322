"""An event recorder's speeds: what they show by themselves, and how far a run is from them."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from kinematics.notices import InputError, Notice
from kinematics.reprs import short_repr
from kinematics.trajectory import Trajectory
from kinematics.units import FPS_PER_MPH, MPH, SECONDS, Flags, Floats

# Assumed: no freight train gains speed faster than this from a stop.
FASTEST_START_MPH_PER_S = 0.5
# The forces take a few seconds to build, so they begin this long before the speed is seen to fall.
BUILD_UP_S = 3.0
LONGEST_STOP_S = 90.0
FEWEST_SAMPLES = 5
# Assumed: about the most that a coasting train seems to slow, in a trace of whole mph.
COASTING_MPH_PER_S = 0.1
POOR_FIT_MPH = 2.0
# The speed changes little in this time, so a trace may start this late.
LATEST_START_S = 2.0
# Assumed: the most that a train's speed changes between its derailment and its parting.
CHANGE_BEFORE_EMERGENCY_MPH = 5.0


@short_repr
@dataclass(frozen=True)
class RecordedStop:
    """The samples from an event, which is time 0, to the first one at rest.

    Standing still tells nothing more, and would make a fit look tighter than it is.
    """

    time_s: Floats
    speed_mph: Floats
    initial_mph: float

    @classmethod
    def of(cls, time_s: ArrayLike, speed_mph: ArrayLike, offset_s: float = 0.0) -> Self:
        """The recorder's clock reads `offset_s` at the event."""
        since_s, all_mph = np.asarray(time_s, float) - offset_s, np.asarray(speed_mph, float)
        if since_s.ndim != 1 or since_s.shape != all_mph.shape:
            raise InputError.of("bad_trace", "a trace needs one speed for each time")
        if not np.isfinite([since_s, all_mph]).all() or (all_mph < 0).any():
            raise InputError.of(
                "bad_trace", "a trace needs finite times, and finite speeds of 0 or more"
            )
        order = np.argsort(since_s, kind="stable")
        kept = order[since_s[order] >= 0]
        at_rest = np.flatnonzero(all_mph[kept] == 0)
        kept = kept[: at_rest[0] + 1] if len(at_rest) else kept
        if len(kept) < FEWEST_SAMPLES:
            raise InputError.of(
                "trace_too_short",
                "the trace has {samples:#sample} from its time {offset} to the stop, and needs "
                "{fewest}. {--offset} moves that time",
                samples=len(kept),
                offset=SECONDS(offset_s),
                fewest=FEWEST_SAMPLES,
            )
        return cls(
            since_s[kept], all_mph[kept], float(np.interp(0, since_s[order], all_mph[order]))
        )

    @property
    def stop_time_s(self) -> float | None:
        """None if the trace ends first. Between sparse samples, the last slowing is carried on."""
        if self.speed_mph[-1] > 0:
            return None
        (before_s, last_s, rest_s), (before_mph, last_mph, _) = (
            self.time_s[-3:],
            self.speed_mph[-3:],
        )
        if before_mph <= last_mph:
            return float(rest_s)
        return float(min(rest_s, last_s + (last_s - before_s) * last_mph / (before_mph - last_mph)))

    @property
    def distance_ft(self) -> float | None:
        if self.stop_time_s is None:
            return None
        time_s = [0.0, *self.time_s[:-1], self.stop_time_s]
        return float(np.trapezoid([self.initial_mph, *self.speed_mph], time_s)) * FPS_PER_MPH

    @property
    def early_slowing_mph_per_s(self) -> float:
        """The slowing before the last fall in speed, or 0 if the train may just have coasted."""
        early = self.time_s < final_slowing_s(self.time_s, self.speed_mph)
        if early.sum() < FEWEST_SAMPLES:
            return 0.0
        slowing = -float(np.polyfit(self.time_s[early], self.speed_mph[early], 1)[0])
        return slowing if slowing > COASTING_MPH_PER_S else 0.0

    def head_end_notices(self, derailment_mph: float) -> list[Notice]:
        """Of a trace whose own speed replaces the scenario's."""
        notices = []
        if abs(self.initial_mph - derailment_mph) > CHANGE_BEFORE_EMERGENCY_MPH:
            notices.append(
                Notice.warning(
                    "trace_starts_at_other_speed",
                    "The trace has {recorded:3} at the emergency application, but the train "
                    "derails at {given:3}. Check the trace's unit, and the time that "
                    "{--offset} sets.",
                    recorded=MPH(self.initial_mph),
                    given=MPH(derailment_mph),
                )
            )
        if self.stop_time_s is None:
            template = "The trace ends at {speed:2}, so it gives no time or distance to stop."
            last = MPH(float(self.speed_mph[-1]))
            notices.append(Notice.warning("trace_ends_moving", template, speed=last))
        return notices

    def errors_mph(self, trajectory: Trajectory, start_s: float = 0.0) -> Floats:
        """A run's speeds less the recorded ones, if it starts at `start_s`."""
        return trajectory.at(self.time_s - start_s).speed_mph - self.speed_mph


def rms(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))


def fits_as_well(error_mph: float, other_mph: float) -> bool:
    """Whether one rms error is too near another for a recorder in whole mph to choose."""
    return error_mph <= 1.2 * other_mph + 0.05


def poor_fit(rms_error_mph: float) -> list[Notice]:
    if rms_error_mph <= POOR_FIT_MPH:
        return []
    template = "The model misses the trace by {error:2} (rms)."
    return [Notice.warning("poor_fit", template, error=MPH(rms_error_mph))]


def false_zeros(time_s: Floats, speed_mph: Floats) -> Flags:
    """A sensor that drops out reads 0, and then reads a speed that no stopped train could reach."""
    false = np.zeros(len(time_s), bool)
    edges = np.flatnonzero(np.diff(speed_mph == 0, prepend=False, append=False))
    for first, after in edges.reshape(-1, 2):
        if after < len(time_s):
            reachable_mph = FASTEST_START_MPH_PER_S * (time_s[after] - time_s[after - 1])
            # Whole-mph steps make the last mph or two of a real stop flicker.
            flicker_mph = 1.0 if after - first == 1 else 2.0
            false[first:after] = speed_mph[after] > max(reachable_mph, flicker_mph)
    return false


def final_slowing_s(time_s: Floats, speed_mph: Floats) -> float:
    """When the last fall in speed began: the corner of the best level-then-falling line."""
    end_s = time_s[speed_mph >= 0.25 * speed_mph.max()][-1]
    window = (time_s >= end_s - LONGEST_STOP_S) & (time_s <= end_s)
    time_s, speed_mph = time_s[window], speed_mph[window]

    def misfit(corner_s: float) -> float:
        design = np.column_stack([np.ones(len(time_s)), np.maximum(time_s - corner_s, 0)])
        return float(np.sum((design @ np.linalg.lstsq(design, speed_mph)[0] - speed_mph) ** 2))

    return float(min(np.linspace(time_s[0], end_s, 181), key=misfit)) - BUILD_UP_S
