"""Routes drawn in a GIS."""

import copy
import gzip
import json
import sqlite3
import zipfile
from contextlib import closing
from itertools import permutations, product
from pathlib import Path

import numpy as np
import pyogrio.raw
import pytest
import shapely
from pytest import approx

from ridedown.reading import gis
from ridedown.reading.intake import Intake
from ridedown.reading.load import load_any
from risk_chain.geography.globe import great_circle_miles
from tests.reading.files import TRAIN, refused, route_of, rows_of, said, saved
from tests.reading.lines import TENTH_MILES, collection, feature, read

A, B, C, D = [-90, 40], [-90, 40.1], [-90, 40.3], [-90, 40.4]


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
    assert segments[1].coordinates == tuple(map(tuple, (B, C, D)))
    assert list(told) == ["speed_is_a_limit"]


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
        (feature([[*A, None], [*B, None]]), ""),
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


def test_one_chain_is_read_in_any_order_and_drawn_either_way():
    # The second joint is 36 ft out, and is a joint all the same.
    lines = [([A, B], 10), ([B, C], 20), ([[-90, 40.3001], D], 30)]
    for order, turns in product(permutations(lines), [(1, 1, 1), (1, -1, 1), (-1, -1, 1)]):
        drawn = zip(order, turns, strict=True)
        route, told = read(*(feature(line[::turn], speed_mph=mph) for (line, mph), turn in drawn))
        assert route.speed_mph.tolist() in ([10, 20, 30], [30, 20, 10])
        latitudes = np.concatenate(route.coordinates.tolist())[:, 1]
        assert (np.diff(latitudes) * np.diff(route.speed_mph)[0] >= 0).all()
        assert told.keys() <= {"lines_put_in_order"}


def test_the_train_follows_the_list_if_that_is_in_order_and_otherwise_the_drawing():
    listed, _ = read(feature([B, A]), feature([C, B]), feature([D, C]))
    shuffled, _ = read(feature([C, B]), feature([B, A]), feature([D, C]))
    assert (listed[0].coordinates[0], shuffled[0].coordinates[0]) == (tuple(A), tuple(D))


def test_a_grade_is_that_of_the_line_as_drawn():
    route, told = read(feature([A, B], grade_percent=1), feature([C, B], grade_percent=0.5))
    assert route.grade_percent.tolist() == [1, -0.5]
    assert rows_of(told["slope_turned"]) == [2]


@pytest.mark.parametrize("posts", [(12, 26), (26, 12)])
def test_the_posts_of_a_turned_line_run_on_whichever_way_they_were_typed(posts):
    first = feature([A, B], from_milepost=5, to_milepost=12, miles=7)
    route, _ = read(first, feature([C, B], from_milepost=posts[0], to_milepost=posts[1], miles=14))
    assert (route.from_milepost.tolist(), route.to_milepost.tolist()) == ([5, 12], [12, 26])


def test_a_short_reversal_is_kept_with_a_warning():
    route, told = read(feature([A, C]), feature([C, [-90, 40.28], [-90.1, 40.28]]))
    assert len(route) == 2
    assert told["doubles_back"].facts["doubled"].value == approx(0.2 * TENTH_MILES, abs=0.15)


@pytest.mark.parametrize("middle", [B, [*B, None], [*B, 0]])
def test_a_missing_height_is_taken_from_either_side(middle):
    route, told = read(feature([[*A, 1000], middle, [*C, 1030]]))
    assert route.end_elevation_ft * 0.3048 == approx([1010, 1030])
    assert "elevation_filled" in told


def test_a_line_may_start_at_sea_level():
    (segment,), _ = read(feature([[*A, 0], [*B, 30.48]]))
    assert (segment.start_elevation_ft, segment.end_elevation_ft) == approx((0, 100))


@pytest.mark.parametrize(
    ("tags", "mph", "is_bare"),
    [
        ({"maxspeed": "60 mph", "maxspeed:freight": "40 mph"}, 40, False),
        ({"maxspeed": "80"}, 49.71, True),
        ({"maxspeed": "160", "maxspeed:freight": "80 km/h"}, 49.71, False),
        ({"maxspeed": "79 mph;60 mph"}, 60, False),
        ({"maxspeed": "signals", "maxspeed_f": "50 mph"}, 50, False),
        ({"maxspeed": "50 mph", "maxspeed_f": "70 mph"}, 50, False),
    ],
)
def test_the_speeds_of_open_street_map(tags, mph, is_bare):
    first = feature([A, B], speed_mph=None, maxspeed="25 mph")
    route, told = read(first, feature([B, C], speed_mph=None, **tags))
    assert route.speed_mph == approx([25, mph], abs=0.01)
    assert said(told).get("speed_in_kmh") == ([2] if is_bare else None)


def test_of_a_networks_own_fields_only_an_abandoned_line_draws_a_warning():
    fields = {"FRAARCID": 9, "SUBDIV": "ASHBY", "TRACKS": 1, "NET": "M", "MILES": 7, "KM": 11.265}
    route, told = read(feature([A, B], **fields), feature([B, C], NET="R"))
    assert [(segment.name, segment.miles) for segment in route] == [("ASHBY", approx(7, rel=1e-3))]
    warned = {kind: notice for kind, notice in told.items() if notice.could_change_answer}
    assert said(warned) == {"abandoned_in_route": [2]}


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
        ([feature([A, B, C]), feature([B, [-90.1, 40.1]])], "lines_branch", []),
        ([feature([A, B]), feature([C, D]), feature([B, [-90, 40.2]])], "not_one_chain", []),
        ([feature([A, B]), feature([[-90.00005, 40.1], [-90.00005, 40]])], "doubles_back", []),
        ([feature([A, B]), feature([[-90.00005, 40], [-90.00005, 40.1]])], "doubles_back", []),
        ([feature([A, B]), feature([B, [-90.0008, 40.1], [-90.0008, 40]])], "doubles_back", []),
        ([feature([A, B], NET="A")], "no_lines", []),
        ([feature([A, B], RR_STATUS="Abandoned line")], "no_lines", []),
        ([feature([A, B], railway="subway")], "no_lines", []),
        ([feature([[10**400, 40], B])], "damaged_file", []),
        ([feature([A, B]), feature([B, C], speed_mph="fast")], "not_a_number", [2]),
        ([feature([A, B], slope=1)], "needs_unit", [1]),
        ([feature([A, B]), feature([B])], "bad_geometry", [2]),
        ([feature([A, B]), feature([B, ["a", None]])], "damaged_file", []),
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


def our_segment(line, number, miles):
    return feature(line, segment=number, miles=miles, **RESULTS)


def test_a_written_segment_that_was_split_keeps_its_length():
    middle = [-90, 40.025]
    parts = our_segment([A, middle], 1, TENTH_MILES), our_segment([middle, B], 1, TENTH_MILES)
    route, told = read(*parts, our_segment([B, C], 2, 2 * TENTH_MILES))
    assert (route.miles / TENTH_MILES, told) == (approx([0.25, 0.75, 2], rel=1e-4), {})


def test_written_results_are_checked_again_once_they_are_edited():
    first, last = our_segment([A, B], 1, TENTH_MILES), our_segment([C, D], 3, TENTH_MILES)
    assert "lines_apart" in read(first, last)[1]
    assert refused(read, first, first).kind == "doubles_back"


def test_a_column_like_one_of_our_results_spares_no_check():
    lines = feature([A, B, C], expected_trains=4), feature([B, [-90.1, 40.1]], expected_trains=2)
    assert refused(read, *lines).kind == "lines_branch"


def test_the_segments_of_several_runs_are_not_joined():
    table = "segment,miles,expected_derailments\n1,5,0.1\n2,6,0.1\n1,5,0.2\n2,6,0.2\n"
    notice = refused(route_of, table)
    assert (notice.kind, rows_of(notice)) == ("several_runs", [4])


def written(name, lines, /, crs="EPSG:4326", layer=None, **fields):
    fields.setdefault("speed_mph", [40] * len(lines))
    shapes = shapely.to_wkb([shapely.LineString(line) for line in lines])
    columns = [np.array(values) for values in fields.values()]
    kind = "LineString Z" if len(lines[0][0]) == 3 else "LineString"
    driver = "LIBKML" if name.endswith(".kml") else None
    pyogrio.raw.write(
        name, shapes, columns, list(fields), crs=crs, geometry_type=kind, layer=layer, driver=driver
    )
    return Path(name)


def zipped(name, *files):
    with zipfile.ZipFile(name, "w") as archive:
        for file in files:
            archive.write(file, f"download/{file}")
    return Path(name)


def web_mercator(longitude, latitude):
    return 6378137 * np.radians(longitude), 6378137 * np.arcsinh(np.tan(np.radians(latitude)))


@pytest.mark.parametrize("suffix", [".geojson", ".shp", ".zip", ".gpkg", ".kml", ".kmz"])
def test_every_format_gives_the_same_route(suffix):
    lines = [[web_mercator(*point) for point in line] for line in ([A, B], [B, C])]
    unpacked = {".zip": ".shp", ".kmz": ".kml"}.get(suffix, suffix)
    path = written(f"a{unpacked}", lines, "EPSG:3857", speed_mph=[30, 45], name=["Ash", "Élm"])
    if unpacked != suffix:
        path = zipped(f"b{suffix}", *Path().glob("a.*"))
    route, told = route_of(path)
    assert (route.speed_mph.tolist(), route.name.tolist(), told) == ([30, 45], ["Ash", "Élm"], {})
    assert route.miles == approx([TENTH_MILES, 2 * TENTH_MILES], rel=1e-5)
    assert route.coordinates[1] == approx(np.array([B, C]))


@pytest.mark.parametrize(("outer", "point"), [("trk><trkseg", "trkpt"), ("rte", "rtept")])
def test_gpx_with_a_waypoint_and_a_missing_elevation(outer, point):
    closing_tags = "".join(f"</{tag}>" for tag in reversed(outer.split("><")))
    route, _ = route_of(
        '<?xml version="1.0"?><gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">'
        f'<wpt lat="40.2" lon="-90"><name>Elm</name></wpt><{outer}>'
        f'<{point} lat="40" lon="-90"><ele>30</ele></{point}><{point} lat="40.1" lon="-90"/>'
        f'<{point} lat="40.3" lon="-90"><ele>60</ele></{point}>{closing_tags}</gpx>',
        "line.gpx",
    )
    assert route.end_elevation_ft * 0.3048 == approx([40, 60])
    assert route.name.tolist() == [None, "Elm"]


@pytest.mark.parametrize(
    ("name", "crs", "points", "is_assumed"),
    [
        ("a.geojson", "EPSG:4269+6360", (A, B), False),
        ("a.gpkg", "EPSG:4269+6360", (A, B), False),
        # Illinois West, in US survey feet.
        ("a.shp", "EPSG:3436", ((2.3e6, 1.2e6), (2.3e6, 1.21e6)), True),
    ],
)
def test_heights_are_in_the_files_own_unit(name, crs, points, is_assumed):
    (segment,), told = route_of(written(name, [[(*points[0], 500), (*points[1], 520)]], crs))
    assert (segment.start_elevation_ft, segment.end_elevation_ft) == approx((500, 520), rel=1e-5)
    assert ("height_unit_assumed" in told) is is_assumed
    if is_assumed:
        assert segment.miles == approx(10_000 / 5280, rel=3e-3)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_any_encoding_and_packed(encoding):
    text = json.dumps(collection(feature([A, B], name="Élm")), ensure_ascii=False)
    (segment,), _ = route_of(gzip.compress(text.encode(encoding)), "line.geojson.gz")
    assert segment.name == "Élm"


@pytest.mark.filterwarnings("ignore:Normalized")
def test_headings_that_a_shapefile_cut_short():
    path = written("a.shp", [[A, B]], track_class=[3], grade_percent=[0.5])
    (segment,), _ = route_of(path)
    assert (segment.track_class, segment.grade_percent) == ("3", 0.5)
    ours = {"km": [11.1], "population_per_sq_km": [100.0], "expected_spills": [0.1]}
    (segment,), told = route_of(written("b.shp", [[A, B]], litres_per_km=[1.0], **ours))
    assert (segment.population_per_sq_mi, told) == (approx(259, abs=0.1), {})


def test_a_feature_that_does_not_say_that_it_is_one_is_not_lost():
    untyped = feature([A, B])
    del untyped["type"]
    assert len(read(untyped, feature([B, C]))[0]) == 2


def test_kml_in_the_code_page_that_it_declares_and_in_several_folders():
    folders = "".join(
        f"<Folder><Placemark><name>{name}</name><LineString><coordinates>{points}</coordinates>"
        "</LineString></Placemark></Folder>"
        for name, points in (("Омск", "-90,40 -90,40.1"), ("Тара", "-90,40.1 -90,40.3"))
    )
    text = f'<?xml version="1.0" encoding="windows-1251"?><kml><Document>{folders}</Document></kml>'
    assert route_of(text.encode("cp1251"), "line.kml")[0].name.tolist() == ["Омск", "Тара"]


def test_only_one_layer_may_hold_lines():
    written("a.gpkg", [[A, B]], layer="rail")
    notice = refused(route_of, written("a.gpkg", [[B, C]], layer="roads"))
    assert (notice.kind, notice.facts["layers"]) == ("several_layers", ["rail", "roads"])


VRT = (
    '<OGRVRTDataSource><OGRVRTLayer name="real"><SrcDataSource>{real}</SrcDataSource>'
    "</OGRVRTLayer></OGRVRTDataSource>"
)
KML = "<kml><Document><NetworkLink><Link><href>{real}</href></Link></NetworkLink></Document></kml>"
PIPELINE = '{"type": "gdal_streamed_alg", "command_line": "gdal vector pipeline ! read {real}"}'
LINKED = json.dumps(
    collection(feature([A, B])) | {"crs": {"type": "link", "properties": {"href": "{real}"}}}
)


@pytest.mark.parametrize("pack", [False, True])
@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("a.geojson", VRT, "points_elsewhere"),
        ("a.kml", VRT, "points_elsewhere"),
        ("a.shp", VRT, "wrong_format"),
        ("a.gpkg", VRT, "wrong_format"),
        ("a.kml", KML, "points_elsewhere"),
        ("a.gdalg.json", PIPELINE, "damaged_file"),
        ("a.json", "{real}", "wrong_format"),
        ("a.geojson", LINKED, "points_elsewhere"),
        ("a.geojson", LINKED.replace("crs", "CRS"), "points_elsewhere"),
        ("a.geojson", LINKED.replace("crs", r"\u0063rs"), "wrong_format"),
    ],
)
def test_a_file_that_points_to_another_is_never_followed(name, text, kind, pack):
    real = written("real.geojson", [[A, B]]).absolute().as_posix()
    saved(text.replace("{real}", real), name)
    assert refused(route_of, zipped("a.zip", name) if pack else Path(name)).kind == kind


def test_nor_is_an_address_another_format_or_a_virtual_table():
    real = written("real.gpkg", [[A, B]])
    document = {"train": TRAIN, "route": real.absolute().as_uri()}
    assert refused(load_any, document, None, Intake()).kind == "not_local"
    assert refused(route_of, VRT.format(real=real), "a.vrt").kind == "wrong_format"
    with closing(sqlite3.connect(real)) as database:
        database.executescript(
            "PRAGMA writable_schema = ON; INSERT INTO sqlite_master VALUES ('table', 'v', 'v', 0, "
            "'CREATE VIRTUAL TABLE v USING VirtualOGR(''other.shp'')')"
        )
    assert refused(route_of, real).kind == "points_elsewhere"


def test_faults_of_whole_files():
    unknown = collection(feature([A, B])) | {"crs": {"properties": {"name": "EPSG:999999"}}}
    assert refused(route_of, unknown).kind == "unknown_crs"
    assert refused(route_of, "", "a.geojson").kind == "empty_file"
    cut_short = refused(route_of, json.dumps(collection(feature([A, B])))[:-20], "a.geojson")
    assert (cut_short.kind, cut_short.facts["name"]) == ("damaged_file", "a.geojson")
    written("a.shp", [[A, B]]).with_suffix(".shx").unlink()
    assert refused(route_of, Path("a.shp")).kind == "missing_part"


@pytest.mark.parametrize(("limit", "size"), [("MAX_FEATURES", 2), ("MAX_POINTS_A_LINE", 20)])
def test_a_file_past_a_limit_is_refused_before_it_is_parsed(monkeypatch, limit, size):
    monkeypatch.setattr(gis, limit, size)
    monkeypatch.delattr(pyogrio.raw, "read")
    notice = refused(read, *[feature(np.linspace(A, B, 40).tolist())] * 3)
    assert (notice.kind, notice.facts["limit"]) == ("too_many", size)


@pytest.mark.parametrize("heading", ["speed_limit_mph", "max_speed_mph", "population_per_sq_mi"])
@pytest.mark.filterwarnings("ignore:Normalized")
def test_a_unit_that_a_shapefile_cut_off_is_not_guessed(heading):
    assert refused(route_of, written("a.shp", [[A, B]], **{heading: [10]})).kind == "unit_cut_off"


@pytest.mark.filterwarnings("ignore:Normalized")
def test_a_column_added_to_our_shapefile_is_not_taken_for_a_result():
    ours = {"expected_derailments": [0.1], "residents_per_mile": [0.2], "speed_mph": [np.nan]}
    assert route_of(written("a.shp", [[A, B]], limit_mph=[10], **ours))[0].speed_mph == [10]
    added = written("b.shp", [[A, B]], speed_limit_mph=[10], **ours)
    assert refused(route_of, added).kind == "unit_cut_off"


def test_a_shapefiles_own_unit_of_height():
    path = written("a.shp", [[[*A, 100], [*B, 200]]], "EPSG:4269+6360")
    assert route_of(path)[0].rise_ft == approx([100], rel=1e-5)


def test_a_download_may_hold_notes_beside_its_shapefile():
    written("a.shp", [[A, B]])
    saved('{"title": "Rail lines"}', "about.json")
    assert len(route_of(zipped("b.zip", "about.json", *Path().glob("a.*")))[0]) == 1


def test_a_stray_point_does_not_spoil_a_gpx_track():
    first, last = '<trkpt lat="40" lon="-90"/>', '<trkpt lat="40.1" lon="-90"/>'
    pieces = f"<trkseg>{first}</trkseg><trkseg>{first}{last}</trkseg>"
    route, _ = route_of(f'<gpx version="1.1"><trk>{pieces}</trk></gpx>', "a.gpx")
    assert route.miles == approx([TENTH_MILES], rel=1e-5)


def test_a_null_height_may_come_before_a_measure():
    route, _ = read(feature([[*A, 0.3048, 0], [*B, None, 7], [*C, 9.4488, 21]]))
    assert route.rise_ft == approx([10, 20])


def test_what_kml_holds_only_for_display_is_not_taken_for_the_track():
    route, told = route_of(
        "<kml><Placemark><description><![CDATA[<table><tr><td>speed_mph</td></tr></table>]]>"
        "</description><LineString><altitudeMode>relativeToGround</altitudeMode>"
        "<coordinates>-90,40,10 -90,40.1,90</coordinates></LineString></Placemark></kml>",
        "a.kml",
    )
    assert (route.rise_ft.tolist(), list(told)) == ([0], ["description_unread"])
