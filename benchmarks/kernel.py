"""A million derailments of 100-vehicle trains, beside solve_ivp and another commit."""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from docs.generate.blocks import markdown
from kinematics import Scenario, simulate_many
from kinematics.words import counted
from tests.reference import FPS, Equation, G, random_case, rolling_track, solve

RUNS = 1_000_000
# The slow methods are timed on the first runs only, and every error is taken on the first CHECKED.
CHECKED = 200
FIXED_STEP_RUNS = 20_000
FIXED_STEP_S = 0.01
RAMP_S = 4.0
# The two checkouts take turns this many times, so that a busy spell cannot favour one.
ROUNDS = 2
HERE = Path(__file__).parent

UNLIKE = random_case(np.random.default_rng(0), vehicles=100)["train"]
BLOCKS = [
    {"kind": kind, "weight_lb": weight_lb, "length_ft": float(length_ft)}
    for count, kind, weight_lb, length_ft in (
        (3, "locomotive", 415e3, 73),
        (25, "car", 286e3, 56),
        (20, "car", 65e3, 62),
        (20, "tank", 263e3, 59),
        (15, "car", 180e3, 89),
        (16, "car", 286e3, 53),
        (1, "locomotive", 415e3, 73),
    )
    for _ in range(count)
]
TRAINS = {"Blocks of like cars": BLOCKS, "No two cars alike": UNLIKE}
PLAIN = {"speed_mph": 40, "blockage": {"ramp_s": RAMP_S}}
ON_A_PROFILE = {
    "track": rolling_track(np.random.default_rng(0)),
    "handling": {"acceleration_mph_per_s": -0.1, "service_brake": 0.2},
}


class Job(NamedTuple):
    train: str
    has_profile: bool
    threads: int

    @property
    def keys(self) -> dict[str, Any]:
        return PLAIN | {"train": TRAINS[self.train]} | (ON_A_PROFILE if self.has_profile else {})

    def of(self, varied: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
        """A varied grade would take the place of the profile."""
        left_out = "grade_percent" if self.has_profile else ""
        return {key: values for key, values in varied.items() if key != left_out}


def inputs(runs: int) -> dict[str, np.ndarray]:
    rng = np.random.default_rng(1)
    return {
        "point_of_derailment": rng.integers(1, 101, runs),
        "speed_mph": rng.uniform(5, 80, runs),
        "grade_percent": rng.uniform(-2, 2, runs),
        "delay_s": rng.uniform(0, 16, runs),
        "blockage_force_lb": rng.uniform(2e5, 7e5, runs),
    }


def case(job: Job, varied: dict[str, np.ndarray], index: int) -> dict[str, Any]:
    one = {key: values[index].item() for key, values in job.of(varied).items()}
    blockage = {"force_lb": one["blockage_force_lb"], "delay_s": one["delay_s"], "ramp_s": RAMP_S}
    brakes = {"system": "conventional", "delay_s": one["delay_s"]}
    return job.keys | one | {"brakes": brakes, "blockage": blockage}


def fixed_step(job: Job, varied: dict[str, np.ndarray]) -> np.ndarray:
    """The report's scheme, vectorised over the runs that are still moving."""
    whole = Equation(case(job, varied, 0) | {"point_of_derailment": 1})
    first = varied["point_of_derailment"] - 1
    x, v = whole.edges[first], varied["speed_mph"] * FPS
    brakes_on_s = varied["delay_s"] + np.maximum(0, 2 + (whole.edges[-1] - x - 2852) / 1150)
    live, t = np.arange(len(x)), 0.0
    while len(live):
        weight, brake, axles, count = (
            np.interp(x[live], whole.edges, amount)
            for amount in (whole.weight, whole.brake, whole.axles, whole.count)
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


def timed_in(folder: Path, jobs: list[Job], varied: dict[str, np.ndarray]) -> dict[Job, Any]:
    """Each job's seconds and first results, from the checkout in `folder`."""
    done = subprocess.run(
        [sys.executable, HERE / "kernel_timer.py"],
        input=pickle.dumps([(job.keys, job.of(varied), job.threads, CHECKED) for job in jobs]),
        stdout=subprocess.PIPE,
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)},
        check=True,
    )
    return dict(zip(jobs, pickle.loads(done.stdout), strict=True))


def table(baseline_folder: str | Path | None = None) -> str:
    """`baseline_folder` is a checkout of the commit to compare with."""
    varied = inputs(RUNS)
    plain = [Job(train, False, threads) for train in TRAINS for threads in (1, 2)]
    jobs = plain + [Job(train, True, 1) for train in TRAINS]
    ours, theirs = [], []
    for _ in range(ROUNDS):
        ours.append(timed_in(HERE.parent, jobs, varied))
        if baseline_folder:
            theirs.append(timed_in(Path(baseline_folder).resolve(), jobs, varied))

    rows = []
    for first in (job for job in jobs if job.threads == 1):
        methods = _slow_methods(first, varied)
        for job in (job for job in jobs if job[:2] == first[:2]):
            name = f"Kernel, {counted(job.threads, 'thread')}"
            before_s = [timings[job][0] for timings in theirs]
            seconds = min(timings[job][0] for timings in ours)
            methods[name] = (seconds / RUNS, ours[0][job][1], before_s and min(before_s) / seconds)
        truth = [solve(case(first, varied, index), 1e-9) for index in range(CHECKED)]
        solver_s = next(iter(methods.values()))[0]
        for name, (run_s, cars, gain) in methods.items():
            rows.append(
                [
                    f"{first.train}, on a profile" if first.has_profile else first.train,
                    name,
                    f"{run_s * 1e6:,.2f}",
                    f"{solver_s / run_s:,.0f}",
                    f"{gain:.2f}" if gain else "",
                    f"{np.abs(cars[:CHECKED] - np.array(truth)).max():.4f}",
                ]
            )
    headings = ["Train", "Method", "µs a run", "Times `solve_ivp`", "Times the baseline"]
    return f"{markdown([*headings, 'Worst error (cars)'], rows)}\n{_scaling()}\n"


def _slow_methods(job: Job, varied: dict[str, np.ndarray]) -> dict[str, tuple[float, Any, Any]]:
    """Each one's seconds a run and results."""
    cases = [case(job, varied, index) for index in range(CHECKED)]
    seconds, cars = best_of(2, lambda: [solve(run, 1e-6, np.inf) for run in cases])
    methods = {"`solve_ivp`, RK45, rtol 1e-6": (seconds / CHECKED, cars, None)}
    if job.keys["train"] is BLOCKS and not job.has_profile:
        few = {key: values[:FIXED_STEP_RUNS] for key, values in varied.items()}
        seconds, cars = best_of(1, lambda: fixed_step(job, few))
        methods["NumPy, fixed 0.01 s step"] = (seconds / FIXED_STEP_RUNS, cars, None)
    return methods


def run_blocks(varied: dict[str, Any]) -> None:
    simulate_many(Scenario.model_validate(PLAIN | {"train": BLOCKS}), **varied)


def _scaling() -> str:
    once_s, tenfold_s = (
        best_of(2, partial(run_blocks, inputs(runs)))[0] for runs in (RUNS, 10 * RUNS)
    )
    return f"Ten million runs take {tenfold_s / once_s:.1f} times as long as one million."


if __name__ == "__main__":
    if len(sys.argv) > 1:
        run_blocks(inputs(int(sys.argv[1])))
    else:
        print(table())
