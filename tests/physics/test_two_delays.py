"""`delay_s` moves both delays in a study, and keeps their distance apart."""

import numpy as np
import pytest
from pytest import approx

from kinematics import Scenario, simulate, studies
from kinematics.studies import Distribution
from tests.reference import solve, unit_train_case

SPEED_MPH = 40
PLAIN = Scenario(speed_mph=SPEED_MPH, train=unit_train_case()["train"])
# The keys given, and the two delays when `delay_s` is 0. The default at this speed is 8.2 s.
WAYS = [
    ({"brakes.delay_s": 20, "blockage.delay_s": 0}, (0, -20)),
    ({"delay_s": 7, "blockage.delay_s": 0}, (0, -7)),
    ({"delay_s": 5, "brakes.delay_s": 9}, (4, 0)),
    ({"blockage.delay_s": 1}, (0, -7.2)),
    ({"brakes.delay_s": 3, "blockage.delay_s": 3}, (0, 0)),
]
LATE_BRAKES = PLAIN.replace(WAYS[0][0])


def cars(brake_delay_s, blockage_delay_s, force_lb=450e3):
    case = unit_train_case(blockage_delay_s, force_lb, SPEED_MPH)
    case["brakes"]["delay_s"] = brake_delay_s
    return solve(case)


@pytest.mark.parametrize(("given", "at_zero_s"), WAYS)
def test_a_sweep_whether_batched_or_rebuilt(given, at_zero_s):
    scenario, expected = PLAIN.replace(given), cars(*np.add(at_zero_s, 12))
    for levels in ({"delay_s": [12]}, {"name": ["rebuilt"], "delay_s": [12]}):
        assert studies.sweep(scenario, levels).cars_past_pod.item() == approx(expected, abs=0.01)


@pytest.mark.parametrize(("given", "at_zero_s"), WAYS)
def test_the_usual_draws_centre_on_the_replay(given, at_zero_s):
    scenario = PLAIN.replace(given)
    study = studies.uncertainty(scenario, samples=4000)
    delay_s, force_lb = (study.inputs[name][0] for name in ("delay_s", "blockage_force_lb"))
    assert study.cars_past_pod[0] == approx(cars(*np.add(at_zero_s, delay_s), force_lb), abs=0.01)
    # A blockage cannot begin to push before the derailment, so the spread is a little lopsided.
    assert np.median(study.energy_ft_lb) == approx(simulate(scenario).energy_ft_lb, rel=0.06)


def test_a_delay_that_is_varied_by_name_has_its_own_value():
    swept = studies.sweep(LATE_BRAKES, {"delay_s": [25], "brakes.delay_s": [2]})
    assert swept.cars_past_pod.item() == approx(cars(2, 5), abs=0.01)


def test_main_effects():
    same, later = studies.main_effects([LATE_BRAKES], {"delay_s": [20, 26]})
    assert (same.cars_ratio, later.cars_ratio) == approx((1, cars(26, 6) / cars(20, 0)), rel=1e-3)


def test_sobol_sees_only_the_delay_that_can_matter():
    # The train has stopped long before such brakes apply, unless the blockage is made to wait too.
    scenario = PLAIN.replace({"brakes.delay_s": 300, "blockage.delay_s": -100})
    drawn = {
        "delay_s": Distribution("uniform", (290, 310)),
        "brakes.car_force_lb": Distribution("uniform", (4000, 12_000)),
        "blockage.force_lb": Distribution("uniform", (500e3, 600e3)),
    }
    assert studies.sobol(scenario, drawn, samples=64).total_order == approx([0, 0, 1], abs=0.02)


def test_a_what_if_on_held_draws():
    real = LATE_BRAKES.replace({"observed.cars_derailed": 32})
    study = studies.uncertainty(real, samples=50)
    assert set(np.ceil(study.cars_past_pod)) == {32}
    for draws in (study, studies.what_if(real, real.replace({"speed_mph": 30}), study)):
        assert draws.inputs["brake_delay_s"] - draws.inputs["blockage_delay_s"] == approx(20)
