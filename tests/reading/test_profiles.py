"""The profile of the track, from a table."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.conftest import ROOT
from tests.reading.files import TRAIN, read_into, refused, rows_of


def track(table, **place):
    document = {"speed_mph": 30, "train": TRAIN, "track": place or {"derailment_at_ft": 5280}}
    return read_into(document, "track.profile", table)


@pytest.mark.parametrize(
    "table",
    [
        "distance_ft,elevation_ft\n0,100\n5280,152.8\n10560,126.4\n",
        "Chainage (m);Elev. (m)\n0;30,48\n1609,344;46,57344\n3218,688;38,52672\n",
        "MP,Grade (%)\nMP 0,1\nMP 1,-0.5\nMP 2,\n",
        "miles,Slope (‰)\n0,10\n1,-5\n2,\n",
        "From MP,To MP,Grade (%)\n0,1,1\n1,2,-0.5\n",
        "Length (ft),Grade (%)\n5280,1\n5280,-0.5\n",
        pd.DataFrame({"grade_percent": [1, -0.5, np.nan]}, pd.Index([0, 1, 2], name="milepost")),
    ],
)
def test_every_form_gives_the_same_track(table):
    profile = track(table)[0].track.from_pod
    assert profile.distance_ft == approx([-5280, 0, 5280], abs=1e-6)
    assert np.diff(profile.elevation_ft) == approx([52.8, -26.4])


def test_the_scale_is_the_one_that_places_the_derailment():
    table = "distance_ft,milepost,elevation_ft\n0,50,100\n5280,49,110\n10560,48,100\n"
    for place, unused in (({"derailment_milepost": 49}, "distance_ft"), ({}, "milepost")):
        scenario, told = track(table, **place)
        assert scenario.track.from_pod.distance_ft == approx([-5280, 0, 5280])
        assert told["unused_columns"].facts["headings"] == [unused]


def test_a_radius_is_a_curve():
    scenario, _ = track("distance_ft,elevation_ft,Radius (ft)\n0,5,1432.4\n9000,5,\n")
    assert scenario.track.profile[0].curve_degrees == approx(4, rel=1e-4)


@pytest.mark.parametrize(
    ("table", "kind", "rows"),
    [
        (
            "distance_ft,elevation_ft\n0,5\n7000,6\n6000,6\n9000,5\n",
            "turns_back",
            [4],
        ),
        ("distance_ft,elevation_ft\n0,5\n,6\n9000,5\n", "blank_cell", [3]),
        ("distance_ft,speed_mph\n0,5\n9000,5\n", "no_column", []),
        ("distance_ft,elevation_ft,Curvature\n0,5,2\n9000,5,0\n", "column_not_understood", []),
        ("distance_ft,elevation_ft,curve_degrees\n0,5,1400\n9000,5,0\n", "out_of_range", [2]),
    ],
)
def test_refusals(table, kind, rows):
    notice = refused(track, table)
    assert (notice.kind, rows_of(notice)) == (kind, rows)


def test_a_surveyed_route_serves_as_a_profile():
    if not (path := ROOT.parent / "shared/field/routes/hibbing-to-allouez.csv").exists():
        pytest.skip("the surveyed routes are not here")
    scenario, told = track(path, derailment_at_km=40)
    assert len(scenario.track.profile) == 1216
    assert told["unused_columns"].facts["headings"] == ["speed_limit_mph"]
