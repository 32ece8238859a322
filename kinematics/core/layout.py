"""The records that pass between Python and the kernel."""

import numpy as np

# The kernel steps up to this many runs side by side, so that the processor's vector units stay
# full. They come in whole groups, so that every run meets the same instructions and rounding.
LANES = 96
LANE_GROUP = 32


def _record(floats: str, integers: str = "", shape: tuple[int, ...] = ()) -> np.dtype:
    return np.dtype(
        [(name, np.float64, shape) for name in floats.split()]
        + [(name, np.int64, shape) for name in integers.split()],
        align=True,
    )


# One vehicle of a train: what it adds to each foot of its length, and the totals behind it.
VEHICLE = _record(
    """length_ft
    weight_lb_per_ft axles_per_ft vehicles_per_ft cars_per_ft locomotive_lb_per_ft
    weight_behind_lb axles_behind vehicles_behind cars_behind locomotive_behind_lb""",
    "is_last",
)

# One derailment to run. `first_row` is the VEHICLE row at the point of derailment.
RUN = _record(
    """speed_fps grade_percent resistance_scale
    brake_start_s car_force_lb locomotive_ratio
    blockage_delay_s blockage_ramp_s blockage_force_lb""",
    "first_row",
)

RESULT = _record("cars_past_pod energy_ft_lb stop_time_s distance_ft", "all_derailed steps")

# A run in progress. `left_ft` is how much of the leading vehicle has yet to pass the POD, and
# `corner_s` is when the pressure or the blockage next changes slope.
_STATE_FIELDS = (
    """time_s distance_ft speed_fps energy_ft_lb left_ft corner_s longest_step_s step_s slowing_fps2
    pressure pressure_per_s blockage_lb blockage_lb_per_s grade_percent resistance_scale
    weight_behind_lb weight_lb_per_ft brake_behind_lb brake_lb_per_ft
    axles_behind axles_per_ft vehicles_behind vehicles_per_ft""",
    "run row steps is_last",
)
STATE = _record(*_STATE_FIELDS)
LANE_STATES = _record(*_STATE_FIELDS, shape=(LANES,))
