"""FRA downloads as users cut them, and one incident among them."""

from pathlib import Path

import pandas as pd
import pytest

from ridedown.reading.fra import read_fra
from ridedown.reading.incidents import find_incident
from ridedown.reading.intake import Intake
from severity_models.records import Screen
from tests.reading.files import refusal
from tests.synthetic_fra import LONG_NAMES, report, write


def read(source):
    intake = Intake()
    records, skipped = read_fra([source], Screen(), intake)
    return records.derailed.tolist(), skipped, "\n".join(intake.notes)


@pytest.mark.parametrize("main", ["Main", "1 - Main", "MAIN TRACK"])
def test_labels_stand_for_codes(main):
    labels = {"TYPE": "Derailment", "TYPTRK": main, "TYPEQ": "Freight Train"}
    reports = [report(**labels), report(**labels | {"TYPTRK": "Yard"})]
    path = write(Path("a.csv"), reports, lambda name: LONG_NAMES[name].replace("Type Code", "Type"))
    assert read(path)[:2] == ([5], {"not on main track": 1})


def test_an_extract_may_lack_passenger_cars_and_cabooses():
    kept = {
        key: value
        for key, value in report().items()
        if key[:-1] not in ("LOADP", "EMPTYP", "CABOOSE")
    }
    derailed, _, warnings = read(pd.DataFrame([kept, kept | {"LOADF2": 7, "MIDMAN1": None}]))
    assert derailed == [5, 7]
    assert "taken as 0" in warnings


def test_downloads_joined_end_to_end_keep_their_own_columns():
    second = dict(reversed(report(LOADF2=9).items()))
    texts = [write(Path("a.csv"), [each]).read_text() for each in (report(), second)]
    Path("a.csv").write_text("Rows,2\n" + "".join(texts))
    derailed, skipped, warnings = read("a.csv")
    assert (derailed, skipped) == ([5, 9], {})
    assert "row 1: left out" in warnings


def test_an_unreadable_row_is_named():
    assert "a.csv, row 3" in read(write(Path("a.csv"), [report(), report(TONS="heavy")]))[2]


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
    filed("96", INCDTNO3="95", TONS=0),
]


def find(number, railroad=None, year=None):
    intake = Intake()
    files = [write(Path(name), REPORTS) for name in ("a.csv", "copy.csv")]
    return find_incident(files, number, railroad, year, intake), "\n".join(intake.notes)


def test_an_incident_is_found_on_any_track_whatever_its_zeros_and_case():
    incident, warnings = find("417a")
    assert (str(incident), warnings) == ("ABC 00417A (2010-03-05, Elm Grove)", "")
    assert incident.narrative == 'A "rail", broken'
    assert (incident.report.derailed, incident.report.hazmat_cars) == (5, 12)


@pytest.mark.parametrize(
    ("asked", "derailed"), [((88, "abc"), 5), (("88", None, 2012), 7), (("90#2",), 8), (("91",), 5)]
)
def test_one_of_several_is_chosen(asked, derailed):
    assert find(*asked)[0].report.derailed == derailed


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        (("7",), "no report in a.csv and copy.csv has the incident number 7"),
        (("88", "QRS"), "That number belongs to ABC 88"),
        (("88",), "Choose one with --railroad, or with --year"),
        (("90",), "Choose one with its place in this list, as 90#1"),
        (("92",), "it is not a derailment"),
        (("93",), "it gives no speed"),
        (("94",), "it gives no position"),
        (("95",), "track's owner. Another report of that accident is ABC 96"),
    ],
)
def test_no_match_several_and_unusable_reports_say_why(asked, message):
    assert message in refusal(find, *asked)


def test_a_missing_tonnage_is_assumed_openly():
    incident, warnings = find("96")
    assert incident.report.trailing_tons == 40 * 131.5 + 20 * 32.5
    assert "5,910 tons are assumed" in warnings


def test_a_real_incident_is_the_same_in_both_spellings(fra_folder):
    files = ["yearly/RailAccidents16.csv.gz", "indiana-2011-2018-long-names.csv.gz"]
    legacy, portal = (
        find_incident([fra_folder / each], 122005, "NS", None, Intake()) for each in files
    )
    assert (legacy.report, legacy.date) == (portal.report, "2016-09-09")
    assert (portal.place, portal.narrative) == ("Yankeetown, IN", legacy.narrative)
