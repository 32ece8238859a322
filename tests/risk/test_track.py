"""Which shipments share a track, and how their segments lie on it."""

import numpy as np
import pytest
from pytest import approx

from risk_chain.decisions.track import tracks_of
from tests.risk.test_decisions import shipment

WEST, MIDDLE, EAST, NORTH = [-90, 40], [-89.9, 40], [-89.6, 40], [-89.8, 40.1]


def test_amounts_are_shared_by_length_among_the_finer_segments():
    coarse = shipment({"miles": 5}, {"miles": 5})
    (track,) = tracks_of([coarse, shipment({"miles": 2}, {"miles": 4}, {"miles": 4})])
    added = track.added([np.array([10.0, 20.0]), np.array([100.0, 0.0, 0.0])])
    assert added == approx([100 + 4, 6 + 4, 16])


@pytest.mark.parametrize(
    ("out", "back"),
    [
        ([{"miles": 3}, {"miles": 7}], [{"miles": 7}, {"miles": 3}]),
        ([{"name": "A"}, {"name": "B"}], [{"name": "B"}, {"name": "A"}]),
        (
            [{"from_milepost": 50, "to_milepost": 60}, {"from_milepost": 60, "to_milepost": 70}],
            [{"from_milepost": 70, "to_milepost": 60}, {"from_milepost": 60, "to_milepost": 50}],
        ),
        (
            [{"coordinates": [WEST, MIDDLE]}, {"coordinates": [MIDDLE, EAST]}],
            [{"coordinates": [EAST, MIDDLE]}, {"coordinates": [MIDDLE, WEST]}],
        ),
    ],
)
def test_a_train_may_run_either_way(out, back):
    (track,) = tracks_of([shipment(*out), shipment(*out), shipment(*back)])
    assert track.added(np.array([[1.0, 2], [10, 20], [100, 200]])) == approx([211, 122])


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({"miles": 10}, {"miles": 11}),
        ({"name": "A"}, {"name": "B"}),
        ({"from_milepost": 0, "to_milepost": 10}, {"from_milepost": 10, "to_milepost": 20}),
        ({"coordinates": [WEST, EAST]}, {"coordinates": [WEST, NORTH, EAST]}),
    ],
)
def test_routes_that_differ_share_no_track(one, other):
    assert len(tracks_of([shipment(one), shipment(other)])) == 2
