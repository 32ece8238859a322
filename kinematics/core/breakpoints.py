"""What changes at a breakpoint: the next stretch leads, a ramp turns a corner, or a run ends."""

import math

import numpy as np

from kinematics.core.layout import Lanes, Result, Run, Stretch
from kinematics.core.stepping import ARRIVED_FT, STOPPED_FPS, longest_step
from kinematics.forces import (
    Quantity,
    blockage_force,
    brake_pressure,
    curve_resistance,
    deceleration,
    full_brake_force,
    grade_force,
    kinetic_energy,
)
from kinematics.units import Floats

# Corners closer together than this are one corner, which makes a ramp of 0 s a step.
SAME_INSTANT_S = 1e-9
# From any slower, the time to stop could round to 0 and the clock would never start.
SLOWEST_START_FPS = 1e-9


def at_end_of_stretch(runs: Lanes, i: int) -> bool:
    return runs.left_ft[i] < ARRIVED_FT


def at_corner(runs: Lanes, i: int) -> bool:
    return runs.time_s[i] + SAME_INSTANT_S >= runs.corner_s[i]


def all_derailed(runs: Lanes, i: int) -> bool:
    return at_end_of_stretch(runs, i) & (runs.is_last[i] == 1)


def has_ended(runs: Lanes, i: int) -> bool:
    # A train that starts at a crawl still gets one step, in which a downgrade may speed it up.
    stopped = (runs.speed_fps[i] < STOPPED_FPS) & (runs.time_s[i] > 0.0)
    return stopped | all_derailed(runs, i)


def park(runs: Lanes, i: int) -> None:
    """Retire a lane: NaN fails every test, so it never comes due again."""
    runs.longest_step_s[i] = runs.time_s[i] = runs.corner_s[i] = math.nan
    runs.left_ft[i] = runs.speed_fps[i] = math.nan


def start_run(runs: Lanes, i: int, number: int, run: Run, stretch: Stretch) -> None:
    runs.run[i] = number
    runs.time_s[i] = runs.distance_ft[i] = runs.energy_ft_lb[i] = runs.corner_s[i] = 0.0
    runs.steps[i] = 0
    runs.speed_fps[i] = max(run.speed_fps, SLOWEST_START_FPS)
    runs.resistance_scale[i] = run.resistance_scale
    runs.longest_step_s[i] = longest_step(runs, i)
    runs.row[i] = run.first_row
    runs.left_ft[i] = run.left_ft
    bring_to_pod(runs, i, run, stretch)


def bring_to_pod(runs: Lanes, i: int, run: Run, stretch: Stretch) -> None:
    """Make `stretch` the one that is passing the point of derailment."""
    runs.is_last[i] = stretch.is_last
    runs.weight_behind_lb[i] = stretch.weight_behind_lb
    runs.weight_lb_per_ft[i] = stretch.weight_lb_per_ft
    runs.axles_behind[i] = stretch.axles_behind
    runs.axles_per_ft[i] = stretch.axles_per_ft
    runs.vehicles_behind[i] = stretch.vehicles_behind
    runs.vehicles_per_ft[i] = stretch.vehicles_per_ft
    runs.brake_behind_lb[i] = stretch.own_brake_behind_lb + full_brake_force(
        stretch.cars_behind, stretch.locomotive_behind_lb, run.car_force_lb, run.locomotive_ratio
    )
    runs.brake_lb_per_ft[i] = stretch.own_brake_lb_per_ft + full_brake_force(
        stretch.cars_per_ft, stretch.locomotive_lb_per_ft, run.car_force_lb, run.locomotive_ratio
    )
    grade_percent = run.grade_percent + stretch.grade_percent
    runs.track_fps2[i] = slowing_by_track(grade_percent, stretch.curve_degrees)
    runs.track_fps2_per_ft[i] = slowing_by_track(
        stretch.grade_percent_per_ft, stretch.curve_degrees_per_ft
    )


def slowing_by_track(grade_percent: float, curve_degrees: float) -> Quantity:
    """It is the same for any weight, so take one pound."""
    return deceleration(grade_force(1.0, grade_percent) + curve_resistance(1.0, curve_degrees), 1.0)


def pressure_piece(curve: Floats, start_s: float, time_s: float) -> tuple[float, float, float]:
    """Pressure now, its slope, and when that slope ends. It is 0 before the curve, held after.

    Each row of `curve` is a time from `start_s`, and the share of full pressure then.
    """
    reached, beyond = 0, len(curve)
    while reached < beyond:
        middle = (reached + beyond) // 2
        if start_s + curve[middle, 0] <= time_s + SAME_INSTANT_S:
            reached = middle + 1
        else:
            beyond = middle
    if reached == 0:
        return 0.0, 0.0, start_s + curve[0, 0]
    from_s, pressure = start_s + curve[reached - 1, 0], curve[reached - 1, 1]
    if reached == len(curve):
        return pressure, 0.0, math.inf
    until_s = start_s + curve[reached, 0]
    slope = (curve[reached, 1] - pressure) / (until_s - from_s)
    return pressure + slope * max(time_s - from_s, 0.0), slope, until_s


def blockage_piece(run: Run, time_s: float) -> tuple[Quantity, Quantity, float]:
    """Blockage force now, its slope, and when that slope ends: 0, a ramp, then constant."""
    full_lb, delay_s, ramp_s = run.blockage_force_lb, run.blockage_delay_s, run.blockage_ramp_s
    if time_s + SAME_INSTANT_S < delay_s:
        return 0.0, 0.0, delay_s
    if time_s + SAME_INSTANT_S < delay_s + ramp_s:
        return blockage_force(time_s, full_lb, delay_s, ramp_s), full_lb / ramp_s, delay_s + ramp_s
    return full_lb, 0.0, math.inf


def turn_corner(runs: Lanes, i: int, run: Run, curve: Floats) -> None:
    time_s = runs.time_s[i]
    emergency_share, slope, pressure_until_s = pressure_piece(curve, run.brake_start_s, time_s)
    runs.pressure[i] = brake_pressure(emergency_share, run.service_brake)
    runs.pressure_per_s[i] = brake_pressure(slope, run.service_brake) - run.service_brake
    runs.blockage_lb[i], runs.blockage_lb_per_s[i], blockage_until_s = blockage_piece(run, time_s)
    is_handled = time_s + SAME_INSTANT_S < run.handling_until_s
    runs.handling_fps2[i] = run.handling_fps2 if is_handled else 0.0
    handling_until_s = run.handling_until_s if is_handled else math.inf
    runs.corner_s[i] = min(pressure_until_s, blockage_until_s, handling_until_s)


def finish_run(runs: Lanes, i: int, run: Run, first: Stretch, result: Result) -> None:
    """`first` is the stretch in which the run began."""
    result.all_derailed = all_derailed(runs, i)
    # The last sliver of the last vehicle crosses with whatever speed it has.
    sliver_ft = runs.left_ft[i] if result.all_derailed else 0.0
    at_first = np.rint(first.vehicles_behind + first.vehicles_per_ft * run.left_ft)
    to_come = runs.vehicles_behind[i] + (runs.left_ft[i] - sliver_ft) * runs.vehicles_per_ft[i]
    result.cars_past_pod = max(at_first - to_come, 0.0)
    result.distance_ft = runs.distance_ft[i] + sliver_ft
    sliver_ft_lb = kinetic_energy(runs.weight_lb_per_ft[i] * sliver_ft, runs.speed_fps[i])
    result.energy_ft_lb = max(runs.energy_ft_lb[i], 0.0) + float(sliver_ft_lb)
    result.stop_time_s = runs.time_s[i]
    result.steps = runs.steps[i]
