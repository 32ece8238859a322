"""When the brakes come on: the pressure curve, and its shift for the length of the brake pipe."""

import numpy as np

from kinematics.inputs.retarders import Brakes
from kinematics.inputs.train import Consist, from_here_back
from kinematics.units import Floats

SOUND_IN_PIPE_FPS = 1150.0
BASELINE_LENGTH_FT = 2852.0
# Reconstructed: the report prints its baseline curve only as a figure. See docs/model.md.
BASELINE_ONSET_S = 2.0


def pressure_curve(brakes: Brakes) -> Floats:
    """(seconds, fraction of full pressure) points, timed from the start of braking."""
    if brakes.system == "none":
        return np.zeros((1, 2))
    return np.array(brakes.curve or [(0.0, 0.0), (brakes.build_up_s, 1.0)])


def time_shift_s(pipe_length_ft: Floats) -> Floats:
    """Seconds from the pipe's break to the first pressure (report, Eq. 4-9 in section 5.3.1.1)."""
    shift_s = BASELINE_ONSET_S + (pipe_length_ft - BASELINE_LENGTH_FT) / SOUND_IN_PIPE_FPS
    return np.maximum(0.0, shift_s)


def brake_onset_s(consist: Consist, brakes: Brakes) -> Floats:
    """The time shift for each point of derailment. A recorded curve already holds its own."""
    if brakes.curve is not None or brakes.system in ("ecp", "none"):
        return np.zeros(len(consist))
    from_the_break_s = time_shift_s(from_here_back(consist.length_ft))
    if brakes.system == "conventional":
        return from_the_break_s
    # The break vents the pipe with no radio lag, so the extra vents can only help.
    return np.minimum(
        from_the_break_s, time_shift_s(farthest_from_vent_ft(consist)) + brakes.radio_lag_s
    )


def farthest_from_vent_ft(consist: Consist) -> Floats:
    """For each POD, the longest run of pipe to a vent: the break, a locomotive or the rear."""
    farthest_ft = np.empty(len(consist))
    to_next_vent_ft = longest_span_behind_ft = 0.0
    for index in reversed(range(len(consist))):
        length_ft = consist.length_ft[index]
        if consist.is_locomotive[index]:
            # A locomotive vents at its middle.
            longest_span_behind_ft = max(longest_span_behind_ft, to_next_vent_ft + length_ft / 2)
            to_next_vent_ft = length_ft / 2
        else:
            to_next_vent_ft += length_ft
        farthest_ft[index] = max(longest_span_behind_ft, to_next_vent_ft) / 2
    return farthest_ft
