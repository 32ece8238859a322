"""The `energy` release model in the chain, against a direct sum, a simulation and its anchor."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, special, stats

from kinematics import InputError, Scenario, simulate
from risk_chain import Shipment, assess, place
from risk_chain.energy import table
from risk_chain.energy.law import shipped_fit
from risk_chain.inputs.tables import Tables
from risk_chain.stages.releases import at_least
from severity_models import Conditions, get_model, pmf_by_pod

LAW = shipped_fit().law
CAR = {"weight_lb": 286_000}


def tanks(count, design="DOT-117", **keys):
    return CAR | {"count": count, "kind": "tank", "design": design} | keys


def cars(count):
    return CAR | {"count": count}


def shipment(train, speed_mph=40, **keys):
    # Bearing failures are equally likely at every position, which makes the POD easy to draw.
    keys = {"pod_model": "liu-2014", "cause": "bearing failure"} | keys
    return Shipment(train=train, route=[{"miles": 100, "speed_mph": speed_mph}], **keys)


def energy_a_car_ft_lb(speed_mph, vehicles):
    run = simulate(Scenario(speed_mph=speed_mph, train=[cars(vehicles)]))
    return run.energy_ft_lb / run.cars_past_pod


def strings(given, severity):
    """Each string's first index, length, chance, and energy over the reference, from replays."""
    vehicles, speed_mph = given.vehicle_count, given.route[0].speed_mph
    conditions = Conditions(given.consist, speed_mph, given.service, cause=given.cause)
    by_pod = pmf_by_pod(get_model(severity), conditions) / vehicles
    reference_ft_lb = 11 * energy_a_car_ft_lb(25, 100)
    for first in range(vehicles):
        a_car_ft_lb = energy_a_car_ft_lb(speed_mph, vehicles - first)
        for size in range(1, vehicles - first + 1):
            yield first, size, by_pod[first, size - 1], size * a_car_ft_lb / reference_ft_lb


def stress(relative_energy, tank_cars):
    ln_energy = min(max(math.log(relative_energy), -10), 5)
    steeper = LAW.tank_slope * math.log(max(tank_cars, 1)) * (ln_energy > 0)
    return (LAW.energy_slope + steeper) * ln_energy


def published(given):
    return np.repeat(
        [
            given.design_of(group).release_probability * (group.kind == "tank")
            for group in given.train
        ],
        [group.count for group in given.train],
    )


def summed_directly(given, severity):
    """With no table of stresses: Gauss–Hermite over the random effect, for every string."""
    effect, weight = np.polynomial.hermite_e.hermegauss(160)
    chances = published(given)
    pmf = np.zeros(np.count_nonzero(chances) + 1)
    for first, size, chance, energy in strings(given, severity):
        hit = [probability for probability in chances[first : first + size] if probability]
        shared = stress(energy, len(hit)) + math.sqrt(LAW.correlation) * effect[:, None]
        at_node = np.zeros((len(hit) + 1, len(effect)))
        at_node[0] = 1
        for releases in special.ndtr(
            (special.ndtri(hit) + shared) / math.sqrt(1 - LAW.correlation)
        ).T:
            at_node[1:] = at_node[1:] * (1 - releases) + at_node[:-1] * releases
            at_node[0] *= 1 - releases
        pmf[: len(hit) + 1] += chance * at_node @ weight / weight.sum()
    return pmf


MIXED = [cars(2), tanks(12), tanks(9, "DOT-111"), cars(3), tanks(4, "CPC-1232"), tanks(5), cars(1)]


@pytest.mark.parametrize(
    ("train", "speed_mph", "severity"),
    [
        ([tanks(45)], 60, "physics"),
        ([tanks(45)], 8, "physics"),
        ([tanks(30, "DOT-111")], 45, "1d"),
        (MIXED, 35, "physics-pile-up"),
    ],
)
def test_the_table_of_stresses_is_within_a_fifth_of_a_percent(train, speed_mph, severity):
    given = shipment(train, speed_mph, release={"model": "energy"})
    found, direct = assess(given, severity).mainline.releases_pmf, summed_directly(given, severity)
    counts = np.arange(len(found))
    assert found @ counts == approx(direct @ counts, rel=1e-4)
    assert at_least(found) == approx(at_least(direct), rel=2e-3, abs=0)


def test_a_table_too_large_to_keep_gives_the_same(monkeypatch):
    kept = assess(shipment(MIXED), "physics").mainline.releases_pmf
    monkeypatch.setattr(table, "MOST_CELLS_KEPT", 0)
    assert assess(shipment(MIXED), "physics").mainline.releases_pmf == approx(kept, rel=1e-12)


@pytest.mark.parametrize("placement", ["by-position", "random"])
def test_the_whole_chain_agrees_with_a_simulation(placement):
    given, tables = shipment(MIXED, 50, placement=placement), Tables()
    rng, draws = np.random.default_rng(0), 200_000
    first, size, chance, energy = np.array([*strings(given, "physics")]).T
    drawn = rng.choice(len(chance), draws, p=chance)
    chances = np.tile(published(given), (draws, 1))
    if placement == "random":
        chances = rng.permuted(chances, axis=1)
    behind_pod = np.arange(given.vehicle_count) - first[drawn, None]
    derailed = (behind_pod >= 0) & (behind_pod < size[drawn, None]) & (chances > 0)
    stresses = np.vectorize(stress)(energy[drawn], derailed.sum(axis=1))
    effect = math.sqrt(LAW.correlation) * rng.normal(size=(draws, 1))
    effect = effect + math.sqrt(1 - LAW.correlation) * rng.normal(size=derailed.shape)
    releasing = (derailed & (stats.norm.cdf(effect - stresses[:, None]) < chances)).sum(axis=1)
    odds = 0.172 / 0.828 * np.maximum(releasing, 1) ** 0.656
    gallons = 30_000 * releasing * rng.beta(1.66 * odds / (1 + odds), 1.66 / (1 + odds))
    in_a_fire = np.interp(gallons, [0, 3e4, 9e4, 309e4], [0, 2.94, 4.82, 4.82 + 50 * 1.88])

    risk = assess(given, "physics")
    found, derailments = risk.mainline, risk.mainline.expected_derailments
    assert found.releases_pmf.sum() == approx(1, abs=1e-12)
    assert found.expected_tank_cars_derailed / derailments == approx(
        derailed.sum() / draws, rel=0.01
    )
    for least in (1, 2, 5, 10):
        share = (releasing >= least).mean()
        assert found.releases_pmf[least:].sum() == approx(share, abs=4 * math.sqrt(share / draws))
    assert found.expected_gallons / derailments == approx(gallons.mean(), rel=0.03)
    assert found.expected_casualties / derailments == approx(
        tables.fire_share * in_a_fire.mean(), rel=0.03
    )
    level = np.searchsorted(risk.gallons.level, 100_000)
    share = (gallons >= risk.gallons.level[level]).mean()
    assert risk.gallons.frequency[level] / derailments == approx(share, rel=0.05)


class Eleven:
    """Eleven vehicles derail from the head of the train; from any other POD, that one alone."""

    def pmf(self, conditions, point_of_derailment):
        length = len(conditions.consist) - point_of_derailment + 1
        return np.eye(length)[10 if point_of_derailment == 1 else 0]


@pytest.mark.parametrize("train", [[tanks(11), cars(89)], [cars(5), tanks(1, "DOT-111"), cars(94)]])
def test_a_design_keeps_its_published_value_when_11_cars_derail_at_25_mph(train):
    # A POD shape that puts all its weight on the first vehicle.
    at_head = [{"model": "report", "group": "manifest", "alpha": 1e-9, "beta": 50}]
    given = shipment(train, 25, pod_model="report", train_type="manifest")
    given = given.replace({"release.model": "energy", "tables.points_of_derailment": at_head})
    found = assess(given, Eleven()).mainline
    share = found.expected_cars_releasing / found.expected_tank_cars_derailed
    assert share == approx(published(given).max(), rel=1e-4)


def test_a_runaway_carries_its_own_energy():
    """Every car derails whatever the grade, so only the energy can tell the two apart."""
    free = {"brakes": {"system": "none"}, "blockage": {"force_lb": 0}, "release.model": "energy"}
    given = shipment([tanks(30)], 25).replace(free)
    level, steep = (
        assess(given.replace({"route.grade_percent": grade}), "1d").mainline for grade in (0, -2)
    )
    assert steep.expected_tank_cars_derailed == approx(level.expected_tank_cars_derailed)
    assert steep.expected_cars_releasing > 1.5 * level.expected_cars_releasing


@pytest.mark.parametrize(
    ("severity", "release", "releases", "expected"),
    [
        ("physics", {}, "exact", "energy"),
        ("physics-pile-up", {}, "exact", "energy"),
        ("tg", {}, "exact", "constant"),
        ("1d", {}, "exact", "constant"),
        ("physics", {}, "independent", "constant"),
        ("physics", {"speed_dependent": False}, "exact", "constant"),
        ("physics", {"speed_dependent": True}, "exact", "speed"),
        ("physics", {"dependence": 0.4}, "exact", "constant"),
        ("tg", {"model": "Energy"}, "exact", "energy"),
        ("physics", {"model": "speed"}, "independent", "speed"),
    ],
)
def test_which_release_model_applies(severity, release, releases, expected):
    given = shipment([tanks(5)], release=release)
    assert assess(given, severity, releases).release_model == expected


def test_a_dump_of_every_key_keeps_its_default():
    again = Shipment.model_validate(shipment([tanks(5)]).model_dump())
    assert assess(again, "physics").total.expected_gallons == approx(
        assess(shipment([tanks(5)]), "physics").total.expected_gallons
    )


def test_energy_cannot_be_independent():
    with pytest.raises(InputError, match="needs exact releases"):
        assess(shipment([tanks(5)], release={"model": "energy"}), "physics", "independent")


@pytest.mark.parametrize("chance", [0, 1])
def test_a_certain_car_stays_certain(chance):
    train = [CAR | {"count": 20, "kind": "tank", "release_probability": chance}]
    found = assess(shipment(train), "physics").mainline
    expected = found.tank_cars_pmf if chance else np.eye(21)[0]
    assert found.releases_pmf == approx(expected, abs=1e-12)


@pytest.mark.parametrize("model", ["constant", "energy"])
def test_gallons_follow_the_capacity(model):
    def gallons(*capacities):
        train = [tanks(10, capacity_gallons=capacity) for capacity in capacities]
        return assess(
            shipment(train, release={"model": model}, yards={}), "physics"
        ).total.expected_gallons

    usual = gallons(None, None)
    assert gallons(15_000, 15_000) == approx(usual / 2)
    assert gallons(15_000, 30_000) + gallons(30_000, 15_000) == approx(1.5 * usual)


def test_casualties_are_the_curves_mean_over_the_spill():
    train = [CAR | {"count": 3, "kind": "tank", "release_probability": 1}]
    found = assess(shipment(train), "physics").mainline

    def given(count):
        share = 1 / (1 + 0.828 / 0.172 * count**-0.656)
        spill = stats.beta(1.66 * share, 1.66 * (1 - share), scale=30_000 * count)
        return sum(
            slope * integrate.quad(spill.sf, low, high)[0]
            for slope, low, high in ((2.94 / 3e4, 0, 3e4), (1.88 / 6e4, 3e4, 9e4))
        )

    expected = 0.0349 * sum(found.releases_pmf[count] * given(count) for count in (1, 2, 3))
    assert found.expected_casualties == approx(found.expected_derailments * expected, rel=1e-6)


def test_place_minimises_what_assess_counts():
    train = [{"kind": "locomotive", "weight_tons": 210}, cars(6), *MIXED, cars(20)]
    given = shipment(train, cause=None, pod_model="report")
    found = place(given, "physics")
    for value, consist in ((found.before, given), (found.after, found.shipment)):
        assert value == approx(
            assess(consist, "physics").mainline.expected_cars_releasing, rel=1e-4
        )
    assert found.after < found.before


def test_results_do_not_depend_on_the_threads():
    rng = np.random.default_rng(1)
    route = [
        {"miles": 1, "speed_mph": rng.uniform(10, 60), "grade_percent": rng.uniform(-1, 1)}
        for _ in range(400)
    ]
    given = Shipment(train=[cars(5), tanks(15)], route=route)
    one, two = (assess(given, "physics", threads=threads) for threads in (1, 2))
    assert np.array_equal(one.segments.expected_gallons, two.segments.expected_gallons)
    assert np.array_equal(one.position_probability, two.position_probability)
