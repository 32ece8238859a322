"""Several commodities in one train, against a direct simulation."""

import numpy as np
import pytest
from pytest import approx

from risk_chain import assess
from tests.risk.test_people import FIRE, segment, shipment, tanks, zone_sq_mi

# Each car's commodity and chance of release. Ignition is made common, so that the draws see it.
CARS = [
    ("ethanol", 0.5),
    ("lpg", 0.2),
    (None, 0),
    ("ethanol", 0.3),
    ("ammonia", 0.15),
    ("ethanol", 0.3),
    (None, 0),
    ("chlorine", 0.02),
]
IGNITES, DRAWS = 0.3, 400_000
UNIFORM_POD = {"pod_model": "liu-2014", "cause": "bearing failure"}
CHLORINE = tanks(2, commodity="chlorine", release_probability=0.02)


class AnyLength:
    def pmf(self, conditions, point_of_derailment):
        behind = len(conditions.consist) - point_of_derailment + 1
        return np.full(behind, 1 / behind)


def simulated(at_random):
    """For each derailment: its zone, whether it burns, and the cars of ethanol that release."""
    rng, cars = np.random.default_rng(1), len(CARS)
    first = rng.integers(0, cars, (DRAWS, 1))
    last = rng.integers(first, cars)
    position = np.tile(np.arange(cars), (DRAWS, 1))
    if at_random:
        position = rng.permuted(position, axis=1)
    commodity, chance = (np.array(column) for column in zip(*CARS, strict=True))
    released = (first <= position) & (position <= last) & (rng.random((DRAWS, cars)) < chance)
    burning = released & np.isin(commodity, ["ethanol", "lpg"])
    fire = (burning & (rng.random((DRAWS, cars)) < IGNITES)).any(axis=1)
    night = rng.random(DRAWS) < 0.5
    zones = [
        released[:, car] * zone_sq_mi(name, fire, night)
        for car, name in enumerate(commodity)
        if name
    ]
    return np.max(zones, axis=0), fire, released[:, commodity == "ethanol"].sum(axis=1)


@pytest.mark.parametrize("placement", ["by-position", "random"])
def test_mixed_commodities_agree_with_a_simulation(placement):
    train = [
        tanks(1, commodity=name, release_probability=chance) if name else {"weight_tons": 100}
        for name, chance in CARS
    ]
    tables = {"fire_share": IGNITES, "quantities": [{"gallons": 30_000, "probability": 1}]}
    given = shipment(
        segment(density=418), train=train, tables=tables, placement=placement, **UNIFORM_POD
    )
    risk = assess(given, AnyLength())
    derailments = risk.mainline.expected_derailments
    zone, fire, ethanol = simulated(placement == "random")

    people = 418 * zone
    assert risk.residents.level == approx(np.unique(people)[1:])
    shares = np.array([(people >= 0.999 * level).mean() for level in risk.residents.level])
    error = np.sqrt(shares / DRAWS)
    assert (np.abs(risk.residents.frequency / derailments - shares) < 4 * error).all()
    assert risk.expected_residents / derailments == approx(people.mean(), rel=0.04)
    assert risk.given_a_release.probability_of_fire == approx(fire[zone > 0].mean(), rel=0.01)
    hurt = np.array([0, 2.94, 3.88, 4.82])[ethanol] * (1 - (1 - IGNITES) ** ethanol)
    assert risk.expected_deaths / derailments == approx(hurt.mean() / 7.4, rel=0.01)


@pytest.mark.parametrize(
    ("severity", "releases"), [("tg", "exact"), ("tg", "independent"), ("physics", "exact")]
)
def test_a_gas_that_never_releases_changes_nothing(severity, releases):
    mixed, plain = (
        assess(
            shipment(
                segment(30),
                segment(75),
                train=[tanks(9), tanks(2, commodity=name, release_probability=0), tanks(9)],
                yards={},
            ),
            severity,
            releases,
        )
        for name in ("chlorine", "ethanol")
    )
    assert mixed.residents.level == approx(plain.residents.level)
    assert mixed.residents.frequency == approx(plain.residents.frequency, rel=1e-3)
    assert mixed.expected_deaths == approx(plain.expected_deaths, rel=1e-3)
    assert mixed.yards.expected_fires == approx(plain.yards.expected_fires)


@pytest.mark.parametrize("severity", ["tg", "physics"])
def test_chlorine_that_is_set_off_threatens_nobody_beyond(severity):
    route = segment(density=10, set_off="A"), segment(density=5000, set_off="B"), segment()
    train = [{"count": 20, "weight_tons": 100}, tanks(10, block="B"), CHLORINE | {"block": "A"}]
    risk = assess(shipment(*route, train=train), severity)
    assert risk.residents.level[-1] == approx(5000 * zone_sq_mi("ethanol", True, True))
    alone = assess(shipment(segment(density=5000), train=train[:2]), severity)
    assert risk.segments.expected_residents[1:] == approx([alone.expected_residents, 0], rel=1e-3)


def test_chlorine_adds_no_fire_to_the_users_own_zone():
    risk = assess(
        shipment(train=[tanks(1), CHLORINE], hazard={"area_sq_mi": 2}, **UNIFORM_POD), AnyLength()
    )
    ethanol_releases = risk.mainline.expected_derailments / 3 * 0.043
    assert risk.mainline.expected_fires == approx(FIRE * ethanol_releases)
    assert risk.expected_residents == approx(200 * risk.segments.expected_spills[0])


def test_a_pool_is_filled_by_the_cars_of_liquid_alone():
    def deaths(chlorine_gallons):
        train = [tanks(5), CHLORINE | {"capacity_gallons": chlorine_gallons}]
        return assess(shipment(train=train)).expected_deaths

    assert deaths(17_000) == approx(deaths(30_000))
