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


# What a stretch of train adds to each foot of its length, and the total behind that stretch. Cars
# and locomotive weight are those with the usual brakes; the rest have a brake force of their own.
AMOUNTS = (
    ("weight_lb_per_ft", "weight_behind_lb"),
    ("axles_per_ft", "axles_behind"),
    ("vehicles_per_ft", "vehicles_behind"),
    ("cars_per_ft", "cars_behind"),
    ("locomotive_lb_per_ft", "locomotive_behind_lb"),
    ("own_brake_lb_per_ft", "own_brake_behind_lb"),
)
_PER_FT, _BEHIND = (" ".join(names) for names in zip(*AMOUNTS, strict=True))

# A length of train along which everything changes steadily. The grade and curve are those that the
# whole residual train feels as the stretch ends, and what each foot still to go adds to them.
STRETCH = _record(
    f"""length_ft is_last {_PER_FT}
    grade_percent grade_percent_per_ft curve_degrees curve_degrees_per_ft {_BEHIND}"""
)

# One derailment to run. It starts in the STRETCH `first_row`, with `left_ft` of that to go.
RUN = _record(
    """left_ft speed_fps grade_percent resistance_scale handling_fps2 handling_until_s
    brake_start_s service_brake car_force_lb locomotive_ratio
    blockage_delay_s blockage_ramp_s blockage_force_lb""",
    "first_row",
)

RESULT = _record("cars_past_pod energy_ft_lb stop_time_s distance_ft", "all_derailed steps")

# A run in progress. `left_ft` is how much of the leading stretch has yet to pass the POD, and
# `corner_s` is when the pressure, the blockage or the handling next changes slope.
_STATE_FIELDS = (
    """time_s distance_ft speed_fps energy_ft_lb left_ft corner_s longest_step_s step_s slowing_fps2
    pressure pressure_per_s blockage_lb blockage_lb_per_s resistance_scale
    handling_fps2 track_fps2 track_fps2_per_ft is_last
    weight_behind_lb weight_lb_per_ft brake_behind_lb brake_lb_per_ft
    axles_behind axles_per_ft vehicles_behind vehicles_per_ft""",
    "run row steps",
)
STATE = _record(*_STATE_FIELDS)
LANE_STATES = _record(*_STATE_FIELDS, shape=(LANES,))
