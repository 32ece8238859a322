"""A million derailments of a 100-vehicle mixed train, beside solve_ivp and a fixed-step loop."""

import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from docs.generate.blocks import markdown
from kinematics import Scenario, simulate_many
from tests.reference import FPS, Equation, G, random_case, solve

RUNS = 1_000_000
# The baselines are timed on the first runs only, and every error is taken on the first CHECKED.
CHECKED = 300
FIXED_STEP_RUNS = 20_000
FIXED_STEP_S = 0.01
RAMP_S = 4.0
TRAIN = random_case(np.random.default_rng(0), vehicles=100)["train"]
SCENARIO = Scenario(speed_mph=40, train=TRAIN, blockage={"ramp_s": RAMP_S})


def inputs(runs: int) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(1)
    return {
        "point_of_derailment": rng.integers(1, 101, runs),
        "speed_mph": rng.uniform(5, 80, runs),
        "grade_percent": rng.uniform(-2, 2, runs),
        "delay_s": rng.uniform(0, 16, runs),
        "blockage_force_lb": rng.uniform(2e5, 7e5, runs),
    }


def case(varied: dict[str, np.ndarray], index: int) -> dict[str, Any]:
    one = {key: values[index].item() for key, values in varied.items()}
    blockage = {"force_lb": one["blockage_force_lb"], "delay_s": one["delay_s"], "ramp_s": RAMP_S}
    brakes = {"system": "conventional", "delay_s": one["delay_s"]}
    return one | {"train": TRAIN, "brakes": brakes, "blockage": blockage}


def fixed_step(varied: dict[str, np.ndarray]) -> np.ndarray:
    """The report's scheme, vectorised over the runs that are still moving."""
    whole = Equation(case(varied, 0) | {"point_of_derailment": 1})
    first = varied["point_of_derailment"] - 1
    x, v = whole.edges[first], varied["speed_mph"] * FPS
    brakes_on_s = varied["delay_s"] + np.maximum(0, 2 + (whole.edges[-1] - x - 2852) / 1150)
    live, t = np.arange(len(x)), 0.0
    while len(live):
        weight, brake, axles, count = (
            np.interp(x[live], whole.edges, each)
            for each in (whole.weight, whole.brake, whole.axles, whole.count)
        )
        mph = v[live] / FPS
        force = brake * np.clip((t - brakes_on_s[live]) / 10, 0, 1)
        force += varied["blockage_force_lb"][live] * np.clip(
            (t - varied["delay_s"][live]) / RAMP_S, 0, 1
        )
        force += (1.3 + 0.045 * mph) * weight / 2000 + 29 * axles + 0.045 * mph**2 * count
        v[live] -= FIXED_STEP_S * G * (force / weight + varied["grade_percent"][live] / 100)
        x[live] += FIXED_STEP_S * np.maximum(v[live], 0)
        live, t = live[(v[live] > 0) & (x[live] < whole.edges[-1])], t + FIXED_STEP_S
    return np.interp(x, whole.edges, np.arange(101)) - first


def best_of(repeats: int, work: Callable[[], Any]) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def table() -> str:
    varied = inputs(RUNS)
    cases = [case(varied, index) for index in range(CHECKED)]
    truth = np.array([solve(each) for each in cases])
    few = {key: values[:FIXED_STEP_RUNS] for key, values in varied.items()}
    methods = {
        "`solve_ivp`, RK45, rtol 1e-6": (3, lambda: [solve(each, 1e-6, np.inf) for each in cases]),
        "NumPy, fixed 0.01 s step": (1, lambda: fixed_step(few)),
        "Kernel, 1 thread": (5, lambda: simulate_many(SCENARIO, threads=1, **varied).cars_past_pod),
        "Kernel, 2 threads": (
            5,
            lambda: simulate_many(SCENARIO, threads=2, **varied).cars_past_pod,
        ),
    }
    rows, baseline_s = [], None
    for name, (repeats, work) in methods.items():
        seconds, cars = best_of(repeats, work)
        baseline_s = baseline_s or seconds / len(cars)
        each_s, error = seconds / len(cars), np.abs(cars[:CHECKED] - truth).max()
        rows.append(
            [
                name,
                f"{len(cars):,}",
                f"{each_s * 1e6:,.2f}",
                f"{baseline_s / each_s:,.0f}",
                f"{error:.4f}",
            ]
        )
    tenfold = inputs(10 * RUNS)
    tenfold_s, _ = best_of(2, lambda: simulate_many(SCENARIO, threads=2, **tenfold))
    headings = ["Method", "Runs timed", "µs a run", "Times `solve_ivp`", "Worst error (cars)"]
    return (
        f"{markdown(headings, rows)}\nTen million runs take {tenfold_s / seconds:.1f} times as "
        "long as one million.\n"
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        simulate_many(SCENARIO, **inputs(int(sys.argv[1])))
    else:
        print(table())
