"""What a reader is told about a shipment's train and route."""

import pytest
from pytest import approx

from risk_chain import Shipment
from risk_chain.caveats import shipment_notices
from severity_models import get_model
from tests.conftest import by_kind

LOCOMOTIVES = {"count": 2, "kind": "locomotive", "weight_tons": 200}
GENERIC = {"yards": {"approach": "generic"}}


def cars(tanks, others=0, **keys):
    train = [
        LOCOMOTIVES,
        {"count": tanks, "kind": "tank", "weight_tons": 130, "design": "DOT-111"} | keys,
    ]
    return [*train, {"count": others, "weight_tons": 100}] if others else train


def at(speed_mph, **keys):
    return {"route": {"miles": 9, "speed_mph": speed_mph} | keys}


def notices(**keys):
    return by_kind(shipment_notices(Shipment(**{"train": cars(20, 8)} | at(25) | keys)))


@pytest.mark.parametrize(
    ("kind", "stretched", "ordinary"),
    [
        ("high_hazard_speed", at(55), {"route": {"km": 9, "speed_kmh": 80}}),
        (
            "high_hazard_speed",
            {"train": cars(18, 1) * 2} | at(55),
            {"train": cars(17, 1) * 2} | at(55),
        ),
        ("high_hazard_speed", {"train": cars(20)} | at(55), {"train": cars(19)} | at(55)),
        ("above_class_limit", at(26, track_class=2), at(25, track_class=2)),
        ("longer_than_recorded", {"train": cars(300)}, {"train": cars(150)}),
        ("generic_switching", {"train": cars(3, 60)} | GENERIC, {"train": cars(20, 60)} | GENERIC),
        (
            "generic_switching",
            {"train": cars(3, 60)} | GENERIC,
            {"train": cars(3, 60), "yards": {}},
        ),
        ("empty_unit_rate", {"train": cars(90, weight_tons=35, loaded=False)}, {"train": cars(90)}),
    ],
)
def test_a_stretched_chain_is_told_of(kind, stretched, ordinary):
    assert kind in notices(**stretched)
    assert kind not in notices(**ordinary)


def test_a_part_of_the_route_is_given_by_its_length():
    route = [{"miles": 30, "speed_mph": 25}, {"miles": 10, "speed_mph": 25, "grade_percent": -2}]
    (steep,) = notices(route=route).values()
    assert steep.facts["part"].facts == {"share": approx(0.25), "first_segment": 2}
    assert steep.facts["grade"].value == -2


def test_no_us_unit_is_left_under_si():
    found = notices(**at(70, grade_percent=-3))
    assert {"high_hazard_speed", "outside_validated_range"} <= found.keys()
    assert not any("mph" in notice.words(si=True) for notice in found.values())


def test_a_bad_cell_of_the_route_is_traced_to_its_row(cli, tmp_path):
    (tmp_path / "r.csv").write_text("miles,speed_mph,track_class\n5,30,3\n7,30,12\n")
    refusal = cli.refusal("risk", "shipment", "--set", "route=r.csv")
    assert (refusal.kind, refusal.facts["name"]) == ("unknown_name", "12")
    assert "r.csv" in refusal.words()


ETHANOL = {"commodity": "ethanol"}
TWO_WAY = {"brakes": {"system": "two-way"}}
TOWN = at(25, population_per_sq_mi=900)
CHLORINE = {"commodity": "chlorine", "train": cars(40, design="DOT-105", release_probability=0.02)}


@pytest.mark.parametrize(
    ("kind", "breaks", "keeps"),
    [
        ("needs_two_way", at(31), at(30)),
        ("needs_two_way", at(40), at(40) | TWO_WAY),
        ("needs_two_way", at(40), at(40) | {"brakes": {"system": "ecp"}}),
        ("needs_two_way", at(40), at(40) | {"train": [*cars(20, 8), LOCOMOTIVES]}),
        ("needs_two_way", at(40), at(40) | {"speed_limit_mph": 30}),
        ("needs_two_way", at(40), at(40) | CHLORINE),
        ("high_hazard_speed", at(60), at(60) | CHLORINE),
        ("excepted_track", at(10, track_class="X"), at(10, track_class=1)),
        (
            "excepted_track",
            at(10, track_class="X") | {"train": cars(6)},
            at(10, track_class="X") | {"train": cars(5)},
        ),
        ("gas_in_liquid_car", {"commodity": "chlorine"}, CHLORINE),
        ("gas_casualties", TOWN | CHLORINE, TOWN),
        ("assumed_commodity", TOWN | {"commodity": None}, TOWN),
        (
            "own_zone_is_smaller",
            TOWN | CHLORINE | {"hazard": {"area_sq_mi": 0.8}},
            TOWN | {"hazard": {"area_sq_mi": 0.8}},
        ),
    ],
)
def test_the_train_and_its_commodity_are_warned_of(kind, breaks, keeps):
    assert notices(**ETHANOL | breaks)[kind].could_change_answer
    assert kind not in notices(**ETHANOL | keeps)


def test_the_urban_limit_is_noted_unless_every_car_is_a_dot_117():
    assert not notices(**at(45))["urban_speed_limit"].could_change_answer
    assert "urban_speed_limit" not in notices(**at(40))
    assert "urban_speed_limit" not in notices(train=cars(40, design="117R100W"), **at(45))


def test_a_rule_holds_only_until_the_tank_cars_are_set_off():
    route = [at(25, set_off="A")["route"], at(60, track_class="X")["route"]]
    found = notices(train=cars(40, 8, block="A"), route=route, **ETHANOL)
    assert not {"needs_two_way", "high_hazard_speed", "excepted_track"} & found.keys()


def test_a_rule_is_only_noted_where_nothing_suggests_a_flammable_liquid():
    assert not notices(train=cars(20, 60), **at(40))["needs_two_way"].could_change_answer
    assert notices(train=cars(100), **at(40))["needs_two_way"].could_change_answer


def test_the_ride_downs_range_is_a_warning_only_where_it_is_used():
    fast = Shipment(train=cars(5), **at(90))
    for name, matters in (("tg", False), ("physics", True)):
        found = by_kind(shipment_notices(fast, [get_model(name)]))
        assert found["outside_validated_range"].could_change_answer == matters


def test_a_short_steep_stretch_is_only_noted():
    def steep(miles):
        route = [at(25)["route"], at(25, miles=miles, grade_percent=2)["route"]]
        return notices(route=route)["steep_grade"]

    assert steep(3).could_change_answer
    assert not steep(0.3).could_change_answer


def test_the_steepest_grade_is_named_though_it_is_a_climb():
    route = [at(25, grade_percent=grade)["route"] for grade in (-0.2, 3, -2)]
    assert notices(route=route)["steep_grade"].facts["grade"].value == 3
