"""The profile of the track, from a table."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ridedown as rd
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
        "From MP,distance_ft,elevation_ft\n50,0,100\n49,5280,152.8\n48,10560,126.4\n",
        "Mile,Height (ft)\n0,100\n1,152.8\n2,126.4\n",
        "Mileage,Elev (ft)\n0,100\n1,152.8\n2,126.4\n",
        "running_km,elevation_ft\n0,100\n1.609344,152.8\n3.218688,126.4\n",
        "miles,speed_mph,grade_percent\n1,40,1\n1,25,-0.5\n",
        "miles,start_elevation_ft,end_elevation_ft\n1,100,152.8\n1,152.8,126.4\n",
        "Begin MP,End MP,From elevation (ft),To elevation (ft)\n0,1,100,152.8\n1,2,,126.4\n",
        "Station (ft),Elevation (ft)\n0+00,100\n52+80,152.8\n105+60,126.4\n",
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


def test_points_may_be_placed_by_their_coordinates():
    scenario, _ = track("lat,lon,elevation_ft\n40,-90,100\n40.1,-90,150\n")
    assert scenario.track.from_pod.distance_ft[-1] + 5280 == approx(11_119.5 / 0.3048, rel=1e-5)


def test_miles_that_could_be_lengths_or_distances_earn_a_warning():
    scenario, told = track("miles,grade_percent\n0.5,1\n1.5,-0.5\n4,0\n")
    assert scenario.track.from_pod.distance_ft == approx([-2640, 2640, 15_840])
    assert told["posts_or_lengths"].could_change_answer


@pytest.mark.parametrize(
    ("chart", "by_hand"),
    [
        (
            "MP,Grade (%),curve_degrees\n48,1,0\n48.8,-0.5,3\n49.1,0.2,1\n50,,\n",
            "MP,Grade (%),curve_degrees\n50,-0.2,1\n49.1,0.5,3\n48.8,-1,0\n48,,\n",
        ),
        (
            "MP,elevation_ft,curve_degrees\n50,900,2\n49.2,,0\n48.9,940,4\n48,915,\n",
            "MP,elevation_ft,curve_degrees\n48,915,4\n48.9,940,0\n49.2,,2\n50,900,\n",
        ),
        (
            "From MP,To MP,Grade (%)\n48,49.1,1\n49.1,50,-0.5\n",
            "From MP,To MP,Grade (%)\n50,49.1,0.5\n49.1,48,-1\n",
        ),
    ],
)
def test_a_reversed_chart_is_the_same_rows_turned_round_by_hand(chart, by_hand):
    turned, _ = track(chart, derailment_milepost=49, reversed=True)
    typed, _ = track(by_hand, derailment_milepost=49)
    for column, values in vars(typed.track.from_pod).items():
        assert getattr(turned.track.from_pod, column) == approx(values)
    assert turned.track.scale == typed.track.scale
    one, other = (rd.replay(scenario).data for scenario in (turned, typed))
    assert one["cars_derailed"] == other["cars_derailed"]
    assert one["stop_time_s"] == approx(other["stop_time_s"], rel=1e-9)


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
