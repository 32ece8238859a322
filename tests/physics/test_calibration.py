"""Every trace here is synthetic, made by the independent solver."""

import numpy as np
import pytest
from pytest import approx

from kinematics import Scenario
from kinematics.calibration import fit_delay, fit_shared, fit_trace
from tests.reference import solve, speeds_mph, unit_train_case

TIME_S = np.arange(70.0)
# Its own delay and force are wrong, so that a fit cannot pass by standing still.
SCENARIO = Scenario(**unit_train_case(delay_s=1, force_lb=200e3))


def test_the_fitted_delay_gives_half_a_car_less_than_observed():
    found = fit_delay(SCENARIO, 35)
    delays_s = found.delay_s_interval[0], found.delay_s, found.delay_s_interval[1]
    assert [solve(unit_train_case(delay_s, 200e3)) for delay_s in delays_s] == approx(
        [34, 34.5, 35], abs=0.01
    )


def test_the_delay_moves_with_the_unknown_force():
    early_s, late_s = fit_delay(SCENARIO.replace({"blockage.force_lb": 450e3}), 35).delay_s_range
    assert solve(unit_train_case(early_s, 300e3)) == approx(34, abs=0.01)
    assert solve(unit_train_case(late_s, 600e3)) == approx(35, abs=0.01)


def test_a_count_that_no_delay_gives():
    found = fit_delay(SCENARIO, 3)
    assert found.delay_s is None
    assert found.reachable_cars[0] == approx(solve(unit_train_case(-60, 200e3)), abs=0.01)


@pytest.mark.parametrize(
    ("delay_s", "force_lb"), [(6, 500e3), (2.5, 400e3), (14, 460e3), (9, 600e3)]
)
def test_a_whole_mph_trace_gives_back_its_delay_and_force(delay_s, force_lb):
    found = fit_trace(
        SCENARIO, TIME_S, speeds_mph(unit_train_case(delay_s, force_lb), TIME_S).round()
    )
    assert found.delay_s == approx(delay_s, abs=0.5)
    assert found.blockage_force_lb == approx(force_lb, rel=0.05)
    assert found.separable


def test_intervals_cover_the_truth_about_as_often_as_they_claim():
    truth, rng, covered = speeds_mph(unit_train_case(), TIME_S), np.random.default_rng(0), []
    for _ in range(200):
        noisy = np.maximum(truth + rng.normal(0, 0.5, len(truth)) * (truth > 0), 0).round()
        found = fit_trace(SCENARIO, TIME_S, noisy)
        intervals = ((found.delay_s_interval, 6), (found.blockage_force_lb_interval, 500e3))
        covered.append([low <= true <= high for (low, high), true in intervals])
    print("coverage of delay and force:", np.mean(covered, axis=0))
    assert np.mean(covered, axis=0) == approx([0.95, 0.95], abs=0.04)


def test_a_trace_that_ends_early_cannot_separate_the_two():
    found = fit_trace(SCENARIO, TIME_S[:10], speeds_mph(unit_train_case(), TIME_S[:10]).round())
    assert not found.separable
    assert [notice.kind for notice in found.notices] == ["head_end_unchecked", "delay_or_force"]
    assert found.warnings == [found.notices[1].words()]


def test_the_count_separates_the_clock_offset_from_the_delay():
    speed_mph, observed = (
        speeds_mph(unit_train_case(), TIME_S).round(),
        int(solve(unit_train_case())) + 1,
    )
    assert not fit_trace(SCENARIO, TIME_S + 4.5, speed_mph, fit_offset=True).separable
    found = fit_trace(SCENARIO, TIME_S + 4.5, speed_mph, fit_offset=True, observed=observed)
    assert (found.offset_s, found.delay_s) == approx((4.5, 6), abs=1)


def test_joint_calibration_finds_the_least_squares_and_brackets_the_truth():
    speeds = range(12, 64, 4)

    def cars(delay_s, blockage_force_lb):
        return np.array(
            [solve(unit_train_case(delay_s, blockage_force_lb, speed)) for speed in speeds]
        )

    truth = cars(9, 350e3)
    counts = np.ceil(truth).astype(int)
    found = fit_shared([SCENARIO.replace({"speed_mph": speed}) for speed in speeds], counts)
    assert np.linalg.norm(cars(**found.values) - counts + 0.5) < np.linalg.norm(
        truth - counts + 0.5
    )
    (early_s, late_s), (weak_lb, strong_lb) = found.intervals.values()
    assert early_s < 9 < late_s
    assert weak_lb < 350e3 < strong_lb
