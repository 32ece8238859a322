"""The records that pass between Python and the kernel.

Each class here is never made. It lists the fields of a numpy record, in their order in memory, and
lets the kernel's functions say which record they take.
"""

from typing import NamedTuple, get_type_hints

import numpy as np

from kinematics.units import Floats, Ints

# The kernel steps up to this many runs side by side, so that the processor's vector units stay
# full. They come in whole groups, so that every run meets the same instructions and rounding.
LANES = 96
LANE_GROUP = 32


class Amounts(NamedTuple):
    """What a part of a train holds. Each falls away as the train passes the POD."""

    weight_lb: Floats
    axles: Floats
    vehicles: Floats
    cars: Floats  # those with the usual brake force
    locomotive_lb: Floats  # the weight of locomotives with the usual braking ratio
    own_brake_lb: Floats  # the full brake force of vehicles that give their own


class Stretch:
    """A length of train along which everything changes steadily."""

    length_ft: float
    is_last: float  # 1 at the rear of the train

    # The `Amounts` in each foot of it.
    weight_lb_per_ft: float
    axles_per_ft: float
    vehicles_per_ft: float
    cars_per_ft: float
    locomotive_lb_per_ft: float
    own_brake_lb_per_ft: float

    # What the whole residual train feels as the stretch ends, and what each foot to go adds.
    grade_percent: float
    grade_percent_per_ft: float
    curve_degrees: float
    curve_degrees_per_ft: float

    # The `Amounts` in all of the train behind it.
    weight_behind_lb: float
    axles_behind: float
    vehicles_behind: float
    cars_behind: float
    locomotive_behind_lb: float
    own_brake_behind_lb: float


class Run:
    """One derailment that waits in the queue. Its times count from the derailment."""

    left_ft: float  # how much of its first stretch has yet to pass the POD
    speed_fps: float
    grade_percent: float  # added to the stretches' own, which are 0 without a profile
    resistance_scale: float
    handling_fps2: float  # the slowing by dynamic brakes, or if negative, the pull of power
    handling_until_s: float
    brake_start_s: float  # time 0 of the pressure curve
    service_brake: float  # the share of full pressure that was already on
    car_force_lb: float
    locomotive_ratio: float
    blockage_delay_s: float
    blockage_ramp_s: float
    blockage_force_lb: float
    first_row: int  # the stretch that holds the first derailed vehicle


class Result:
    """How a run ended."""

    cars_past_pod: float
    energy_ft_lb: float
    stop_time_s: float
    distance_ft: float
    all_derailed: int
    steps: int


class Lanes:
    """The runs in progress. `runs.speed_fps[i]` is the speed in lane `i` as a step begins."""

    # The motion so far.
    time_s: Floats
    distance_ft: Floats
    speed_fps: Floats
    energy_ft_lb: Floats  # the kinetic energy that has crossed the POD

    # The next breakpoints, and the step toward them.
    left_ft: Floats  # how much of the leading stretch has yet to pass the POD
    corner_s: Floats  # when the pressure, the blockage or the handling next changes slope
    longest_step_s: Floats  # halved after a step that overshoots
    step_s: Floats
    slowing_fps2: Floats  # the deceleration as the step begins

    # The forces that follow the clock. Each is a straight line until `corner_s`.
    pressure: Floats  # in the brake cylinders, as a share of full
    pressure_per_s: Floats
    blockage_lb: Floats
    blockage_lb_per_s: Floats
    resistance_scale: Floats
    handling_fps2: Floats

    # The residual train, as "what is behind the leading stretch, plus so much a foot × `left_ft`".
    track_fps2: Floats  # the slowing by grade and curves
    track_fps2_per_ft: Floats
    is_last: Floats  # 1 if the leading stretch is the rear of the train
    weight_behind_lb: Floats
    weight_lb_per_ft: Floats
    brake_behind_lb: Floats  # the brake force at full pressure
    brake_lb_per_ft: Floats
    axles_behind: Floats
    axles_per_ft: Floats
    vehicles_behind: Floats
    vehicles_per_ft: Floats

    run: Ints  # its place in the queue
    row: Ints  # the leading stretch
    steps: Ints


def _record(fields: type, shape: tuple[int, ...] = ()) -> np.dtype:
    return np.dtype(
        [
            (name, np.int64 if kind in (int, Ints) else np.float64, shape)
            for name, kind in get_type_hints(fields).items()
        ],
        align=True,
    )


STRETCH, RUN, RESULT = _record(Stretch), _record(Run), _record(Result)
LANE_STATES = _record(Lanes, (LANES,))
# One lane alone, as a time history logs it.
STATE = _record(Lanes)


def amounts_behind(rows: np.ndarray, left_ft: Floats) -> Amounts:
    """What is left of a train while `left_ft` of each of these stretches has yet to pass."""
    return Amounts(
        weight_lb=rows["weight_behind_lb"] + rows["weight_lb_per_ft"] * left_ft,
        axles=rows["axles_behind"] + rows["axles_per_ft"] * left_ft,
        vehicles=rows["vehicles_behind"] + rows["vehicles_per_ft"] * left_ft,
        cars=rows["cars_behind"] + rows["cars_per_ft"] * left_ft,
        locomotive_lb=rows["locomotive_behind_lb"] + rows["locomotive_lb_per_ft"] * left_ft,
        own_brake_lb=rows["own_brake_behind_lb"] + rows["own_brake_lb_per_ft"] * left_ft,
    )
