"""Routes as segments, as posts, and as surveyed points."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from ridedown.reading.intake import Intake
from ridedown.reading.load import load_any
from tests.conftest import ROOT
from tests.reading.files import TRAIN, refusal, route, saved

POSTS = "From MP,To MP,speed_mph\n"
NAMED = "name,miles,speed_mph\nA,12,30\nB,25,40\n"
READ = {
    "limit": ("Length (ft),Speed Limit (mph)\n10560,40\n", [2], ""),
    "prefixed posts": (POSTS + "MP 12.5,MP 20,40\n", [7.5], ""),
    "bare prefixed posts": ("From,To,speed_mph\nMP 12.5,MP 20,40\n", [7.5], ""),
    "lengths in order": ("miles,speed_mph\n5,30\n10,30\n40,30\n", [5, 10, 40], ""),
    "stated lengths": ("length_miles,speed_mph\n100,30\n110,30\n125,30\n", [100, 110, 125], ""),
    "running from zero": (
        "miles,speed_mph\n0,30\n10,30\n25,30\n",
        [10, 15],
        "row 4: marks the end",
    ),
    "running to a blank": (
        "Distance (mi),speed_mph\n40,30\n50,30\n65,\n",
        [10, 15],
        "marks the end",
    ),
    "cumulative ends": ("miles,Cumulative miles,speed_mph\n9,9,30\n4,13,30\n", [9, 4], ""),
    "perhaps posts": ("miles,speed_mph\n3,30\n11,30\n19,30\n40,30\n", [3, 11, 19, 40], "only rise"),
    "long segments in order": (
        "miles,speed_mph\n120,30\n100,40\n80,30\n60,30\n",
        [120, 100, 80, 60],
        "only fall",
    ),
    "total": (NAMED + "Total mileage,37,40\n", [12, 25], "row 4: left out"),
    "total by another name": (NAMED + "Whole line,37,40\n", [12, 25], "row 4: left out"),
    "total with no name": (NAMED + ",37,35\n", [12, 25], "row 4: left out"),
    "total with no names": ("miles,speed_mph\n12,30\n25,30\n37,30\n", [12, 25], "row 4: left out"),
    "total with no speed": ("miles,speed_mph\n12,30\n25,40\n37,\n", [12, 25], "row 4: left out"),
    "subtotals": (NAMED + ",37,\nC,3,30\nD,4,30\n,7,\n,44,\n", [12, 25, 3, 4], "rows 4, 7 and 8"),
    "total of posts": (POSTS + "0,10,30\n10,25,30\n0,25,30\n", [10, 15], "row 4: left out"),
    "wrong total": (NAMED + "Total,337,\n", [12, 25], "given as 337, but the rows add up to 37"),
    "a segment by chance": (NAMED + "C,37,40\n", [12, 25, 37], "row 4: read as a segment"),
    "a faster segment": ("miles,speed_mph\n25,30\n12,30\n37,55\n", [25, 12, 37], "as long as"),
    "posts by chance": (POSTS + "0,10,30\n10,20,30\n20,40,30\n", [10, 10, 20], ""),
    "a refinery": (NAMED + "Total Refinery spur,2,10\n", [12, 25, 2], ""),
    "overlap": (POSTS + "0,20,30\n15,27,30\n", [20, 12], "rows 2 and 3: the posts overlap"),
    "gap": (POSTS + "0,20,30\n26,27,30\n", [20, 1], "rows 2 and 3: the posts leave a gap"),
    "length against posts": ("miles," + POSTS + "5,0,50,30\n", [5], "row 2: the length does not"),
    "length against one post": (
        "mp,miles,speed_mph\n0,5,30\n5,70,30\n12,1,30\n",
        [5, 70, 1],
        "row 3: the length does not agree",
    ),
    "two subdivisions": (
        "mp,speed_mph\n0,30\n40,\n\nWest\nmp,speed_mph\n210,30\n200,\n",
        [40, 10],
        "rows 3 and 8: marks the end",
    ),
    "skipped number": ("No.,miles,speed_mph\n1,5,30\n3,2,30\n", [5, 2], "row 3: 'No.' skips"),
    "ratios": ("miles,speed_mph,Grade (%)\n5,30,0.008\n2,30,-0.015\n", [5, 2], "look like ratios"),
    "units and dashes": ("name,miles,speed_mph\n-,mi,-\n---,---,---\nA,5,30\n", [5], ""),
    "harmless numbers": (
        "miles,mph,Grade crossings,Traffic density (MGT),Height restriction (ft),Derailments\n"
        "5,30,4,35,20,1\n",
        [5],
        "not used: Grade crossings, Traffic",
    ),
    "surveyed posts": ("km,elevation_m,mph\n90,5,30\n92,9,30\n95,3,30\n", [1.242742, 1.864114], ""),
    "over the limit": ("miles,speed_mph,Speed limit (mph)\n5,50,40\n", [5], "above the limit"),
}


@pytest.mark.parametrize("form", READ)
def test_lengths_and_what_is_said_of_them(form):
    table, miles, warning = READ[form]
    segments, warnings = route(table)
    assert [each.miles for each in segments] == approx(miles)
    assert warning in warnings if warning else not warnings


REFUSED = {
    "posts headed km": ("km,speed_kmh\n210,60\n218,60\n231,60\n240,60\n", "milepost or km_post"),
    "falling posts": ("miles,speed_mph\n88,30\n80,30\n71,30\n", "only fall"),
    "posts from near zero": (
        "miles,speed_mph\n" + "".join(f"{post},30\n" for post in (2, 9, 14, 30, 51, 55, 70)),
        "as posts do",
    ),
    "sequence": ("Seq,miles,speed_mph\n2,5,30\n1,2,30\n", "row 3, Seq = 1 after 2"),
    "rise": ("miles,speed_mph,Rise (ft)\n5,30,120\n", "could change the answer"),
    "one in so many": ("miles,speed_mph,Incline\n5,30,1:200\n", "could change the answer"),
    "unsigned grades": ("miles,speed_mph,Grade (%),Way\n5,30,1,Down\n", "minus sign"),
    "population": ("miles,speed_mph,Pop. density\n5,30,120\n", "population_per_sq_mi"),
    "slow order": ("miles,speed_mph,Slow order (mph)\n5,30,10\n", "could change the answer"),
    "one elevation": ("length_miles,speed_mph,elevation_ft\n5,30,120\n", "and so no slope"),
    "turning back": ("distance_m,elevation_m,mph\n0,5,30\n90,6,30\n70,6,30\n", "row 4, distance_m"),
    "blank distance": (
        "distance_m,elevation_m,mph\n,5,30\n50,5,30\n90,6,30\n170,6,30\n",
        "row 2, distance_m: expected a value",
    ),
    "no length": ("name,speed_mph\nA,30\n", "no column miles"),
    "km among mileposts": (POSTS + "km 12,km 20,40\n", "unit of the column"),
    "swapped": ("lat,lon,speed_mph\n-87.6,41.8,30\n-87.7,41.9,30\n", "row 2: longitude 41.8"),
}


@pytest.mark.parametrize("form", REFUSED)
def test_refusals(form):
    table, message = REFUSED[form]
    assert message in refusal(route, table)


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Slope (%)", 1),
        ("Grade (‰)", 10),
        ("Gradient", "10‰"),
        ("Grade (ft/mi)", 52.8),
        ("grade_ratio", 0.01),
    ],
)
def test_grades(heading, cell):
    (segment,), warnings = route(f"miles,speed_mph,{heading}\n5,30,{cell}\n")
    assert (segment.grade_percent, warnings) == (approx(1), "")


def test_points_become_segments_with_the_elevations_of_their_ends():
    segments, warnings = route(
        "distance_ft,elevation_ft,speed_limit_mph,name,Derailments per million train-miles\n"
        "1000,500,40,Ash,2\n6280,,25,,2\n16840,560,25,,3\n16840,560,40,,3\n22120,550,40,Elm,3\n"
    )
    assert [
        (each.miles, each.start_elevation_ft, each.end_elevation_ft, each.speed_mph, each.name)
        for each in segments
    ] == [
        (1, 500, approx(520), 40, "Ash"),
        (2, approx(520), 560, 25, None),
        (1, 560, 550, 40, "Elm"),
    ]
    assert [each.derailments_per_million_train_miles for each in segments] == [2, 2, 3]
    assert "row 3: the elevation is blank" in warnings
    assert "row 4: left out" in warnings


@pytest.mark.parametrize("steps", [("", 2, 3), (0, 2, 3), (2, 3, "")])
def test_a_survey_may_give_its_steps_too(steps):
    rows = zip((10, 12, 15), steps, (100, 110, 90), strict=True)
    table = "mp,miles,elevation_ft,mph\n" + "".join("{},{},{},30\n".format(*row) for row in rows)
    segments, warnings = route(table)
    assert ([each.miles for each in segments], warnings) == ([2, 3], "")


def test_a_spike_warns_and_is_kept():
    segments, warnings = route(
        "distance_m,elevation_m,mph\n0,10,30\n500,11,30\n505,13,30\n900,12,30\n"
    )
    assert len(segments) == 3
    assert "row 3: the elevations slope at more than 5%, and at up to 40%" in warnings


def test_grades_are_checked_against_elevations():
    table = "mp,elevation_ft,grade_percent,mph\n0,100,1,30\n1,152.8,0.5,30\n2,126.4,,\n"
    segments, warnings = route(table)
    assert [(each.grade_percent, each.end_elevation_ft) for each in segments] == [
        (1, None),
        (0.5, None),
    ]
    assert "row 3: the grade does not agree" in warnings


def test_setting_a_grade_replaces_the_survey():
    table = saved("distance_m,elevation_m,mph\n0,10,30\n500,14,30\n")
    shipment = load_any({"train": TRAIN, "route": table}, "route.grade_percent=0", Intake())
    assert shipment.route[0].start_elevation_ft is None


def test_coordinates_place_the_points_and_can_measure_them():
    # A minute of latitude is a nautical mile, 1.151 miles.
    for table in (
        "Lat,Long,mph\n40,-90,30\n40.5,-90,30\n",
        "lat,lon,mph,mp\n40,-90,30,0\n40.5,-90,30,34.5\n",
    ):
        (segment,), warnings = route(table)
        assert (segment.miles, warnings) == (approx(30 * 1.151, rel=2e-3), "")
        assert segment.coordinates == ((-90, 40), (-90, 40.5))
    assert "straight line" in route("lat,lon,mph,mp\n40,-90,30,0\n40.5,-90,30,20\n")[1]


@pytest.mark.parametrize(
    "name", ["hibbing-to-allouez", "minneapolis-to-superior", "stockton-to-barstow"]
)
def test_real_surveys_load_as_they_are(name):
    if not (path := ROOT.parent / "shared" / "field" / "routes" / f"{name}.csv").exists():
        pytest.skip("the surveyed routes are not here")
    points = np.loadtxt(path, delimiter=",", skiprows=1)
    segments, warnings = route(path)
    assert [each.miles for each in segments] == approx(np.diff(points[:, 0]) / 1609.344, abs=1e-8)
    assert [each.end_elevation_ft for each in segments] == approx(points[1:, 1] / 0.3048)
    assert all(
        one.end_elevation_ft == other.start_elevation_ft for one, other in pairwise(segments)
    )
    assert all("noise in the survey" in line for line in warnings.splitlines())
