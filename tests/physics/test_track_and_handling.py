"""Profiles, curves and train handling, against the independent solution and closed forms."""

import numpy as np
import pytest
from pytest import approx

from kinematics import InputError, Scenario, simulate, simulate_head_end, simulate_many, studies
from kinematics.calibration import fit_delay, fit_trace
from tests import reference
from tests.conftest import ROOT
from tests.physics.test_accuracy import bare
from tests.reference import FPS, G, solve, track_of, unit_train_case

ROUTES = ROOT.parent / "shared" / "field" / "routes"


def on_track(rng, track, handled):
    case = reference.random_case(rng) | {"track": track}
    del case["grade_percent"]
    for vehicle in case["train"][::7]:
        vehicle["brake_force_lb"] = float(rng.choice([0, 4000, 30_000]))
    return case | ({"handling": reference.random_handling(rng)} if handled else {})


def check_against_solve_ivp(case):
    run = simulate(Scenario.model_validate(case))
    assert run.cars_past_pod == approx(solve(case, rtol=1e-8), abs=0.03)
    budget = run.energy_budget
    spent = budget.brakes_ft_lb + budget.blockage_ft_lb + budget.resistance_ft_lb
    supplied = budget.initial_ft_lb + budget.gravity_ft_lb + budget.handling_ft_lb
    assert spent + run.energy_ft_lb == approx(supplied, rel=1e-3)


@pytest.mark.parametrize("seed", range(40))
def test_rolling_profiles_match_solve_ivp(seed):
    rng = np.random.default_rng(seed)
    check_against_solve_ivp(on_track(rng, reference.rolling_track(rng), handled=seed % 2))


@pytest.mark.parametrize(
    "route", ["hibbing-to-allouez", "minneapolis-to-superior", "stockton-to-barstow"]
)
def test_real_profiles_match_solve_ivp_even_at_their_worst_spike(route):
    if not ROUTES.is_dir():
        pytest.skip("the surveyed profiles are not here")
    rng = np.random.default_rng(0)
    distance, elevation, _ = (
        np.loadtxt(ROUTES / f"{route}.csv", delimiter=",", skiprows=1).T / 0.3048
    )
    steepness = np.abs(np.diff(elevation) / np.diff(distance)) * (distance[1:] > 16_000)
    past_spike = distance[np.argmax(steepness)] + rng.uniform(0, 1500, 4)
    for index, at_ft in enumerate([*past_spike, *rng.uniform(16_000, distance[-1], 6)]):
        track = track_of(distance, elevation, min(at_ft, distance[-1]))
        check_against_solve_ivp(on_track(rng, track, handled=index % 2))


@pytest.mark.parametrize("seed", range(8))
def test_the_head_end_feels_the_track_ahead(seed):
    rng = np.random.default_rng(seed)
    case = unit_train_case() | {
        "train": reference.random_case(rng, 60)["train"],
        "point_of_derailment": int(rng.integers(2, 61)),
        "track": reference.rolling_track(rng),
        "handling": reference.random_handling(rng),
    }
    stop = simulate_head_end(Scenario(**case))
    assert (stop.stop_time_s, stop.distance_ft) == approx(reference.head_end_stop(case), rel=5e-4)


@pytest.mark.parametrize("grade_percent", [-1.3, 0, 0.7])
def test_a_straight_profile_equals_its_grade(grade_percent):
    plain = Scenario(
        **unit_train_case() | {"grade_percent": grade_percent, "point_of_derailment": 9}
    )
    distance = np.linspace(0, 30_000, 78)
    straight = plain.replace({"track": track_of(distance, distance * grade_percent / 100, 9000)})
    assert simulate(straight).cars_past_pod == approx(simulate(plain).cars_past_pod, abs=1e-9)
    assert simulate_head_end(straight).distance_ft == approx(simulate_head_end(plain).distance_ft)


def test_a_curve_drags_like_a_grade_of_four_hundredths_a_degree():
    run = simulate(bare(400, speed_mph=10, track=track_of([0, 3e4], 0, 3e4, curve=5)))
    assert run.distance_ft == approx((10 * FPS) ** 2 / (2 * G * 0.002), rel=1e-5)
    assert run.history.resistance_force_lb[0] == approx(0.8 * 5 * 400 * 125)


def test_only_the_part_of_the_train_on_a_hill_is_pulled_by_it():
    hill_under_the_rear_third = track_of([0, 1000, 3000], [20, 0, 0], 3000)
    history = simulate(bare(track=hill_under_the_rear_third)).history
    assert history.grade_force_lb[0] == approx(-0.02 * 1000 / 60 * 250e3, rel=1e-3)
    assert history.grade_force_lb[history.distance_ft > 1100] == approx(0, abs=1)


@pytest.mark.parametrize("acceleration", [-0.3, 0, 0.1])
def test_handling_sets_the_acceleration_until_the_brake_delay(acceleration):
    handling = {"acceleration_mph_per_s": acceleration, "service_brake": 0.3}
    history = simulate(bare(grade_percent=-1.5, brakes={"delay_s": 8}, handling=handling)).history
    before = history.time_s < 8
    assert history.speed_mph[before] == approx(30 + acceleration * history.time_s[before])
    assert not history.handling_force_lb[~before].any()
    pressure = history.brake_force_lb / history.residual_weight_lb * 250e3 / 7800
    onset_s = 8 + 2 + 148 / 1150
    assert pressure == approx(np.interp(history.time_s, [onset_s, onset_s + 10], [0.3, 1]))


def test_cars_with_their_brakes_cut_out_only_add_weight():
    car = {"weight_lb": 250e3, "length_ft": 60}
    train = [
        car | {"count": 30},
        car | {"count": 20, "brake_force_lb": 0},
        car | {"brake_force_lb": 5},
    ]
    history = simulate(bare(train=train, brakes={"delay_s": -100})).history
    assert history.brake_force_lb[0] == approx(30 * 7800 + 5)


def test_batches_studies_and_fits_feel_the_track_and_the_handling():
    rng = np.random.default_rng(5)
    given = {"track": reference.rolling_track(rng), "handling": reference.random_handling(rng)}
    case = unit_train_case() | given
    scenario = Scenario(**case)
    runs = simulate_many(
        scenario, point_of_derailment=[1, 40, 88], speed_kmh=[[32.18688], [80.4672]]
    )
    expected = [
        [
            solve(case | {"point_of_derailment": position, "speed_mph": mph})
            for position in (1, 40, 88)
        ]
        for mph in (20, 50)
    ]
    assert runs.cars_past_pod == approx(np.array(expected), abs=0.01)
    swept = studies.sweep(scenario, {"handling.service_brake": [0.9], "grade_percent": [1]})
    level = case | {"track": None, "grade_percent": 1}
    level["handling"] = given["handling"] | {"service_brake": 0.9}
    assert swept.cars_past_pod[0, 0] == approx(solve(level), abs=0.01)
    assert solve(unit_train_case(fit_delay(scenario, 35).delay_s) | given) == approx(34.5, abs=0.01)
    time_s = np.arange(60.0)
    found = fit_trace(
        scenario, time_s, reference.speeds_mph(unit_train_case(9, 4e5) | given, time_s)
    )
    assert (found.delay_s, found.blockage_force_lb) == approx((9, 4e5), rel=0.01)


def test_a_profile_must_reach_under_whatever_is_run():
    short = bare(point_of_derailment=21, brakes={}, track=track_of([0, 3300], 0, 2000))
    with pytest.raises(InputError, match="train stands 3,000 ft behind"):
        simulate_many(short, point_of_derailment=[1, 30])
    with pytest.raises(InputError, match="still moving where the profile ends, at 3,300 ft"):
        simulate_head_end(short)
    with pytest.raises(InputError, match="train stands 1,440 ft ahead"):
        simulate_head_end(short.replace({"point_of_derailment": 25}))
