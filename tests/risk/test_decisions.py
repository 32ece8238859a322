"""What plans are ranked by, yearly figures, causes, stretches and caveats."""

import numpy as np
import pytest
from pytest import approx

from kinematics.inputs import published
from risk_chain import Shipment, assess
from risk_chain.decisions.causes import risk_by_cause
from risk_chain.decisions.harm import harm_for, people_by_car, total_harm
from risk_chain.decisions.plans import assess_plans
from risk_chain.decisions.stretches import riskiest_stretches, stretches
from severity_models import get_model

RAILS, BEARINGS = "Broken Rails or Welds", "Bearing Failure (Car)"
TRAIN = [
    {"count": 2, "kind": "locomotive", "weight_tons": 200},
    {"count": 8, "weight_tons": 100},
    {"count": 20, "kind": "tank", "weight_tons": 130, "design": "DOT-111"},
]


def shipment(*route, **keys):
    segments = [{"miles": 10, "speed_mph": 40} | given for given in route or [{}]]
    return Shipment.model_validate({"train": TRAIN, "route": segments} | keys)


def test_residents_are_the_measure_only_if_every_plan_counts_them():
    town, area = {"population_per_sq_mi": 500}, {"hazard": {"area_sq_mi": 0.5}}
    assert harm_for([shipment(town, **area), shipment(town)]) == "residents"
    assert harm_for([shipment(town), shipment({"population_per_sq_mi": 0})]) == "residents"
    assert harm_for([shipment(town), shipment()]) == "casualties"
    assert harm_for([shipment({"population_per_sq_mi": 0}, **area)]) == "casualties"
    assert people_by_car([shipment(town, **area)] * 2) == "people_affected"
    assert people_by_car([shipment(town, **area), shipment(town)]) == "people_exposed"
    assert people_by_car([shipment(town), shipment()]) is None


def test_people_exposed_are_those_affected_by_a_hazard_area_of_one_square_mile():
    route = {"population_per_sq_mi": 500}, {"population_per_sq_mi": 20, "speed_mph": 50}
    bare = shipment(*route, yards={})
    expected = assess(shipment(*route, hazard={"area_sq_mi": 1})).expected_people_affected
    assert total_harm("people_exposed", bare, assess(bare)) == approx(expected)


def test_a_years_trains_count_as_that_many_trains():
    yearly = shipment(trains_per_year=250, yards={})
    one = assess(shipment(yards={})).total.expected_gallons
    assert assess(yearly).total.expected_gallons == approx(250 * one)
    assert yearly.replace({"trains_per_year": 10}).trains == 10
    assert Shipment.model_validate(yearly.model_dump()).trains == 250
    with pytest.raises(ValueError, match="keep one"):
        shipment(trains=2, trains_per_year=250)


def causes_of(given, severity="tg"):
    risk = assess(given, severity)
    harms = list(filter(None, (harm_for([given]), people_by_car([given]))))
    return risk, risk_by_cause(given, risk, get_model(severity), "exact", harms)


@pytest.mark.parametrize("severity", ["tg", "physics"])
def test_causes_add_up_to_the_total(severity):
    given = shipment(
        {"speed_mph": 20, "track_class": 2, "population_per_sq_mi": 900},
        {"cause": "T207", "population_per_sq_mi": 40},
        {"speed_mph": 33, "derailments_per_million_train_miles": 4},
        {"speed_mph": 45, "grade_percent": -1},
        {"speed_mph": 50, "set_off": "A", "population_per_sq_mi": 5},
        {"cause": "axle or wheel"},
        {"speed_mph": 35},
        train=[*TRAIN, TRAIN[2] | {"block": "A"}],
        yards={},
    )
    risk, causes = causes_of(given, severity)
    for name in ("derailments", "cars_releasing", "gallons", "casualties"):
        summed = sum(amounts[name] for amounts in causes.values())
        assert summed == approx(getattr(risk.total, f"expected_{name}"), rel=1e-9)
    for harm in ("residents", "people_exposed"):
        people = sum(amounts[harm] for amounts in causes.values())
        assert people == approx(total_harm(harm, given, risk), rel=1e-9)
    assert causes["axle or wheel"]["gallons"] == approx(risk.segments.expected_gallons[5])


def test_a_model_with_no_cause_weighs_each_by_the_cars_that_it_derailed():
    _, causes = causes_of(shipment(train_type="loaded-unit"))
    per_derailment = {name: row["gallons"] / row["derailments"] for name, row in causes.items()}
    # The report's Table 22(a).
    assert per_derailment[RAILS] / per_derailment[BEARINGS] == approx(15.8 / 7.5)


@pytest.mark.parametrize(
    ("severity", "pod_model"), [("physics", "liu-2014"), ("tg-bagheri-2011", "report")]
)
def test_a_model_that_knows_the_cause_weighs_it_as_a_run_with_that_cause(severity, pod_model):
    risk, causes = causes_of(shipment(pod_model=pod_model), severity)
    rails, bearings = (causes[c]["gallons"] / causes[c]["derailments"] for c in (RAILS, BEARINGS))
    alone = [assess(shipment(pod_model=pod_model, cause=c), severity) for c in (RAILS, BEARINGS)]
    assert rails / bearings == approx(
        alone[0].total.expected_gallons / alone[1].total.expected_gallons
    )
    assert rails > risk.total.expected_gallons / risk.total.expected_derailments > bearings


def test_splitting_a_segment_changes_no_cause():
    fast, slow = {"speed_mph": 50, "grade_percent": -0.5}, {"speed_mph": 20}
    _, whole = causes_of(shipment(fast, slow), "physics")
    _, split = causes_of(shipment(fast | {"miles": 3}, fast | {"miles": 7}, slow), "physics")
    assert split == {cause: approx(amounts) for cause, amounts in whole.items()}


def test_stretches_cover_the_route_and_part_where_the_risk_does():
    amounts = np.concatenate(
        [np.ones(30), np.zeros(15), np.ones(55), np.full(100, 1.1), [9.0] * 20]
    )
    found = stretches(np.full(220, 0.1), amounts)
    assert [(part.start, part.stop) for part in found] == [(0, 30), (30, 45), (45, 200), (200, 220)]
    assert len(stretches(np.ones(8), np.ones(8))) == 8
    assert len(stretches(np.full(8, 0.1), np.ones(8))) == 1


def test_a_town_is_one_stretch_though_its_miles_differ():
    amounts = np.array([1.0] * 30 + [40, 70, 100, 60, 45] + [1.0] * 30)
    assert slice(30, 35) in stretches(np.ones(65), amounts)


def test_people_are_shared_among_causes_by_the_harm_and_not_by_the_derailments():
    given = shipment({"population_per_sq_mi": 700}, train_type="loaded-unit")
    risk, causes = causes_of(given)

    def ratio(harm):
        rails, bearings = (causes[c][harm] / causes[c]["derailments"] for c in (RAILS, BEARINGS))
        return rails / bearings

    # The report's Table 22(a) has 15.8 and 7.5 cars derailed for these causes.
    assert ratio("people_exposed") == approx(15.8 / 7.5)
    # Each car that derails is one more chance of a spill, and a spill counts its residents once.
    mean_cars = published("risk_chain", "cause_sizes")["unit"]["all"]
    holds = risk.mainline.releases_pmf[0] ** (1 / mean_cars)
    assert ratio("residents") == approx((1 - holds**15.8) / (1 - holds**7.5))


@pytest.mark.parametrize("grade_percent", [-1.5, 1.5])
def test_causes_are_weighed_on_the_routes_own_grade(grade_percent):
    segment = {"grade_percent": grade_percent, "speed_mph": 20, "population_per_sq_mi": 50}
    given = shipment(segment)
    _, causes = causes_of(given, "physics")
    harm = harm_for([given])
    alone = [shipment(segment, cause=cause) for cause in (RAILS, BEARINGS)]
    expected = [total_harm(harm, one, assess(one, "physics")) for one in alone]
    rails, bearings = (causes[c][harm] / causes[c]["derailments"] for c in (RAILS, BEARINGS))
    assert rails / bearings == approx(expected[0] / expected[1], rel=1e-9)


def test_causes_are_weighed_on_the_train_that_is_left_after_a_set_off():
    train = [*TRAIN, TRAIN[2] | {"block": "A", "count": 60}]
    first = {"set_off": "A", "cause": "T109"}
    _, after = causes_of(shipment(first, {}, train=train, train_type="manifest"), "physics")
    _, alone = causes_of(shipment(train_type="manifest"), "physics")
    assert after[RAILS] == approx(alone[RAILS])


def test_the_riskiest_stretch_has_the_most_harm_a_mile_and_not_the_most_in_all():
    town, country = riskiest_stretches(np.array([18.0, 2.0]), np.array([9.0, 3.0]))
    assert town == (slice(1, 2), 3 / 2, 3 / 12)
    assert country == (slice(0, 1), 9 / 18, 9 / 12)


def test_a_plans_chance_of_a_release_counts_its_yards():
    (plan,) = assess_plans({"A": shipment(yards={}, trains=1000)}, {})
    risk = plan.runs[0].risk
    neither = (1 - risk.mainline.probability_of_release) * (1 - risk.yards.probability_of_release)
    assert plan.probability_of_release == approx(1 - neither)


def test_spills_in_yards_do_not_thin_the_residents_in_a_zone():
    given = shipment({"population_per_sq_mi": 500}, hazard={"area_sq_mi": 2}, yards={})
    (plan,) = assess_plans({"A": given}, {})
    assert plan.residents_in_a_zone == approx((2 * 500, 2 * 500))
