"""`batch`: its headline against its rows."""

import pandas as pd
import pytest

import ridedown as rd
from tests.conftest import by_kind

# With no brakes and no pile to stop it, every car of a train derails.
UNSTOPPED = {"brakes.system": "none", "blockage.force_lb": 0}


def trains(*rows, **shared):
    frame = pd.DataFrame(rows, columns=["name", "cars_behind_pod", "observed"])
    return frame.assign(**{"speed_mph": 40, "weight_tons": 100} | shared)


@pytest.mark.parametrize(
    ("rows", "headline"),
    [
        ([("A", 1, None)], "In the one derailment, 1 vehicle derails."),
        ([("A", 5, None), ("B", 5, None)], "In each of the 2 derailments, 5 vehicles derail."),
        (
            [("A", 9, 6), ("B", 3, None), ("C", 9, 10)],
            "In the 3 derailments, 3 to 9 vehicles derail: about 7 on average, and the most in "
            "“A” and “C”. In the 2 with a known count, the computed count differs from the "
            "observed one by 2.0 vehicles on average.",
        ),
    ],
)
def test_the_headline_is_true_to_its_rows(rows, headline):
    assert rd.batch(trains(*rows), set=UNSTOPPED).headline == headline


def test_a_bundled_batch_is_called_a_fit():
    assert "a fit and not a test" in rd.batch("table-34").headline


def test_a_notice_names_its_row():
    found = rd.batch(trains(("Slow", 9, None), ("Fast", 9, None), speed_mph=[30, 90]))
    notice = by_kind(found)["outside_validated_range"]
    assert (notice.places, notice.facts["value"].value) == (("Fast",), 90)
