"""One Runge–Kutta step to the next breakpoint: a ramp corner, a stretch's end or the stop.

Nothing here branches except to choose between two numbers, so it compiles to vector code.
"""

import math

from kinematics.core.layout import Lanes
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


def longest_step(runs: Lanes, i: int) -> float:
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


def step_to_breakpoint(runs: Lanes, i: int, reach_ft: float, slowing_fps2: float) -> float:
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


def runge_kutta(runs: Lanes, i: int, step_s: float, at_start: float) -> tuple[float, float, float]:
    """A Runge–Kutta–Nyström step: its mean speed, and its final speed and slowing.

    Over a step of h seconds, with the slowing a(s) at the share s of the way through,

        final speed = v − h ∫ a(s) ds        mean speed = v − h ∫ (1 − s) a(s) ds

    The slowing is found at s = 0, ¼, ½ and 1, each time from the best state so far. Integrating
    the cubic through those four values gives the weights (1, 0, 4, 1) / 6, which is Simpson's
    rule, and (9, 16, 18, 2) / 90. The travel to a point on the way comes from the same second
    integral, of a parabola: (a at the start + 2 × a half-way there) / 6.

    So the results are exact for any slowing that is a cubic in time. They are of a lower order in
    its dependence on speed, which is weak; see `longest_step`.
    """
    start_fps, quarter_s, half_s = runs.speed_fps[i], 0.25 * step_s, 0.5 * step_s

    quarter_fps = start_fps - quarter_s * at_start
    quarter_ft = 0.5 * quarter_s * (start_fps + quarter_fps)
    at_quarter = slowing(runs, i, quarter_s, quarter_ft, quarter_fps)

    half_ft = half_s * (start_fps - step_s * (1 / 12) * (at_start + 2.0 * at_quarter))
    at_half = slowing(runs, i, half_s, half_ft, start_fps - half_s * at_quarter)

    end_ft = step_s * (start_fps - step_s * (1 / 6) * (at_start + 2.0 * at_half))
    at_end = slowing(runs, i, step_s, end_ft, start_fps - step_s * at_half)

    weighted = 9.0 * at_start + 16.0 * at_quarter + 18.0 * at_half + 2.0 * at_end
    mean_fps = start_fps - step_s * (1 / 90) * weighted
    end_fps = start_fps - step_s * (1 / 6) * (at_start + 4.0 * at_half + at_end)
    return mean_fps, end_fps, at_end


def mean_power_past_pod(
    runs: Lanes, i: int, mean_fps: float, end_fps: float, end_fps2: float
) -> Quantity:
    """Kinetic energy crossing the POD in ft-lb a second: ½ × mass a foot × the mean of speed³.

    Through the step, the speed is taken as mean + tilt P₁(u) + bow P₂(u) + twist P₃(u), where the
    P are Legendre's polynomials and u runs from −1 to 1. At the two ends P is ±1, 1 and ±1, and its
    slope is 1, ±3 and 6. So the two end speeds give `bow` and `tilt + twist`, and the sum of the
    two end slowings gives `2 tilt + 12 twist`.
    """
    lost_fps = runs.speed_fps[i] - end_fps
    bow = end_fps + 0.5 * lost_fps - mean_fps
    twist = 0.1 * lost_fps - 0.05 * (runs.slowing_fps2[i] + end_fps2) * runs.step_s[i]
    tilt = -0.5 * lost_fps - twist
    # The mean of (m + w)³ is m³ + 3 m × the mean of w², plus the mean of w³. The mean of Pₙ² is
    # 1 / (2n + 1). Of the triple products, only P₁P₁P₂ (2/15), P₁P₂P₃ (3/35), P₂P₂P₂ (2/35) and
    # P₂P₃P₃ (4/105) have a mean other than 0.
    squares = mean_fps * mean_fps + tilt * tilt + 3 / 5 * bow * bow + 3 / 7 * twist * twist
    triples = tilt * (7.0 * tilt + 9.0 * twist) + bow * bow + 2.0 * twist * twist
    mean_cube = mean_fps * squares + 2 / 35 * bow * triples
    return kinetic_energy(runs.weight_lb_per_ft[i], 1.0) * mean_cube


def reach(runs: Lanes, i: int) -> float:
    """Feet that one step may cover."""
    share = MOST_SHED_OF_THE_LAST if runs.is_last[i] == 1 else MOST_SHED
    share = MOST_SHED_UNDER_BLOCKAGE if runs.blockage_lb[i] > 0.0 else share
    share = MOST_SHED_ON_THE_RAMP if runs.blockage_lb_per_s[i] > 0.0 else share
    return min(runs.left_ft[i], share * residual_weight(runs, i, 0.0) / runs.weight_lb_per_ft[i])


def aim(runs: Lanes, i: int) -> None:
    """Choose the length of the next step."""
    runs.slowing_fps2[i] = slowing(runs, i, 0.0, 0.0, runs.speed_fps[i])
    runs.step_s[i] = step_to_breakpoint(runs, i, reach(runs, i), runs.slowing_fps2[i])


def advance(runs: Lanes, i: int) -> None:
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
