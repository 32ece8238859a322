"""What an event recorder's speeds show by themselves, before any model is fitted to them."""

import numpy as np

from kinematics.units import Flags, Floats

# Assumed: no freight train gains speed faster than this from a stop.
FASTEST_START_MPH_PER_S = 0.5
# The forces take a few seconds to build, so they begin this long before the speed is seen to fall.
BUILD_UP_S = 3.0
LONGEST_STOP_S = 90.0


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
