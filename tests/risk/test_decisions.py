"""What plans are ranked by, yearly figures, causes and stretches."""

import pytest
from pytest import approx

from risk_chain import Shipment, assess
from risk_chain.decisions.harm import harm_for, ranks, total_harm

TRAIN = [
    {"count": 2, "kind": "locomotive", "weight_tons": 200},
    {"count": 8, "weight_tons": 100},
    {"count": 20, "kind": "tank", "weight_tons": 130, "design": "DOT-111"},
]


def shipment(*route, **keys):
    segments = [{"miles": 10, "speed_mph": 40} | each for each in route or [{}]]
    return Shipment.model_validate({"train": TRAIN, "route": segments} | keys)


def test_people_are_the_measure_only_if_every_plan_counts_them():
    town, area = {"population_per_sq_mi": 500}, {"hazard": {"area_sq_mi": 0.5}}
    assert harm_for([shipment(town, **area)] * 2) == "people_affected"
    assert harm_for([shipment(town, **area), shipment(town)]) == "people_exposed"
    assert harm_for([shipment(town), shipment({"population_per_sq_mi": 0})]) == "people_exposed"
    assert harm_for([shipment(town), shipment()]) == "casualties"
    assert harm_for([shipment({"population_per_sq_mi": 0}, **area)]) == "casualties"


def test_people_exposed_are_those_affected_by_a_hazard_area_of_one_square_mile():
    route = {"population_per_sq_mi": 500}, {"population_per_sq_mi": 20, "speed_mph": 50}
    bare = shipment(*route, yards={})
    expected = assess(shipment(*route, hazard={"area_sq_mi": 1})).expected_people_affected
    assert total_harm("people_exposed", bare, assess(bare)) == approx(expected)


def test_plans_that_tie_share_a_rank():
    assert ranks({"a": 2.0, "b": 1.0, "c": 1.0005, "d": 1.01}) == {"a": 4, "b": 1, "c": 1, "d": 3}
    assert ranks({"a": 0.0, "b": 0.0}) == {"a": 1, "b": 1}


def test_a_years_trains_count_as_that_many_trains():
    yearly = shipment(trains_per_year=250, yards={})
    one = assess(shipment(yards={})).total.expected_gallons
    assert assess(yearly).total.expected_gallons == approx(250 * one)
    assert yearly.replace({"trains_per_year": 10}).trains == 10
    assert Shipment.model_validate(yearly.model_dump()).trains == 250
    with pytest.raises(ValueError, match="keep one"):
        shipment(trains=2, trains_per_year=250)
