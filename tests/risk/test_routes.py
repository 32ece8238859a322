"""What a route's segments may give: their own rate, and surveyed elevations."""

import numpy as np
import pytest

from risk_chain import Shipment, assess

TANKS = {"count": 30, "kind": "tank", "design": "DOT-111", "weight_tons": 131.5}


@pytest.mark.parametrize(("unit", "rate"), [("miles", 2.0), ("km", 2.0 / 1.609344)])
def test_a_segments_own_rate_comes_before_its_track_class(unit, rate):
    segment = {"miles": 50, "speed_mph": 25, "track_class": 2}
    route = [segment | {f"derailments_per_million_train_{unit}": rate}]
    found = assess(Shipment(train=[TANKS], route=route, trains=3))
    assert found.mainline.expected_derailments == pytest.approx(3 * 50 * 2e-6)


def surveyed(at_ft, elevation_ft, speed_mph=40):
    return [
        {
            "miles": (at_ft[index + 1] - at_ft[index]) / 5280,
            "speed_mph": speed_mph,
            "start_elevation_ft": elevation_ft[index],
            "end_elevation_ft": elevation_ft[index + 1],
        }
        for index in range(len(at_ft) - 1)
    ]


def hills(seed=0, points=25):
    rng = np.random.default_rng(seed)
    steps_ft = rng.uniform(50, 2500, points)
    rises_ft = steps_ft * rng.normal(-0.008, 0.01, points)
    return np.cumsum([0, *steps_ft]), 1000 + np.cumsum([0, *rises_ft])


def risk_of(route, severity="physics"):
    return assess(Shipment(train=[TANKS], route=route), severity)


def test_a_surveyed_route_has_the_risk_of_the_grade_under_the_train():
    at_ft, elevation_ft = hills()
    train_ft, slices = 30 * 59, 40
    # Independently: thin slices, each with the slope of the chord under the train.
    middles_ft = at_ft[:-1, None] + np.diff(at_ft)[:, None] * (np.arange(slices) + 0.5) / slices
    front_ft = np.maximum(middles_ft, train_ft)
    chord = np.interp(front_ft, at_ft, elevation_ft) - np.interp(
        front_ft - train_ft, at_ft, elevation_ft
    )
    thin = [
        {"miles": length_ft / slices / 5280, "speed_mph": 40, "grade_percent": grade}
        for length_ft, grades in zip(np.diff(at_ft), 100 * chord / train_ft, strict=True)
        for grade in grades
    ]
    found, sliced = risk_of(surveyed(at_ft, elevation_ft)), risk_of(thin)
    by_segment = sliced.segments.expected_gallons.reshape(-1, slices).sum(axis=1)
    assert found.segments.expected_gallons == pytest.approx(by_segment, rel=1e-3)
    assert found.cars_releasing.frequency == pytest.approx(
        sliced.cars_releasing.frequency, rel=1e-3, abs=0
    )
    assert found.segments.grade_under_train_percent == pytest.approx(
        100 * chord.mean(axis=1) / train_ft, abs=1e-3
    )


def test_splitting_a_surveyed_segment_changes_nothing():
    at_ft, elevation_ft = hills()
    more_ft = np.union1d(at_ft, at_ft[:-1] + 0.3 * np.diff(at_ft))
    whole = risk_of(surveyed(at_ft, elevation_ft)).segments.expected_gallons
    split = risk_of(surveyed(more_ft, np.interp(more_ft, at_ft, elevation_ft)))
    assert split.segments.expected_gallons.reshape(-1, 2).sum(axis=1) == pytest.approx(
        whole, rel=1e-9
    )


def test_downhill_is_riskier_under_physics_but_not_under_tg():
    at_ft, elevation_ft = hills()
    assert elevation_ft[-1] < elevation_ft[0] - 50
    routes = surveyed(at_ft, elevation_ft), surveyed(at_ft[-1] - at_ft[::-1], elevation_ft[::-1])
    down, up = (risk_of(route).total.expected_gallons for route in routes)
    assert down > 1.02 * up
    down, up = (risk_of(route, "tg").total.expected_gallons for route in routes)
    assert down == pytest.approx(up, rel=1e-12)


def test_a_spike_in_the_survey_hardly_counts():
    smooth = risk_of(surveyed([0, 5000, 5010, 5020, 10_000], [0, 0, 0, 0, 0]))
    spiked = risk_of(surveyed([0, 5000, 5010, 5020, 10_000], [0, 0, 4, 0, 0]))
    assert spiked.total.expected_gallons == pytest.approx(smooth.total.expected_gallons, rel=1e-4)


def test_a_route_shorter_than_the_train_takes_its_own_mean_grade():
    found = risk_of(surveyed([0, 100, 400], [10, 11, 6]))
    assert found.segments.grade_under_train_percent == pytest.approx([-1, -1])


def test_the_grade_is_that_under_the_train_that_is_left_after_a_set_off():
    level, falling = surveyed([0, 5000, 10_000], [50, 50, 0])
    given = Shipment(
        train=[TANKS, TANKS | {"block": "A"}], route=[level | {"set_off": "A"}, falling]
    )
    # The grade under the train grows steadily to 1% while its 30 cars come over the crest.
    mean_percent = -(1 - 30 * 59 / 2 / 5000)
    assert assess(given).segments.grade_under_train_percent == pytest.approx([0, mean_percent])


def test_a_segment_keeps_its_own_grade_among_surveyed_ones():
    plain = [{"miles": 1, "speed_mph": 40, "grade_percent": grade} for grade in (-1.2, 0.4)]
    found = risk_of([*surveyed([0, 5000], [0, 25]), *plain], "tg")
    assert found.segments.grade_under_train_percent == pytest.approx([0.5, -1.2, 0.4])
