"""One Runge–Kutta step to the next breakpoint: a ramp corner, a stretch's end or the stop.

Nothing here branches except to choose between two numbers, so it compiles to vector code.
"""

import math
from typing import Any

from kinematics.core.motion import residual_weight, slowing
from kinematics.forces import Quantity, kinetic_energy

# How near a step must land to the end of a stretch, or to rest, to count as there.
ARRIVED_FT = 0.003
STOPPED_FPS = 0.002
# Under a blockage, deceleration goes as 1 / weight. Shedding a bounded share of the weight in each
# step keeps it smooth down to the last inch of the last vehicle.
MOST_SHED_ON_THE_RAMP = 0.1
MOST_SHED_UNDER_BLOCKAGE = 0.15
MOST_SHED = 0.3
# With no blockage, every force on the last block of like vehicles falls with its weight.
MOST_SHED_OF_THE_LAST = 0.99


def longest_step(runs: Any, i: int) -> float:
    """7 s in an ordinary run, less under heavy drag, and up to a minute for a train that creeps."""
    return min(max(9.0 - 2.0 * runs.resistance_scale[i], 1.0, 0.02 * runs.time_s[i]), 60.0)


def time_to_cover(distance_ft: float, speed_fps: float, slowing_fps2: float) -> tuple[float, bool]:
    """At constant deceleration: the seconds to cover a distance or to stop, and if it stops."""
    arrival_speed_squared = speed_fps * speed_fps - 2.0 * slowing_fps2 * distance_ft
    stops = arrival_speed_squared < 0.0
    arrival_fps = math.sqrt(abs(arrival_speed_squared))
    numerator = speed_fps if stops else 2.0 * distance_ft
    denominator = slowing_fps2 if stops else speed_fps + arrival_fps
    return numerator / denominator, stops


def step_to_breakpoint(runs: Any, i: int, reach_ft: float, slowing_fps2: float) -> float:
    """Seconds to the nearest breakpoint, given the deceleration now."""
    speed_fps = runs.speed_fps[i]
    longest_s = min(runs.longest_step_s[i], runs.corner_s[i] - runs.time_s[i])
    guess_s, stops = time_to_cover(reach_ft, speed_fps, slowing_fps2)
    # A deceleration that changes steadily covers the same ground as its value a third of the way
    # through, and sheds the same speed as its value half-way.
    probe_s = min(guess_s, longest_s) * (1 / 2 if stops else 1 / 3)
    probe_fps = speed_fps - slowing_fps2 * probe_s
    probed_fps2 = slowing(runs, i, probe_s, 0.5 * (speed_fps + probe_fps) * probe_s, probe_fps)
    return min(time_to_cover(reach_ft, speed_fps, probed_fps2)[0], longest_s)


def runge_kutta(runs: Any, i: int, step_s: float, slowing1: float) -> tuple[float, float, float]:
    """A Runge–Kutta–Nyström step: its mean speed, and its final speed and slowing.

    The slowing is found at the start, a quarter of the way, half-way and at the end, each time from
    the best state so far. The results are exact for any slowing that is a cubic in time. They are
    of a lower order in its dependence on speed, which is weak; see `longest_step`.
    """
    speed1, quarter_s, half_s = runs.speed_fps[i], 0.25 * step_s, 0.5 * step_s
    speed2 = speed1 - quarter_s * slowing1
    slowing2 = slowing(runs, i, quarter_s, 0.5 * quarter_s * (speed1 + speed2), speed2)
    travel3 = half_s * (speed1 - step_s * (1 / 12) * (slowing1 + 2.0 * slowing2))
    slowing3 = slowing(runs, i, half_s, travel3, speed1 - half_s * slowing2)
    travel4 = step_s * (speed1 - step_s * (1 / 6) * (slowing1 + 2.0 * slowing3))
    slowing4 = slowing(runs, i, step_s, travel4, speed1 - step_s * slowing3)
    return (
        speed1
        - step_s * (1 / 90) * (9.0 * slowing1 + 16.0 * slowing2 + 18.0 * slowing3 + 2.0 * slowing4),
        speed1 - step_s * (1 / 6) * (slowing1 + 4.0 * slowing3 + slowing4),
        slowing4,
    )


def mean_power_past_pod(
    runs: Any, i: int, mean_fps: float, end_fps: float, end_fps2: float
) -> Quantity:
    """Kinetic energy crossing the POD in ft-lb a second, which goes as the cube of the speed.

    Through the step the speed is taken as a + b P₁ + c P₂ + d P₃, in Legendre polynomials, so the
    mean of its cube is known exactly.
    """
    lost_fps = runs.speed_fps[i] - end_fps
    a, c = mean_fps, end_fps + 0.5 * lost_fps - mean_fps
    d = 0.1 * lost_fps - 0.05 * (runs.slowing_fps2[i] + end_fps2) * runs.step_s[i]
    b = -0.5 * lost_fps - d
    mean_cube = a * (a * a + b * b + 3 / 5 * c * c + 3 / 7 * d * d) + 2 / 35 * c * (
        b * (7.0 * b + 9.0 * d) + c * c + 2.0 * d * d
    )
    return kinetic_energy(runs.weight_lb_per_ft[i], 1.0) * mean_cube


def reach(runs: Any, i: int) -> float:
    """Feet that one step may cover."""
    share = MOST_SHED_OF_THE_LAST if runs.is_last[i] == 1 else MOST_SHED
    share = MOST_SHED_UNDER_BLOCKAGE if runs.blockage_lb[i] > 0.0 else share
    share = MOST_SHED_ON_THE_RAMP if runs.blockage_lb_per_s[i] > 0.0 else share
    return min(runs.left_ft[i], share * residual_weight(runs, i, 0.0) / runs.weight_lb_per_ft[i])


def aim(runs: Any, i: int) -> None:
    """Choose the length of the next step."""
    runs.slowing_fps2[i] = slowing(runs, i, 0.0, 0.0, runs.speed_fps[i])
    runs.step_s[i] = step_to_breakpoint(runs, i, reach(runs, i), runs.slowing_fps2[i])


def advance(runs: Any, i: int) -> None:
    """Take the step. One that overshoots its breakpoint is dropped, and the next is halved."""
    step_s = runs.step_s[i]
    mean_fps, end_fps, end_fps2 = runge_kutta(runs, i, step_s, runs.slowing_fps2[i])
    travel_ft = mean_fps * step_s
    energy_ft_lb = mean_power_past_pod(runs, i, mean_fps, end_fps, end_fps2) * step_s

    kept = (travel_ft <= runs.left_ft[i] + ARRIVED_FT) & (end_fps >= -STOPPED_FPS)
    runs.longest_step_s[i] = longest_step(runs, i) if kept else 0.5 * step_s
    step_s = step_s if kept else 0.0
    travel_ft = travel_ft if kept else 0.0
    runs.time_s[i] += step_s
    runs.distance_ft[i] += travel_ft
    runs.left_ft[i] -= travel_ft
    runs.speed_fps[i] = end_fps if kept else runs.speed_fps[i]
    runs.energy_ft_lb[i] += energy_ft_lb if kept else 0.0
    runs.pressure[i] += runs.pressure_per_s[i] * step_s
    runs.blockage_lb[i] += runs.blockage_lb_per_s[i] * step_s
    runs.steps[i] += 1
