"""Whole commands, start-up included, each beside a baseline: seconds, ratio and peak memory."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from docs.generate.blocks import ROOT, markdown

RIDEDOWN = ("-m", "ridedown")
# A child's peak memory starts at its parent's, so a bare Python stands between them.
TIMER = (
    "import resource, subprocess, sys, time\n"
    "start = time.perf_counter()\n"
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)\n"
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
READ_ONLY = (
    "import csv, gzip, pathlib, sys\n"
    "for path in pathlib.Path(sys.argv[1]).glob('*.gz'):\n"
    "    sum(1 for _ in csv.reader(gzip.open(path, 'rt', encoding='latin-1')))"
)


def measure(arguments: tuple[object, ...], folder: Path) -> tuple[float, float]:
    """The best of three runs of Python, or one if it is slow: seconds and peak MB."""
    found: list[tuple[float, float]] = []
    while len(found) < 3 and sum(seconds for seconds, _ in found) < 10:
        timed = subprocess.run(
            [sys.executable, "-c", TIMER, sys.executable, *map(str, arguments)],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            capture_output=True,
            check=True,
        )
        seconds, peak = map(float, timed.stdout.split())
        found.append((seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)))
    return min(found)


def write_shipment(path: Path, segments: int) -> None:
    """110 vehicles with mixed weights and tank designs, over segments that all differ."""
    rng = np.random.default_rng(0)
    cars = [
        {"kind": "tank", "weight_tons": 140, "design": ("DOT-117", "DOT-111")[index % 2]}
        if index % 5
        else {"weight_tons": rng.uniform(30, 143)}
        for index in range(106)
    ]
    route = [
        {
            "miles": rng.uniform(0.2, 4),
            "speed_mph": rng.uniform(10, 60),
            "grade_percent": rng.uniform(-1.5, 1.5),
            "track_class": int(rng.integers(2, 6)),
            "population_per_sq_mi": rng.lognormal(4, 1.5),
        }
        for _ in range(segments)
    ]
    train = [{"count": 4, "kind": "locomotive", "weight_tons": 210}, *cars]
    rest = {"release": {"speed_dependent": True}, "hazard": {"area_sq_mi": 0.8}}
    path.write_text(json.dumps({"train": train, "route": route, **rest}))


def jobs(fra_folder: str | None) -> list[tuple[str, tuple[object, ...], str, tuple[object, ...]]]:
    """Each job and its baseline, by name and by Python's arguments."""

    def ridedown(command: str, *more: object) -> tuple[object, ...]:
        return (*RIDEDOWN, *command.split(), *more)

    million, risk = ("-m", "benchmarks.kernel", 10**6), "risk 600.json --json --severity"
    place = "place corridor --write placed.toml --severity"
    listed = [
        ("`--help`", ridedown("--help"), "importing typer", ("-c", "import typer")),
        (
            "`replay aliceville`",
            ridedown("replay aliceville"),
            "importing numba",
            ("-c", "import numba"),
        ),
        ("`simulate_many`, a million runs", million, "one run", ("-m", "benchmarks.kernel", 1)),
        (
            "`study uncertainty`, a million runs",
            ridedown("study uncertainty aliceville --samples 1000000"),
            "`simulate_many`",
            million,
        ),
        (
            "`risk`, 600 segments, `physics`",
            ridedown(risk, "physics"),
            "under `tg`",
            ridedown(risk, "tg"),
        ),
        (
            "`risk`, 6,000 segments, `physics`",
            ridedown("risk 6000.json --json --severity physics"),
            "600 segments",
            ridedown(risk, "physics"),
        ),
        (
            "`place corridor`, `tg`",
            ridedown(place, "tg"),
            "`risk corridor`",
            ridedown("risk corridor"),
        ),
        (
            "`place corridor`, `physics`",
            ridedown(place, "physics"),
            "under `tg`",
            ridedown(place, "tg"),
        ),
    ]
    if fra_folder:
        records, refit = Path(fra_folder).resolve(), "calibrate --write fitted.json --model"
        listed += [
            (
                "`score`, 18 years, `tg` and `physics`",
                ridedown("score", records),
                "parsing the CSV",
                ("-c", READ_ONLY, records),
            ),
            (
                "`calibrate`, `physics`",
                ridedown(refit, "physics", records),
                "refitting `tg`",
                ridedown(refit, "tg", records),
            ),
        ]
    return listed


def table(fra_folder: str | None) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for segments in (600, 6000):
            write_shipment(folder / f"{segments}.json", segments)
        measure((*RIDEDOWN, "replay", "minot"), folder)  # compiles the kernel if need be
        for job, arguments, baseline, baseline_arguments in jobs(fra_folder):
            (seconds, peak_mb), (baseline_s, _) = (
                measure(each, folder) for each in (arguments, baseline_arguments)
            )
            rows.append(
                [
                    job,
                    f"{seconds:.2f}",
                    f"{peak_mb:.0f}",
                    baseline,
                    f"{baseline_s:.2f}",
                    f"{seconds / baseline_s:.1f}",
                ]
            )
    return markdown(["Job", "Seconds", "Peak MB", "Baseline", "Seconds", "Ratio"], rows)
