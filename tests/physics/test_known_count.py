"""Draws held to an observed count, and the what-ifs that share them."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from kinematics import InputError, Scenario, simulate, simulate_many
from kinematics.studies import Distribution, uncertainty, what_if
from kinematics.studies.uncertainty import usual_uncertainty
from tests.reference import solve, unit_train_case

TRAIN = unit_train_case()["train"]
REAL = Scenario(speed_mph=40, train=TRAIN, observed={"cars_derailed": 30})


def with_count(cars, **changes):
    return REAL.replace({"observed.cars_derailed": cars} | changes)


def by_quadrature(observed):
    """The chance of a count, and the mean force and delay given it, from a grid of both."""
    force_lb = np.linspace(300e3, 600e3, 121)[1::2]
    delay_s = np.arange(-25, 50, 0.25)
    cars = simulate_many(REAL, delay_s=delay_s, blockage_force_lb=force_lb[:, None]).cars_past_pod
    ends = np.array([np.interp([observed - 1, observed], row, delay_s) for row in cars])
    low, high = ((ends - 8.2) / 5.4).T
    chance = stats.norm.sf(low) - stats.norm.sf(high)
    moment = stats.norm.pdf(low) - stats.norm.pdf(high)
    total = chance.sum()
    return chance.mean(), chance @ force_lb / total, 8.2 + 5.4 * moment.sum() / total


@pytest.mark.parametrize("observed", [16, 30, 45, 54])
def test_the_draws_are_the_conditional_distribution_even_of_an_unlikely_count(observed):
    study = uncertainty(with_count(observed), samples=8000)
    chance, force_lb, delay_s = by_quadrature(observed)
    assert set(np.ceil(study.cars_past_pod)) == {observed}
    assert len(set(study.inputs["delay_s"])) == 8000
    assert study.chance_of_observed == approx(chance, rel=0.15)
    assert study.inputs["blockage_force_lb"].mean() == approx(force_lb, abs=3500)
    assert study.inputs["delay_s"].mean() == approx(delay_s, abs=0.08)
    first = (study.inputs[name][0] for name in ("delay_s", "blockage_force_lb"))
    assert solve(unit_train_case(*first, speed_mph=40)) == approx(observed - 0.5, abs=0.51)


def test_the_users_own_draws_are_held_to_the_count_too():
    drawn = usual_uncertainty(REAL, {"speed_kmh": Distribution("uniform", (40, 90))})
    free = uncertainty(with_count(None), drawn, samples=300_000, seed=1)
    held = uncertainty(with_count(47), drawn, samples=3000)
    for name, values in held.inputs.items():
        kept = free.inputs[name][np.ceil(free.cars_past_pod) == 47]
        assert stats.ks_2samp(values, kept).pvalue > 0.01
    again = uncertainty(with_count(47), drawn, samples=3000, threads=1, chunk=7001)
    assert np.array_equal(held.cars_past_pod, again.cars_past_pod)


def test_a_count_is_found_where_nearly_every_draw_derails_the_whole_train():
    short = with_count(9, point_of_derailment=80, speed_mph=35, delay_s=30)
    study = uncertainty(short, samples=50)
    assert set(np.ceil(study.cars_past_pod)) == {9}
    assert study.chance_of_observed < 1e-4


def test_a_count_that_nothing_gives_is_refused():
    fewest = int(solve(unit_train_case(-60, 600e3, 40))) + 1
    for observed, message in ((2, f"gives {fewest}"), (90, "nearest gives"), (92, "1 to 91")):
        with pytest.raises(InputError, match=message):
            uncertainty(with_count(observed), samples=10)


@pytest.fixture(scope="module")
def study():
    return uncertainty(REAL, samples=200)


@pytest.mark.parametrize("unchanged", [REAL, REAL.resolved(), REAL.replace({"speed_mph": 40})])
def test_a_what_if_that_changes_nothing_spares_exactly_nothing(study, unchanged):
    same = what_if(REAL, unchanged, study)
    assert np.array_equal(same.cars_past_pod, study.cars_past_pod)
    assert np.array_equal(same.energy_ft_lb, study.energy_ft_lb)


def test_a_what_if_keeps_each_draws_distance_from_the_default(study):
    changed = REAL.replace({"speed_mph": 30, "train.weight_lb": 90e3})
    case = unit_train_case(
        study.inputs["delay_s"][7] + 0.12 * 10, study.inputs["blockage_force_lb"][7] * 180 / 450, 30
    )
    case["train"] = [vehicle | {"weight_lb": 90e3} for vehicle in TRAIN]
    assert what_if(REAL, changed, study).cars_past_pod[7] == approx(solve(case), abs=0.01)


def test_a_what_if_that_sets_a_drawn_input_replaces_its_draws(study):
    case = unit_train_case(study.inputs["delay_s"][7], study.inputs["blockage_force_lb"][7], 40)
    case["brakes"]["delay_s"] = 0
    at_once = what_if(REAL, REAL.replace({"brakes.delay_s": 0}), study)
    assert at_once.cars_past_pod[7] == approx(solve(case), abs=0.01)
    fixed = REAL.replace({"delay_s": 3, "blockage.force_kips": 500})
    assert (
        what_if(REAL, fixed, study).cars_past_pod.tolist() == [simulate(fixed).cars_past_pod] * 200
    )
