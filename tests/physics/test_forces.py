"""Each force called as a reader would, against figures worked by hand."""

import numpy as np
from pytest import approx

from kinematics import forces


def test_each_force_is_a_plain_function():
    full_lb = forces.full_brake_force(
        cars=90, locomotive_weight_lb=415_000, car_force_lb=7800, locomotive_ratio=0.18
    )
    assert full_lb == approx(702_000 + 74_700)
    pressure = forces.brake_pressure(emergency_share=0.5, service_brake=0.3)
    assert forces.brake_force(pressure=pressure, full_brake_lb=1000) == approx(650)
    assert forces.davis_resistance(speed_mph=40, weight_lb=263_000, axles=4, vehicles=1) == approx(
        3.1 * 131.5 + 116 + 72
    )
    assert forces.grade_force(weight_lb=2000, grade_percent=1) == approx(20)
    assert forces.curve_resistance(weight_lb=2000, curve_degrees=5) == approx(4)
    # Railroaders' rule: 91.2 lb a ton gives 1 mph a second.
    power_lb = -forces.handling_force(weight_lb=2000, acceleration_mph_per_s=1, other_forces_lb=5)
    assert power_lb == approx(91.2 + 5, abs=0.05)


def test_the_blockage_is_a_ramp_or_a_step():
    time_s = np.array([0, 4, 5, 8, 60])
    assert forces.blockage_force(time_s, 400, delay_s=4, ramp_s=4).tolist() == [0, 0, 100, 400, 400]
    assert forces.blockage_force(time_s, 400, delay_s=4.5, ramp_s=0).tolist() == [
        0,
        0,
        400,
        400,
        400,
    ]
