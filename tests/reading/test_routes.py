"""Routes as segments, as posts, and as surveyed points."""

from itertools import pairwise

import numpy as np
import pytest
from pytest import approx

from ridedown.reading.intake import Intake
from ridedown.reading.load import load_any
from tests.conftest import ROOT
from tests.reading.files import TRAIN, refused, route_of, rows_of, said, saved


def lengths(heading, *values):
    return f"{heading},speed_mph\n" + "".join(f"{value},30\n" for value in values)


POSTS = "From MP,To MP,speed_mph\n"
NAMED = "name,miles,speed_mph\nA,12,30\nB,25,40\n"
ENDS = "marks_the_end"
# Each table, with its lengths, and the rows of each kind of notice.
READ = {
    "limit": ("Length (ft),Speed Limit (mph)\n10560,40\n", [2], {"speed_is_a_limit": []}),
    "prefixed posts": (POSTS + "MP 12.5,MP 20,40\n", [7.5], {}),
    "bare prefixed posts": ("From,To,speed_mph\nMP 12.5,MP 20,40\n", [7.5], {}),
    "falling posts": (POSTS + "20,12.5,40\n", [7.5], {"posts_fall": []}),
    "lengths in order": (lengths("miles", 3, 11, 19, 40), [3, 11, 19, 40], {}),
    "long ones in order": (lengths("miles", 120, 100, 80, 60), [120, 100, 80, 60], {}),
    "many in order": (lengths("miles", 2, 9, 14, 30, 51, 55, 70), [2, 9, 14, 30, 51, 55, 70], {}),
    "stated lengths": (lengths("length_miles", 210, 218, 231, 240), [210, 218, 231, 240], {}),
    "just like posts": (
        lengths("miles", 210, 218, 231, 240),
        [210, 218, 231, 240],
        {"posts_or_lengths": []},
    ),
    "distances in order": (
        lengths("Distance (mi)", 5, 9, 40),
        [5, 9, 40],
        {"posts_or_lengths": []},
    ),
    "running from zero": (lengths("miles", 0, 10, 25), [10, 15], {ENDS: [4]}),
    "running to zero": (lengths("miles", 25, 10, 0), [15, 10], {ENDS: [4], "posts_fall": []}),
    "running to a blank": ("Distance (mi),speed_mph\n40,30\n50,30\n65,\n", [10, 15], {ENDS: [4]}),
    "a length in two units": ("miles,Distance (km),mph\n5,8.05,30\n2,3.22,30\n", [5, 2], {}),
    "no speeds": ("miles,class\n5,3\n", [5], {}),
    "a blank speed": ("miles,mph\n5,30\n2,\n", [5, 2], {"speed_blank": [3]}),
    "a freight limit": (
        "miles,Max speed (mph),Freight speed (mph),mph\n5,79,50,60\n",
        [5],
        {"above_the_limit": [2], "column_overruled": []},
    ),
    "cumulative ends": ("miles,Cumulative miles,speed_mph\n9,9,30\n4,13,30\n", [9, 4], {}),
    "posts by chance": (POSTS + "0,10,30\n10,20,30\n20,40,30\n", [10, 10, 20], {}),
    "a refinery": (NAMED + "Total Refinery spur,2,10\n", [12, 25, 2], {}),
    "overlap": (POSTS + "0,20,30\n15,27,30\n", [20, 12], {"posts_overlap": [2, 3]}),
    "gap": (POSTS + "0,20,30\n26,27,30\n", [20, 1], {"posts_gap": [2, 3]}),
    "length against posts": ("miles," + POSTS + "5,0,50,30\n", [5], {"length_against_posts": [2]}),
    "length against one post": (
        "mp,miles,speed_mph\n0,5,30\n5,70,30\n12,1,30\n",
        [5, 70, 1],
        {"length_against_posts": [3]},
    ),
    "two subdivisions": (
        "mp,speed_mph\n0,30\n40,\n\nWest\nmp,speed_mph\n210,30\n200,\n",
        [40, 10],
        {ENDS: [3, 8], "posts_fall": []},
    ),
    "two pages": (
        "mp,speed_mph\n0,30\n40,30\nmp,speed_mph\n45,30\n60,\n",
        [40, 5, 15],
        {ENDS: [6], "runs_on": [3, 5]},
    ),
    "skipped number": ("No.,miles,speed_mph\n1,5,30\n3,2,30\n", [5, 2], {"skipped_number": [3]}),
    "ratios": (
        "miles,speed_mph,Grade (%)\n5,30,0.008\n2,30,-0.015\n",
        [5, 2],
        {"grades_like_ratios": []},
    ),
    "units and dashes": ("name,miles,speed_mph\n-,mi,-\n---,---,---\nA,5,30\n", [5], {}),
    "harmless numbers": (
        "miles,mph,Grade crossings,Traffic density (MGT),Height restriction (ft),Derailments\n"
        "5,30,4,35,20,1\n",
        [5],
        {"unused_columns": []},
    ),
    "surveyed posts": ("km,elevation_m,mph\n90,5,30\n92,9,30\n95,3,30\n", [1.242742, 1.864114], {}),
    "over the limit": (
        "miles,speed_mph,Speed limit (mph)\n5,50,40\n",
        [5],
        {"above_the_limit": [2]},
    ),
    "elevations that step": (
        "miles,mph,start_elevation_ft,end_elevation_ft\n5,30,100,120\n2,30,150,140\n",
        [5, 2],
        {"elevation_step": [2, 3]},
    ),
}


@pytest.mark.parametrize("form", READ)
def test_lengths_and_what_is_said_of_them(form):
    table, miles, notices = READ[form]
    route, told = route_of(table)
    assert (route.miles.tolist(), said(told)) == (approx(miles), notices)


def test_the_last_point_earns_a_warning_only_if_it_says_something_new():
    for speed, is_warning in ((30, False), ("", False), (45, True)):
        _, told = route_of(f"mp,speed_mph\n5,30\n9,{speed}\n")
        assert told[ENDS].could_change_answer is is_warning


UNCLEAR = "column_not_understood"
REFUSED = {
    "distances like posts": (lengths("Distance (km)", 210, 218, 231, 240), "posts_or_lengths", []),
    "a repeated post": (lengths("Distance (km)", 300, 310, 324, 324, 331), "posts_or_lengths", []),
    "a step back": (lengths("Mileage", 545, 552, 560, 559.6, 571, 580), "posts_or_lengths", []),
    "many distances": (lengths("Distance (mi)", 2, 9, 14, 30, 51, 55), "posts_or_lengths", []),
    "sequence": ("Seq,miles,speed_mph\n2,5,30\n1,2,30\n", "out_of_order", [3]),
    "rise": ("miles,speed_mph,Rise (ft)\n5,30,120\n", UNCLEAR, []),
    "one in so many": ("miles,speed_mph,Incline\n5,30,1:200\n", UNCLEAR, []),
    "unsigned grades": ("miles,speed_mph,Grade (%),Way\n5,30,1,Down\n", UNCLEAR, []),
    "population": ("miles,speed_mph,Pop. density\n5,30,120\n", UNCLEAR, []),
    "slow order": ("miles,speed_mph,Slow order (mph)\n5,30,10\n", UNCLEAR, []),
    "a speed by another name": ("miles,Operating speed (mph)\n5,10\n", UNCLEAR, []),
    "a limit with no unit": ("miles,Spd limit\n5,10\n", UNCLEAR, []),
    "one elevation": ("length_miles,speed_mph,elevation_ft\n5,30,120\n", "one_elevation", []),
    "turning back": ("distance_m,elevation_m,mph\n0,5,30\n90,6,30\n70,6,30\n", "turns_back", [4]),
    "blank distance": ("distance_m,elevation_m,mph\n,5,30\n50,5,30\n90,6,30\n", "blank_cell", [2]),
    "blank last elevation": ("mp,elevation_m,mph\n0,5,30\n5,5,30\n9,,30\n", "blank_cell", [4]),
    "no length": ("name,speed_mph\nA,30\n", "no_column", []),
    "one post twice": (POSTS + "0,4,40\n4,4,40\n", "no_span", [3]),
    "swapped": ("lat,lon,speed_mph\n-87.6,41.8,30\n-87.7,41.9,30\n", "swapped_coordinates", [2]),
    "half a point": ("lat,lon,speed_mph\n41.8,-87.6,30\n41.9,,30\n", "half_a_point", [3]),
}


@pytest.mark.parametrize("form", REFUSED)
def test_refusals(form):
    table, kind, rows = REFUSED[form]
    notice = refused(route_of, table)
    assert (notice.kind, rows_of(notice)) == (kind, rows)


@pytest.mark.parametrize(
    ("table", "miles"),
    [
        (NAMED + "Total mileage,37,40\n", [12, 25]),
        (NAMED + "Total,337,\n", [12, 25]),
        (NAMED + ",37,\nC,3,30\nD,4,30\n,7,\n,44,\n", [12, 25, 3, 4]),
        ("miles,speed_mph\n12,30\n25,40\n37,\n", [12, 25]),
        (NAMED + "C,37,40\n", [12, 25, 37]),
        ("miles,speed_mph\n25,30\n12,30\n37,55\n", [25, 12, 37]),
    ],
)
def test_a_row_that_is_or_may_be_a_total_earns_a_warning(table, miles):
    route, told = route_of(table)
    assert route.miles.tolist() == miles
    assert any(notice.could_change_answer for notice in told.values())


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
    (segment,), told = route_of(f"miles,speed_mph,{heading}\n5,30,{cell}\n")
    assert (segment.grade_percent, told) == (approx(1), {})


def test_points_become_segments_with_the_elevations_of_their_ends():
    segments, told = route_of(
        "distance_ft,elevation_ft,speed_limit_mph,name,Derailments per million train-miles\n"
        "1000,500,40,Ash,2\n6280,,25,,2\n16840,560,25,,3\n16840,560,40,,3\n22120,550,40,Elm,3\n"
    )
    assert [
        (
            segment.miles,
            segment.start_elevation_ft,
            segment.end_elevation_ft,
            segment.speed_mph,
            segment.name,
        )
        for segment in segments
    ] == [
        (1, 500, approx(520), 40, "Ash"),
        (2, approx(520), 560, 25, None),
        (1, 560, 550, 40, "Elm"),
    ]
    assert [segment.derailments_per_million_train_miles for segment in segments] == [2, 2, 3]
    assert said(told) == {"elevation_filled": [3], "same_place": [4], "speed_is_a_limit": []}


@pytest.mark.parametrize("steps", [("", 2, 3), (0, 2, 3), (2, 3, "")])
def test_a_survey_may_give_its_steps_too(steps):
    rows = zip((10, 12, 15), steps, (100, 110, 90), strict=True)
    table = "mp,miles,elevation_ft,mph\n" + "".join("{},{},{},30\n".format(*row) for row in rows)
    segments, told = route_of(table)
    assert ([segment.miles for segment in segments], told) == ([2, 3], {})


def test_a_long_table_is_read_as_a_short_one_is_and_refused_at_its_row():
    header, rows = "km,speed_kmh,class,name,grade_percent\n", "2,50,3,Ash,\n3,80,,,0.5\n"
    short, long = (route_of(header + rows * times)[0] for times in (1, 400))
    assert (len(long), long[-2:].rows()) == (800, short.rows())
    assert rows_of(refused(route_of, header + rows * 400 + "2,900,3,,\n")) == [802]


def test_a_spike_warns_and_is_kept():
    segments, told = route_of(
        "distance_m,elevation_m,mph\n0,10,30\n500,11,30\n505,13,30\n900,12,30\n"
    )
    assert len(segments) == 3
    assert said(told) == {"survey_spikes": [3]}
    assert told["survey_spikes"].facts["steepest"].value == approx(40)


def test_grades_are_checked_against_elevations():
    table = "mp,elevation_ft,grade_percent,mph\n0,100,1,30\n1,152.8,0.5,30\n2,126.4,,\n"
    segments, told = route_of(table)
    assert [(segment.grade_percent, segment.end_elevation_ft) for segment in segments] == [
        (1, None),
        (0.5, None),
    ]
    assert said(told) == {"grade_against_elevations": [3]}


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
        (segment,), told = route_of(table)
        assert (segment.miles, told) == (approx(30 * 1.151, rel=2e-3), {})
        assert segment.coordinates == ((-90, 40), (-90, 40.5))
    assert (
        "length_against_coordinates" in route_of("lat,lon,mph,mp\n40,-90,30,0\n40.5,-90,30,20\n")[1]
    )


@pytest.mark.parametrize(
    "name", ["hibbing-to-allouez", "minneapolis-to-superior", "stockton-to-barstow"]
)
def test_real_surveys_load_as_they_are(name):
    if not (path := ROOT.parent / "shared" / "field" / "routes" / f"{name}.csv").exists():
        pytest.skip("the surveyed routes are not here")
    points = np.loadtxt(path, delimiter=",", skiprows=1)
    segments, told = route_of(path)
    assert [segment.miles for segment in segments] == approx(
        np.diff(points[:, 0]) / 1609.344, abs=1e-8
    )
    assert [segment.end_elevation_ft for segment in segments] == approx(points[1:, 1] / 0.3048)
    assert all(
        one.end_elevation_ft == other.start_elevation_ft for one, other in pairwise(segments)
    )
    assert told.keys() <= {"survey_spikes", "speed_is_a_limit"}
