"""Under `physics`, expected gallons move the way that a railroader expects, for any train."""

import numpy as np
import pytest

from risk_chain import Shipment, assess

DESIGNS = ["DOT-111", "CPC-1232", "DOT-117"]
SEEDS = range(24)
# The kernel's own error, which shows where a change has almost no effect.
ROUNDING = 1e-4


def random_shipment(seed):
    """Light or heavy, short or long, with one tank car or a block, anywhere in the train."""
    rng = np.random.default_rng(seed)
    tanks = {"count": int(rng.choice([1, 3, 10, 40])), "kind": "tank", "weight_tons": 131.5}
    ahead, behind = (
        {"count": int(rng.choice([1, 5, 20, 60])), "weight_tons": float(rng.choice([30, 70, 143]))}
        for _ in range(2)
    )
    locomotives = {"count": 2, "kind": "locomotive", "weight_tons": 210, "length_ft": 73}
    return Shipment(
        train=[locomotives, ahead, tanks | {"design": DESIGNS[seed % 3]}, behind],
        route=[
            {"miles": 1, "speed_mph": rng.uniform(5, 70), "grade_percent": rng.uniform(-1.5, 1.5)}
        ],
        cause=[None, None, "broken rail", "bearing failure"][rng.integers(4)],
    )


def severity_of(seed):
    return "physics-pile-up" if seed % 4 == 3 else "physics"


def along(seed, key, values):
    given = random_shipment(seed)
    route = [given.route[0].model_dump() | {key: value} for value in values]
    return assess(given.replace({"route": route}), severity_of(seed)).segments.expected_gallons


def changed(seed, key, values):
    shipments = (random_shipment(seed).replace({key: value}) for value in values)
    return np.array(
        [assess(shipment, severity_of(seed)).total.expected_gallons for shipment in shipments]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_faster_is_never_safer(seed):
    gallons = along(seed, "speed_mph", np.arange(2.0, 91, 2))
    assert (np.diff(np.log(gallons)) > 0).all()


@pytest.mark.parametrize("seed", SEEDS)
def test_a_steeper_downgrade_is_never_safer(seed):
    gallons = along(seed, "grade_percent", np.linspace(3, -3, 25))
    assert (np.diff(np.log(gallons)) > -ROUNDING).all()
    assert gallons[-1] > gallons[0]


@pytest.mark.parametrize("seed", SEEDS)
def test_better_brakes_are_never_riskier(seed):
    for key, values in (
        ("brakes.system", ["none", "conventional", "two-way", "ecp"]),
        ("brakes.car_force_lb", [4000, 7800, 20_000]),
    ):
        gallons = changed(seed, key, values)
        assert (np.diff(np.log(gallons)) < ROUNDING).all()
        # A slow train stops before its brakes have come on.
        assert gallons[-1] < gallons[0] or random_shipment(seed).route[0].speed_mph < 15


@pytest.mark.parametrize("seed", SEEDS)
def test_a_stronger_tank_is_always_safer(seed):
    assert (np.diff(changed(seed, "train.3.design", DESIGNS)) < 0).all()
