"""Measures, their minutes and their costs, against sums worked by hand."""

import numpy as np
import pytest
from pytest import approx

from risk_chain.decisions.appraisal import Costs, appraise
from risk_chain.decisions.measures import NEXT_CLASS, Measure, usual_measures, with_measure
from tests.risk.test_decisions import TRAIN, shipment

LIMIT_30 = Measure("speed-limit", 30.0)
# Two locomotives and 28 cars.
TRAIN_MILES = float(shipment().consist.length_ft.sum()) / 5280


def appraised(given, *measures, **costs):
    shipments = given if isinstance(given, list) else [given]
    return appraise(dict(zip("ABC", shipments, strict=False)), measures, Costs(**costs), {})


def minutes_to_change(fast_mph, slow_mph, mph_per_minute):
    """By stepping the train through the change, less the time for that distance at full speed."""
    minutes = (fast_mph - slow_mph) / mph_per_minute
    miles = np.linspace(fast_mph, slow_mph, 1001).mean() * minutes / 60
    return minutes - 60 * miles / fast_mph


def test_a_slow_order_is_paid_for_by_every_train():
    given = shipment({"miles": 6, "speed_mph": 60}, {"speed_mph": 30}, trains_per_year=200)
    (order,) = appraised(given, LIMIT_30, minute=15).slow_orders
    # Six miles take twelve minutes in place of six.
    assert (order.minutes, order.cost) == approx((6, 6 * 200 * 15))


def test_a_slow_order_costs_braking_clearing_and_regaining_once():
    route = [{"miles": 1, "speed_mph": 50, "population_per_sq_mi": 1}] * 20
    route += [{"miles": 0.5, "speed_mph": 60, "population_per_sq_mi": 900}] * 20
    route += [{"miles": 1, "speed_mph": 45, "population_per_sq_mi": 1}] * 30
    town = appraised(shipment(*route), LIMIT_30).slow_orders[0]
    assert (town.part, town.miles) == (slice(20, 40), 10)
    clearing = 60 * TRAIN_MILES * (1 / 30 - 1 / 45)
    changes = minutes_to_change(50, 30, 15) + minutes_to_change(45, 30, 3)
    assert town.minutes == approx(10 + clearing + changes)


def test_a_slow_order_of_a_tenth_of_a_mile_is_not_ranked():
    crossing = {"miles": 0.1, "population_per_sq_mi": 90_000}
    given = shipment({"population_per_sq_mi": 5}, crossing, {"population_per_sq_mi": 50})
    found = appraised(given, LIMIT_30, minute=10)
    assert found.effects[0].saved["residents"].argmax() == 1
    assert [action.part.start for action in found.priced] == [2, 0]


@pytest.mark.parametrize("severity", ["tg", "physics"])
@pytest.mark.parametrize("derailment_speed", ["given", "recorded"])
def test_a_slow_order_never_saves_less_than_nothing(severity, derailment_speed):
    route = [{"speed_mph": speed, "population_per_sq_mi": 9} for speed in (20, 42, 50, 60, 79)]
    keys = {"severity": severity, "derailment_speed": derailment_speed}
    given = shipment(*route, hazard={"area_sq_mi": 1}, **keys)
    for effect in appraised(given, Measure("speed-limit", 40.0), LIMIT_30).effects:
        for saved in effect.saved.values():
            assert saved[0] == 0
            assert (saved >= 0).all()
        assert (effect.saved["cars_releasing"][1:] > 0).all()


def test_two_trains_pay_for_the_track_once_and_for_their_minutes_twice():
    route = {"track_class": 3, "miles": 6, "speed_mph": 60}, {"track_class": 5, "speed_mph": 30}
    weekly = shipment(*route, plan="P", trains_per_year=50)
    daily = shipment(*route, plan="P", trains_per_year=300, speed_limit_mph=40)
    measures = LIMIT_30, Measure("track-class", "4"), Measure("design", "DOT-117")
    costs = {"minute": 2, "mile": 1000, "fleet": {"design": 7e5}}
    found = appraised([weekly, daily], *measures, **costs)
    cost = {action.measure.kind: action.cost for action in found.priced}
    assert cost == approx(
        {"speed-limit": 2 * (50 * 6 + 300 * 3), "track-class": 6e3, "design": 7e5}
    )
    alone = [appraised(train, *measures).effects for train in (weekly, daily)]
    for together, first, second in zip(found.effects, *alone, strict=True):
        assert together.saved["gallons"] == approx(first.saved["gallons"] + second.saved["gallons"])


def test_a_train_that_runs_the_other_way_brakes_at_the_other_end():
    route = [{"miles": 4, "speed_mph": 50}, {"miles": 2, "speed_mph": 50}, {"speed_mph": 30}]
    back = shipment(*route[::-1], plan="P", trains=3)
    delay = appraised([shipment(*route, plan="P"), back], LIMIT_30).effects[0].delay
    leaving = minutes_to_change(50, 30, 3) + 60 * TRAIN_MILES * (1 / 30 - 1 / 50)
    # On the middle segment, one train in four brakes at the start, and three leave there.
    assert delay.at_start[1] == approx(0.25 * minutes_to_change(50, 30, 15) + 0.75 * leaving)
    assert delay.at_end[1] == 0


def test_a_gas_keeps_its_pressure_car():
    chlorine = TRAIN[2] | {"design": None, "release_probability": 0.3, "commodity": "chlorine"}
    changed = with_measure(shipment(train=[*TRAIN, chlorine]), Measure("design", "DOT-117"))
    assert [(group.design, group.release_probability) for group in changed.train[2:]] == [
        ("DOT-117", None),
        (None, 0.3),
    ]
    usual = usual_measures([shipment(train=[*TRAIN[:2], chlorine])], {})
    assert {measure.kind for measure in usual} == {"speed-limit"}


def test_the_next_class_is_one_better_and_the_best_has_none():
    given = shipment(*({"track_class": name} for name in "12345"), {})
    found = appraised(given, Measure("track-class", NEXT_CLASS), mile=1000)
    (effect,) = found.effects
    assert list(effect.levels) == ["2", "3", "4", "5", None, None]
    # The segments differ only in class, so each becomes the one after it.
    cars = found.plan.runs[0].risk.segments.expected_cars_releasing
    assert effect.saved["cars_releasing"] == approx([*-np.diff(cars[:5]), 0, 0])
    assert found.everywhere[0].cost == 40 * 1000


def test_a_class_is_never_lowered():
    given = shipment({"track_class": 2}, {"track_class": 5})
    assert list(appraised(given, Measure("track-class", "4")).effects[0].levels) == ["4", None]


def test_a_slow_order_keeps_a_lower_limit_that_is_already_there():
    (effect,) = appraised(shipment(speed_limit_mph=20), LIMIT_30).effects
    assert (effect.delay.running, effect.miles, effect.saved["gallons"]) == ([0], [0], [0])


def test_each_list_has_its_own_merit():
    short_town = {"miles": 1, "speed_mph": 60, "track_class": 4, "population_per_sq_mi": 900}
    long_suburb = short_town | {"miles": 40, "population_per_sq_mi": 300}
    found = appraised(shipment(long_suburb, short_town), LIMIT_30, Measure("track-class", "5"))
    for first, second in (found.slow_orders, found.upgrades):
        assert (first.part, second.part) == (slice(1, 2), slice(0, 1))
        assert first.saved / second.saved == approx(900 / (40 * 300))


def test_a_design_has_its_own_price_before_that_of_any_design():
    designs = Measure("design", "DOT-117"), Measure("design", "CPC-1232")
    found = appraised(shipment(), *designs, fleet={"design": 5.0, "cpc1232": 2.0})
    assert {action.measure.level: action.cost for action in found.priced} == {
        "DOT-117": 5,
        "CPC-1232": 2,
    }


def test_a_train_clears_a_slow_order_sooner_after_a_set_off():
    train = [*TRAIN, TRAIN[2] | {"block": "A", "count": 60, "length_ft": 66}]
    route = {"speed_mph": 60, "set_off": "A"}, {"speed_mph": 60}, {"speed_mph": 60}
    delay = appraised(shipment(*route, train=train), LIMIT_30).effects[0].delay
    # Each mile of train takes two minutes in place of one, and the block is 3/4 of a mile long.
    assert delay.clearing[:2] == approx([TRAIN_MILES + 0.75, TRAIN_MILES])
