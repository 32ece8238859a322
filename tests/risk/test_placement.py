from itertools import product

import numpy as np
import pytest
from pytest import approx

from kinematics import InputError
from risk_chain import assess, place
from tests.conftest import by_kind
from tests.risk.marshalling import (
    allowed_consists,
    every_consist,
    judged,
    letters,
    shipment,
    spelt,
    train_of,
)


def releases(given, severity="tg"):
    return assess(given, severity).mainline.expected_cars_releasing


def placed(text, set_offs="", **options):
    return place(shipment(spelt(text), set_offs), **options)


def random_train(rng):
    """One or two blocks, with any of: empty tanks, a pin, a crew in the middle or at the rear."""
    sizes = [rng.integers(3, 15)] if rng.random() < 0.5 else rng.integers([2, 2], [10, 7])
    blocks = [["c"] * size for size in sizes]
    for letter in [*rng.choice(list("TUrr"), rng.integers(4)), "T"]:
        block = blocks[rng.integers(len(blocks))]
        block[rng.integers(len(block))] = letter
    marks = [["", "!", "L"][index] for index in rng.choice(3, 20, p=[0.94, 0.04, 0.02])]
    text = " ".join("".join(letter + marks.pop() for letter in block) for block in blocks)
    set_offs = rng.choice(["", "A", "B"]) if len(blocks) > 1 else ""
    return spelt(f"L{text}{rng.choice(['', '', '', 'L', 'K'])}"), str(set_offs)


@pytest.mark.parametrize("seed", range(80))
def test_placement_equals_brute_force_under_the_rule(seed):
    train, set_offs = random_train(np.random.default_rng(seed))
    allowed = allowed_consists(train, set_offs)
    if not allowed:
        with pytest.raises(InputError, match="locomotive or caboose"):
            place(shipment(train, set_offs))
        return
    found = place(shipment(train, set_offs))
    assert train_of(found.shipment) in allowed
    assert bool(found.breaches) == (train not in allowed)
    # Under tg, only the places of the blocks and of the loaded tank cars bear on the risk.
    distinct = {
        tuple((letter.replace("r", "c"), block) for letter, block, _ in consist): consist
        for consist in allowed
    }
    best = min(releases(shipment(consist, set_offs)) for consist in distinct.values())
    assert (found.after, releases(found.shipment), found.proven) == (approx(best, 1e-9),) * 2 + (
        True,
    )


@pytest.mark.parametrize(("buffer", "model"), list(product([0, 1, 2], ["constant", "speed"])))
def test_a_buffer_of_your_own_equals_brute_force(buffer, model):
    train, keys = spelt("LTcc TUcc"), {"release": {"model": model}}
    allowed = [
        releases(shipment(consist, "A", **keys))
        for consist in every_consist(train)
        # B leads from the start or once A has gone, so it always needs its buffer.
        if letters(consist).startswith("L" + "c" * buffer)
        and letters(car for car in consist if car[1] == "B").startswith("c" * buffer)
    ]
    found = place(shipment(train, "A", **keys), buffer_cars=buffer)
    assert found.after == approx(min(allowed), rel=1e-10)
    assert by_kind(found.notices)["own_buffer"].facts["cars"] == buffer


@pytest.mark.parametrize(
    ("given", "expected", "buffer"),
    [
        ("LLTTTTTTcccc", "LLccTTTTTTcc", 2),
        ("LccccTTTTTT", "LccTTTTTTcc", 2),
        ("LTTTTccc", "LccTTTTc", 2),
        ("LTTTTccccc", "LcccccTTTT", 5),
        ("LLTTTTTTTTc", "LLcTTTTTTTT", 1),
        ("LccTTTTTTTTL", "LcTTTTTTTTcL", 1),
        ("LccccccTTTK", "LcccTTTcccK", 3),
        ("LccccccccccTTTK", "LcccccTTTcccccK", 5),
        ("LTTTcccLccTTTTcL", None, 1),
        ("LrrrrTTc", "LcrrrrTT", 5),
    ],
)
def test_the_buffer_or_else_the_middle(given, expected, buffer):
    found = placed(given)
    assert judged(train_of(found.shipment)) is not None
    assert expected in (None, letters(train_of(found.shipment)))
    assert found.buffer_cars == buffer
    assert ("train_too_short" in by_kind(found.notices)) == (buffer < 5)


def test_a_block_of_empty_tank_cars_never_leads():
    found = placed("LcccccTT rrrrrrrrrrrr")
    assert (found.block_order, found.breaches) == (["A", "B"], ())
    assert placed("LcccccTT rrrrrrrrrrrc").block_order == ["B", "A"]


def test_a_train_that_becomes_short_has_its_tank_cars_in_the_middle_of_what_is_left():
    found = placed("Lcccccc TTTcc", "A")
    assert letters(train_of(found.shipment)) == "L" + "cccccc" + "cTTTc"


def test_the_breaches_of_the_given_consist_are_named():
    assert placed("LcTTcccccccccrK").breaches == (
        "a loaded tank car is too near a locomotive or caboose (positions 3 to 4)",
        "an empty tank car is next to a locomotive or caboose (position 14)",
    )
    assert placed("LccccTTT").breaches == ("its loaded tank cars could be nearer the middle",)


def test_pinned_vehicles_stay():
    found = placed("LccccccccT!Tcccccccc ccccccT!", "A")
    assert found.from_position[[9, 25]].tolist() == [10, 26]
    assert placed("LccccccccTTcccccccc ccccccT", "A").after < found.after < found.before


def test_a_train_with_no_locomotive_is_told_so():
    assert by_kind(placed("TTccc").notices)["no_crew"].could_change_answer


@pytest.mark.parametrize("seed", range(2))
def test_with_physics_it_is_never_worse_than_the_given_consist(seed):
    rng = np.random.default_rng(seed)
    blocks = ("ccece" + "".join(rng.choice(list("cceTU"), 15)) for _ in "AB")
    given = shipment(spelt("L" + " ".join(blocks)), "A")
    found = place(given, "physics")
    assert releases(found.shipment, "physics") == approx(found.after, rel=1e-4)
    assert found.after <= found.before == approx(releases(given, "physics"), rel=1e-4)
    assert (sorted(found.from_position), found.proven) == (list(range(1, 42)), False)


@pytest.mark.parametrize(
    ("text", "set_offs"),
    [("LeceecTcTeT", ""), ("LcceceTUec", ""), ("LeeeeeTTT ccTc", "B"), ("LccTeecT eUc", "")],
)
def test_under_energy_releases_the_search_finds_the_best_of_a_short_train(text, set_offs):
    def others(train):
        by_block = sorted(train[1:], key=lambda car: car[1])
        return [car for car in by_block if car[0] in "ce"]

    train = spelt(text)
    allowed = (consist for consist in every_consist(train) if others(consist) == others(train))
    risks = [
        releases(shipment(consist, set_offs), "physics")
        for consist in allowed
        if judged(consist, set_offs) == 0
    ]
    assert place(shipment(train, set_offs), "physics").after == approx(min(risks), rel=1e-4)


@pytest.mark.parametrize(
    ("text", "set_offs", "kind", "facts"),
    [
        ("L" + " ".join(["cccccT"] * 7), "", "too_many_blocks", {"blocks": 7}),
        ("LTTTTTT", "", "too_few_buffer_cars", {"needed": 1, "others": 0}),
        ("LcTTTTTTL", "", "too_few_buffer_cars", {"needed": 2, "others": 1}),
        ("LrrrrrT", "", "too_few_buffer_cars", {"segment": 1}),
        ("LcccccccT TTT", "A", "too_few_buffer_cars", {"segment": 2}),
        ("LT!cccccc", "", "held_too_near", {"positions": "position 2"}),
        ("LcccT cccT", "", "no_allowed_consist", {}),
        ("Lcc", "", "no_tank_cars", {}),
    ],
)
def test_refusals(text, set_offs, kind, facts):
    with pytest.raises(InputError) as raised:
        placed(text, set_offs)
    assert raised.value.notice.kind == kind
    assert facts.items() <= raised.value.notice.facts.items()


def test_a_split_block_is_refused():
    with pytest.raises(InputError, match="split"):
        place(shipment(spelt("Lcc ccT")).replace({"train.6.block": "A"}))


@pytest.mark.parametrize(
    ("text", "set_offs", "severity"),
    [
        ("LcccccTUTcccc", "", "tg"),
        ("LcccccUTTcc", "", "physics"),
        ("LcccccTcT cccccUc", "A", "tg"),
    ],
)
def test_placing_for_residents_finds_the_best_of_a_short_train(text, set_offs, severity):
    def through_a_town(train):
        """U carries chlorine."""
        given = shipment(train, set_offs).replace({"route.population_per_sq_mi": 500})
        gas = {"commodity": "chlorine", "design": None, "release_probability": 0.002}
        cars = [car.model_copy(update=gas) if car.name == "U" else car for car in given.train]
        return given.replace({"train": tuple(cars)})

    train = spelt(text)
    allowed = [through_a_town(consist) for consist in allowed_consists(train, set_offs)]
    residents = [assess(consist, severity).expected_residents for consist in allowed]
    found = place(through_a_town(train), severity, objective="residents")
    assert found.after == approx(assess(found.shipment, severity).expected_residents)
    assert found.after == approx(min(residents), rel=1e-9)
    assert (found.after < found.before, found.proven) == (True, False)


def test_placing_for_residents_needs_some():
    with pytest.raises(InputError) as raised:
        placed("LcccccTc", objective="residents")
    assert raised.value.notice.kind == "no_population"


def test_the_buffer_counts_a_pusher_that_is_later_set_off():
    given = shipment(spelt("LcccccTTTcL")).replace({"train.11.block": "pusher"})
    route = [{"miles": 9, "speed_mph": 25, "set_off": "pusher"}, {"miles": 90, "speed_mph": 25}]
    found = place(given.replace({"route": route}))
    # Without its pusher the train is long enough for five cars in front, which leaves one behind.
    assert (letters(train_of(found.shipment)), found.buffer_cars) == ("LcccccTTTcL", 1)
