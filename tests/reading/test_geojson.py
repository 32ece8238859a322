"""Routes drawn in a GIS."""

import copy
import json

import pytest
from pytest import approx

from ridedown.reading.routes.geography import great_circle_miles
from tests.reading.files import refusal, route

A, B, C, D = [-90, 40], [-90, 40.1], [-90, 40.3], [-90, 40.4]
# On a sphere of the earth's mean radius, a degree is 111.195 km.
TENTH_MILES = 11.1195 / 1.609344


def feature(coordinates, shape="LineString", **properties):
    geometry = {"type": shape, "coordinates": coordinates}
    usual = {"speed_mph": 40} if "Line" in shape else {}
    return {"type": "Feature", "geometry": geometry, "properties": usual | properties}


def collection(*features):
    return {"type": "FeatureCollection", "features": list(features)}


def read(*features):
    return route(json.dumps(collection(*features)), "line.geojson")


@pytest.mark.parametrize(
    ("one", "other", "km"),
    [
        ((0, 0), (0, 90), 10_007.6),
        ((179.5, 0), (-179.5, 0), 111.195),
        # Nashville to Los Angeles airports: 2,886.44 km on a sphere of 6,371 km.
        ((-86.67, 36.12), (-118.40, 33.94), 2886.44),
    ],
)
def test_great_circles(one, other, km):
    assert great_circle_miles(one, other) * 1.609344 == approx(km, rel=1e-5)


def test_lines_are_segments_and_properties_are_columns():
    first = feature([A, B], name="Ash", **{"FRA Class": 3, "Slope (%)": -0.5})
    second = feature([[B, C], [C, D]], "MultiLineString", **{"Slope (%)": "0.2"})
    second["properties"]["Speed Limit (km/h)"] = second["properties"].pop("speed_mph") * 1.609344
    segments, warnings = read(first, second)
    assert [each.miles for each in segments] == approx([TENTH_MILES, 3 * TENTH_MILES], rel=1e-5)
    assert [(each.name, each.track_class, each.grade_percent) for each in segments] == [
        ("Ash", "3", -0.5),
        (None, None, 0.2),
    ]
    assert [each.speed_mph for each in segments] == approx([40, 40])
    assert (segments[1].coordinates, warnings) == (tuple(map(tuple, (B, C, D))), "")


def test_a_mapping_or_a_shape_from_python_is_read_and_left_alone():
    given = collection(feature([A, B]), feature([C, B]))
    before = copy.deepcopy(given)

    class Shape:
        __geo_interface__ = given

    assert route(given)[0] == route(Shape())[0] == read(*given["features"])[0]
    assert given == before


def test_a_stated_length_is_used_and_checked():
    (segment,), warnings = read(feature([A, B], km=11.3))
    assert (segment.miles, warnings) == (approx(7.0215, abs=1e-4), "")
    assert "feature 1: the stated length" in read(feature([A, B], miles=11.1))[1]
    assert "swapped?" in read(feature([[60, 10], [60, 11]], km=55.6))[1]


def test_heights_are_elevations_where_they_are_sound():
    line = [[*A, 100], [*B, 130], [*C, 70]]
    segments, _ = read(feature(line, miles=21))
    assert [each.miles for each in segments] == approx([7, 14])
    assert [each.end_elevation_ft * 0.3048 for each in segments] == approx([130, 70])
    for unsound, warning in (
        (feature([[*A, 0], [*B, 0]]), ""),
        (feature([[*A, 100], B]), "some points have none"),
        (feature([[*A, 100], [*B, 9e9]]), "not elevations"),
        (feature(line, grade_percent=1), "the properties give grades"),
    ):
        (segment,), warnings = read(unsound)
        assert segment.start_elevation_ft is None
        assert warning in warnings if warning else not warnings


def test_points_name_places_or_are_named_in_a_warning():
    segments, warnings = read(
        feature([A, B]),
        feature([-90.01, 40.2], "Point", name="Elm"),
        feature([B, C]),
        feature([-95, 40], "Point", name="Far"),
        feature([[A, B, C, A]], "Polygon"),
    )
    assert [each.name for each in segments] == [None, "Elm"]
    assert "features 4 ('Far') and 5: left out" in warnings


@pytest.mark.parametrize("lines", [([A, B], [C, B], [C, D]), ([B, A], [B, C], [C, D])])
def test_a_line_drawn_backwards_is_turned_unless_it_has_a_slope(lines):
    segments, warnings = read(*map(feature, lines))
    assert [each.coordinates[0][1] for each in segments] == [40, 40.1, 40.3]
    assert "drawn backwards" in warnings
    sloping = (feature(line, grade_percent=1) for line in lines)
    assert "sign of its slope" in refusal(read, *sloping)


def test_a_gap_between_lines_is_named():
    assert (
        "features 1 and 2: the lines do not meet, and 13.82"
        in read(feature([A, B]), feature([C, D]))[1]
    )


@pytest.mark.parametrize(
    ("features", "message"),
    [
        (
            [feature([A[::-1], B[::-1]], name="Ash")],
            "feature 1 ('Ash'): longitude 40 and latitude -90 seem to be swapped",
        ),
        (
            [feature([A, B]), feature([[5e5, 44e5], [5e5, 45e5]])],
            "feature 2: longitude 500000 and latitude 4400000 are not degrees",
        ),
        (
            [feature([A, B]), feature([C, D]), feature([B, C])],
            "feature 2 does not start where feature 1 ends",
        ),
        ([feature([B, C]), feature([A, B])], "out of order"),
        (
            [feature([A, B]), feature([B, C], speed_mph=None, name="Elm")],
            "feature 2 ('Elm'): speed_mph or speed_kmh is missing",
        ),
        ([feature([A, B], speed_mph="fast")], "feature 1, speed_mph = 'fast'"),
        ([feature([A, B], slope=1)], "feature 1: the column 'slope' needs a known unit"),
        ([feature([A])], "feature 1: expected a line of two points"),
        ([feature([A, ["a", None]])], "feature 1: expected [longitude, latitude]"),
        ([feature([A, A])], "feature 1: miles = 0"),
        ([feature(A, "Point")], "no LineString"),
        ([7], "feature 1: expected a geometry"),
    ],
)
def test_refusals_name_the_feature(features, message):
    assert message in refusal(read, *features)


RESULTS = {"plan": "a", "severity": "tg", "expected_litres": 0.5, "litres_per_km": 0.1, "rank": 1}
RESULTS |= {"grade_under_train_percent": 0.2, "cars_releasing_saved": 0.0}


def test_written_results_read_back_in_silence():
    keys = [
        {"km": 30.0, "speed_kmh": 64.0, "grade_percent": 0.0, "name": None}
        | {"start_elevation_m": start_m, "end_elevation_m": end_m}
        for start_m, end_m in ((100.0, 130.0), (130.0, 2500.0))
    ]
    rows = [{"segment": number} | each | RESULTS for number, each in enumerate(keys, 1)]
    features = [
        feature(line) | {"properties": row}
        for line, row in zip(([A, B], [C, D]), rows, strict=True)
    ]
    table = "\n".join(
        ",".join("" if cell is None else str(cell) for cell in line)
        for line in (rows[0], *(row.values() for row in rows))
    )
    expected = [each.model_dump() for each in route(keys)[0]]
    for segments, warnings in (read(*features), route(table)):
        assert [each.model_dump() | {"coordinates": None} for each in segments] == expected
        assert warnings == ""
