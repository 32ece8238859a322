"""The claims about FRA's records of 2001-2018. These skip without the records."""

import pytest
from pytest import approx

from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from severity_models import get_model
from severity_models.fitting import fit
from severity_models.records import Screen
from severity_models.scoring import by_train_type, score


@pytest.fixture(scope="module")
def records(fra_folder):
    return read_fra([str(fra_folder / "yearly")], Screen(), Intake())[0]


def test_published_tg_matches_an_independent_count_and_score(records):
    summary = score(get_model("tg"), records).summary()
    assert len(records) == 7481
    assert (summary["log_score"], summary["crps"]) == approx((2.822, 3.590), abs=5e-4)


def test_physics_beats_refitted_tg_on_later_years(records):
    earlier, later = records[records.year <= 2014], records[records.year > 2014]
    models = {name: fit(earlier, name) for name in ("physics", "tg", "tg-wide")}
    for use_cause, log_gain, crps_gain in ((False, 0.13, 0.03), (True, 0.15, 0.07)):
        ours, *rivals = (
            score(model, later, use_cause=use_cause).summary() for model in models.values()
        )
        for rival in rivals:
            assert ours["log_score"] <= rival["log_score"] - log_gain
            assert ours["crps"] <= rival["crps"] * (1 - crps_gain)


@pytest.mark.parametrize("use_cause", [False, True])
def test_the_shipped_fit_is_calibrated(records, use_cause):
    scores = score(get_model("physics"), records, use_cause=use_cause)
    assert scores.summary()["mean"] == approx(records.derailed.mean(), rel=0.05)
    for members in by_train_type(records).values():
        assert scores.summary(members)["mean"] == approx(records.derailed[members].mean(), rel=0.1)
    assert scores.expected_above[40] == approx((records.derailed > 40).sum(), rel=0.3)


def test_real_downloads_in_other_shapes(cli, fra_folder):
    assert cli.json("score", fra_folder / "indiana-2011-2018-long-names.csv.gz")["records"] > 0
    assert "TONS" in cli.error("score", fra_folder / "2001-tons-column-renamed.csv.gz")
