import numpy as np
import pytest
from pytest import approx

from kinematics import InputError, Scenario, studies
from kinematics.studies import Distribution
from kinematics.studies.sobol import sobol_indices
from tests.reference import solve, unit_train_case

SCENARIO = Scenario(**unit_train_case())


def test_sobol_indices_of_the_ishigami_function():
    def ishigami(uniforms):
        x, y, z = np.pi * (2 * uniforms - 1)
        return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)

    # Its variance in closed form: the parts of x, of y, and of x with z.
    parts = np.array([(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * 8 / 225])
    of_x, of_y, of_xz = parts / parts.sum()
    found = sobol_indices(ishigami, 3, 4096, seed=0)
    assert found.first_order == approx([of_x, of_y, 0], abs=0.005)
    assert found.total_order == approx([of_x + of_xz, of_y, of_xz], abs=0.005)
    low, high = found.total_order_interval[0]
    assert low < of_x + of_xz < high < low + 0.01


def test_seed_0_gives_identical_results_for_any_threads_and_chunks():
    first = studies.uncertainty(SCENARIO, samples=50_000, seed=0, threads=1)
    second = studies.uncertainty(SCENARIO, samples=50_000, seed=0, threads=2, chunk=17_001)
    assert np.array_equal(first.cars_past_pod, second.cars_past_pod)
    assert (
        first.cars_past_pod[0] != studies.uncertainty(SCENARIO, samples=1, seed=1).cars_past_pod[0]
    )
    one, two = (studies.sobol(SCENARIO, samples=4096, threads=threads) for threads in (1, 2))
    assert np.array_equal(one.total_order_interval, two.total_order_interval)


def test_the_median_of_a_monotonic_result_is_the_result_at_the_median():
    study = studies.uncertainty(
        SCENARIO, {"delay_s": Distribution("normal", (9, 3))}, samples=10**5
    )
    assert np.median(study.cars_past_pod) == approx(solve(unit_train_case(9)), abs=0.05)


def test_samples_stay_possible_and_positions_are_equally_likely():
    drawn = {
        "speed_kmh": Distribution("normal", (5, 30)),
        "point_of_derailment": Distribution("uniform", (1, 4)),
    }
    inputs = studies.uncertainty(SCENARIO, drawn, samples=40_000).inputs
    assert inputs["speed_mph"].min() > 0
    assert np.bincount(inputs["point_of_derailment"].astype(int))[1:] == approx(
        [10_000] * 4, rel=0.05
    )


def test_sweep_over_two_inputs_in_any_unit():
    found = studies.sweep(SCENARIO, {"delay_s": [2, 10], "blockage.force_kips": [300, 450, 600]})
    assert found.cars_past_pod[1, 0] == approx(solve(unit_train_case(10, 300e3)), abs=0.01)


def test_sweep_over_an_input_that_changes_the_train():
    found = studies.sweep(SCENARIO, {"train.weight_kips": [100, 200], "delay_s": [3]})
    case = unit_train_case(3)
    case["train"] = [vehicle | {"weight_lb": 200e3} for vehicle in case["train"]]
    assert found.cars_past_pod[1, 0] == approx(solve(case), abs=0.01)


@pytest.mark.parametrize("given", [("uniform", (2, 1)), ("normal", (1, 0)), ("beta", (1, 2))])
def test_bad_distributions_are_refused(given):
    with pytest.raises(InputError):
        Distribution(*given)


def test_a_triangular_distribution_leans_toward_its_mode():
    drawn = {"delay_s": Distribution("triangular", (2, 4, 12))}
    delay_s = studies.uncertainty(SCENARIO, drawn, samples=20_000).inputs["delay_s"]
    assert delay_s.mean() == approx((2 + 4 + 12) / 3, abs=0.06)
    assert (delay_s < 4).mean() == approx((4 - 2) / (12 - 2), abs=0.01)
