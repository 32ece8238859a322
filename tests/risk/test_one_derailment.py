"""The tank cars of a single ride-down."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

from kinematics import Scenario, simulate, simulate_many
from risk_chain.energy.law import shipped_fit
from risk_chain.energy.one_derailment import expected_releasing, tank_car_outcome
from risk_chain.energy.strings import reference_energy_ft_lb
from risk_chain.inputs.tables import Tables
from risk_chain.stages.gallons import GrowingSpill
from risk_chain.what_ifs import compare
from tests.conftest import by_kind

CAR = {"weight_lb": 286_000}


def tanks(count, design="DOT-117", **keys):
    return CAR | {"count": count, "kind": "tank", "design": design} | keys


def outcome(train, speed_mph, cars_derailed=None):
    scenario = Scenario(speed_mph=speed_mph, train=train)
    return tank_car_outcome(scenario, simulate(scenario), cars_derailed)


@pytest.mark.parametrize(("design", "published"), [("DOT-117", 0.043), ("DOT-111", 0.266)])
def test_eleven_cars_at_25_mph_have_the_published_chance(design, published):
    found = outcome([tanks(100, design)], 25, cars_derailed=11)
    assert (found.derailed, found.expected_releasing) == (11, approx(11 * published, rel=1e-6))
    assert found.releases_pmf @ np.arange(12) == approx(found.expected_releasing, rel=1e-6)
    assert (np.diff(found.release_probability) < 0).all()


def test_two_cars_release_together_as_a_bivariate_normal_says():
    found = outcome([tanks(2, "DOT-111"), CAR | {"count": 60}], 40)
    correlation = shipped_fit().law.correlation
    probit = stats.norm.ppf(found.expected_releasing / 2)
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([probit, probit])
    assert found.releases_pmf[2] == approx(both, abs=1e-4)


def test_a_tank_car_that_barely_reaches_the_pile_is_hardly_at_risk():
    last = simulate(Scenario(speed_mph=40, train=[CAR | {"count": 80}])).cars_derailed
    front, rear = (
        outcome([CAR | {"count": ahead}, tanks(1, "DOT-111"), CAR | {"count": 79 - ahead}], 40)
        for ahead in (1, last - 1)
    )
    assert front.expected_releasing > 0.266 > 0.03 > rear.expected_releasing
    assert np.isnan(rear.release_probability[:-1]).all()


@pytest.mark.parametrize("tank_cars", [2, 12])
def test_only_tank_cars_count_as_tank_cars(tank_cars):
    """With no force on it, each car meets the pile at one speed, so all have the law's chance."""
    train = [tanks(tank_cars, "DOT-111"), CAR | {"count": 40 - tank_cars}]
    unchecked = {"brakes": {"system": "none"}, "blockage": {"force_lb": 0}}
    scenario = Scenario(speed_mph=40, train=train, resistance={"scale": 0}, **unchecked)
    energy_ft_lb = 0.5 * 40 * 286_000 / 32.174 * (40 * 5280 / 3600) ** 2
    law = shipped_fit().law
    slope = law.energy_slope + law.tank_slope * np.log(tank_cars)
    stress = slope * np.log(energy_ft_lb / reference_energy_ft_lb())
    expected = tank_cars * stats.norm.cdf(stats.norm.ppf(0.266) + stress)
    found = tank_car_outcome(scenario, simulate(scenario))
    assert (found.derailed, len(found.releases_pmf)) == (tank_cars, tank_cars + 1)
    assert found.expected_releasing == approx(expected, rel=1e-4)


@pytest.mark.parametrize("ahead", [0, 12], ids=["a unit train", "tank cars at the pile's end"])
@pytest.mark.parametrize("observed", [None, 21])
def test_releases_do_not_jump_as_one_more_car_just_reaches_the_pile(ahead, observed):
    train = [CAR] * ahead + [tanks(100 - ahead, "DOT-111")]
    scenario = Scenario(speed_mph=30, train=train)
    reaching_mph = optimize.brentq(
        lambda speed_mph: simulate_many(scenario, speed_mph=speed_mph).cars_past_pod - 21, 20, 40
    )
    short, past = (outcome(train, reaching_mph + step, observed) for step in (-0.005, 0.005))
    assert past.derailed - short.derailed == (0 if observed else 1)
    assert past.expected_releasing == approx(short.expected_releasing, rel=0.003)
    assert past.expected_gallons == approx(short.expected_gallons, rel=0.003)
    assert past.expected_releasing > short.expected_releasing


def test_no_loaded_tank_car_derails():
    found = outcome([tanks(70, loaded=False), tanks(10)], 20)
    assert (found.derailed, found.expected_gallons, found.releases_pmf.tolist()) == (0, 0, [1])


def test_certain_cars_stay_certain():
    train = [tanks(3, None, release_probability=chance) for chance in (1, 0)]
    assert outcome([*train, CAR | {"count": 50}], 30).releases_pmf == approx(np.eye(7)[3])


@pytest.mark.parametrize(
    ("train", "within"),
    [
        ([tanks(90)], 1e-6),
        ([CAR | {"count": 3}, tanks(8, "DOT-111"), tanks(5), CAR | {"count": 60}], 0.05),
    ],
)
def test_a_batch_agrees_with_replays(train, within):
    scenario, delays_s = Scenario(speed_mph=42, train=train), [4.0, 8.0, 14.0]
    scenarios = [scenario.replace({"delay_s": delay_s}) for delay_s in delays_s]
    replayed = [tank_car_outcome(one, simulate(one)).expected_releasing for one in scenarios]
    batch = expected_releasing(scenario, simulate_many(scenario, delay_s=delays_s))
    assert batch == approx(replayed, rel=within)


# From the investigations of TSB Canada, NTSB and FRA.
@pytest.mark.parametrize(
    ("design", "speed_mph", "derailed", "released"),
    [
        pytest.param("DOT-117J", 44, 32, 30, id="Guernsey 2020"),
        pytest.param("DOT-117R", 49, 37, 17, id="St-Lazare"),
        pytest.param("DOT-117R", 48, 33, 10, id="Doon"),
        pytest.param("CPC-1232", 33, 27, 20, id="Mount Carbon"),
        pytest.param("DOT-111", 39, 26, 26, id="Aliceville"),
    ],
)
def test_real_spills_could_happen(design, speed_mph, derailed, released):
    found = outcome([tanks(100, design, weight_lb=263_000)], speed_mph, derailed)
    assert 1 / 2000 < found.releases_pmf[released:].sum() < 0.9


def test_alicevilles_gallons_could_happen():
    all_26 = np.eye(27)[26]
    assert GrowingSpill(26, Tables()).frequency_at_least(all_26, np.array([720_000.0])) > 0.05


@pytest.mark.parametrize(("tons", "way"), [(143, "stronger"), (70, "weaker")])
def test_a_what_if_with_heavier_cars_is_said_to_have_a_stronger_pile(tons, way):
    real, changed = (
        Scenario(speed_mph=40, train=[{"count": 60, "weight_tons": weight}])
        for weight in (100, tons)
    )
    found = compare(real, {"Other cars": changed}, samples=1, seed=0)
    assert by_kind(found.notices)["other_pile"].facts["way"] == way
