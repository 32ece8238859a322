"""What changes at a breakpoint: the next vehicle leads, a ramp turns a corner, or a run ends."""

import math
from typing import Any

from kinematics.core.stepping import ARRIVED_FT, STOPPED_FPS, longest_step
from kinematics.forces import full_brake_force, kinetic_energy

# Corners closer together than this are one corner, which makes a ramp of 0 s a step.
SAME_INSTANT_S = 1e-9
# From any slower, the time to stop could round to 0 and the clock would never start.
SLOWEST_START_FPS = 1e-9


def at_vehicle_boundary(runs: Any, i: int) -> bool:
    return runs.left_ft[i] < ARRIVED_FT


def at_corner(runs: Any, i: int) -> bool:
    return runs.time_s[i] + SAME_INSTANT_S >= runs.corner_s[i]


def all_derailed(runs: Any, i: int) -> bool:
    return at_vehicle_boundary(runs, i) & (runs.is_last[i] == 1)


def has_ended(runs: Any, i: int) -> bool:
    # A train that starts at a crawl still gets one step, in which a downgrade may speed it up.
    stopped = (runs.speed_fps[i] < STOPPED_FPS) & (runs.time_s[i] > 0.0)
    return stopped | all_derailed(runs, i)


def park(runs: Any, i: int) -> None:
    """Retire a lane: NaN fails every test, so it never comes due again."""
    runs.longest_step_s[i] = runs.time_s[i] = runs.corner_s[i] = math.nan
    runs.left_ft[i] = runs.speed_fps[i] = math.nan


def start_run(runs: Any, i: int, number: int, run: Any, vehicle: Any) -> None:
    runs.run[i] = number
    runs.time_s[i] = runs.distance_ft[i] = runs.energy_ft_lb[i] = runs.left_ft[i] = 0.0
    runs.corner_s[i] = 0.0
    runs.steps[i] = 0
    runs.longest_step_s[i] = longest_step(0.0)
    runs.speed_fps[i] = max(run.speed_fps, SLOWEST_START_FPS)
    runs.grade_percent[i] = run.grade_percent
    runs.resistance_scale[i] = run.resistance_scale
    runs.row[i] = run.first_row
    bring_to_pod(runs, i, run, vehicle)


def bring_to_pod(runs: Any, i: int, run: Any, vehicle: Any) -> None:
    """Make `vehicle` the one that is passing the point of derailment."""
    runs.left_ft[i] += vehicle.length_ft
    runs.is_last[i] = vehicle.is_last
    runs.weight_behind_lb[i] = vehicle.weight_behind_lb
    runs.weight_lb_per_ft[i] = vehicle.weight_lb_per_ft
    runs.axles_behind[i] = vehicle.axles_behind
    runs.axles_per_ft[i] = vehicle.axles_per_ft
    runs.vehicles_behind[i] = vehicle.vehicles_behind
    runs.vehicles_per_ft[i] = vehicle.vehicles_per_ft
    runs.brake_behind_lb[i] = full_brake_force(
        vehicle.cars_behind, vehicle.locomotive_behind_lb, run.car_force_lb, run.locomotive_ratio
    )
    runs.brake_lb_per_ft[i] = full_brake_force(
        vehicle.cars_per_ft, vehicle.locomotive_lb_per_ft, run.car_force_lb, run.locomotive_ratio
    )


def pressure_piece(curve: Any, start_s: float, time_s: float) -> tuple[float, float, float]:
    """Pressure now, its slope, and when that slope ends. It is 0 before the curve, held after."""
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


def blockage_piece(run: Any, time_s: float) -> tuple[float, float, float]:
    """Blockage force now, its slope, and when that slope ends: 0, a ramp, then constant."""
    full_at_s = run.blockage_delay_s + run.blockage_ramp_s
    if time_s + SAME_INSTANT_S < run.blockage_delay_s:
        return 0.0, 0.0, run.blockage_delay_s
    if time_s + SAME_INSTANT_S < full_at_s:
        slope = run.blockage_force_lb / run.blockage_ramp_s
        return slope * max(time_s - run.blockage_delay_s, 0.0), slope, full_at_s
    return run.blockage_force_lb, 0.0, math.inf


def turn_corner(runs: Any, i: int, run: Any, curve: Any) -> None:
    time_s = runs.time_s[i]
    runs.pressure[i], runs.pressure_per_s[i], pressure_until_s = pressure_piece(
        curve, run.brake_start_s, time_s
    )
    runs.blockage_lb[i], runs.blockage_lb_per_s[i], blockage_until_s = blockage_piece(run, time_s)
    runs.corner_s[i] = min(pressure_until_s, blockage_until_s)


def finish_run(runs: Any, i: int, run: Any, result: Any) -> None:
    result.all_derailed = all_derailed(runs, i)
    # The last sliver of the last vehicle crosses with whatever speed it has.
    sliver_ft = runs.left_ft[i] if result.all_derailed else 0.0
    share_left = (runs.left_ft[i] - sliver_ft) * runs.vehicles_per_ft[i]
    result.cars_past_pod = max(runs.row[i] - run.first_row + (1.0 - share_left), 0.0)
    result.distance_ft = runs.distance_ft[i] + sliver_ft
    result.energy_ft_lb = max(runs.energy_ft_lb[i], 0.0) + kinetic_energy(
        runs.weight_lb_per_ft[i] * sliver_ft, runs.speed_fps[i]
    )
    result.stop_time_s = runs.time_s[i]
    result.steps = runs.steps[i]
