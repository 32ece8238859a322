"""`replay --incident`: one FRA report, found and rebuilt as a train."""

import csv
from pathlib import Path

import pytest
from pytest import approx
from scipy import stats

from kinematics import InputError
from ridedown.reading.incidents import find_incident
from ridedown.reading.intake import Intake
from risk_chain.energy.law import shipped_fit
from tests.conftest import by_kind
from tests.synthetic_fra import report, write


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
