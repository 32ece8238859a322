"""`measures`: each saving against a rerun of `risk`, and the minutes and costs worked by hand."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import by_kind
from tests.risk.test_decisions import TRAIN

ROUTE = [
    {"miles": 20, "speed_mph": 50, "track_class": 4, "population_per_sq_mi": 20},
    {"miles": 2, "speed_mph": 50, "track_class": 4, "population_per_sq_mi": 3000, "name": "Town"},
    {"miles": 9, "speed_mph": 45, "start_elevation_ft": 900, "end_elevation_ft": 500},
    {"miles": 5, "speed_mph": 25, "track_class": 2, "population_per_sq_mi": 100, "set_off": "A"},
    {"miles": 8, "speed_mph": 50, "track_class": 3, "population_per_sq_mi": 70},
]
SHIPMENT = {
    "train": [*TRAIN, TRAIN[2] | {"count": 5, "block": "A"}],
    "route": ROUTE,
    "trains_per_year": 100,
    "hazard": {"area_sq_mi": 0.5},
    "yards": {},
}
ALL = {"speed_limit": 40, "track_class": 4, "design": "DOT-117", "brakes": "ecp"}
KEYS = {
    "speed-limit": "route.{}.speed_mph",
    "track-class": "route.{}.track_class",
    "design": "train.design",
    "brakes": "brakes.system",
}


def entry(found, measure, segment=None):
    (row,) = (
        r for r in found.data["measures"] if (r["measure"], r["segment"]) == (measure, segment)
    )
    return row


@pytest.mark.parametrize("severity", ["tg", "physics"])
def test_each_saving_equals_a_rerun_with_that_one_change(severity):
    def risk(**changes):
        data = rd.risk(SHIPMENT, severity=severity, set=changes)._answer.data
        return data["total"] | {
            key: data[key] for key in ("expected_people_affected", "expected_residents")
        }

    before, rows = risk(), rd.measures(SHIPMENT, severity=severity, **ALL).data["measures"]
    assert len(rows) == 2 * len(ROUTE) + 2
    assert sum(row["level"] is not None for row in rows) == 4 + 3 + 2
    for row in rows:
        key = KEYS[row["measure"]].format(row["segment"])
        after = risk(**{key: row["level"]}) if row["level"] else before
        for name in ("residents", "cars_releasing", "people_affected", "gallons", "casualties"):
            saved = before[f"expected_{name}"] - after[f"expected_{name}"]
            assert row[f"{name}_saved"] == approx(saved, rel=1e-6, abs=1e-14), row
    people = [row["residents_saved"] for row in rows]
    assert people == sorted(people, reverse=True)


def test_under_recorded_speeds_a_saving_still_equals_a_rerun():
    route = {"miles": 9, "speed_mph": 60, "track_class": 3, "population_per_sq_mi": 70}
    given = SHIPMENT | {"route": route, "derailment_speed": "recorded", "severity": "physics"}
    rows = rd.measures(given, speed_limit=25, track_class=4).data["whole_route"]
    before = rd.risk(given).data["expected_residents"]
    for row in rows:
        key = "speed_limit_mph" if row["measure"] == "speed-limit" else "route.track_class"
        after = rd.risk(given, set={key: row["level"]}).data["expected_residents"]
        assert row["residents_saved"] == approx(before - after)
        assert before > after


def test_minutes_are_those_of_the_segment_and_of_the_trains_own_length():
    found = rd.measures(SHIPMENT, speed_limit=30)
    train_miles = rd.load(SHIPMENT).consist.length_ft.sum() / 5280
    town = entry(found, "speed-limit", 2)
    assert town["minutes_added"] == approx(4 - 2.4)
    assert town["clearing_minutes"] == approx(60 * train_miles * (1 / 30 - 1 / 45))
    # Slower track lies beyond the third segment, and the fourth is slow already.
    assert entry(found, "speed-limit", 3)["clearing_minutes"] == 0
    assert entry(found, "speed-limit", 4)["minutes_added"] == 0
    assert found.data["whole_route"][0]["minutes_added"] == approx(30 * 0.8 + 9 * 2 / 3)
    assert "best slow order is a limit of 30 mph from mile 20 to 22 (Town)" in found.headline
    assert f"removes {100 * town['share_removed']:.2g}% for " in found.headline


def test_costs_rank_by_saving_for_the_money():
    cost = {"minute": 10, "km": 1000, "dot-117": 1e9}
    found = rd.measures(SHIPMENT, cost=cost, **ALL)
    town = entry(found, "speed-limit", 2)
    minutes = (
        town["minutes_added"] + town["clearing_minutes"] + town["braking_and_regaining_minutes"]
    )
    assert town["cost"] == approx(100 * 10 * minutes)
    assert entry(found, "track-class", 4)["cost"] == approx(5 * 1609.344)
    priced = [row for row in found.data["measures"] if row["saved_per_million_spent"]]
    merits = [row["residents_saved"] / row["cost"] for row in priced if row["residents_saved"] > 0]
    assert merits == sorted(merits, reverse=True)
    assert priced[0] == entry(found, "track-class", 4)
    assert "best for the money is track class 4 from mile 31 to 36" in found.headline
    assert "at a cost of 8,000 a year" in found.headline
    partly = rd.measures(SHIPMENT, cost="mile=1", speed_limit=40, track_class=4)
    assert by_kind(partly)["no_cost"].facts["measures"] == ["a limit of 40 mph"]


def test_the_usual_set_has_what_the_shipment_lacks_and_the_model_sees():
    def tried(shipment, **options):
        rows = rd.measures(shipment, **options).data["whole_route"]
        return {(row["measure"], row["level"]) for row in rows}

    usual = {
        ("speed-limit", 40),
        ("speed-limit", 25),
        ("track-class", "next"),
        ("design", "DOT-117"),
    }
    assert tried(SHIPMENT) == usual
    assert tried(SHIPMENT, severity="physics") == usual | {("brakes", "ecp")}
    assert tried("shipment") == {("speed-limit", 10)}


def test_what_a_model_cannot_see_is_said():
    own_rate = {"route.derailments_per_million_train_miles": 1}
    found = rd.measures(SHIPMENT, brakes="ECP", track_class="Class 5", set=own_rate)
    assert {row["cars_releasing_saved"] for row in found.data["measures"]} == {0}
    assert found.headline == "None of the measures tried lowers the risk."
    assert by_kind(found)["brakes_unseen"].could_change_answer
    assert by_kind(found)["class_unseen"].could_change_answer


def test_without_people_the_saving_is_in_cars_releasing():
    found = rd.measures("shipment", speed_limit_kmh=20, units="si")
    (row,) = found.data["measures"]
    assert (found.data["ranked_by"], row["people_affected_saved"]) == ("cars_releasing", None)
    assert row["cars_releasing_saved_per_km"] == approx(row["cars_releasing_saved"] / 643.7376)
    assert "a limit of 20 km/h over 644 km" in found.headline


def test_a_speed_limit_is_given_with_its_unit():
    for units, expected in {"us": (25, "mph"), "si": (approx(40.2336), "km/h")}.items():
        found = rd.measures(SHIPMENT, speed_limit=25, design="DOT-117", units=units)
        rows = [*found.data["whole_route"], *found.data["stretches"], entry(found, "design")]
        rows += found.tables["measures"].dropna(subset="level_unit").to_dict("records")
        for row in rows:
            is_limit = row["measure"] == "speed-limit"
            assert (row["level"], row["level_unit"]) == (
                expected if is_limit else ("DOT-117", None)
            )


@pytest.mark.parametrize("units", ["us", "si"])
@pytest.mark.parametrize(
    "table",
    [
        "Begin MP,End MP,mph,POP_SQMI\n300,270.5,50,10\n270.5,261,50,4000\n261,200,50,10\n",
        "MP,mph,POP_SQMI\n300,50,10\n270.5,50,4000\n261,50,10\n200,50,10\n",
    ],
)
def test_a_slow_order_is_given_in_the_routes_own_posts(cli, table, units):
    Path("route.csv").write_text(table)
    shipment = {"train": TRAIN, "route": "route.csv"}
    found = rd.measures(shipment, speed_limit=25, set={"release.model": "speed"}, units=units)
    best = found.data["stretches"][0]
    assert (best["from_milepost"], best["start_miles"]) == (270.5, 29.5)
    if units == "si":
        assert found.tables["stretches"]["from_km_post"][0] == approx(270.5 * 1.609344)
    assert {"us": "milepost 270.5 to 261", "si": "km post 435.3 to 420"}[units] in found.headline
    again = rd.load(shipment | {"route": rd.risk(shipment, units=units).tables["segments"]})
    assert again.route.to_milepost == approx([270.5, 261, 200])


def test_a_survey_is_answered_in_stretches_and_listed_by_segment():
    people = np.where((np.arange(1000) >= 400) & (np.arange(1000) < 450), 2000, 10)
    route = [{"miles": 0.1, "speed_mph": 50, "population_per_sq_mi": int(p)} for p in people]
    route[470]["name"] = "Depot"
    found = rd.measures({"train": TRAIN, "route": route}, speed_limit=40)
    assert (len(found.data["measures"]), len(found.data["stretches"])) == (1000, 3)
    assert "from mile 40 to 45 (near Depot)" in found.headline
    curve = found.figures["removed"].axes[0].lines[0]
    # The town is 5 miles long, and has 100,000 of the route's 109,500 people.
    removed = np.interp([5, 100], *curve.get_data())
    assert removed[0] / removed[1] == approx(100_000 / 109_500)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("shipment --speed-limit 0", "expected a number from 1"),
        ("shipment --track-class 9", "track class"),
        ("shipment --design DOT-999", "DOT-117, DOT-111, CPC-1232"),
        ("shipment --brakes magnetic", "ecp"),
        ("shipment --cost hour=5", "minute"),
        ("shipment --cost minute=-5", "above 0"),
        ("shipment --cost minute", "--cost minute: expected KEY=VALUE"),
        ("two-routes", "several plans"),
    ],
)
def test_bad_options_are_refused(cli, arguments, message):
    assert message in cli.error("measures", *arguments.split())


def test_the_files_of_a_plan_are_weighed_together_on_one_route():
    whole = {"miles": 44, "speed_mph": 50, "track_class": 3, "population_per_sq_mi": 10}
    other = SHIPMENT | {"name": "Other", "plan": "P", "route": whole}
    files = SHIPMENT | {"plan": "P"}, other
    found = rd.measures(*files, track_class=5, cost={"mile": 10})
    (everywhere,) = found.data["whole_route"]
    alone = [rd.measures(file, track_class=5).data["whole_route"][0] for file in files]
    assert everywhere["residents_saved"] == approx(sum(row["residents_saved"] for row in alone))
    assert (found.data["name"], everywhere["cost"]) == ("P", approx(440))
    assert "cut_differently" in by_kind(found)
    with pytest.raises(rd.InputError) as refused:
        rd.measures(files[0], other | {"route": whole | {"miles": 60}})
    assert refused.value.notice.kind == "routes_differ"


def test_the_saved_results_have_the_tables_the_figures_and_the_route(cli):
    named = 'route.3.name="<b>$x$"'
    assert cli("measures", "river-route", "--set", named, "--out", "out").code == 0
    saved = {path.name for path in Path("out").iterdir()}
    assert {"measures.csv", "stretches.csv", "removed.png", "map.svg", "route.geojson"} < saved
    page = Path("out/report.html").read_text("utf-8")
    assert "&lt;b&gt;$x$" in page
    assert "<b>$x$" not in page


def test_with_nobody_to_affect_there_is_nothing_to_save():
    found = rd.measures(SHIPMENT, set={"hazard.area_sq_mi": 0})
    assert found.headline == "The risk is 0 residents, so there is nothing to save."
