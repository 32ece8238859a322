"""What a route's segments may give: their own rate, and surveyed elevations."""

import pytest

from risk_chain import Shipment, assess

TANKS = {"count": 30, "kind": "tank", "design": "DOT-111", "weight_tons": 131.5}


@pytest.mark.parametrize(("unit", "rate"), [("miles", 2.0), ("km", 2.0 / 1.609344)])
def test_a_segments_own_rate_comes_before_its_track_class(unit, rate):
    segment = {"miles": 50, "speed_mph": 25, "track_class": 2}
    route = [segment | {f"derailments_per_million_train_{unit}": rate}]
    found = assess(Shipment(train=[TANKS], route=route, trains=3))
    assert found.mainline.expected_derailments == pytest.approx(3 * 50 * 2e-6)
