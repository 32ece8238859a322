"""Recorder traces and pressure curves."""

import pandas as pd
import pytest
from pytest import approx

from ridedown.reading.intake import Intake
from ridedown.reading.trace import derailment_time_s, read_trace
from tests.conftest import by_kind
from tests.reading.files import read_into, refused, rows_of, said, saved


def trace(table):
    intake = Intake()
    found = read_trace(saved(table) if isinstance(table, str) else table, intake)
    derailment_time_s(found, None, 6.0, intake)
    return found, by_kind(intake.notices)


def speeds(*mph):
    return "time_s,speed_mph\n" + "".join(f"{time},{speed}\n" for time, speed in enumerate(mph))


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Date/Time", ["05-Mar-2024 14:20:59", "05-Mar-2024 14:21:01"]),
        ("Time (EST)", ["2:20:59 PM", "2:21:01 p.m."]),
        ("Recorded", ["2024-03-05T14:20:59-05:00", "2024-03-05T14:21:01-05:00"]),
        ("Timestamp", ['"Mar 5, 2024 14:20:59 CST"', '"Mar 5, 2024 14:21:01 CST"']),
        ("Time", ["59:58.5", "00:00.5"]),
        ("Timestamp", ["45356.5", "45356.50002315"]),
        ("Date,Time", ["45356,23:59:59", "45357,00:00:01"]),
        ("Time (ms)", ["0", "2000"]),
        ("Date,Time", ["12/31/23,23:59:59", "1/1/24,00:00:01"]),
        ("Date,Time", ["01.02.2024,23:59:59", "02.02.2024,00:00:01"]),
    ],
)
def test_clocks(heading, times):
    found, _ = trace(f"{heading},Speed (m/s)\n{times[0]},20\n{times[1]},18\n")
    assert found.time_s[1] - found.time_s[0] == approx(2)
    assert found.speed_mph == approx([44.739, 40.265], abs=1e-3)


def test_any_speed_but_a_limit_will_do():
    found, notices = trace("time_s,Speed limit (mph),Wheel speed (mph)\n0,50,39\n1,50,38\n")
    assert found.speed_mph.tolist() == [39, 38]
    assert notices["unused_columns"].facts["headings"] == ["Speed limit (mph)"]


def test_a_frame_of_durations_may_start_before_zero():
    frame = pd.DataFrame({"mph": [40, 40, 35]}, index=pd.to_timedelta([-2, 0, 1.5], unit="s"))
    found, notices = trace(frame)
    assert found.time_s.tolist() == [-2, 0, 1.5]
    assert said(notices) == {"run_up": [1]}


def test_an_offset_on_a_clock_of_minutes():
    found, _ = trace("Time,mph\n59:58.0,40\n00:02.0,38\n")
    assert derailment_time_s(found, "00:01", 6.0, Intake())[0] - found.time_s[0] == 3


def test_dates_must_agree_with_the_times_of_day():
    rows = "Date,Time,mph\n3/5/2024,14:20:05,40\n3/5/2024,14:20:06,39\n3/6/2024,14:20:07,12\n"
    problem = refused(trace, rows)
    assert (problem.kind, rows_of(problem)) == ("dates_disagree", [4])
    rows = "Date,Time,mph\n3/5/2024,23:59:59,40\n3/5/2024,00:00:01,39\n"
    assert "date_overruled" in trace(rows)[1]


def test_a_clock_with_no_seconds_is_refused():
    rows = "Time,mph\n" + "14:20,40\n" * 30 + "14:21,9\n" * 30
    assert refused(trace, rows).kind == "no_seconds"


@pytest.mark.parametrize(("given", "row"), [((40, 390, 38), 3), ((40, 39, -38), 4)])
def test_an_impossible_speed_is_refused_by_row(given, row):
    assert rows_of(refused(trace, speeds(*given))) == [row]


@pytest.mark.parametrize(
    ("given", "kept", "named"),
    [
        ((20, 18, 0, 14, 9, 0, 0), [20, 18, 14, 9, 0, 0], {"false_zeros": [4]}),
        ((0, 20, 0, 0, 9, 0), [20, 9, 0], {"false_zeros": [2, 4, 5]}),
        ((20, 18, "", 14, 0), [20, 18, 14, 0], {"blank_speeds": [4]}),
        ((9, 4, 0, 0, 1, 2), [9, 4, 0, 0, 1, 2], {"after_the_stop": [6, 7]}),
    ],
)
def test_samples_that_do_not_count_are_named(given, kept, named):
    found, notices = trace(speeds(*given))
    assert found.speed_mph.tolist() == kept
    assert said(notices) == named


def curve(table):
    scenario, notices = read_into("aliceville", "brakes.curve", table)
    return scenario.brakes.curve, notices


@pytest.mark.parametrize(
    ("table", "kind"),
    [
        ("time_s,pressure_psi\n300,0\n304,10\n312,75\n", "late_pressure"),
        ("time_s,pressure_psi\n-30,0\n-20,75\n", "early_pressure"),
        ("time_s,pressure\n0,0\n10,0.45\n", "low_peak"),
    ],
)
def test_a_curve_that_would_hardly_brake_says_so(table, kind):
    assert curve(table)[1][kind].could_change_answer


def test_megapascals_are_no_fraction():
    assert curve("BC pressure (MPa),Time (ms)\n0,0\n0.45,9000\n")[0] == ((0, 0), (9, 1))
