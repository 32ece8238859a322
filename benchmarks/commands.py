"""Whole commands, start-up included, each beside a baseline: seconds, ratio and peak memory."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from benchmarks.shipments import shipment
from docs.generate.blocks import ROOT, markdown

Arguments = tuple[object, ...]
# A child's peak memory starts at its parent's, so a bare Python stands between them.
TIMER = (
    "import resource, subprocess, sys, time\n"
    "start = time.perf_counter()\n"
    "subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)\n"
    "print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
MOST_RUNS = 15
ENOUGH_S = 15


def measure(arguments: Arguments, folder: Path, code: Path = ROOT) -> tuple[float, float]:
    """One run of Python with the packages of `code`: seconds and peak MB."""
    timed = subprocess.run(
        [sys.executable, "-c", TIMER, sys.executable, *map(str, arguments)],
        cwd=folder,
        # With bytecode, as after an install.
        env=os.environ | {"PYTHONPATH": str(code), "PYTHONDONTWRITEBYTECODE": ""},
        capture_output=True,
        check=True,
    )
    seconds, peak = map(float, timed.stdout.split())
    return seconds, peak / (1e6 if sys.platform == "darwin" else 1e3)


class Job(NamedTuple):
    """With no `baseline`, the job is its own baseline, run with the earlier commit's code."""

    name: str
    arguments: Arguments
    baseline_name: str = ""
    baseline: Arguments = ()


def ridedown(command: str, *more: object) -> Arguments:
    return ("-m", "ridedown", *command.split(), *more)


def jobs(fra_folder: str | None) -> list[Job]:
    million = ("-m", "benchmarks.kernel", 10**6)
    physics = "--severity physics"
    listed = [
        Job("`import ridedown`", ("-c", "import ridedown")),
        Job("`--help`", ridedown("--help")),
        Job("`replay aliceville`", ridedown("replay aliceville")),
        Job("`risk two-routes`, `physics`", ridedown(f"risk two-routes {physics}")),
        Job("`simulate_many`, a million runs", million, "one run", ("-m", "benchmarks.kernel", 1)),
        Job(
            "`study uncertainty`, a million runs",
            ridedown("study uncertainty aliceville --vary delay_s=normal:8,5 --samples 1000000"),
        ),
        Job(
            "`study sweep --json`, a million points",
            ridedown(
                "study sweep aliceville --json --vary speed_mph=10:60:1000 --vary delay_s=0:16:1000"
            ),
        ),
        Job("`place corridor`, `tg`", ridedown("place corridor --write placed.toml")),
        Job(
            "`place corridor`, `physics`", ridedown(f"place corridor --write placed.toml {physics}")
        ),
        *(
            Job(
                f"`measures`, 600 segments, `{severity}`",
                ridedown(f"measures {file} --json --severity {severity}"),
            )
            for severity, file in (("tg", "600-speed.json"), ("physics", "600-energy.json"))
        ),
    ]
    if fra_folder:
        records = Path(fra_folder).resolve()
        listed += [
            Job("`score`, 18 years, `tg` and `physics`", ridedown("score", records)),
            Job(
                "`calibrate`, 18 years, `physics`",
                ridedown("calibrate --write fitted.json", records),
            ),
        ]
    return listed


def table(fra_folder: str | None, earlier: Path, commit: str) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for release in ("speed", "energy"):
            (folder / f"600-{release}.json").write_text(json.dumps(shipment("unit", 600, release)))
        for code in (ROOT, earlier):
            measure(ridedown("risk shipment --severity physics"), folder, code)  # compiles
        for job in jobs(fra_folder):
            ours: list[tuple[float, float]] = []
            theirs: list[tuple[float, float]] = []
            # Turn about, so that both meet the same load on the machine.
            while len(ours) < MOST_RUNS and sum(run[0] for run in ours + theirs) < ENOUGH_S:
                ours.append(measure(job.arguments, folder))
                theirs.append(
                    measure(
                        job.baseline or job.arguments, folder, ROOT if job.baseline else earlier
                    )
                )
            (seconds, peak_mb), (baseline_s, baseline_mb) = min(ours), min(theirs)
            rows.append(
                [
                    job.name,
                    f"{seconds:.3g}",
                    f"{peak_mb:,.0f}",
                    job.baseline_name or commit,
                    f"{baseline_s:.3g}",
                    f"{baseline_mb:,.0f}",
                    f"{seconds / baseline_s:.2f}",
                ]
            )
    return markdown(["Job", "Seconds", "Peak MB", "Baseline", "Seconds", "Peak MB", "Ratio"], rows)
