"""Measures, their minutes and their costs, against sums worked by hand."""

import numpy as np
from pytest import approx

from risk_chain.decisions.appraisal import Costs, appraise
from risk_chain.decisions.measures import NEXT_CLASS, Measure
from severity_models import get_model
from tests.risk.test_decisions import shipment

LIMIT_30 = Measure("speed-limit", 30.0)
# Two locomotives and 28 cars.
TRAIN_MILES = float(shipment().consist.length_ft.sum()) / 5280


def appraised(given, *measures, **costs):
    return appraise(given, measures, Costs(**costs), get_model("tg"))


def test_a_slow_order_is_paid_for_by_every_train():
    given = shipment({"miles": 6, "speed_mph": 60}, {"speed_mph": 30}, trains_per_year=200)
    (order,) = appraised(given, LIMIT_30, minute=15).slow_orders
    # Six miles take twelve minutes in place of six.
    assert (order.minutes, order.cost) == approx((6, 6 * 200 * 15))


def test_a_slow_order_is_cleared_once_at_its_end():
    route = [{"miles": 0.5, "speed_mph": 60}] * 20 + [{"miles": 1, "speed_mph": 45}] * 30
    found = appraised(shipment(*route), LIMIT_30)
    (fast,) = (order for order in found.slow_orders if order.part.start == 0)
    assert fast.miles == 10
    assert fast.minutes == approx(10 + 60 * TRAIN_MILES * (1 / 30 - 1 / 45))


def test_the_next_class_is_one_better_and_the_best_has_none():
    given = shipment(*({"track_class": name} for name in "12345"), {})
    found = appraised(given, Measure("track-class", NEXT_CLASS), mile=1000)
    (effect,) = found.effects
    assert effect.levels == ["2", "3", "4", "5", None, None]
    # The segments differ only in class, so each becomes the one after it.
    cars = found.baseline.risk.segments.expected_cars_releasing
    assert effect.saved["cars_releasing"] == approx([*-np.diff(cars[:5]), 0, 0])
    assert found.everywhere[0].cost == 40 * 1000


def test_a_class_is_never_lowered():
    given = shipment({"track_class": 2}, {"track_class": 5})
    assert appraised(given, Measure("track-class", "4")).effects[0].levels == ["4", None]


def test_a_slow_order_keeps_a_lower_limit_that_is_already_there():
    (effect,) = appraised(shipment(speed_limit_mph=20), LIMIT_30).effects
    assert (effect.minutes, effect.miles, effect.saved["gallons"]) == ([0], [0], [0])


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
