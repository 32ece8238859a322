from itertools import permutations, product

import numpy as np
import pytest
from pytest import approx

from kinematics import InputError
from kinematics.inputs.train import one_by_one
from risk_chain import Shipment, assess, place

KINDS = {
    "L": {"kind": "locomotive", "weight_tons": 200},
    "c": {"weight_tons": 130},
    "e": {"weight_tons": 30},
    "T": {"kind": "tank", "weight_tons": 140, "design": "DOT-111"},
    "U": {"kind": "tank", "weight_tons": 140, "design": "DOT-117"},
}
ONE_LEG = [{"miles": 100, "speed_mph": 30}]
TWO_LEGS = [
    {"miles": 100, "speed_mph": 20, "set_off": "A"},
    {"miles": 300, "speed_mph": 45, "grade_percent": -1},
]


def shipment(blocks, route=TWO_LEGS, **keys):
    train = [
        KINDS[letter] | {"block": name} for name, letters in blocks.items() for letter in letters
    ]
    return Shipment(train=[KINDS["L"], *train], route=route, train_type="manifest", **keys)


def releases(given, severity="tg"):
    return assess(given, severity).mainline.expected_cars_releasing


@pytest.mark.parametrize("buffer", [0, 1, 2])
@pytest.mark.parametrize("speed_dependent", [False, True])
def test_placement_equals_brute_force(buffer, speed_dependent):
    blocks, keys = {"A": "Tcc", "B": "TUcc"}, {"release": {"speed_dependent": speed_dependent}}
    allowed = []
    for order in ("AB", "BA"):
        for line_ups in product(*(set(permutations(blocks[name])) for name in order)):
            tried = dict(zip(order, line_ups, strict=True))
            # B leads from the start or once A has gone, so it always needs its buffer.
            if all(set(tried[name][:buffer]) <= {"c"} for name in (order[0], "B")):
                allowed.append(releases(shipment(tried, **keys)))
    found = place(shipment(blocks, **keys), buffer_cars=buffer)
    assert found.after == approx(min(allowed), rel=1e-10)
    assert releases(found.shipment) == approx(found.after, rel=1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_with_physics_it_is_never_worse_than_the_given_consist(seed):
    rng = np.random.default_rng(seed)
    given = shipment({name: "ccece" + "".join(rng.choice(list("cceTU"), 15)) for name in "AB"})
    found = place(given, "physics")
    assert releases(found.shipment, "physics") <= releases(given, "physics")
    assert place(found.shipment, "physics").after <= found.after
    assert sorted(found.from_position) == list(range(1, 42))


def test_the_buffer_holds_on_both_sides_of_every_locomotive():
    train = [KINDS[letter] for letter in "L" + "T" * 6 + "c" * 9 + "L" + "c" * 12 + "L"]
    found = place(Shipment(train=train, route=ONE_LEG))
    consist = found.shipment.consist
    locomotives = np.flatnonzero(consist.is_locomotive)
    assert locomotives.tolist() == [0, 16, 29]
    assert np.abs(np.flatnonzero(consist.is_tank)[:, None] - locomotives).min() == 6
    assert "breaks the buffer rule" in found.warnings[0]


def test_pinned_vehicles_stay():
    given = shipment({"A": "c" * 8 + "TT" + "c" * 8, "B": "c" * 6 + "T"})
    pinned = given.replace({"train.10.pinned": True, "train.26.pinned": True})
    found = place(pinned)
    assert found.from_position[[9, 25]].tolist() == [10, 26]
    assert one_by_one(found.shipment.train)[9].kind == "tank"
    assert place(given).after < found.after < found.before


def test_a_short_train_gets_the_buffer_that_its_length_permits():
    found = place(shipment({"A": "TTTcc"}, ONE_LEG))
    assert found.buffer_cars == 2
    assert found.shipment.consist.is_tank.tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (shipment(dict.fromkeys("ABCDEFG", "cccccT")), "too many to order"),
        (shipment({"A": "TTTTTT"}, ONE_LEG), "no order of the blocks"),
        (shipment({"A": "cccccccT", "B": "TTT"}), "no order of the blocks"),
        (shipment({"A": "Tcccccc"}, ONE_LEG).replace({"train.2.pinned": True}), "pinned"),
        (shipment({"A": "cc", "B": "ccT"}).replace({"train.6.block": "A"}), "split"),
        (shipment({"A": "cc"}, ONE_LEG), "no loaded tank car"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        place(given)
