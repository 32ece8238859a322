"""The force law of the 1-D model (report, section 5.3.1), in pounds, feet and seconds.

    (W(x) / g) dv/dt = −[ brake(t, x) + blockage(t) + resistance(v, x) + W(x) · grade / 100 ]

This is its only copy. The kernel compiles these functions, and the time history calls them on
arrays. `runs.field[i]` is one run's state at the start of a step; see `layout.STATE`.
"""

from typing import Any

from kinematics.units import FPS_PER_MPH, GRAVITY_FPS2, LB_PER_TON

# A float inside the kernel, an array outside it.
Value = Any


def residual_train(runs: Any, i: Value, travel_ft: Value) -> tuple[Value, Value, Value, Value]:
    """Weight, full brake force, axles and vehicles still short of the POD after `travel_ft`.

    Each falls in proportion as the leading vehicle goes by.
    """
    left_ft = runs.left_ft[i] - travel_ft
    return (
        runs.weight_behind_lb[i] + runs.weight_lb_per_ft[i] * left_ft,
        runs.brake_behind_lb[i] + runs.brake_lb_per_ft[i] * left_ft,
        runs.axles_behind[i] + runs.axles_per_ft[i] * left_ft,
        runs.vehicles_behind[i] + runs.vehicles_per_ft[i] * left_ft,
    )


def full_brake_force(
    cars: Value, locomotive_weight_lb: Value, car_force_lb: Value, locomotive_ratio: Value
) -> Value:
    """A fixed force a car, and a share of each locomotive's weight (section 5.3.1.1)."""
    return cars * car_force_lb + locomotive_weight_lb * locomotive_ratio


def brake_force(runs: Any, i: Value, elapsed_s: Value, full_brake_lb: Value) -> Value:
    """Proportional to brake-cylinder pressure."""
    return (runs.pressure[i] + runs.pressure_per_s[i] * elapsed_s) * full_brake_lb


def blockage_force(runs: Any, i: Value, elapsed_s: Value) -> Value:
    """Acts at the POD, whatever is left of the train (section 5.3.1.2)."""
    return runs.blockage_lb[i] + runs.blockage_lb_per_s[i] * elapsed_s


def davis_resistance(speed_mph: Value, weight_lb: Value, axles: Value, vehicles: Value) -> Value:
    """Eq. 5-11, with Davis's own air drag for 90 ft² in place of the misprinted C."""
    tons = weight_lb * (1 / LB_PER_TON)
    journal_and_flange_lb = (1.3 + 0.045 * speed_mph) * tons + 29.0 * axles
    return journal_and_flange_lb + 0.045 * speed_mph * speed_mph * vehicles


def grade_force(weight_lb: Value, grade_percent: Value) -> Value:
    """Positive uphill, where it slows the train."""
    return weight_lb * grade_percent * 0.01


def retarding_forces(
    runs: Any, i: Value, elapsed_s: Value, travel_ft: Value, speed_fps: Value
) -> tuple[Value, Value, Value, Value, Value]:
    """Brake, blockage, resistance and grade forces, then the weight that they act on."""
    weight_lb, full_brake_lb, axles, vehicles = residual_train(runs, i, travel_ft)
    speed_mph = speed_fps * (1 / FPS_PER_MPH)
    return (
        brake_force(runs, i, elapsed_s, full_brake_lb),
        blockage_force(runs, i, elapsed_s),
        runs.resistance_scale[i] * davis_resistance(speed_mph, weight_lb, axles, vehicles),
        grade_force(weight_lb, runs.grade_percent[i]),
        weight_lb,
    )


def deceleration(
    runs: Any, i: Value, elapsed_s: Value, travel_ft: Value, speed_fps: Value
) -> Value:
    """In ft/s². Mass leaves at the train's own speed, so there is no thrust term."""
    brake, blockage, resistance, grade, weight_lb = retarding_forces(
        runs, i, elapsed_s, travel_ft, speed_fps
    )
    return (brake + blockage + resistance + grade) * (GRAVITY_FPS2 / weight_lb)


def kinetic_energy(weight_lb: Value, speed_fps: Value) -> Value:
    """In ft-lb."""
    return weight_lb * speed_fps * speed_fps * (0.5 / GRAVITY_FPS2)
