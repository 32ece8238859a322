"""The kernel against an independent solution, closed forms and the energy balance."""

import math

import numpy as np
import pytest
from pytest import approx

from kinematics import Scenario, simulate, simulate_head_end, simulate_many
from tests.reference import (
    FPS,
    G,
    block_train,
    random_case,
    solve,
    speeds_mph,
    unit_train_case,
    vehicles_at_pod,
)


def bare(cars=50, **keys):
    """Identical 250,000 lb, 60 ft cars with every force off unless `keys` turn it on."""
    off = {"brakes": {"system": "none"}, "blockage": {"force_lb": 0}, "resistance": {"scale": 0}}
    train = [{"count": cars, "weight_lb": 250e3, "length_ft": 60}]
    return Scenario.model_validate({"speed_mph": 30, "train": train, **off, **keys})


@pytest.mark.parametrize("seed", range(150))
def test_random_mixed_train_matches_solve_ivp(seed):
    rng = np.random.default_rng(seed)
    case = random_case(rng)
    if seed % 2:
        case["train"] += block_train(rng, 3)
        case["point_of_derailment"] = len(case["train"]) - int(
            rng.integers(min(len(case["train"]), 70))
        )
    cars, stop_time_s, energy_ft_lb = solve(case, with_energy=True)
    run = simulate(Scenario.model_validate(case))
    assert run.cars_past_pod == approx(cars, abs=0.01)
    assert run.stop_time_s == approx(stop_time_s, rel=1e-3, abs=0.01)
    assert run.energy_ft_lb == approx(energy_ft_lb, rel=1e-3)


def test_energy_balances_to_a_tenth_of_a_percent():
    rng = np.random.default_rng(1)
    for _ in range(1000):
        run = simulate(Scenario.model_validate(random_case(rng)))
        budget = run.energy_budget
        spent = budget.brakes_ft_lb + budget.blockage_ft_lb + budget.resistance_ft_lb
        supplied = budget.initial_ft_lb + budget.gravity_ft_lb
        assert spent + run.vehicles.energy_ft_lb.sum() == approx(supplied, rel=1e-3)


def test_recorded_curve_is_delayed_but_not_shifted():
    case = unit_train_case()
    case["brakes"]["curve"] = [[1, 0], [2.5, 0.3], [2.6, 0.5], [9, 1], [20, 0.8]]
    assert simulate(Scenario.model_validate(case)).cars_past_pod == approx(solve(case), abs=1e-3)


def test_time_history_follows_the_independent_solution():
    case = unit_train_case()
    history = simulate(Scenario.model_validate(case)).history
    assert history.speed_mph == approx(speeds_mph(case, history.time_s), abs=0.01)
    assert history.blockage_force_lb == approx(np.interp(history.time_s, [6, 10], [0, 500e3]))


@pytest.mark.parametrize("speed_mph", [12, 39, 70])
def test_each_vehicle_within_a_block_has_its_own_time_speed_and_energy(speed_mph):
    case = unit_train_case(speed_mph=speed_mph)
    case["train"][12:20] = [{"kind": "car", "weight_lb": 60e3, "length_ft": 89}] * 8
    found, (time_s, mph, energy_ft_lb) = simulate(Scenario(**case)).vehicles, vehicles_at_pod(case)
    assert found.time_s == approx(time_s, abs=0.01)
    assert found.speed_mph == approx(mph, abs=0.01)
    assert found.energy_ft_lb == approx(energy_ft_lb, abs=2e-4 * energy_ft_lb[0])


def test_heavy_drag_on_light_cars_stays_accurate():
    run = simulate(
        bare(speed_mph=120, train=[{"count": 400, "weight_lb": 20e3}], resistance={"scale": 20})
    )
    fps = np.linspace(0, 120 * FPS, 100_001)
    force_lb = 20 * ((1.3 + 0.045 * fps / FPS) * 10 + 29 * 4 + 0.045 * (fps / FPS) ** 2)
    assert run.cars_past_pod == approx(
        np.trapezoid(fps * 20e3 / (G * force_lb), fps) / 59, abs=0.01
    )


def test_results_are_smooth_enough_to_differentiate():
    scenario = Scenario(**unit_train_case())
    delay_s = np.arange(0, 16, 1e-3)
    cars = simulate_many(scenario, delay_s=delay_s, point_of_derailment=[[1], [60]]).cars_past_pod
    assert np.abs(np.diff(cars, 2)).max() < 1e-5


def test_an_upgrade_alone_stops_the_train_in_v_squared_over_2g():
    run = simulate(bare(grade_percent=2))
    assert run.distance_ft == approx((30 * FPS) ** 2 / (2 * G * 0.02), rel=1e-6)
    assert run.stop_time_s == approx(30 * FPS / (G * 0.02), rel=1e-4)
    assert run.vehicles.speed_mph[10] * FPS == approx(
        math.sqrt(44**2 - 2 * G * 0.02 * 600), rel=1e-5
    )


def test_brakes_alone_slow_identical_cars_at_a_constant_rate():
    run = simulate(bare(brakes={"delay_s": -100}))
    assert run.distance_ft == approx(44**2 / (2 * G * 7800 / 250e3), rel=1e-6)


@pytest.mark.parametrize(("cars", "speed_mph"), [(50, 30), (3, 60), (1, 70)])
@pytest.mark.parametrize("ramp_s", [0, 1e-12, 1e-6])
def test_a_step_blockage_alone_leaves_an_exponential_share(cars, speed_mph, ramp_s):
    blockage = {"force_lb": 400e3, "delay_s": 0, "ramp_s": ramp_s}
    left = math.exp(-((speed_mph * FPS) ** 2) * (250e3 / 60) / (2 * G * 400e3))
    run = simulate(bare(cars, speed_mph=speed_mph, blockage=blockage))
    assert run.cars_past_pod == approx(cars * (1 - left), abs=2e-4)


def test_with_no_forces_every_vehicle_derails_at_full_speed():
    run = simulate(bare())
    assert (run.outcome, run.cars_past_pod, run.cars_derailed) == ("all_derailed", 50, 50)
    assert run.vehicles.energy_ft_lb == approx(np.full(50, 250e3 * 44**2 / (2 * G)), rel=1e-4)


def test_vehicles_ahead_of_the_pod_play_no_part():
    ahead = [{"count": 7, "weight_lb": 60e3, "length_ft": 40}]
    behind = [{"count": 40, "weight_lb": 286e3, "length_ft": 60}]
    whole = simulate(Scenario(speed_mph=40, train=ahead + behind, point_of_derailment=8))
    assert whole.cars_past_pod == approx(
        simulate(Scenario(speed_mph=40, train=behind)).cars_past_pod
    )
    assert whole.vehicles.position[0] == 8


def test_head_end_section_brakes_as_one_body():
    stop = simulate_head_end(bare(point_of_derailment=21, brakes={}))
    full = G * 7800 / 250e3
    assert stop.stop_time_s == approx(2 + (1200 - 2852) / 1150 + 10 / 2 + 44 / full, abs=0.01)


def test_head_end_section_on_a_steep_downgrade_never_stops():
    stop = simulate_head_end(bare(point_of_derailment=21, brakes={}, grade_percent=-4))
    assert (stop.outcome, stop.stop_time_s) == ("never_stops", None)
