"""FRA downloads as users cut them."""

import json
from pathlib import Path

import pandas as pd
import pytest

from ridedown.reading.fra import fra_rows, read_fra, report_of
from ridedown.reading.intake import Intake
from severity_models.records import Screen
from tests.conftest import by_kind
from tests.reading.files import refused, rows_of, said
from tests.synthetic_fra import LONG_NAMES, report, write


def read(source):
    intake = Intake()
    records, skipped = read_fra([source], Screen(), intake)
    return records.derailed.tolist(), skipped, said(by_kind(intake.notices))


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
    derailed, _, notices = read(pd.DataFrame([kept, kept | {"LOADF2": 7, "MIDMAN1": None}]))
    assert derailed == [5, 7]
    assert "rare_counts_absent" in notices


def test_downloads_joined_end_to_end_keep_their_own_columns():
    second = dict(reversed(report(LOADF2=9).items()))
    texts = [write(Path("a.csv"), [row]).read_text() for row in (report(), second)]
    Path("a.csv").write_text("Rows,2\n" + "".join(texts))
    derailed, skipped, notices = read("a.csv")
    assert (derailed, skipped) == ([5, 9], {})
    assert notices == {"numbers_outside": [1]}


def test_an_unreadable_row_is_named():
    found = read(write(Path("a.csv"), [report(), report(TONS="heavy")]))
    assert found == ([5], {"unreadable number": 1}, {"unreadable_records": [3]})


def portal(**more):
    """One report under the portal's headings, between columns of the user's own."""
    named = {LONG_NAMES.get(name, name): value for name, value in report().items()}
    return pd.DataFrame([more | named])


def first_report(source):
    ((_, _, fields),) = fra_rows(source, [], Intake())
    return report_of(fields)


@pytest.mark.parametrize(
    "own", ["Type", "TYPE", "Tons", "Cause", "Derailed Loaded Freight Cars (est.)"]
)
def test_the_portals_heading_beats_a_column_of_the_users_own(own):
    assert first_report(portal(**{own: 7})) == first_report(portal())


@pytest.mark.parametrize("own", ["Type", "Train Speed", "Year", "tons", "Track Type"])
def test_the_legacy_heading_beats_a_column_of_the_users_own(own):
    with_own = pd.DataFrame([{own: 7} | report()])
    assert first_report(with_own) == first_report(pd.DataFrame([report()]))


@pytest.mark.parametrize(
    ("heading", "year"), [("Report Year", 2015), ("accidentyear", 15), ("IYR", 15)]
)
def test_the_year_under_its_other_headings(heading, year):
    assert first_report(portal(**{heading: year}).drop(columns="Year")).year == 2015


def test_the_users_count_of_cars_is_no_count_of_hazmat_cars():
    assert first_report(portal(Cars=60)).hazmat_cars == 0


def test_the_portals_json_leaves_out_its_blanks():
    record = {name.replace(" ", "").lower(): str(cells[0]) for name, cells in portal().items()}
    sparse = {name: cell for name, cell in record.items() if cell != "0"}
    Path("a.json").write_text(json.dumps([sparse, record | {"derailedloadedfreightcars": "8"}]))
    assert read("a.json") == ([5, 8], {}, {})


def test_a_column_may_come_twice_if_it_agrees():
    twice = pd.concat([portal(), portal()[["Train Speed"]]], axis=1)
    assert first_report(twice) == first_report(portal())
    twice.iloc[0, -1] = "9"
    problem = refused(first_report, twice)
    assert (problem.kind, rows_of(problem)) == ("quantity_twice", [1])


@pytest.mark.parametrize(
    ("cell", "track_class"), [("4", "4"), (3, "3"), ("x", "X"), ("O", ""), (None, "")]
)
def test_the_track_class(cell, track_class):
    assert first_report(portal(**{"Track Class": cell})).track_class == track_class
