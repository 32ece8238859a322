"""Derailments at recorded speeds, and that a faster train never reads as safer."""

import numpy as np
import pytest
from pytest import approx

from docs.generate import speeds as refit
from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from risk_chain import Shipment, assess
from risk_chain.legs import legs_of, speed_notices
from risk_chain.stages import speeds
from risk_chain.stages.releases import at_least
from severity_models import get_model
from severity_models.records import Screen
from tests.conftest import by_kind

TANKS = {"count": 40, "kind": "tank", "design": "DOT-111", "weight_tons": 131.5}
MILE = {"miles": 1, "population_per_sq_mi": 100}


def risk_of(route, severity="physics", **keys):
    return assess(Shipment(**{"train": [TANKS], "route": route, **keys}), severity)


def per_derailment(segment, **keys):
    found = risk_of([MILE | segment], **keys).total
    return found.expected_gallons / found.expected_derailments


@pytest.mark.parametrize("severity", ["tg", "physics"])
@pytest.mark.parametrize(
    ("segment", "limit_mph", "ceiling_mph"),
    [
        ({"track_class": 4, "speed_mph": 47, "grade_percent": -0.7}, None, 47),
        ({"track_class": 5, "speed_mph": 70}, 33, 33),
        ({"track_class": 2}, None, 200),
    ],
)
def test_recorded_is_a_weighted_sum_of_given_runs(severity, segment, limit_mph, ceiling_mph):
    keys = {"derailment_speed": "recorded", "speed_limit_mph": limit_mph}
    found = risk_of([MILE | segment], severity, **keys)
    parts = [
        MILE | segment | {"miles": share, "speed_mph": min(speed_mph, ceiling_mph)}
        for speed_mph, share in zip(*speeds.recorded(segment["track_class"]), strict=True)
    ]
    summed = risk_of(parts, severity)
    assert found.expected_residents == approx(summed.expected_residents, rel=1e-6)
    assert found.gallons.frequency == approx(summed.gallons.frequency, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("segment", "like"),
    [
        ({"speed_mph": 25}, "2"),
        ({"speed_mph": 26}, "3"),
        ({"speed_kmh": 97}, "4"),
        ({"speed_mph": 90}, "5"),
        ({}, "4"),
        ({"track_class": "X"}, "1"),
        ({"track_class": "6"}, "5"),
    ],
)
def test_whose_speeds_a_segment_has(segment, like):
    keys = {"derailment_speed": "recorded", "severity": "tg"}
    expected = per_derailment(segment | {"track_class": like}, **keys)
    assert per_derailment(segment, **keys) == approx(expected, rel=1e-12)


def test_a_limit_does_not_change_the_assumed_class():
    keys = {"derailment_speed": "recorded", "severity": "tg"}
    slowed = per_derailment({"speed_mph": 60}, speed_limit_mph=25, **keys)
    assert slowed == approx(per_derailment({"speed_mph": 25, "track_class": 4}, **keys))


def said_of_speeds(shipment):
    return speed_notices(shipment, legs_of(shipment))


def test_an_assumed_class_is_said_and_does_not_set_the_rate():
    route = [MILE | {"speed_mph": 40}, MILE | {"miles": 3}, MILE | {"track_class": 3}]
    given = Shipment(train=[TANKS], route=route)
    found = assess(given).segments
    assert found.expected_derailments[1] == approx(3 * found.expected_derailments[0])
    assert found.speed_mph.tolist() == [40, 60, 40]
    assert found.expected_gallons[0] == approx(risk_of(route[:1], "tg").total.expected_gallons)
    notices = by_kind(said_of_speeds(given))
    assert notices["recorded_speeds"].facts["share"] == approx(0.8)
    assert notices["class_assumed"].facts == {"share": approx(0.6), "track_class": 4}
    assert notices["class_assumed"].could_change_answer
    everywhere = said_of_speeds(given.replace({"derailment_speed": "recorded"}))
    assert by_kind(everywhere)["class_from_speed"].facts["share"] == approx(0.2)
    assert said_of_speeds(given.replace({"route.speed_mph": 40})) == []


@pytest.mark.parametrize("derailment_speed", ["given", "recorded"])
@pytest.mark.parametrize(
    ("design", "model"), [("DOT-111", "energy"), ("DOT-117", "energy"), ("DOT-111", "constant")]
)
def test_no_chance_of_so_many_releases_falls_with_speed(design, model, derailment_speed):
    train = [TANKS | {"count": 100, "design": design}]
    keys = {"release": {"model": model}, "derailment_speed": derailment_speed}
    route = [MILE | {"speed_mph": 80, "track_class": 4}]
    risks = [
        risk_of(route, train=train, speed_limit_mph=limit_mph, hazard={"area_sq_mi": 1}, **keys)
        for limit_mph in (20, 25, 33, 40, 42, 44, 45, 58, 60, 80)
    ]
    tails = np.array([at_least(risk.mainline.releases_pmf) for risk in risks])
    assert np.diff(tails, axis=0).min() > -1e-7
    residents = np.array([risk.expected_residents for risk in risks])
    assert np.diff(np.log(residents)).min() > -1e-12


def test_a_held_tail_is_the_fitted_one_at_its_peak_and_the_rest_are_untouched():
    class AsFitted:
        """The same distributions, from a model that the chain does not know."""

        pmf = staticmethod(get_model("physics").pmf)
        pmf_by_pod = staticmethod(get_model("physics").pmf_by_pod)

    def tails(severity, speed_mph):
        route, train = [MILE | {"speed_mph": speed_mph}], [TANKS | {"count": 100}]
        found = risk_of(route, severity, train=train, release={"model": "energy"})
        return at_least(found.mainline.releases_pmf)

    fitted = np.array([tails(AsFitted(), speed_mph) for speed_mph in range(30, 61, 5)])
    assert fitted[-1, 1] < 0.98 * fitted[2, 1]
    assert tails("physics", 60) == approx(fitted.max(axis=0), rel=1e-9)
    assert tails("physics", 35) == approx(fitted[1], rel=1e-9)


@pytest.fixture(scope="module")
def records(fra_folder):
    return read_fra([fra_folder / "yearly"], Screen(), Intake())[0]


def test_the_shipped_table_is_the_refit(records):
    assert refit.table_text(records) == refit.TABLE.read_text(encoding="utf-8")


@pytest.mark.parametrize("track_class", "12345")
def test_the_table_is_within_half_a_percent_of_the_records_own_speeds(records, track_class):
    speeds_mph = records.derailments.speed_mph[records.track_class == track_class]
    segment, train = MILE | {"track_class": track_class}, [TANKS | {"count": 100}]
    parts = [
        segment | {"speed_mph": speed_mph, "miles": count / len(speeds_mph)}
        for speed_mph, count in zip(*np.unique(speeds_mph, return_counts=True), strict=True)
    ]
    found, summed = (risk_of(route, train=train) for route in ([segment], parts))
    assert found.total.expected_gallons == approx(summed.total.expected_gallons, rel=5e-3)
    assert found.cars_releasing.frequency[:10] == approx(
        summed.cars_releasing.frequency[:10], rel=5e-3
    )
