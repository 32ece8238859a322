"""Reading, scoring and fitting, on small invented files."""

import gzip
import json
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

import ridedown
from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from severity_models import get_model, scoring
from severity_models.conditions import infer_train_type
from severity_models.fitting import fit
from severity_models.records import Records, Report, Screen
from tests.synthetic_fra import LONG_NAMES, geometric_reports, report, write


def machine_name(short):
    return LONG_NAMES[short].lower().replace(" ", "")[:24]


@pytest.mark.parametrize("row_end", [(), ("",)])
@pytest.mark.parametrize(
    "heading",
    [str, LONG_NAMES.get, machine_name, lambda name: name.lower().replace("siton", "sition")],
)
def test_every_spelling_gives_the_score_worked_by_hand(cli, heading, row_end):
    plain = write(Path("a.csv"), [report(), report(TYPE="1", TONS="6,000")], heading, row_end)
    Path("a.csv.gz").write_bytes(gzip.compress(plain.read_bytes()))
    ends = 1 / (1 + np.exp(0.952 + 0.0306 * 30 + 0.0018 * 53 + 0.00239 * 100))
    sizes = np.arange(1, 54)
    pmf = ends * (1 - ends) ** (sizes - 1) / (1 - (1 - ends) ** 53)
    found = cli.json("score", "a.csv", "a.csv.gz", "--model", "tg")
    assert found["records"] == 4
    assert [found["models"]["tg"][key] for key in ("log_score", "crps", "mae")] == approx(
        [-np.log(pmf[4]), np.sum((pmf.cumsum() - (sizes >= 5)) ** 2), abs(pmf @ sizes - 5)]
    )


def test_every_skipped_record_is_counted_by_reason(cli):
    faults = [{"TYPE": 7}, {"TYPTRK": 2}, {"TYPEQ": "B"}, {"TRNSPD": ""}, {"POSITON1": 0}]
    faults += [{"LOADF2": 0}, {"LOADF2": 54}, {"TONS": 0}, {"TONS": "lots"}, {"YEAR4": 1999}]
    faults += [{"LOADF2": 51, "TRNSPD": 60}, {"LOADF2": 1}, {"LOADF1": 5000}]
    write(Path("a.csv"), [report(), *(report(**fault) for fault in faults)])
    options = ("--years", "2001-2018", "--max-derailed", 50, "--drop-outliers")
    found = cli.json("score", "a.csv", "--model", "1d", *options)
    assert found["records"] == 1
    assert list(found["skipped"].values()) == [1] * len(faults)


def test_a_renamed_column_is_refused_by_name(cli):
    write(Path("a.csv"), [report()], lambda name: name.replace("TONS", "Column1"))
    assert "TONS" in cli.error("score", "a.csv")


@pytest.fixture
def records(tmp_path):
    path = write(tmp_path / "a.csv", geometric_reports(3000))
    return read_fra([str(path)], Screen(), Intake())[0]


def test_the_tg_refit_is_the_maximum_likelihood(records):
    derailments, sizes = records.derailments, records.derailed
    length = derailments.residual_length
    design = np.column_stack(
        [length * 0 + 10, derailments.speed_mph, length, derailments.trains.tons_per_car]
    )

    def surprise(coefficients):
        ends = 1 / (1 + np.exp(-design @ coefficients / 100))
        return -np.mean(
            np.log(ends) + (sizes - 1) * np.log1p(-ends) - np.log1p(-((1 - ends) ** length))
        )

    model = fit(records, "tg")
    best = minimize(surprise, [-10, 0, 0, 0]).fun
    assert scoring.score(model, records).summary()["log_score"] == approx(best, abs=1e-5)
    with_cause = model.parameters.with_cause
    effects = with_cause.causes["string_ends"]
    assert with_cause.terms["string_ends"]["speed_mph"] == approx(-0.03, abs=0.005)
    assert effects["E5"] + effects["E53C"] - effects["T2"] - effects["T207"] == approx(1, abs=0.15)


def test_a_refit_of_physics_is_accepted_wherever_a_name_is(cli):
    write(Path("a.csv"), geometric_reports(300))
    file = cli.json("calibrate", "a.csv", "--model", "physics")["file"]
    assert (
        json.loads(Path(file).read_text())["command"] == "ridedown calibrate a.csv --model physics"
    )
    found = cli.json("score", "a.csv", "--model", "physics", "--model", file, "--use-cause")
    assert found["differences"][0]["interval"][1] < 0
    assert sum(cli.json("severity", "minot", "--model", file)["models"][file]["pmf"]) == approx(1)
    assert cli.json("risk", "shipment", "--severity", file)["total"]["expected_gallons"] > 0
    assert (
        cli.json("calibrate", "a.csv", "--model", "tg")["file"]
        != cli.json("calibrate", "a.csv", "--model", "tg")["file"]
    )


def test_a_stored_model_keeps_its_form_and_an_unknown_form_is_refused(cli):
    write(Path("a.csv"), geometric_reports(40))
    stored = json.loads(Path(cli.json("calibrate", "a.csv")["file"]).read_text())
    assert stored.pop("form") == 2
    for keys, message in (
        ({}, "one_car"),
        ({"form": 3}, "form = 3"),
        ({"froms": 2}, "unknown key"),
    ):
        Path("b.json").write_text(json.dumps(stored | keys))
        assert message in cli.error("severity", "minot", "--model", "b.json")


def test_the_bootstrap_interval_is_near_the_normal_one():
    gaps = np.random.default_rng(0).normal(1, 2, 2500)
    ours, theirs = (scoring.Scores({"crps": crps}, None) for crps in (gaps, 0 * gaps))
    half = 1.96 * gaps.std() / 50
    assert scoring.difference(ours, theirs, "crps") == approx(
        gaps.mean() + np.array([0, -half, half]), abs=0.01
    )


def test_a_slice_of_very_many_records_rebuilds_only_its_own_trains(records, monkeypatch):
    shared = scoring.score(get_model("physics"), records[:1500], use_cause=True).by_record
    monkeypatch.setattr("severity_models.records.SHARED_TRAINS", 1200)
    some = records[:1500]
    apart = scoring.score(get_model("physics"), some, use_cause=True).by_record
    assert np.array_equal(shared["crps"], apart["crps"])
    assert "consists" not in vars(some.derailments.trains)
    assert len(some[10:20].derailments.trains.consists) == 10


@pytest.mark.parametrize(
    ("loads", "empties", "tons", "load_tons", "empty_tons"),
    [
        (60, 40, 8480, 120, 32),
        (57, 3, 6936, 120, 32),
        (0, 50, 2000, 0, 40),
        (10, 30, 2930, 143, 50),
    ],
)
def test_a_record_s_tonnage_is_split_between_loads_and_empties(
    loads, empties, tons, load_tons, empty_tons
):
    trains = Records.of([Report(2010, 30, tons, 5, 3, loads, empties, 2)]).derailments.trains
    car_tons = trains.weight_lb[2:] / 2000
    assert car_tons == approx(np.where(trains.loaded[2:], load_tons, empty_tons))
    assert trains.unevenness[0] == approx(np.log(car_tons).var())
    assert trains.train_type[0] == infer_train_type(trains.consists[0])


@pytest.mark.parametrize(("year", "is_fit"), [(2018, True), (2019, False)])
def test_a_score_on_the_years_fitted_is_called_no_test(cli, year, is_fit):
    file = write(Path("a.csv"), [report(YEAR4=year)])
    assert ("fitted_to_these_years" in cli.notices("score", file)) == is_fit
    assert "predict" not in cli.json("score", file)["headline"]


def test_calibrate_refuses_a_model_that_is_no_name(cli):
    with pytest.raises(ridedown.InputError) as refused:
        ridedown.calibrate(write(Path("a.csv"), [report()]), model=get_model("tg"))
    assert refused.value.notice.kind in ("unknown_name", "wrong_type")


def test_a_record_s_locomotives_ride_at_the_head_the_middle_and_the_rear():
    recorded = Report(2010, 30, 1000, 5, 3, 10, 0, 2, middle_locomotives=1, rear_locomotives=2)
    records = Records.of([recorded])
    assert records.derailments.residual_length.tolist() == [11]
    assert np.flatnonzero(records.consists[0].is_locomotive).tolist() == [0, 1, 7, 13, 14]


@pytest.mark.parametrize(("derailed", "is_kept"), [(3, True), (4, False)])
def test_a_derailment_may_reach_the_last_car_but_no_farther(derailed, is_kept):
    third_from_last = Report(2010, 30, 1000, 10, derailed, 10, 0, 2)
    assert (Screen().reason_to_skip(third_from_last) is None) == is_kept
