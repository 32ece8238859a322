"""Mappings, models and DataFrames, wherever a file would do."""

import copy
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from kinematics import Scenario
from kinematics.inputs import InputError
from ridedown.reading.documents import with_settings
from ridedown.reading.intake import Intake, Reading
from ridedown.reading.load import is_shipment, load_any
from ridedown.reading.models import load_models
from ridedown.reading.scenarios import load_scenario, load_scenarios
from ridedown.reading.trace import read_trace
from risk_chain import Shipment
from risk_chain.energy.law import shipped_fit
from tests.conftest import ROOT

TRAIN = [
    {"count": 2, "kind": "locomotive", "weight_tons": 210, "length_ft": 73},
    {"count": 30, "kind": "Tank car", "weight_tons": 131, "length_ft": 59.3, "design": "DOT-111"},
]
SCENARIO = {"speed_mph": 40, "train": TRAIN}
SHIPMENT = {"train": TRAIN, "route": [{"miles": 10, "speed_mph": 25, "grade_percent": -0.5}]}


def load(source, settings=None):
    return load_any(source, settings, Intake())


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(TRAIN),
        pd.DataFrame(TRAIN).convert_dtypes(),
        pd.DataFrame(TRAIN).astype({"length_ft": "float32", "kind": "category"}),
        pd.DataFrame(TRAIN).set_index("kind"),
        pd.DataFrame(TRAIN, index=[7, 3]).assign(axles=None, name=pd.NaT),
        pd.DataFrame(TRAIN).rename(columns={"weight_tons": "Weight (tons)"}),
    ],
    ids=["plain", "nullable", "narrow types", "named index", "blanks", "headings"],
)
def test_a_frame_is_the_train_that_its_rows_are(frame):
    before = frame.copy()
    assert load({"speed_mph": 40, "train": frame}) == load(SCENARIO)
    assert load(SCENARIO, {"train": frame}) == load(SCENARIO)
    pd.testing.assert_frame_equal(frame, before)


def test_a_bad_cell_of_a_frame_is_named():
    frame = pd.DataFrame(TRAIN).assign(weight_tons=[210, np.nan])
    with pytest.raises(InputError, match="the train DataFrame, row 2, weight_tons"):
        load({"speed_mph": 40, "train": frame})


def test_an_empty_frame_is_refused():
    with pytest.raises(InputError, match="the train DataFrame is empty"):
        load({"speed_mph": 40, "train": pd.DataFrame()})


def test_a_trace_keeps_its_clock_in_the_index():
    times = pd.date_range("2024-03-05 14:20:05", periods=3, freq="2s")
    trace = read_trace(pd.DataFrame({"speed_mph": [40, 38, 33]}, index=times), Intake())
    assert trace.time_s.tolist() == [51605, 51607, 51609]


def test_a_frame_of_uniform_trains_and_a_mapping_load_together():
    frame = pd.DataFrame({"speed_mph": [30, 40], "cars_behind_pod": 50, "weight_tons": 131})
    loaded = load_scenarios([frame, SCENARIO, "aliceville"], "grade_percent=1", Intake())
    assert [row.scenario.speed_mph for row in loaded] == [30, 40, 40, 39]
    assert {row.scenario.grade_percent for row in loaded} == {1}


def test_settings_may_be_a_mapping_and_change_nothing_of_the_callers():
    Path("curve.csv").write_text("time_s,pressure\n0,0\n8,1\n")
    given = SCENARIO | {"brakes": {"delay_s": 3}}
    before = copy.deepcopy(given)
    settings = {
        "speed_kmh": np.float32(64),
        "point_of_derailment": np.int64(5),
        "brakes": {"system": "ecp", "curve": Path("curve.csv")},
        "train.design": "DOT-117",
        "train.capacity_litres": 100_000,
    }
    scenario = load(given, settings)
    assert given == before
    assert (scenario.speed_mph, scenario.point_of_derailment) == (approx(39.768, abs=1e-3), 5)
    assert (scenario.brakes.system, scenario.brakes.delay_s) == ("ecp", 3)
    assert scenario.brakes.curve == ((0, 0), (8, 1))
    assert [(group.design, group.capacity_gallons) for group in scenario.train] == [
        (None, None),
        ("DOT-117", approx(26_417.2)),
    ]


def test_a_loaded_model_takes_further_settings():
    for model in (load(SCENARIO), load(SHIPMENT)):
        assert load(model) == model
        changed = with_settings(model, ["brakes.system=ecp"], Intake())
        assert (changed.brakes.system, changed.train) == ("ecp", model.train)


@pytest.mark.parametrize(
    ("source", "kind"),
    [("aliceville", Scenario), ("corridor", Shipment), (SCENARIO, Scenario), (SHIPMENT, Shipment)],
)
def test_a_source_is_known_by_its_route(source, kind):
    assert type(model := load(source)) is kind
    assert is_shipment(source) == is_shipment(model) == (kind is Shipment)


@pytest.mark.parametrize(
    ("source", "message"),
    [(3, "not int"), (pd.DataFrame(TRAIN), "in a mapping"), ("table-70", "several plans")],
)
def test_what_cannot_be_loaded_says_why(source, message):
    with pytest.raises(InputError, match=message):
        load(source)


def test_what_was_read_is_recorded():
    intake = Intake()
    load_any(SHIPMENT | {"train": pd.DataFrame(TRAIN)}, None, intake)
    train = {"vehicles": 32, "cars": 30, "weight_tons": 4350, "length_ft": approx(1925)}
    route = {"segments": 1, "miles": 10, "lowest_grade_percent": -0.5}
    assert intake.read == [
        Reading("the train DataFrame", "train", train),
        Reading("the shipment", "route", route | {"highest_grade_percent": -0.5}),
    ]


def test_own_models_are_named_and_kept_apart():
    class Flat:
        def pmf(self, conditions, point_of_derailment):
            return [1.0]

    first, second, named = Flat(), Flat(), Flat()
    named.name = "mine"
    models = load_models(["tg", first, second, first, named, "tg"], Intake())
    assert list(models) == ["tg", "Flat", "Flat 2", "mine"]
    assert models["Flat 2"] is second


@pytest.mark.parametrize("path", [r"C:\Users\me\consist.csv", r"data\train.csv"])
def test_a_backslash_in_a_path_gets_a_hint(path):
    Path("a.toml").write_text(f'speed_mph = 30\ntrain = "{path}"\n')
    with pytest.raises(InputError, match="forward slashes"):
        load_scenario(Path("a.toml"), None, Intake())


def test_reading_a_file_leaves_pandas_unimported():
    program = (
        "import sys; from ridedown.reading.scenarios import *;"
        "load_scenario('aliceville', {'train': 'ridedown/examples/consist.csv'}, Intake());"
        "sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT).returncode == 0


def test_a_refitted_release_model_is_named_or_handed_over():
    fit = shipped_fit().replace({"law.energy_slope": 0.25})
    Path("plans").mkdir()
    Path("plans/refit.json").write_text(fit.model_dump_json())
    Path("plans/a.json").write_text(json.dumps(SHIPMENT | {"release": {"model": "refit.json"}}))
    for shipment in (
        load("plans/a.json"),
        load(SHIPMENT, "release.model=plans/refit.json"),
        load(SHIPMENT, {"release.model": fit}),
    ):
        assert (shipment.release.model, shipment.release.law.energy_slope) == ("energy", 0.25)
    with pytest.raises(InputError, match="is a fitted release model"):
        load_models([Path("plans/refit.json")], Intake())


def test_a_design_reaches_the_tank_cars_of_a_train_sheet():
    sheet = {"head_locomotives": 1, "loads": 9, "trailing_tons": 1170, "tank_cars": ["2-4"]}
    scenario = load({"speed_mph": 30, "train_sheet": sheet, "observed": {"cars_derailed": 5}})
    for model in (scenario, scenario.resolved()):
        loaded = load_scenario(model, "train.design=DOT-111", Intake())
        tanks = [group for group in loaded.scenario.train if group.design]
        assert [(tank.kind, tank.count, tank.design) for tank in tanks] == [("tank", 3, "DOT-111")]
        assert loaded.observed == 5
    assert scenario.train_sheet.design is None
