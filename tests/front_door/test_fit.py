"""`fit`: where its count comes from, how sure its delay is, and the scenario that it saves."""

import tomllib
from pathlib import Path

import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import ROOT

SHEET = ROOT / "ridedown" / "examples" / "train-sheet.toml"


@pytest.mark.parametrize(
    ("arguments", "count"),
    [((SHEET,), 33), ((SHEET, "--observed", 30), 30), (("casselton",), 23)],
    ids=["its own count", "a typed count", "a case with two delays"],
)
def test_the_saved_scenario_replays_to_the_count(cli, arguments, count):
    fitted = cli.json("fit", *arguments, "--write", "fitted.toml")
    again = cli.json("replay", "fitted.toml")
    assert again["cars_past_pod"] == fitted["cars_past_pod"]
    assert again["cars_derailed"] == again["observed"]["cars_derailed"] == count


def test_a_saved_fit_says_so_until_its_fitted_value_is_replaced(cli):
    cli.json("fit", SHEET, "--write", "fitted.toml")
    for settings, fitted in (("speed_kmh=60", ["delay_s"]), ("delay_s=3", [])):
        again = cli.json("replay", "fitted.toml", "--set", settings)
        assert again["inputs"]["fitted"] == fitted
        assert ("This is a fit" in again["headline"]) == bool(fitted)
    assert "This is a fit" not in rd.replay(SHEET).headline


@pytest.mark.parametrize("saving", ["--write kept/fitted.toml", "--out kept"])
def test_a_saved_fit_names_its_tables(cli, saving):
    Path("kept").mkdir()
    Path("cars.csv").write_text("count,weight_tons\n80,130\n")
    Path("chart.csv").write_text("milepost,elevation_ft\n1,800\n4,760\n")
    Path("mine.toml").write_text(
        'speed_mph = 40\ntrain = "cars.csv"\n'
        'track = { profile = "chart.csv", derailment_milepost = 3 }\n'
    )
    cli.json("fit", "mine.toml", "--observed", 30, *saving.split())
    saved = tomllib.loads(Path("kept/fitted.toml").read_text("utf-8"))
    assert (saved["train"], saved["track"]["profile"]) == ("../cars.csv", "../chart.csv")
    assert cli.json("replay", "kept/fitted.toml")["cars_derailed"] == 30
    # A table that was changed after it was read is no longer the file's.
    cli.json("fit", "mine.toml", "--observed", 30, "--set", "train.count=70", "--write", "b.toml")
    assert cli.json("replay", "b.toml")["train"]["cars"] == 70


def test_a_fit_to_a_trace_saves_its_delay_and_force(cli, small_files):
    result = rd.fit("aliceville", trace="trace.csv", write="fitted.json")
    assert result.product.blockage.force_lb == result.data["blockage_force_lb"]
    assert rd.replay("fitted.json").data["cars_past_pod"] == approx(result.data["cars_past_pod"])


def test_the_delay_moves_with_the_unknown_force():
    result = rd.fit(SHEET)
    earliest_s, latest_s = result.data["delay_s_range"]
    assert f"300 to 600 kips, the delay was {earliest_s:.0f} to {latest_s:.0f} s" in result.headline
    for delay_s, force_kips, cars in ((earliest_s, 300, 32), (latest_s, 600, 33)):
        run = rd.replay(SHEET, set={"delay_s": delay_s, "blockage.force_kips": force_kips})
        assert run.data["cars_past_pod"] == approx(cars, abs=1e-3)
    assert "1,300 to 2,700 kN" in rd.fit(SHEET, units="si").headline


def test_a_count_of_the_whole_train_has_no_longest_delay():
    short = {"speed_mph": 30, "train": [{"count": 12, "weight_tons": 130}]}
    headline = rd.fit(short, observed=12).headline
    assert "s or more" in headline
    assert "300 s" not in headline
    assert "says nothing" in rd.fit(short, observed=1, set={"point_of_derailment": 12}).headline


def test_nothing_is_saved_when_there_is_no_one_fitted_scenario(cli):
    outcome = cli("fit", "aliceville", "--observed", 2, "--write", "a.toml")
    assert (outcome.code, "a.toml was not written" in outcome.err) == (1, True)
    assert cli.refusal("fit", "minot", "wagner", "--write", "a.toml").kind == "writes_one"
    assert not Path("a.toml").exists()
