"""Paths through a network, and the people beside them."""

import json
import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio.raw
import pytest
import shapely
from pytest import approx

import ridedown as rd
from ridedown.reading import gis
from ridedown.reading.documents import with_settings
from ridedown.reading.intake import Intake
from ridedown.reading.shipments import load_shipments
from risk_chain import Shipment, assess
from risk_chain.geography.population import Census
from tests.conftest import ROOT, by_kind
from tests.reading.files import TRAIN, read_into, refused, route_of, rows_of, saved
from tests.reading.lines import TENTH_MILES, collection, feature, through

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SOUTH, MIDDLE, NORTH, WEST, EAST = [-90, 40], [-90, 40.1], [-90, 40.2], [-90.1, 40.1], [-89.9, 40.1]
# A main line through the middle, and a longer way round by the west.
MAIN = feature([SOUTH, MIDDLE, NORTH], name="Main", RROWNER1="AB", TRKRGHTS1="EF")
ROUND = feature([NORTH, WEST, SOUTH], name="Round", RROWNER1="CD")
NO_SPEED = feature([NORTH, [-90, 40.25]], speed_mph=None)


def names(shipment):
    return list(dict.fromkeys(shipment.route.name))


def test_the_ends_fall_between_the_points_of_a_line():
    shipment, told = through([MAIN, ROUND], [-90.001, 40.18], [-90, 40.03])
    assert shipment.route.miles == approx([1.5 * TENTH_MILES], rel=1e-4)
    assert shipment.route.coordinates[0] == approx(np.array([[-90, 40.18], MIDDLE, [-90, 40.03]]))
    assert list(told) == ["path_is_geometry"]


def test_lines_join_at_a_shared_vertex_and_not_where_they_cross():
    shipment, _ = through([MAIN, feature([WEST, MIDDLE, EAST], name="Cross")], SOUTH, EAST)
    assert names(shipment) == ["Main", "Cross"]
    bridge = feature([WEST, [-89.999, 40.1], EAST])
    notice = refused(through, [MAIN, bridge], SOUTH, EAST)
    assert (notice.kind, notice.facts["other_point"]) == ("not_connected", "[-89.9, 40.1]")
    assert notice.facts["gap"].facts["point"] in ("[-90, 40.1]", "[-89.999, 40.1]")


@pytest.mark.parametrize("turn", [1, -1])
def test_lines_join_at_a_shared_node_number(turn):
    one = feature([SOUTH, [-90, 40.0999]], FRFRANODE=1, TOFRANODE=2)
    other = feature([MIDDLE, NORTH][::turn], FRFRANODE=2, TOFRANODE=3)
    shipment, _ = through([one, other], SOUTH, NORTH)
    assert shipment.route.miles.sum() == approx(1.999 * TENTH_MILES, rel=1e-4)


def test_double_track_is_counted_once():
    second = feature([NORTH, [-90.00005, 40.1], SOUTH])
    shipment, _ = through([second, MAIN], SOUTH, NORTH)
    assert shipment.route.miles.sum() == approx(2 * TENTH_MILES, rel=1e-4)


def test_a_stray_piece_of_track_beside_the_origin_is_passed_over():
    stray = feature([[-90.0005, 40], [-90.0005, 40.01]])
    assert names(through([stray, MAIN], [-90.0006, 40.005], NORTH)[0]) == ["Main"]


@pytest.mark.parametrize(
    ("path", "taken"),
    [
        ({}, "Main"),
        ({"via": [WEST]}, "Round"),
        ({"via": WEST}, "Round"),
        ({"railroads": ["cd"]}, "Round"),
        ({"railroads": ["EF", "CD"]}, "Main"),
    ],
)
def test_via_points_and_railroads(path, taken):
    assert names(through([MAIN, ROUND], SOUTH, NORTH, **path)[0]) == [taken]


@pytest.mark.parametrize(("mark", "taken"), [("A", "Round"), ("T", "Round"), ("X", "Main")])
def test_abandoned_lines_are_left_out_and_closed_ones_are_counted(mark, taken):
    marked = feature([SOUTH, NORTH], name="Main", NET=mark)
    shipment, told = through([marked, ROUND], SOUTH, NORTH)
    closed_miles = 2 * TENTH_MILES if mark == "X" else 0
    assert names(shipment) == [taken]
    assert shipment.found_path.out_of_service_miles == approx(closed_miles, rel=1e-4)
    if closed_miles:
        assert told["out_of_service"].facts["miles"].value == approx(closed_miles, rel=1e-4)


def test_a_line_is_as_long_as_its_drawing_or_its_stated_length_if_that_is_more():
    short, long = (feature([SOUTH, NORTH], name="Main", miles=miles) for miles in (12, 30))
    shipment, _ = through([short, ROUND], SOUTH, NORTH)
    assert shipment.route.miles == approx([2 * TENTH_MILES], rel=1e-4)
    assert names(through([long, ROUND], SOUTH, NORTH)[0]) == ["Round"]


@pytest.mark.parametrize(
    ("origin", "path", "kind"),
    [
        ([-91, 40], {}, "far_from_lines"),
        ([40, -90], {}, "swapped_coordinates"),
        ([90, 40], {}, "sign_of_longitude"),
        (NORTH, {}, "no_length"),
        ([-90], {}, "not_a_point"),
        (SOUTH, {"railroads": ["XY"]}, "unknown_name"),
    ],
)
def test_refusals(origin, path, kind):
    notice = refused(lambda: through([MAIN, ROUND], origin, NORTH, **path))
    assert notice.kind == kind
    if kind == "far_from_lines":
        assert (notice.facts["key"], notice.facts["nearest"]) == ("origin", "[-90.1, 40.1]")


def test_a_branching_file_needs_a_path_and_a_path_needs_lines():
    notice = refused(route_of, collection(MAIN, feature([MIDDLE, EAST])))
    assert (notice.kind, notice.facts["point"]) == ("lines_branch", "[-90, 40.1]")
    document = {"train": TRAIN, "path": {"origin": SOUTH, "destination": NORTH}}
    assert refused(read_into, document, "route", "miles\n5\n").kind == "path_without_lines"
    assert refused(read_into, document, "route", Path("none.zip")).kind == "cannot_read"


def seeded_network(seed):
    """A jittered grid of 3 by 3 junctions, whose lines bend, and are drawn either way."""
    rng = np.random.default_rng(seed)
    at = {
        node: (np.array(SOUTH) + 0.1 * np.array(node) + rng.uniform(-0.03, 0.03, 2)).tolist()
        for node in product(range(3), repeat=2)
    }
    lines = {}
    for one, other in product(at, repeat=2):
        if one < other and abs(one[0] - other[0]) + abs(one[1] - other[1]) == 1:
            start, end = (one, other) if rng.random() < 0.5 else (other, one)
            bend = (np.add(at[start], at[end]) / 2 + rng.uniform(-0.02, 0.02, 2)).tolist()
            lines[start, end] = feature(
                [at[start], bend, at[end]],
                name=f"{start}{end}",
                speed_mph=int(rng.integers(20, 60)),
                track_class=int(rng.integers(3, 6)),
                grade_percent=round(rng.uniform(-1.5, 1.5), 2),
                population_per_sq_mi=rng.lognormal(5, 1),
            )
    return at, lines


def every_path(lines, node, goal, seen=()):
    """Each as its lines, with 1 where a line is run as drawn."""
    if node == goal:
        yield []
        return
    for ends, line in lines.items():
        for way in (1, -1):
            start, end = ends[::way]
            if start == node and end not in seen:
                for rest in every_path(lines, end, goal, (*seen, node)):
                    yield [(line, way), *rest]


def miles_of(line):
    """By the spherical law of cosines, which the product does not use."""
    east, north = np.radians(line["geometry"]["coordinates"]).T
    cosines = np.sin(north[1:]) * np.sin(north[:-1])
    cosines += np.cos(north[1:]) * np.cos(north[:-1]) * np.cos(np.diff(east))
    return 3958.7613 * np.arccos(cosines).sum()


@pytest.mark.parametrize(("seed", "severity"), [*product(range(5), ["tg"]), (5, "physics")])
def test_both_paths_are_those_of_brute_force(seed, severity):
    at, lines = seeded_network(seed)

    def typed_out(path):
        route = [
            line["properties"]
            | {"miles": miles_of(line), "grade_percent": way * line["properties"]["grade_percent"]}
            for line, way in path
        ]
        return Shipment.model_validate({"train": TRAIN, "route": route})

    rivals = [typed_out(path) for path in every_path(lines, (0, 0), (2, 2))]
    residents = [assess(rival, severity).expected_residents for rival in rivals]
    found, _ = through(
        lines.values(), at[0, 0], at[2, 2], {"severity": severity}, choose="lowest-risk"
    )
    shortest = found.found_path.shortest
    assert len(rivals) == 12
    assert names(shortest) == names(min(rivals, key=lambda rival: rival.route.miles.sum()))
    assert names(found) == names(rivals[np.argmin(residents)])
    assert assess(found).expected_residents == approx(min(residents), rel=1e-5)
    assert assess(found).expected_residents <= assess(shortest).expected_residents


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_lines_between_the_same_junctions_the_shorter_is_taken(order):
    ends = [feature([[-90, 39.9], SOUTH], name="In"), feature([NORTH, [-90, 40.3]], name="Out")]
    shipment, _ = through([*ends, *[MAIN, ROUND][::order]], [-90, 39.9], [-90, 40.3])
    assert names(shipment) == ["In", "Main", "Out"]


def safest(west, east, severity):
    """Of two ways that are alike, but that the east is 1% longer."""
    lines = collection(west, east)
    for line, name in ((west, "West"), (east, "East")):
        line["properties"] = {"name": name, "population_per_sq_mi": 100} | line["properties"]
    path = {"origin": SOUTH, "destination": NORTH, "choose": "lowest-risk"}
    train = [TRAIN[0] | {"count": 100}]
    document = {"train": train, "route": lines, "path": path, "severity": "tg"}
    return names(load_shipments(document, None, Intake(), severity)[0])


@pytest.mark.parametrize(("severity", "taken"), [(None, "West"), ("physics", "East")])
def test_a_downgrade_is_avoided_by_a_model_that_feels_it(severity, taken):
    climbs_southward = feature([NORTH, WEST, SOUTH], grade_percent=2)
    level = feature([NORTH, [-89.897, 40.1], SOUTH])
    assert safest(climbs_southward, level, severity) == [taken]


def test_the_shortest_is_kept_if_the_search_was_misled():
    """It knows no heights, and so takes the emptier way, which falls at 2%."""
    falls = [[*SOUTH, 600], [-89.897, 40.1, 315], [*NORTH, 30]]
    east = feature(falls, population_per_sq_mi=97)
    assert safest(feature([SOUTH, WEST, NORTH]), east, "physics") == ["West"]
    assert safest(feature([SOUTH, WEST, NORTH]), east, "tg") == ["East"]


def county(town=MIDDLE):
    """Ten people a square mile, in centres 0.02 degrees apart, and a town of 9,000."""
    country = np.mgrid[-90.3:-89.69:0.02, 39.8:40.41:0.02].reshape(2, -1).T
    streets = town + np.mgrid[-1:2, -1:2].reshape(2, -1).T * 0.003 + 1e-4
    cell_sq_mi = (0.2 * TENTH_MILES) ** 2 * np.cos(np.radians(40.1))
    people = [10 * cell_sq_mi] * len(country) + [1000] * len(streets)
    longitude, latitude = np.concatenate([country, streets]).T
    return pd.DataFrame({"POPULATION": people, "LATITUDE": latitude, "LONGITUDE": longitude})


def test_the_blobs_agree_with_a_sum_over_a_fine_grid():
    rng = np.random.default_rng(0)
    miles = rng.uniform(-3, 3, (30, 2))
    people = rng.uniform(500, 1500, 30)
    apart = np.sort(np.linalg.norm(miles[:, None] - miles, axis=-1))
    spread = apart[:, 1:3].mean(axis=1) / 2
    grid = np.mgrid[-0.9975:1:0.005, -0.9975:1:0.005].reshape(2, -1).T
    circle = grid[np.hypot(*grid.T) <= 1]
    # On the equator a degree is as long either way.
    census = Census(miles / (10 * TENTH_MILES), people)
    for radius in (0.5, 1, 10):
        squared = ((radius * circle[:, None] - miles) ** 2).sum(axis=-1) / spread**2
        density = np.exp(-squared / 2) @ (people / (2 * np.pi * spread**2))
        summed = density.sum() * (0.005 * radius) ** 2
        assert census.residents_within([0, 0], radius) == approx([summed], rel=0.01)


def test_a_town_is_not_averaged_away():
    shipment, told = through([MAIN], SOUTH, NORTH, {"population": county()})
    density = shipment.route.population_per_sq_mi
    assert shipment.route.miles.max() <= 0.25
    assert shipment.route.miles.sum() == approx(2 * TENTH_MILES, rel=1e-4)
    # The whole town fits in one circle of 800 m, which is 0.776 square miles.
    assert density.max() == approx(9000 / 0.776, rel=0.05)
    assert np.median(density) == approx(10, rel=0.1)
    assert "outside_census" not in told


def test_the_reach_is_that_of_the_zone_even_in_a_what_if():
    shipment, _ = through([MAIN], SOUTH, NORTH, {"population": county()})
    wider = with_settings(shipment, {"hazard.radius_miles": 3}, Intake())
    assert wider.route.population_per_sq_mi.max() == approx(9000 / (9 * np.pi) + 10, rel=0.02)
    assert wider.route.miles.tolist() == shipment.route.miles.tolist()
    assert with_settings(shipment, {"trains": 2}, Intake()).route is shipment.route


def test_the_census_fills_only_the_drawn_segments_that_give_no_density():
    route = [
        {
            "miles": 7,
            "coordinates": [SOUTH, MIDDLE],
            "start_elevation_ft": 0,
            "end_elevation_ft": 70,
        },
        {"miles": 7, "coordinates": [MIDDLE, NORTH], "population_per_sq_mi": 55},
        {"miles": 2},
    ]
    route[0] |= {"from_milepost": 17, "to_milepost": 10, "set_off": "rear"}
    train = [*TRAIN, {"count": 5, "weight_tons": 100, "block": "rear"}]
    shipment, told = read_into({"train": train, "route": route}, "population", county())
    *pieces, own, undrawn = shipment.route
    assert (own.miles, own.population_per_sq_mi, undrawn.population_per_sq_mi) == (7, 55, None)
    assert [piece.end_elevation_ft for piece in pieces] == approx(np.arange(1, 29) * 2.5)
    assert [piece.to_milepost for piece in pieces] == approx(17 - np.arange(1, 29) / 4)
    assert shipment.route.set_offs == {27: ["rear"]}
    assert told["undrawn_segments"].facts["miles"].value == 2


def test_a_route_that_leaves_the_census_says_where():
    _, told = through([feature([SOUTH, [-90, 40.8]])], SOUTH, [-90, 40.8], {"population": county()})
    # The last centres are at 40.4 degrees, and their blobs reach about two miles farther.
    assert told["outside_census"].facts["miles"].value == approx(4 * TENTH_MILES - 2.3, abs=0.5)


def test_empty_country_with_people_all_round_is_covered():
    _, latitude, longitude = county().values.T
    points = np.column_stack([longitude, latitude])
    ring = points[np.hypot(*(points - MIDDLE).T) > 0.2]
    assert Census(ring, np.ones(len(ring))).covers([MIDDLE, [-90, 41]]).tolist() == [True, False]


def test_a_census_may_be_a_gis_file_but_must_have_people_and_a_route_to_lie_along():
    points = [feature([x, y], "Point", POP20=people) for people, y, x in county().values.tolist()]
    routes = [
        through([MAIN], SOUTH, NORTH, {"population": census})[0].route
        for census in (county(), collection(*points))
    ]
    assert routes[0].population_per_sq_mi == approx(routes[1].population_per_sq_mi)
    drawn = {"train": TRAIN, "route": collection(MAIN)}
    notice = refused(read_into, drawn, "population", "lat,lon,population\n40,-90,5\n41,-90,-5\n")
    assert (notice.kind, rows_of(notice)) == ("out_of_range", [3])
    assert refused(read_into, drawn, "population", 500).kind == "wrong_type"
    assert refused(read_into, drawn, "populaton", 5).facts["nearest"] == "population"
    undrawn = drawn | {"route": [{"miles": 5, "speed_mph": 40}]}
    assert refused(read_into, undrawn, "population", county()).kind == "no_coordinates"


@pytest.fixture
def shipment_file():
    Path("data").mkdir()
    saved(json.dumps(collection(MAIN, ROUND, NO_SPEED)), "data/lines.geojson")
    county().to_csv("data/people.csv", index=False)
    path = {"origin": SOUTH, "destination": NORTH}
    keys = {"train": TRAIN, "route": "lines.geojson", "population": "people.csv", "path": path}
    return saved(json.dumps(keys), "data/a.json")


def test_the_lowest_risk_path_goes_round_the_town_however_it_is_asked_for(shipment_file):
    choice = {"path.choose": "lowest-risk"}
    loaded = pickle.loads(pickle.dumps(rd.load(shipment_file)))
    asked = [rd.load(source, set=choice) for source in (shipment_file, loaded)]
    assert (names(loaded), names(asked[0])) == (["Main"], ["Round"])
    assert asked[0] == asked[1]
    assert asked[0].found_path.shortest.route == loaded.route


def test_a_setting_for_every_segment_sways_the_choice(shipment_file):
    changes = ["path.choose=lowest-risk", "route.population_per_sq_mi=100"]
    assert names(rd.load(shipment_file, set=changes)) == ["Main"]


def test_one_command_reads_each_file_once(shipment_file, monkeypatch):
    opened, read = [], gis.read_features
    monkeypatch.setattr(
        "ridedown.reading.routes.drawing.read_features", lambda *a: opened.append(a) or read(*a)
    )
    intake = Intake()
    for via in ([], [WEST]):
        (shipment,) = load_shipments(shipment_file, {"path.via": via}, intake)
    with_settings(shipment, {"path.via": [], "hazard.radius_miles": 2}, intake)
    assert len(opened) == 1
    assert [path.name for path in intake.paths].count("people.csv") == 1


@pytest.mark.parametrize(("units", "via"), [("us", "-90.1,40.1"), ("si", "-90,40.25")])
def test_the_written_route_reads_back(cli, shipment_file, units, via):
    """The second goes out and back along a spur that has no speed."""
    first = cli.json(
        "risk", shipment_file, "--set", f"path.via={via}", "--out", "out", "--units", units
    )
    (written,) = Path("out").glob("*.geojson")
    saved(json.dumps({"train": TRAIN, "route": str(written)}), "b.json")
    assert cli.json("risk", "b.json")["expected_residents"] == approx(first["expected_residents"])
    intake = Intake()
    load_shipments("b.json", None, intake)
    assert intake.notices == []
    again = cli.json("risk", shipment_file, "--set", "route=out/segments.csv")
    assert again["expected_residents"] == approx(first["expected_residents"])


@pytest.mark.parametrize("command", ["risk", "measures", "place"])
def test_every_command_takes_a_path(cli, shipment_file, command):
    told = cli.notices(command, shipment_file, "--set", "path.choose=lowest-risk")
    assert "path_is_geometry" in told


@pytest.mark.parametrize(
    ("heading", "changes", "is_suggested"),
    [
        ("Timetable speed (mph)", [], True),
        ("speed_mph", [], False),
        ("speed_limit_mph", ["derailment_speed=given"], False),
        ("speed_limit_mph", ["route.speed_mph=30"], False),
    ],
)
def test_recorded_speeds_are_suggested_for_a_limit(heading, changes, is_suggested):
    intake = Intake()
    load_shipments({"train": TRAIN, "route": saved(f"miles,{heading}\n5,40\n")}, changes, intake)
    assert ("speed_is_a_limit" in by_kind(intake.notices)) is is_suggested


@pytest.fixture(scope="module")
def national():
    """One intake, so that the two files are read once."""
    folder = ROOT.parent / "shared" / "field" / "network"
    if not folder.is_dir():
        pytest.skip("the rail network and the census are not here")
    files = {"route": "fra-lines-2013.zip", "population": "CenPop2020_Mean_BG.txt.gz"}
    return {"train": TRAIN} | {key: folder / name for key, name in files.items()}, Intake()


@pytest.mark.parametrize(
    ("origin", "destination", "choose", "miles", "residents"),
    [
        ([-83.542, 41.638], [-79.992, 40.445], "shortest", 245, 286_000),
        ([-103.621, 48.143], [-73.741, 42.641], "shortest", 1875, 1_556_000),
        ([-90.364, 40.945], [-77.497, 37.618], "shortest", 1045, 1_441_000),
        ([-90.364, 40.945], [-77.497, 37.618], "lowest-risk", 1169, 1_124_000),
    ],
)
def test_real_paths_agree_with_a_count_of_block_groups(
    national, origin, destination, choose, miles, residents
):
    document, intake = national
    path = {"origin": origin, "destination": destination, "choose": choose}
    (shipment,) = load_shipments(document | {"path": path}, None, intake)
    assert shipment.found_path.miles == approx(miles, rel=0.01)
    assert shipment.found_path.residents_nearby == approx(residents, rel=0.15)
    assert not any(notice.kind == "outside_census" for notice in intake.notices)


CHLORINE = {
    "kind": "tank",
    "weight_tons": 130,
    "commodity": "chlorine",
    "release_probability": 1e-6,
}


def test_a_car_of_gas_does_not_thin_out_the_people_beside_the_liquid():
    liquid, mixed = (
        assess(through([MAIN], SOUTH, NORTH, {"population": county(), "train": train})[0])
        for train in ([*TRAIN, {"kind": "car", "weight_tons": 130}], [*TRAIN, CHLORINE])
    )
    assert mixed.expected_deaths == approx(liquid.expected_deaths)
    assert liquid.expected_residents < mixed.expected_residents < 1.01 * liquid.expected_residents


@pytest.mark.parametrize(("chance", "way"), [(1e-6, "Close by"), (0.9, "Round")])
def test_the_search_keeps_as_far_from_a_town_as_the_likely_spills_reach(chance, way):
    close_by = feature([NORTH, [-90.04, 40.1], SOUTH], name="Close by")
    far = feature([NORTH, [-90.2, 40.2], [-90.2, 40], SOUTH], name="Round")
    keys = {"population": county(), "train": [*TRAIN, CHLORINE | {"release_probability": chance}]}
    shipment, _ = through([MAIN, close_by, far], SOUTH, NORTH, keys, choose="lowest-risk")
    assert names(shipment) == [way]


def test_a_line_that_ends_on_another_between_its_vertices_is_named():
    link, beyond = (
        feature([[-90, 40.05], [-89.95, 40.05]]),
        feature([[-89.95, 40.04], [-89.95, 40.1], EAST]),
    )
    gap = refused(through, [MAIN, link, beyond], SOUTH, EAST).facts["gap"]
    assert (gap.kind, gap.facts["point"]) == ("near_miss", "[-90, 40.05]")


def test_a_stated_length_far_above_the_drawing_is_questioned():
    assert "length_against_line" in through([feature([SOUTH, NORTH], miles=28)], SOUTH, NORTH)[1]


@pytest.mark.parametrize("beside_the_way_round", [None, 0])
def test_a_path_that_passes_nobody_is_still_compared_by_residents(beside_the_way_round):
    lines = collection(
        feature([SOUTH, NORTH], population_per_sq_mi=500),
        feature([NORTH, WEST, SOUTH], population_per_sq_mi=beside_the_way_round),
    )
    path = {"origin": SOUTH, "destination": NORTH, "choose": "lowest-risk"}
    found = rd.risk({"train": TRAIN, "route": lines, "path": path}).data
    assert (found["ranked_by"], found["shortest_paths"][0]["share_removed"]) == ("residents", 1)


def test_a_census_is_one_layer_of_its_file_or_a_list_of_records():
    def add_layer(name, shapes, **fields):
        columns, shapes = list(map(np.array, fields.values())), shapely.to_wkb(shapes)
        pyogrio.raw.write(
            "all.gpkg",
            shapes,
            columns,
            list(fields),
            layer=name,
            crs="EPSG:4326",
            geometry_type="Unknown",
        )

    def nearby(census):
        shipment, _ = through([MAIN], SOUTH, NORTH, {"population": census})
        return shipment.found_path.residents_nearby

    people = county()
    centres = shapely.points(people[["LONGITUDE", "LATITUDE"]])
    add_layer("rail", [shapely.LineString([SOUTH, NORTH])], speed_mph=[40])
    add_layer("centres", centres, POPULATION=people["POPULATION"])
    people.to_json("people.json", orient="records")
    assert [nearby("all.gpkg"), nearby("people.json")] == approx([nearby(people)] * 2)
    assert len(route_of(Path("all.gpkg"))[0]) == 1
    add_layer("areas", shapely.buffer(centres, 0.001), POPULATION=people["POPULATION"])
    assert refused(nearby, "all.gpkg").kind == "several_layers"


def test_a_number_picks_the_segment_that_the_answer_gives_that_number(shipment_file):
    plain = rd.load(shipment_file)
    slowed = rd.load(shipment_file, set={"route.20-22.speed_mph": 10})
    again = with_settings(slowed, {"route.50.speed_mph": 10, "trains": 2}, Intake())
    assert np.flatnonzero(slowed.route.speed_mph == 10).tolist() == [19, 20, 21]
    assert np.flatnonzero(again.route.speed_mph == 10).tolist() == [19, 20, 21, 49]
    assert again.route.population_per_sq_mi == approx(plain.route.population_per_sq_mi)
    assert (
        refused(lambda: rd.load(shipment_file, set={"route.9-999.miles": 1})).kind
        == "no_such_entry"
    )


def test_the_route_of_a_train_of_gas_serves_a_train_of_liquid_too():
    liquid, gas = (
        through([MAIN], SOUTH, NORTH, {"population": county(), "train": train})[0]
        for train in (TRAIN, [CHLORINE])
    )
    borrowed = liquid.model_copy(update={"route": gas.route})
    assert assess(borrowed).expected_residents == approx(assess(liquid).expected_residents)
