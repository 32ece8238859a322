"""`risk` as a route analyst uses it: which route, how often, why, and on a map."""

import json
import math
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import ROOT, by_kind
from tests.risk.test_decisions import TRAIN

AREA = {"hazard": {"area_sq_mi": 0.5}}
SURVEYS = ROOT.parent / "shared" / "field" / "routes"


def plan(name="A", miles=100, people=None, **keys):
    segment = {"miles": miles, "speed_mph": 25, "population_per_sq_mi": people}
    return {"name": name, "train": TRAIN, "route": [segment]} | keys


@pytest.mark.parametrize("keys", [AREA, {}])
def test_the_longer_emptier_route_wins_and_the_dissent_is_told(keys):
    found = rd.risk(plan("City", 100, 1000, **keys), plan("Plain", 200, 100, **keys))
    assert (found.data["best"], found.data["ranked_by"]) == ("Plain", "residents")
    assert [run["rank"] for run in found.data["runs"]] == [2, 1]
    assert found.headline.startswith("“Plain” is the safer plan, with 80% fewer residents")
    assert "But “City” would have fewer spills" in found.headline
    assert list(found.tables["ranking"]["plan"]) == ["Plain", "City"]


def test_the_slow_town_loses_to_the_fast_countryside():
    train = [TRAIN[0], {"count": 100, "kind": "tank", "weight_tons": 143, "design": "DOT-117"}]
    keys = {"train": train, "hazard": {"area_sq_mi": 0.8}, "severity": "physics"}
    country = plan("Country", **keys)
    country["route"] = {"miles": 100, "speed_mph": 50, "population_per_sq_mi": 100}
    found = rd.risk(plan("Town", 100, 500, **keys), country).data
    town, country = found["runs"]
    assert found["best"] == "Country"
    # Counted again for each car, as released, the town still looks the safer.
    assert town["expected_people_affected"] < country["expected_people_affected"]
    assert (town["fn_curve"]["people"], country["fn_curve"]["people"]) == ([400], [80])


def test_the_released_counts_keep_their_meaning_and_leave_the_screen(cli):
    for keys, name, area in ((AREA, "people_affected", 0.5), ({}, "people_exposed", 1)):
        found = rd.risk(plan(people=300, **keys))
        expected = found.data["mainline"]["expected_cars_releasing"] * area * 300
        assert found.data[f"expected_{name}"] == approx(expected)
        assert found.tables["risk"][name][0] == approx(expected)
        assert found.tables["causes"][f"expected_{name}"].sum() == approx(expected)
        assert found.tables["segments"][f"{name}_per_mile"][0] == approx(expected / 100)
    for command in ("risk two-routes", "risk county", "measures river-route"):
        outcome = cli(*command.split())
        assert "warning" not in outcome.err
        assert not re.search("people affected|casualties", outcome.out, re.IGNORECASE)


@pytest.mark.parametrize("command", [rd.risk, rd.measures])
@pytest.mark.parametrize("starter", ["shipment", "corridor", "liu-2014", "county", "6-mbdah"])
def test_a_starter_runs_with_no_warning(command, starter):
    assert command(starter).warnings == []


def test_without_population_the_ranking_says_what_it_ignores():
    found = rd.risk(plan("Short", 100, 1000), plan("Long", 200))
    assert (found.data["best"], found.data["ranked_by"]) == ("Short", "casualties")
    assert "ignores who lives along each route" in found.headline
    assert by_kind(found)["plan_without_population"].facts["plans"] == ["“Long”"]


@pytest.mark.parametrize(("miles", "is_close"), [(101, True), (124, True), (126, False)])
def test_plans_within_a_fifth_are_too_close_to_call(miles, is_close):
    found = rd.risk(plan("A", 100, 50), plan("B", miles, 50))
    assert (found.data["best"], found.data["too_close_to_call"]) == ("A", is_close)
    assert ("too close to call" in found.headline) == is_close


def test_a_tie_has_no_best():
    found = rd.risk(plan("A"), plan("B", 100.05), plan("C", 200))
    assert found.data["best"] is None
    assert [run["rank"] for run in found.data["runs"]] == [1, 1, 3]
    assert found.headline.startswith("“A” and “B” tie")


def test_severity_models_that_disagree_name_no_best():
    downhill = plan("Downhill", route={"miles": 99, "speed_mph": 25, "grade_percent": -1.4})
    found = rd.risk(downhill, plan("Level"), severity=["tg", "physics"])
    assert found.data["best"] is None
    assert found.data["best_by_severity"] == {"tg": "Downhill", "physics": "Level"}
    assert found.headline.startswith("The severity models disagree")


def test_four_files_for_two_routes_are_two_plans():
    chlorine = [*TRAIN[:2], {"kind": "tank", "weight_tons": 130, "release_probability": 0.02}]
    trains = {
        "Ethanol": {"commodity": "ethanol", "trains_per_week": 1},
        "Manifest": {"commodity": "chlorine", "trains_per_day": 1, "train": chlorine},
    }
    files = [
        plan(f"{train} by {route}", miles, people, plan=route, **keys)
        for train, keys in trains.items()
        for route, miles, people in (("City", 100, 900), ("Plain", 150, 40))
    ]
    found = rd.risk(*files)
    city, plain = found.data["plans"]
    assert (found.data["best"], city["name"], plain["name"]) == ("Plain", "City", "Plain")
    assert list(found.tables["ranking"]["plan"]) == ["Plain", "City"]
    alone = [rd.risk(file).data for file in files[::2]]
    assert city["expected_residents"] == approx(sum(one["expected_residents"] for one in alone))
    neither = math.prod(1 - one["total"]["probability_of_release"] for one in alone)
    assert city["probability_of_release"] == approx(1 - neither)
    assert city["fn_curve"]["frequency"][0] == approx(-math.log(neither))
    assert "demands_differ" not in by_kind(found)
    assert by_kind(found)["gas_casualties"].places == (["Manifest by City", "Manifest by Plain"],)
    assert "safer plan" not in rd.risk(*files[::2]).headline
    assert all(figure.axes for figure in found.figures.values())


def test_a_plan_that_cannot_be_added_up_is_refused_or_doubted():
    yearly = plan("Yearly", plan="P", trains_per_year=9)
    with pytest.raises(rd.InputError) as refused:
        rd.risk(yearly, plan("Once", plan=" p"))
    assert refused.value.notice.kind == "plan_mixes_periods"
    assert "shipment_repeated" in by_kind(rd.risk(yearly, yearly))
    assert "routes_differ" in by_kind(rd.risk(plan("A", plan="P"), plan("B", 300, plan="P")))


@pytest.mark.parametrize("command", [rd.risk, rd.measures])
def test_a_file_names_its_model_unless_the_caller_does(command):
    own = plan(severity="tg-by-type")
    assert command(own).data["severity"] == "tg-by-type"
    assert command(own, severity="tg").data["severity"] == "tg"
    assert command(plan()).data["severity"] == "tg"


def test_files_under_different_models_are_warned_of():
    found = rd.risk(plan("A", severity="tg-by-type"), plan("B"))
    assert by_kind(found)["models_differ"].facts["models"] == ["tg-by-type", "tg"]


def test_a_county_is_told_how_often_how_big_and_how_far(cli):
    found = rd.risk("county")
    years, spill = found.data["total"]["return_period_years"], found.data["given_a_release"]
    for figure in (years, spill["median_gallons"], spill["one_in_ten_gallons"]):
        assert f"{float(f'{figure:.2g}'):,.0f} " in found.headline
    # Guide 128 clears 800 m round a fire. The burn distance is ours, and stays out.
    assert "0.5 miles all round in a fire" in found.headline
    assert "burn" not in found.headline
    assert "0.8 km all round" in rd.risk("county", units="si").headline
    assert "The burn distance is an estimate" in cli("risk", "county").out
    assert "one in ten" not in rd.risk("county", severity="tg").headline


def test_a_return_period_is_the_mean_time_between_releases():
    # Every derailment of a train of one tank car releases: 200 × 100 miles × 2 in a million.
    train = [{"kind": "tank", "weight_tons": 130, "release_probability": 1}]
    route = {"miles": 100, "speed_mph": 25, "derailments_per_million_train_miles": 2}
    route["population_per_sq_mi"] = 60
    found = rd.risk({"train": train, "route": route, "trains_per_year": 200} | AREA)
    assert found.data["total"]["return_period_years"] == approx(25)
    assert found.data["total"]["probability_of_release"] == approx(1 - math.exp(-0.04))
    assert found.data["total"]["five_or_more_return_period_years"] is None
    assert found.data["fn_curve"] == {"people": [30], "frequency": [approx(0.04)]}
    assert "Expect a spill about once in 25 years. " in found.headline
    assert "a year" in found.figures["fn-curve"].axes[0].get_ylabel()
    assert rd.risk(plan()).data["total"]["return_period_years"] is None


def test_a_yearly_count_can_be_set_over_a_files_own():
    assert rd.risk("shipment", set={"trains_per_year": 50}).data["per_year"]


def test_yards_that_were_not_modelled_are_not_zero(cli):
    found = rd.risk(plan("Bare"), plan("Full", yards={}))
    assert [run["yards"]["modelled"] for run in found.data["runs"]] == [False, True]
    assert list(found.tables["ranking"]["yard_casualties"].isna()) == [True, False]
    assert by_kind(found)["plan_without_yards"].facts["plans"] == ["“Bare”"]
    printed = cli("risk", "shipment").out
    assert printed.count("Yards") == printed.count("Yards were not modelled.") == 1


def test_the_answer_names_its_basis_and_its_inputs_run_again(cli):
    first = cli.json("risk", "river-route", "--severity", "physics")
    assert (first["train_type"], first["train_type_inferred"]) == ("loaded-unit", True)
    assert first["release_model"] == first["inputs"]["release"]["model"] == "energy"
    assert any("Release model “energy”" in text for text in first["assumptions"])
    assert any("about two and four" in text for text in first["assumptions"])
    again = rd.risk(first["inputs"], severity="physics").data
    assert (again["total"], again["segments"]) == (first["total"], first["segments"])
    assert "loaded unit (inferred)" in cli("risk", "river-route").out


def test_the_riskiest_stretch_is_given_in_the_users_units(cli):
    route = [
        {"km": 90, "speed_kmh": 40, "population_per_sq_km": 10},
        {"km": 10, "speed_kmh": 40, "population_per_sq_km": 270, "name": "Town"},
    ]
    Path("plan.json").write_text(json.dumps(plan(route=route)))
    printed = cli("risk", "plan.json", "--units", "si").out
    assert re.search(r"km 90 to 100 +Town .* 75(\.0)?\n", printed)
    assert not re.search(r"\b(miles?|mph|ft|gal|gallons)\b", printed)


def test_the_lowest_risk_path_stands_beside_the_shortest(cli):
    west, east, north = [-90, 40], [-89, 40], [-89.5, 40.3]
    lines = {1000: [west, east], 10: [west, north, east]}
    features = [
        {
            "type": "Feature",
            "properties": {"speed_mph": 25, "population_per_sq_mi": people},
            "geometry": {"type": "LineString", "coordinates": points},
        }
        for people, points in lines.items()
    ]
    Path("net.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    path = {"origin": west, "destination": east, "choose": "lowest-risk"}
    found = rd.risk(plan(route="net.geojson", path=path))
    (shortest,) = found.data["shortest_paths"]
    # A degree is 53.06 miles of longitude here, and 69.0 of latitude.
    straight, round_about = 53.06, 2 * math.hypot(53.06 / 2, 0.3 * 69.0)
    assert shortest["extra_miles"] == approx(round_about - straight, rel=0.02)
    removed = 1 - 10 * round_about / (1000 * straight)
    assert shortest["share_removed"] == approx(removed, rel=1e-4)
    assert "longer than the shortest, and removes 99% of its risk" in found.headline
    direct = rd.risk(plan(route="net.geojson", path=path | {"choose": "shortest"})).data
    assert shortest["expected_residents"] == approx(direct["expected_residents"])
    assert "shortest_paths" not in direct


def test_a_flat_line_stays_off_the_page():
    on_page = {figure.name: figure.on_page for figure in rd.risk(plan())._answer.figures}
    assert (next(iter(on_page)), on_page["route"]) == ("gallons", False)


@pytest.mark.parametrize("units", ["us", "si"])
@pytest.mark.parametrize("command", ["risk", "measures"])
def test_written_routes_read_back_to_the_same_result(cli, command, units):
    changes = {
        "route.Harlow.cause": "broken rail",
        "route.2.derailments_per_million_train_miles": 3,
    }
    shipment = rd.load("upland-route", set=changes)
    first = rd.risk(shipment, severity="physics")
    written = getattr(rd, command)(shipment, severity="physics", units=units)
    Path("route.geojson").write_text(written._answer.attachments["route.geojson"](), "utf-8")
    routes = ["route.geojson"] + ([written.tables["segments"]] if command == "risk" else [])
    for route in routes:
        again = rd.risk(shipment, severity="physics", set={"route": route})
        assert again.warnings == first.warnings
        assert again.data["expected_residents"] == approx(
            first.data["expected_residents"], rel=1e-9
        )
    features = json.loads(Path("route.geojson").read_text("utf-8"))["features"]
    assert features[0]["geometry"]["coordinates"] == [[-98.0, 43.0], [-97.9, 42.99]]
    assert sum(line["properties"]["expected_residents"] for line in features) == approx(
        first.data["expected_residents"]
    )


@pytest.mark.parametrize("command", [rd.risk, rd.measures])
def test_a_result_pickles_though_the_users_own_model_does_not(command):
    class ThreeCars:
        def pmf(self, conditions, point_of_derailment):
            behind = len(conditions.consist) - point_of_derailment + 1
            return np.eye(behind)[min(3, behind) - 1]

    found = command("river-route", severity=ThreeCars())
    again = pickle.loads(pickle.dumps(found))
    assert again.data == found.data
    assert again.figures["map"].axes


def test_the_map_is_true_to_scale_and_names_its_places():
    # At 60°, two degrees of longitude are as long as one of latitude: 69.1 miles.
    lines = {"East": [[10, 59.5], [12, 59.5]], "North": [[12, 59.5], [12, 60.5]]}
    route = [{"miles": 69, "speed_mph": 25, "name": k, "coordinates": v} for k, v in lines.items()]
    ax = rd.risk(plan(route=route)).figures["map"].axes[0]
    lengths = [math.dist(*ends) for ends in ax.collections[0].get_segments()]
    assert lengths == approx([69.1, 69.1], rel=0.01)
    assert ax.get_aspect() == 1
    assert {"East", "North"} < {label.get_text() for label in ax.texts}
    assert "map" not in rd.risk(plan()).figures


def test_a_plan_has_one_colour_in_every_figure():
    figures = rd.risk("two-routes", severity=["tg", "tg-by-type"]).figures
    colours = {
        (line.get_label().split(",")[0], line.get_color())
        for name in ("fn-curve", "gallons", "positions", "map")
        for line in figures[name].axes[0].lines
        if "route" in line.get_label()
    }
    assert len(colours) == len({colour for _, colour in colours}) == 2
    assert next(iter(figures)) == "ranking"


@pytest.mark.skipif(not SURVEYS.is_dir(), reason="no surveyed routes")
def test_reversing_a_real_profile_matters_under_physics_alone():
    points = pd.read_csv(SURVEYS / "hibbing-to-allouez.csv").assign(speed_limit_mph=30)
    back = points[::-1].assign(distance_m=lambda t: t.distance_m.max() - t.distance_m)
    plans = plan("Down", route=points), plan("Up", route=back)
    found = rd.risk(*plans, severity=["tg", "physics"]).data
    assert found["best_by_severity"] == {"tg": None, "physics": "Up"}
    down, up = (run["total"]["expected_gallons"] for run in found["runs"][:2])
    assert down == approx(up, rel=1e-9)


@pytest.mark.parametrize("line", ["[[-98, 43]]", "[[43, -98], [43, -97]]"])
def test_a_line_that_cannot_be_drawn_is_refused(cli, line):
    assert "longitude" in cli.error("risk", "river-route", "--set", f"route.2.coordinates={line}")


CHLORINE = {
    "kind": "tank",
    "weight_tons": 130,
    "commodity": "chlorine",
    "release_probability": 0.02,
}


def test_a_mixed_plan_says_how_often_the_farthest_zone_is_cleared():
    keys = {"plan": "County", "trains_per_year": 100, "commodity": "ethanol", "people": 100}
    gas = plan("Gas", train=[TRAIN[0], CHLORINE], **keys)
    found = rd.risk(plan("Liquid", **keys), gas)
    years = rd.risk(gas).data["total"]["return_period_years"]
    assert f"for chlorine; expect that once in {float(f'{years:.2g}'):,.0f} years" in found.headline


def test_a_named_gas_keeps_its_distances_beside_cars_with_no_commodity():
    assert "5.5 miles downwind for chlorine" in rd.risk(plan(train=[*TRAIN, CHLORINE])).headline


def test_a_gas_is_not_ranked_against_a_liquid_by_crude_oil_fires():
    gas = {"train": [TRAIN[0], CHLORINE]}
    assert rd.risk(plan("Liquid"), plan("Gas", **gas)).data["best"] is None
    assert rd.risk(plan("Long", 200, **gas), plan("Short", **gas)).data["best"] == "Short"
    assert rd.risk(plan("Liquid", people=9), plan("Gas", people=9, **gas)).data["best"]


def test_another_design_leaves_a_gas_in_its_pressure_car():
    found = rd.risk(plan(train=[*TRAIN, CHLORINE]), set={"train.design": "CPC-1232"})
    tanks = [group for group in found.data["inputs"]["train"] if group["kind"] == "tank"]
    assert [(tank["design"], tank["release_probability"]) for tank in tanks] == [
        ("CPC-1232", None),
        (None, 0.02),
    ]


def test_whatever_goes_by_residents_says_that_it_leaves_out_the_yards():
    given = plan(people=100, yards={})
    results = (
        rd.risk(given),
        rd.measures(given),
        rd.study.sweep(given, vary={"yards.intermediate": [0, 3]}),
        rd.study.main_effects(given, factor={"speed_limit_mph": [10]}),
    )
    assert all("yards_not_ranked" in by_kind(result) for result in results)


def test_a_speed_on_part_of_a_route_of_recorded_speeds_is_questioned():
    given = plan(route=[{"miles": 30}, {"miles": 10, "speed_mph": 40}])
    assert by_kind(rd.risk(given))["speeds_mixed"].facts["share"] == 0.25
    assert "speeds_mixed" not in by_kind(rd.risk(given | {"derailment_speed": "recorded"}))


def test_an_empty_route_is_not_told_to_give_its_population(cli):
    assert rd.risk(plan(people=0), plan("B", 200, 0)).headline.count("Nobody lives along") == 1
