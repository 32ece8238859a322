"""The forces of the 1-D model (report, section 5.3.1), in pounds. A positive force slows the train.

    (W / g) dv/dt = −[ brake + blockage + resistance + curve + grade + handling ]

This is the only copy: the kernel compiles these very functions. Each takes numbers or arrays.

>>> round(davis_resistance(speed_mph=40, weight_lb=263_000, axles=4, vehicles=1))
596
"""

import numpy as np

from kinematics.units import FPS_PER_MPH, GRAVITY_FPS2, LB_PER_TON, Floats

Quantity = float | Floats

# A ramp of 0 s is a step. This stands in for it as a divisor.
_INSTANT_S = 1e-100


def full_brake_force(
    cars: Quantity,
    locomotive_weight_lb: Quantity,
    car_force_lb: Quantity,
    locomotive_ratio: Quantity,
) -> Quantity:
    """Pounds at full pressure: `cars × car force + ratio × locomotive weight` (section 5.3.1.1).

    The report takes 7,800 lb a car, loaded or empty, and a ratio of 0.18.
    """
    return cars * car_force_lb + locomotive_weight_lb * locomotive_ratio


def brake_pressure(emergency_share: Quantity, service_brake: Quantity) -> Quantity:
    """The share of full pressure: `service + (1 − service) × emergency`.

    `emergency_share` is the pressure curve, from 0 to 1. `service_brake` was already on.
    """
    return service_brake + (1.0 - service_brake) * emergency_share


def brake_force(pressure: Quantity, full_brake_lb: Quantity) -> Quantity:
    """Pounds: `pressure × full force`, the pressure being a share of full (section 5.3.1.1)."""
    return pressure * full_brake_lb


def blockage_force(
    time_s: Quantity, force_lb: Quantity, delay_s: Quantity, ramp_s: Quantity
) -> Quantity:
    """Pounds from the pile: `force × clip((time − delay) / ramp, 0, 1)` (section 5.3.1.2).

    It acts at the point of derailment, whatever is left of the train.
    """
    share = (time_s - delay_s) / np.maximum(ramp_s, _INSTANT_S)
    return force_lb * np.minimum(np.maximum(share, 0.0), 1.0)


def davis_resistance(
    speed_mph: Quantity, weight_lb: Quantity, axles: Quantity, vehicles: Quantity
) -> Quantity:
    """Pounds: `(1.3 + 0.045 V) × tons + 29 × axles + 0.045 V² × vehicles`, V in mph (Eq. 5-11).

    The last term is Davis's own air drag for 90 ft², in place of the report's misprinted C.
    """
    lb_per_lb = 1.3 / LB_PER_TON + 0.045 / LB_PER_TON * speed_mph
    return lb_per_lb * weight_lb + 29.0 * axles + 0.045 * speed_mph * speed_mph * vehicles


def curve_resistance(weight_lb: Quantity, curve_degrees: Quantity) -> Quantity:
    """Pounds: `0.8 × tons × degrees of curve`, the usual railroad allowance."""
    return weight_lb * curve_degrees * (0.8 / LB_PER_TON)


def grade_force(weight_lb: Quantity, grade_percent: Quantity) -> Quantity:
    """Pounds: `weight × grade / 100`, the grade being positive uphill."""
    return weight_lb * grade_percent * 0.01


def handling_force(
    weight_lb: Quantity, acceleration_mph_per_s: Quantity, other_forces_lb: Quantity
) -> Quantity:
    """Pounds that give a train an acceleration `a`: `−(W / g) a − other forces`.

    It is dynamic braking when positive, and power when negative.
    """
    return -weight_lb * acceleration_mph_per_s * (FPS_PER_MPH / GRAVITY_FPS2) - other_forces_lb


def deceleration(force_lb: Quantity, weight_lb: Quantity) -> Quantity:
    """Feet a second²: `g × force / weight`.

    Mass leaves the train at the train's own speed, so there is no thrust term.
    """
    return force_lb * (GRAVITY_FPS2 / weight_lb)


def kinetic_energy(weight_lb: Quantity, speed_fps: Quantity) -> Quantity:
    """Foot-pounds: `½ (W / g) v²`, v in feet a second."""
    return weight_lb * speed_fps * speed_fps * (0.5 / GRAVITY_FPS2)
