"""FRA downloads as users cut them."""

from pathlib import Path

import pandas as pd
import pytest

from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from severity_models.records import Screen
from tests.conftest import by_kind
from tests.reading.files import said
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
