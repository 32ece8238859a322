"""Invented routes, and the time that `assess` takes on one. It runs under any release's code."""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

SEGMENTS = 3000
LOCOMOTIVES = {"count": 3, "kind": "locomotive", "weight_tons": 210}
BUFFER = {"count": 5, "weight_tons": 120}
TANK = {"kind": "tank", "weight_tons": 140, "design": "DOT-117"}


def shipment(train: str, segments: int, release: str) -> dict[str, Any]:
    """108 vehicles over segments that all differ. "mixed" has two designs and no two cars alike."""
    rng = np.random.default_rng(0)
    cars = [BUFFER, TANK | {"count": 100}]
    if train == "mixed":
        designs = ("DOT-117", "DOT-111")
        cars = [
            TANK | {"design": designs[index % 2]}
            if index % 5
            else {"weight_tons": rng.uniform(30, 143)}
            for index in range(105)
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
    return {
        "train": [LOCOMOTIVES, *cars],
        "route": route,
        "release": {"speed_dependent": True} if release == "speed" else {"model": release},
        "hazard": {"area_sq_mi": 0.8},
    }


def table(earlier: Path, commit: str) -> str:
    """Each row beside the earlier commit's speed-dependent release on the same train and route."""
    from docs.generate.blocks import ROOT, markdown

    def seconds(code: Path, train: str, release: str) -> float:
        command = [sys.executable, __file__, train, str(SEGMENTS), release]
        environment = os.environ | {"PYTHONPATH": str(code)}
        return float(subprocess.check_output(command, env=environment))

    rows = []
    for train in ("unit", "mixed"):
        baseline_s = seconds(earlier, train, "speed")
        for release in ("speed", "energy"):
            ours_s = seconds(ROOT, train, release)
            each_ms = (f"{1000 * each / SEGMENTS:.3f}" for each in (ours_s, baseline_s))
            rows.append(
                [f"{train.capitalize()} train, `{release}`", *each_ms, f"{baseline_s / ours_s:.1f}"]
            )
    return markdown(["Job", "ms a segment", f"{commit}, `speed`", "Times as fast"], rows)


if __name__ == "__main__":
    from risk_chain import Shipment, assess

    train, segments, release = sys.argv[1:]
    assess(Shipment.model_validate(shipment(train, 2, release)), "physics")
    given = Shipment.model_validate(shipment(train, int(segments), release))
    seconds: list[float] = []
    while len(seconds) < 5 and sum(seconds) < 8:
        start = time.perf_counter()
        assess(given, "physics")
        seconds.append(time.perf_counter() - start)
    print(min(seconds))
