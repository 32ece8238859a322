"""Routes drawn in a GIS."""

import copy
import json

import pytest
from pytest import approx

from risk_chain.geography.globe import great_circle_miles
from tests.reading.files import refused, route_of, rows_of, said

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
    return route_of(json.dumps(collection(*features)), "line.geojson")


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
    segments, told = read(first, second)
    assert [segment.miles for segment in segments] == approx(
        [TENTH_MILES, 3 * TENTH_MILES], rel=1e-5
    )
    assert [(segment.name, segment.track_class, segment.grade_percent) for segment in segments] == [
        ("Ash", "3", -0.5),
        (None, None, 0.2),
    ]
    assert [segment.speed_mph for segment in segments] == approx([40, 40])
    assert (segments[1].coordinates, told) == (tuple(map(tuple, (B, C, D))), {})


def test_a_mapping_or_a_shape_from_python_is_read_and_left_alone():
    given = collection(feature([A, B]), feature([C, B]))
    before = copy.deepcopy(given)

    class Shape:
        __geo_interface__ = given

    assert route_of(given)[0] == route_of(Shape())[0] == read(*given["features"])[0]
    assert given == before


def test_a_stated_length_is_used_and_checked():
    (segment,), told = read(feature([A, B], km=11.3))
    assert (segment.miles, told) == (approx(7.0215, abs=1e-4), {})
    assert said(read(feature([A, B], miles=11.1))[1]) == {"length_against_line": [1]}
    assert "swapped_coordinates" in read(feature([[60, 10], [60, 11]], km=55.6))[1]


def test_heights_are_elevations_where_they_are_sound():
    line = [[*A, 100], [*B, 130], [*C, 70]]
    segments, _ = read(feature(line, miles=21))
    assert [segment.miles for segment in segments] == approx([7, 14])
    assert [segment.end_elevation_ft * 0.3048 for segment in segments] == approx([130, 70])
    for unsound, warning in (
        (feature([[*A, 0], [*B, 0]]), ""),
        (feature([[*A, 100], B]), "heights_unused"),
        (feature([[*A, 100], [*B, 9e9]]), "heights_unused"),
        (feature(line, grade_percent=1), "heights_unused"),
    ):
        (segment,), told = read(unsound)
        assert segment.start_elevation_ft is None
        assert warning in told if warning else not told


def test_points_name_places_or_are_named_in_a_warning():
    segments, told = read(
        feature([A, B]),
        feature([-90.01, 40.2], "Point", name="Elm"),
        feature([B, C]),
        feature([-95, 40], "Point", name="Far"),
        feature([[A, B, C, A]], "Polygon"),
    )
    assert [segment.name for segment in segments] == [None, "Elm"]
    assert said(told) == {"names_a_segment": [2], "shapes_left_out": [4, 5]}


@pytest.mark.parametrize("lines", [([A, B], [C, B], [C, D]), ([B, A], [B, C], [C, D])])
def test_a_line_drawn_backwards_is_turned_unless_it_has_a_slope(lines):
    segments, told = read(*map(feature, lines))
    assert [segment.coordinates[0][1] for segment in segments] == [40, 40.1, 40.3]
    assert "drawn_backwards" in told
    sloping = (feature(line, grade_percent=1) for line in lines)
    assert refused(read, *sloping).kind == "drawn_backwards"


def test_a_gap_between_lines_is_named():
    _, told = read(feature([A, B]), feature([C, D]))
    assert said(told) == {"lines_apart": [1, 2]}
    assert told["lines_apart"].facts["gaps"].value == approx(2 * TENTH_MILES, rel=1e-5)


def test_posts_are_shared_out_among_the_steps_of_a_line():
    line = [[*A, 100], [*B, 130], [*C, 70]]
    route, told = read(feature(line, miles=21, from_milepost=121, to_milepost=100))
    assert route.from_milepost == approx([121, 114])
    assert route.to_milepost == approx([114, 100])
    assert list(told) == ["heights_used"]


def test_a_feature_with_no_line_keeps_its_place():
    undrawn = feature([], miles=3, name="Gap") | {"geometry": None}
    route, _ = read(feature([A, B]), undrawn, feature([B, C]))
    assert [(segment.name, bool(segment.coordinates)) for segment in route] == [
        (None, True),
        ("Gap", False),
        (None, True),
    ]


@pytest.mark.parametrize(
    ("features", "kind", "numbers"),
    [
        ([feature([A[::-1], B[::-1]], name="Ash")], "swapped_coordinates", [1]),
        ([feature([A, B]), feature([[5e5, 44e5], [5e5, 45e5]])], "not_degrees", [2]),
        ([feature([A, B]), feature([C, D]), feature([B, C])], "out_of_order", []),
        ([feature([A, B]), feature([B, C], speed_mph="fast")], "not_a_number", [2]),
        ([feature([A, B], slope=1)], "needs_unit", [1]),
        ([feature([A])], "bad_geometry", [1]),
        ([feature([A, ["a", None]])], "bad_geometry", [1]),
        ([feature(A, "Point")], "no_lines", []),
    ],
)
def test_refusals_name_the_feature(features, kind, numbers):
    notice = refused(read, *features)
    assert (notice.kind, rows_of(notice)) == (kind, numbers)


RESULTS = {"plan": "a", "severity": "tg", "expected_litres": 0.5, "litres_per_km": 0.1, "rank": 1}
RESULTS |= {"grade_under_train_percent": 0.2, "cars_releasing_saved": 0.0}


def test_written_results_read_back_in_silence():
    keys = [
        {"km": 30.0, "speed_kmh": 64.0, "grade_percent": 0.0, "name": None}
        | {"start_elevation_m": start_m, "end_elevation_m": end_m}
        for start_m, end_m in ((100.0, 130.0), (130.0, 2500.0))
    ]
    rows = [{"segment": number} | own | RESULTS for number, own in enumerate(keys, 1)]
    features = [
        feature(line) | {"properties": row}
        for line, row in zip(([A, B], [C, D]), rows, strict=True)
    ]
    table = "\n".join(
        ",".join("" if cell is None else str(cell) for cell in line)
        for line in (rows[0], *(row.values() for row in rows))
    )
    expected = [segment.model_dump() for segment in route_of(keys)[0]]
    for segments, told in (read(*features), route_of(table)):
        assert [segment.model_dump() | {"coordinates": None} for segment in segments] == expected
        assert told == {}
