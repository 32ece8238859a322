"""`replay --incident`: one FRA report, found and rebuilt as a train."""

import csv
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

from kinematics import InputError, Scenario
from ridedown.reading.fra import fra_rows
from ridedown.reading.incidents import find_incident, incident_of, load_incident
from ridedown.reading.intake import Intake
from risk_chain.energy.law import shipped_fit
from tests.conftest import by_kind
from tests.synthetic_fra import report, write
from validation_cases.reported import rebuild, string_conflict


def filed(number, **changes):
    about = {"RAILROAD": "ABC", "INCDTNO": number, "INCDTNO3": "", "MONTH": 3, "DAY": "05"}
    return report(**about | {"STATION": "ELM GROVE", "CARS": 12, "CARSHZD": 2} | changes)


REPORTS = [
    filed("00417A", TYPTRK=2),
    filed("88"),
    filed("88", RAILROAD="XYZ", LOADF2=6),
    filed("88", RAILROAD="XYZ", YEAR4=2012, LOADF2=7),
    filed("90"),
    filed("90", LOADF2=8, LOADF1=50),
    filed("91", TYPEQ=6),
    filed("91"),
    filed("92", TYPE="07"),
    filed("93", TRNSPD=0),
    filed("94", POSITON1=0),
    filed("95", HEADEND1=0, LOADF1=0, EMPTYF1=0, RAILROAD="OWN"),
    filed("96", INCDTNO3="95"),
    filed("97", POSITON1=63),
]


@pytest.fixture
def find(cli):
    files = [write(Path(name), REPORTS) for name in ("a.csv", "copy.csv")]

    def find(number, railroad=None, year=None):
        intake = Intake()
        return find_incident(files, number, railroad, year, intake), by_kind(intake.notices)

    return find


def test_an_incident_is_found_on_any_track_whatever_its_zeros_and_case(find):
    incident, notices = find("417a")
    assert (str(incident), notices) == ("ABC 00417A (2010-03-05, Elm Grove)", {})
    assert incident.narrative == 'A "rail", broken'
    assert (incident.report.derailed, incident.report.hazmat_cars) == (5, 12)


@pytest.mark.parametrize(
    ("asked", "derailed"), [((88, "abc"), 5), (("88", None, 2012), 7), (("90#2",), 8), (("91",), 5)]
)
def test_one_of_several_is_chosen(find, asked, derailed):
    assert find(*asked)[0].report.derailed == derailed


@pytest.mark.parametrize(
    ("asked", "kind", "facts"),
    [
        (("7",), "no_such_incident", {"others": []}),
        (("88", "QRS"), "no_such_incident", {"railroad": "QRS"}),
        (("88",), "several_incidents", {"reports": 3}),
        (("90",), "several_incidents", {"reports": 2}),
        (("92",), "not_a_derailment", {}),
        (("93",), "no_speed", {}),
        (("94",), "no_position", {}),
        (("95",), "no_train", {"others": ["ABC 96 (2010-03-05, Elm Grove)"]}),
        (("97",), "past_the_rear", {"position": 63, "length": 62}),
        (("00",), "no_incident_number", {}),
    ],
)
def test_no_match_several_and_unusable_reports_say_why(find, asked, kind, facts):
    with pytest.raises(InputError) as refused:
        find(*asked)
    notice = refused.value.notice
    assert (notice.kind, {key: notice.facts[key] for key in facts}) == (kind, facts)


def test_a_real_incident_is_the_same_in_both_spellings(fra_folder):
    files = ["yearly/RailAccidents16.csv.gz", "indiana-2011-2018-long-names.csv.gz"]
    legacy, portal = (
        find_incident([fra_folder / file], 122005, "NS", None, Intake()) for file in files
    )
    assert (legacy.report, legacy.date) == (portal.report, "2016-09-09")
    assert (portal.place, portal.narrative) == ("Yankeetown, IN", legacy.narrative)


def records(*changes):
    named = {"RAILROAD": "XY", "INCDTNO": "0042", "CARS": 0, "CARSDMG": 0, "CARSHZD": 0}
    Path("fra").mkdir(exist_ok=True)
    return write(Path("fra/2010.csv"), [report(**named | change) for change in changes])


def test_an_incident_is_rebuilt_and_its_saved_scenario_replays_the_same(cli):
    file = records({"INCDTNO": "7"}, {"CARS": 12, "CARSDMG": 3, "CARSHZD": 1, "MIDREM1": 1})
    found = cli.json("replay", file, "--incident", 42, "--set", "delay_s=5", "--write", "a.toml")
    train = found["train"]
    assert (train["locomotives"], train["loads"], train["empties"]) == (3, 40, 20)
    assert (train["trailing_tons"], train["loaded_tank_cars"]) == (approx(6000), 12)
    assert (found["inputs"]["delay_s"], found["vehicles"][0]["position"]) == (5, 10)
    assert found["inputs"]["train_sheet"]["locomotives_after_cars"] == [30]
    assert found["observed"] == {"cars_derailed": 5, "tank_cars_releasing": 1}
    assert found["tank_cars"]["observed_string"]["derailed"] == 3
    assert "# The train was rebuilt" in Path("a.toml").read_text()
    again = cli.json("replay", "a.toml")
    assert all(again[key] == found[key] for key in ("cars_past_pod", "tank_cars", "observed"))
    assert cli.json("replay", "fra", "--incident", 42)["incident"] == found["incident"]


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({"LOADF2": 0}, "none_derailed"),
        ({"POSITON1": 61}, "too_many_derailed"),
        ({"LOADF1": 0, "EMPTYF1": 60, "TONS": 8000}, "tons_assumed"),
    ],
)
def test_an_odd_record_runs_with_a_warning(cli, change, kind):
    assert cli.notices("replay", records(change), "--incident", 42)[kind].could_change_answer


def test_a_missing_tonnage_is_assumed_openly(cli):
    asked = "replay", records({"TONS": 0}), "--incident", 42
    assert cli.json(*asked)["train"]["trailing_tons"] == approx(40 * 131.5 + 20 * 32.5)
    assert cli.notices(*asked)["tons_assumed"].facts["assumed"].value == 5910


def test_hazmat_cars_beyond_the_loads_derailed_were_empty(cli):
    file = records({"LOADF2": 1, "EMPTYF2": 4, "CARS": 4, "CARSDMG": 4})
    found = cli.json("replay", file, "--incident", 42)
    assert (found["incident"]["hazmat_cars_derailed"], found["train"]["loaded_tank_cars"]) == (4, 1)


def test_an_incidents_hazmat_cars_release_as_the_fleet_did_until_a_design_is_given(cli):
    def sheet(*settings, **changes):
        file = records({"CARS": 12, "CARSDMG": 3, "CARSHZD": 1} | changes)
        return cli.json("replay", file, "--incident", 42, *settings)["inputs"]["train_sheet"]

    # The fleet's weakness is that of 130-ton cars.
    full = stats.norm.cdf(shipped_fit().fleet.weakness)
    assert sheet(LOADF1=60, EMPTYF1=0, TONS=7800)["release_probability"] == approx(full, abs=0.005)
    assert sheet(TONS=4500)["release_probability"] < full / 2
    named = sheet("--set", "train_sheet.design=DOT-117")
    assert (named["design"], named["release_probability"]) == ("DOT-117", None)


def test_an_incident_that_is_not_one_report_is_refused(cli):
    file = records({}, {"RAILROAD": "ZZ", "TRNSPD": 20})
    assert "--railroad" in cli.error("replay", file, "--incident", 42)
    assert "add --incident" in cli.error("replay", file)
    assert "with --incident" in cli.error("replay", "minot", "--year", 2002)
    cli("replay", file, "--incident", 42, "--railroad", "zz", "--year", 2010, "--out", "out")
    assert next(csv.DictReader(Path("out/history.csv").read_text().split()))["speed_mph"] == "20"
    assert Path("out/replayed.toml").exists()


def string_of(scenario, count):
    """Locomotives, loads and empties, counted from the groups of the train."""
    line_up = [
        "locomotive" if group.kind == "locomotive" else "load" if group.loaded else "empty"
        for group in scenario.resolved().train
        for _ in range(group.count)
    ]
    string = line_up[scenario.point_of_derailment - 1 :][:count]
    return tuple(map(string.count, ("locomotive", "load", "empty")))


@pytest.mark.parametrize(
    ("change", "position", "string"),
    [
        # The record has 2 locomotives, 40 loads and 20 empties, unless it is changed.
        ({"LOADF2": 0, "EMPTYF2": 14}, 10, (0, 0, 14)),
        ({"LOADF2": 9, "EMPTYF2": 1, "CARS": 30, "CARSDMG": 4}, 10, (0, 9, 1)),
        ({"POSITON1": 1}, 3, (0, 5, 0)),
        ({"POSITON1": 2, "HEADEND1": 4}, 6, (0, 5, 0)),
        ({"POSITON1": 1, "HEADEND2": 1}, 2, (1, 5, 0)),
        ({"POSITON1": 3, "HEADEND2": 2}, 1, (2, 5, 0)),
        ({"POSITON1": 1, "HEADEND2": 1, "LOADF2": 0}, 1, (1, 0, 0)),
        ({"POSITON1": 30, "MIDREM1": 2}, 30, (0, 5, 0)),
        ({"POSITON1": 34, "MIDREM1": 2}, 34, (0, 5, 0)),
        ({"MIDREM1": 2, "MIDREM2": 1}, 10, (1, 5, 0)),
        ({"POSITON1": 59, "RREM1": 2}, 58, (0, 5, 0)),
        ({"POSITON1": 63, "RREM1": 1, "RREM2": 1}, 58, (1, 5, 0)),
    ],
)
def test_the_string_is_what_the_record_says_derailed(cli, change, position, string):
    intake = Intake()
    scenario = load_incident(records(change), 42, None, None, (), intake).scenario
    assert (scenario.point_of_derailment, string_of(scenario, sum(string))) == (position, string)
    assert (scenario.consist.totals.loads, scenario.consist.totals.empties) == (40, 20)
    notices = by_kind(intake.notices)
    assert ("position_moved" in notices) == (position != change.get("POSITON1", 10))
    assert "string_conflicts" not in notices


@pytest.mark.parametrize(("first_loaded", "string"), [("Y", (0, 1, 0)), ("N", (0, 0, 1))])
def test_the_first_car_is_loaded_as_the_record_says(cli, first_loaded, string):
    file = records({"LOADF2": 3, "EMPTYF2": 3, "LOADED1": first_loaded})
    assert string_of(load_incident(file, 42, None, None, (), Intake()).scenario, 1) == string


@pytest.mark.parametrize(
    ("change", "settings", "built"),
    [
        ({"POSITON1": 40, "HEADEND2": 1}, [], {"locomotives": 0, "loads": 5, "empties": 1}),
        ({"LOADF2": 0, "EMPTYF2": 21}, [], {"locomotives": 0, "loads": 1, "empties": 20}),
        ({}, ["--set", "point_of_derailment=1"], {"locomotives": 2}),
    ],
)
def test_a_string_that_cannot_agree_earns_a_warning(cli, change, settings, built):
    notice = cli.notices("replay", records(change), "--incident", 42, *settings)["string_conflicts"]
    assert notice.could_change_answer
    assert built.items() <= notice.facts["built"].facts.items()


@pytest.mark.parametrize("year", [14, 18])
def test_no_real_replay_contradicts_its_record_unannounced(fra_folder, year):
    agreeing = 0
    for _, _, fields in fra_rows(fra_folder / f"yearly/RailAccidents{year}.csv.gz", [], Intake()):
        if not fields or (incident := incident_of(fields)).fault:
            continue
        recorded = tuple(
            sum(int(fields[f"{name}2"] or 0) for name in names.split())
            for names in ("HEADEND MIDMAN MIDREM RMAN RREM", "LOADF LOADP", "EMPTYF EMPTYP CABOOSE")
        )
        rebuilt = rebuild(incident.report)
        scenario = Scenario(**rebuilt.keys)
        agrees = string_of(scenario, sum(recorded)) == recorded
        assert agrees == (string_conflict(incident.report, scenario) is None)
        assert (
            agrees
            or scenario.observed.cars_derailed
            or "too_many_derailed" in by_kind(rebuilt.notices)
        )
        agreeing += agrees
    assert agreeing > 600
