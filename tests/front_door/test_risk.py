"""`risk` as a route analyst uses it: which route, how often, why, and on a map."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import ROOT
from tests.risk.test_decisions import TRAIN

AREA = {"hazard": {"area_sq_mi": 0.5}}
SURVEYS = ROOT.parent / "shared" / "field" / "routes"


def plan(name="A", miles=100, people=None, **keys):
    segment = {"miles": miles, "speed_mph": 25, "population_per_sq_mi": people}
    return {"name": name, "train": TRAIN, "route": [segment]} | keys


@pytest.mark.parametrize(("keys", "harm"), [(AREA, "people_affected"), ({}, "people_exposed")])
def test_the_longer_emptier_route_wins_and_the_dissent_is_told(keys, harm):
    found = rd.risk(plan("City", 100, 1000, **keys), plan("Plain", 200, 100, **keys))
    assert (found.data["best"], found.data["ranked_by"]) == ("Plain", harm)
    assert [run["rank"] for run in found.data["runs"]] == [2, 1]
    assert f"“Plain” has the fewest {harm.replace('_', ' ')}" in found.headline
    assert "80% less than “City”" in found.headline
    assert "The measures disagree: “City” has the lowest chance of a release" in found.headline
    assert list(found.tables["ranking"]["plan"]) == ["Plain", "City"]


def test_without_population_the_ranking_says_what_casualties_are():
    found = rd.risk(plan("Short", 100, 1000), plan("Long", 200))
    assert (found.data["best"], found.data["ranked_by"]) == ("Short", "casualties")
    assert "crude oil fires among a fixed population" in found.headline
    assert "disagree" not in found.headline
    assert "No population is given for “Long”" in found.warnings[0]


def test_a_tie_has_no_best():
    twins = plan("A"), plan("B", 100.05)
    assert "the 2 plans tie" in rd.risk(*twins).headline
    found = rd.risk(*twins, plan("C", 200))
    assert found.data["best"] is None
    assert [run["rank"] for run in found.data["runs"]] == [1, 1, 3]
    assert "“A” and “B” tie for the fewest casualties" in found.headline


def test_severity_models_that_disagree_name_no_best():
    downhill = plan("Downhill", route={"miles": 99, "speed_mph": 25, "grade_percent": -1.4})
    found = rd.risk(downhill, plan("Level"), severity=["tg", "physics"])
    assert found.data["best"] is None
    assert found.data["best_by_severity"] == {"tg": "Downhill", "physics": "Level"}
    assert found.headline.startswith("The severity models disagree.")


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
    assert "expect a release once in 25 years. " in found.headline
    assert "a year" in found.figures["fn-curve"].axes[0].get_ylabel()
    assert rd.risk(plan()).data["total"]["return_period_years"] is None


def test_a_yearly_count_can_be_set_over_a_files_own():
    assert rd.risk("shipment", set={"trains_per_year": 50}).data["per_year"]


def test_yards_that_were_not_modelled_are_not_zero(cli):
    found = rd.risk(plan("Bare"), plan("Full", yards={}))
    assert [run["yards"]["modelled"] for run in found.data["runs"]] == [False, True]
    assert list(found.tables["ranking"]["yard_casualties"].isna()) == [True, False]
    assert "Yards were not modelled for “Bare”" in found.warnings[0]
    printed = cli("risk", "shipment").out
    assert printed.count("Yards") == printed.count("Yards were not modelled.") == 1


def test_the_answer_names_its_basis_and_its_inputs_run_again(cli):
    first = cli.json("risk", "river-route", "--severity", "physics")
    assert (first["train_type"], first["train_type_inferred"]) == ("loaded-unit", True)
    assert first["release_model"] == first["inputs"]["release"]["model"] == "energy"
    assert any("Release model “energy”" in each for each in first["assumptions"])
    assert any("about two and four" in each for each in first["assumptions"])
    again = rd.risk(first["inputs"], severity="physics").data
    assert (again["total"], again["segments"]) == (first["total"], first["segments"])
    assert "loaded unit (inferred)" in cli("risk", "river-route").out


def test_the_headline_gives_large_spills_and_the_riskiest_stretch_in_the_users_units():
    route = [
        {"km": 90, "speed_kmh": 40, "population_per_sq_km": 10},
        {"km": 10, "speed_kmh": 40, "population_per_sq_km": 270, "name": "Town"},
    ]
    found = rd.risk(plan(route=route), units="si")
    total = found.data["total"]
    large = total["expected_derailments"] * sum(total["releases_pmf"][5:])
    assert f"releasing is 1 in {float(f'{1 / large:.2g}'):,.0f}." in found.headline
    assert " L released" in found.headline
    assert "km 90 to 100 (Town), with 75% of the mainline risk in 10% of" in found.headline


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
        assert again.data["expected_people_affected"] == approx(
            first.data["expected_people_affected"], rel=1e-9
        )
    features = json.loads(Path("route.geojson").read_text("utf-8"))["features"]
    assert features[0]["geometry"]["coordinates"] == [[-98.0, 43.0], [-97.9, 42.99]]
    assert sum(each["properties"]["expected_people_affected"] for each in features) == approx(
        first.data["expected_people_affected"]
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
    lengths = [math.dist(*each) for each in ax.collections[0].get_segments()]
    assert lengths == approx([69.1, 69.1], rel=0.01)
    assert ax.get_aspect() == 1
    assert {"East", "North"} < {each.get_text() for each in ax.texts}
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
