"""A lead locomotive's recorder. Every trace here is synthetic, made by the independent solver."""

import numpy as np
import pytest
from pytest import approx

from kinematics import Scenario, simulate, simulate_head_end
from kinematics.calibration import fit_trace
from kinematics.calibration.head_end import fit_head_end
from kinematics.head_end import trace_notices
from kinematics.recorder import RecordedStop
from tests.conftest import by_kind
from tests.reference import head_end_stop, parted_train_case, solve, speeds_mph

TIME_S = np.arange(100.0)


def recorded(case):
    return RecordedStop.of(TIME_S, speeds_mph(case, TIME_S, head_end=True).round())


@pytest.mark.parametrize("step_s", [0.5, 1, 4])
def test_a_steady_stop_is_measured_however_sparse_its_samples(step_s):
    time_s = np.arange(-9, 60, step_s)
    stop = RecordedStop.of(time_s + 100, np.maximum(30 - 0.9 * time_s, 0), offset_s=100)
    assert (stop.initial_mph, stop.stop_time_s) == approx((30, 30 / 0.9))
    assert stop.distance_ft == approx(44 * 30 / 0.9 / 2)


def test_a_trace_that_ends_moving_has_no_stop():
    stop = RecordedStop.of(TIME_S[:20], 40 - TIME_S[:20])
    assert (stop.stop_time_s, stop.distance_ft) == (None, None)
    assert set(by_kind(stop.head_end_notices(42))) == {"trace_ends_moving"}
    assert "trace_starts_at_other_speed" in by_kind(stop.head_end_notices(25))


def test_a_dynamic_brake_that_holds_acts_from_the_start_and_only_ahead():
    case = parted_train_case(holds=True)
    case["train"] = [case["train"][0] | {"brake_force_lb": 30e3}, *case["train"][1:]]
    stop = simulate_head_end(Scenario(**case))
    assert (stop.stop_time_s, stop.distance_ft) == approx(head_end_stop(case), rel=1e-4)
    assert stop.history.handling_force_lb == approx(30e3 + 0.18 * 415e3)
    assert simulate(Scenario(**case)).cars_past_pod == approx(solve(parted_train_case()), abs=0.01)


@pytest.mark.parametrize(
    ("speed_mph", "cars_ahead", "force_lb"),
    [(41, 22, 9600), (30.45, 40, 6000), (24.55, 60, 7800), (52.3, 15, 7000)],
)
def test_a_whole_mph_trace_gives_back_its_car_force(speed_mph, cars_ahead, force_lb):
    trace = recorded(parted_train_case(speed_mph, cars_ahead, force_lb))
    # The scenario's own speed is that of the derailment, and is not the trace's.
    fit = fit_head_end(Scenario(**parted_train_case(speed_mph + 3, cars_ahead)), trace)
    weak_lb, strong_lb = fit.car_force_lb_interval
    assert fit.fitted.car_force_lb == approx(force_lb, rel=0.05)
    assert 0.8 * force_lb < weak_lb < force_lb < strong_lb < 1.2 * force_lb
    assert fit.notices == []
    behind = [
        solve(parted_train_case(speed_mph + 3, cars_ahead, end)) for end in (strong_lb, weak_lb)
    ]
    assert fit.cars_past_pod_interval == approx(behind, abs=0.01)


def test_a_brake_that_comes_on_early_is_not_taken_for_a_stronger_one():
    scenario, trace = Scenario(**parted_train_case()), recorded(parted_train_case(holds=True))
    fit = fit_head_end(scenario, trace)
    weak_lb, strong_lb = fit.car_force_lb_interval
    assert weak_lb < 7800 < 8500 < fit.fitted.car_force_lb < strong_lb
    better = by_kind(fit.notices)["timing_explains_better"].facts
    assert better["force"].value == approx(7800, rel=0.05)
    assert set(by_kind(trace_notices(scenario, trace))) == {"dynamic_brake_may_hold"}
    assert trace_notices(scenario, recorded(parted_train_case())) == []


def test_a_stop_that_no_brakes_explain_is_questioned():
    scenario, trace = Scenario(**parted_train_case()), recorded(parted_train_case(41, 30, 2000))
    assert "implausible_car_force" in by_kind(fit_head_end(scenario, trace).notices)
    assert set(by_kind(trace_notices(scenario, trace))) == {"stop_differs"}


@pytest.mark.parametrize(
    ("head_end", "parted_s"), [(True, 0), (True, 9), (False, 0)], ids=["lead", "lead, late", "rear"]
)
def test_a_plain_fit_tells_a_head_end_trace_from_a_rear_one(head_end, parted_s):
    case = parted_train_case()
    speed_mph = [41] * parted_s + speeds_mph(case, TIME_S, head_end).round().tolist()
    fit = fit_trace(Scenario(**case), np.arange(len(speed_mph)), speed_mph)
    assert ("trace_like_head_end" in by_kind(fit.notices)) == head_end


@pytest.mark.parametrize(("more", "is_contradicted"), [(1, False), (-14, True), (14, True)])
def test_a_fit_that_contradicts_the_count_says_so(more, is_contradicted):
    case = parted_train_case()
    scenario = Scenario(**case, observed={"cars_derailed": round(solve(case)) + more})
    fit = fit_trace(scenario, TIME_S, speeds_mph(case, TIME_S).round())
    assert ("fit_contradicts_count" in by_kind(fit.notices)) == is_contradicted


def test_an_error_of_grade_is_made_up_by_the_cars_brakes_alone():
    case = parted_train_case(cars_ahead=10)
    fit = fit_head_end(Scenario(**case), recorded(case))
    # A grade of 0.1% pulls on the locomotives too, with a thousandth of their weight.
    assert fit.car_force_lb_per_grade_step == approx((2 * 415 + 10 * 263) / 10)
