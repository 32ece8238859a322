"""`replay` and `fit` with the lead locomotive's recorder."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import by_kind
from tests.reference import head_end_stop, parted_train_case, speeds_mph

REAL = parted_train_case(40, car_force_lb=9000)


@pytest.fixture
def files(cli):
    """The train derails at 43 mph, and parts at 40. One trace is on the recorder's own clock."""
    Path("a.json").write_text(json.dumps(parted_train_case(43)))
    speed_mph = [41] * 5 + speeds_mph(REAL, np.arange(50.0), head_end=True).round().tolist()
    rows = {
        "lead.csv": [f"{second - 5},{mph}" for second, mph in enumerate(speed_mph)],
        "clock.csv": [f"20:54:{second:02},{mph}" for second, mph in enumerate(speed_mph)],
    }
    for name, lines in rows.items():
        Path(name).write_text("\n".join(["time,speed_mph", *lines]))


@pytest.mark.parametrize("trace", ["lead.csv", "clock.csv --offset 20:54:05"])
def test_the_recorded_stop_stands_beside_the_untuned_one(cli, files, trace):
    found = cli.json("replay", "a.json", "--head-end", "--trace", *trace.split())
    computed = found["stop_time_s"], found["distance_ft"]
    recorded = found["recorded"]["stop_time_s"], found["recorded"]["distance_ft"]
    assert computed == approx(head_end_stop(parted_train_case(40)), rel=1e-4)
    assert recorded == approx(head_end_stop(REAL), rel=0.02)


def test_the_fit_gives_a_car_force_and_no_blockage_and_is_saved_as_a_fit(files):
    result = rd.fit("a.json", head_end=True, trace="lead.csv", write="fitted.toml", units="si")
    found = pickle.loads(pickle.dumps(result)).data
    weak_lb, strong_lb = found["car_force_lb_interval"]
    assert weak_lb < found["car_force_lb"] == approx(9000, rel=0.05)
    assert found["car_force_kn_interval"][1] == approx(strong_lb * 0.00444822)
    assert found["cars_past_pod"] < found["untuned"]["cars_past_pod"]
    assert [key for key in found if "blockage" in key] == []
    assert list(result.tables["stops"]["source"][:3]) == ["Recorded", "Untuned", "Fitted"]
    assert result.figures["overlay"].axes[0].get_ylabel() == "Speed (km/h)"

    again = rd.replay("fitted.toml")
    assert again.data["cars_past_pod"] == approx(found["cars_past_pod"])
    assert again.data["inputs"]["fitted"] == ["brakes.car_force_lb"]
    refitted = rd.fit("fitted.toml", head_end=True, trace="lead.csv")
    assert refitted.data["untuned"]["car_force_lb"] == 7800


@pytest.mark.parametrize(
    ("arguments", "kind"),
    [
        ("replay a.json --trace lead.csv", "needs_head_end"),
        ("replay a.json --head-end --offset 3", "needs_trace"),
        ("replay a.json --head-end --trace lead.csv --offset -30", "trace_starts_late"),
        ("replay a.json --head-end --trace lead.csv --offset 300", "trace_too_short"),
        ("fit a.json --head-end", "needs_trace"),
        ("fit a.json --head-end --trace lead.csv --fit-offset", "head_end_needs_time"),
        ("fit a.json --head-end --trace lead.csv --set point_of_derailment=1", "no_head_end"),
        (
            "fit a.json --head-end --trace lead.csv --set point_of_derailment=3",
            "no_car_brakes_ahead",
        ),
    ],
)
def test_what_a_head_end_trace_cannot_do_is_refused(cli, files, arguments, kind):
    assert cli.refusal(*arguments.split()).kind == kind


def test_a_lead_trace_that_begins_in_dynamic_braking_is_still_known_for_one(cli, files):
    slowing_mph = np.linspace(43, 40, 16)[:-1]
    speed_mph = np.round([*slowing_mph, *speeds_mph(REAL, np.arange(50.0), head_end=True)])
    rows = [f"{second},{mph}" for second, mph in enumerate(speed_mph)]
    Path("early.csv").write_text("\n".join(["time_s,speed_mph", *rows]))
    assert "trace_like_head_end" in cli.notices("fit", "a.json", "--trace", "early.csv")


def test_a_guessed_time_of_the_emergency_is_owned_up_to(cli, files):
    speed_mph = [40] * 600 + speeds_mph(REAL, np.arange(50.0), head_end=True).round().tolist()
    rows = [f"{second},{mph}" for second, mph in enumerate(speed_mph)]
    Path("late.csv").write_text("\n".join(["time_s,speed_mph", *rows]))
    assert "emergency_time_guessed" in by_kind(rd.fit("a.json", head_end=True, trace="late.csv"))


def test_a_stop_that_no_force_explains_is_not_saved(cli, files):
    # An 8% climb alone stops a train from 40 mph in 23 s, which is sooner than this trace does.
    typed = "fit a.json --head-end --trace lead.csv --set grade_percent=8 --write fit.toml"
    assert (cli(*typed.split()).code, Path("fit.toml").exists()) == (1, False)


def test_the_bundled_rear_trace_draws_no_warning(small_files):
    result = rd.fit("aliceville", trace="trace.csv")
    assert result.warnings == []
    assert "behind the point of derailment" in result.headline


def test_a_cases_recorded_stop_belongs_to_its_head_end_and_starts_at_its_own_speed():
    ahead = rd.replay("east-palestine", head_end=True)
    assert ahead.data["recorded"] == {"stop_time_s": 38, "distance_ft": 1157}
    assert ahead.tables["history"]["speed_mph"][0] == approx(41)
    behind = rd.replay("east-palestine").tables["summary"].set_index("source")
    assert behind.loc["Observed"].dropna().to_dict() == {"cars_derailed": 38}


def test_east_palestines_recorder(fra_folder):
    """NTSB gives about 38 s and 1,157 ft, and the model was not tuned on this accident."""
    trace = fra_folder.parent / "field" / "east-palestine-lead.csv"
    if not trace.exists():
        pytest.skip("no copy of East Palestine's lead recorder")
    mistaken = by_kind(rd.fit("east-palestine", trace=trace))
    assert next(iter(reversed(mistaken))) == "trace_like_head_end"
    assert "fit_contradicts_count" in mistaken
    holds = {"handling.dynamic_brake_holds": True}
    found = rd.replay("east-palestine", head_end=True, trace=trace, set=holds).data
    for stop in (found, found["recorded"]):
        assert (stop["stop_time_s"], stop["distance_ft"]) == approx((38, 1157), rel=0.06)
