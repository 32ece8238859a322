"""Whole `risk` processes on long routes and mixed trains, beside an earlier commit's."""

import csv
import json
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.commands import measure, ridedown
from benchmarks.shipments import mixed_designs, shipment
from docs.generate.blocks import ROOT, markdown


class Job(NamedTuple):
    """A job has no baseline if the earlier commit cannot run it, or never finishes."""

    name: str
    shipment: dict[str, Any]
    severity: str = "physics"
    has_baseline: bool = True


def jobs() -> list[Job]:
    long = shipment("unit", 100_000, "energy")
    return [
        Job("100,000 segments, `tg`", long | {"release": {}}, "tg"),
        Job("100,000 segments, `physics`", long),
        Job(
            "The same, at recorded speeds",
            long | {"derailment_speed": "recorded"},
            has_baseline=False,
        ),
        Job("500 segments, all worked out exactly", shipment("unit", 500, "energy")),
        Job("200 tank cars of three designs", mixed_designs(200)),
        Job("999 tank cars of three designs", mixed_designs(999), has_baseline=False),
    ]


def write(document: dict[str, Any], folder: Path) -> None:
    """With its route as a table, as a long one would be."""
    with (folder / "route.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, document["route"][0])
        writer.writeheader()
        writer.writerows(document["route"])
    (folder / "shipment.json").write_text(json.dumps(document | {"route": "route.csv"}))


def table(earlier: Path, commit: str) -> str:
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for code in (ROOT, earlier):
            measure(ridedown("risk shipment --severity physics"), folder, code)  # compiles
        for job in jobs():
            write(job.shipment, folder)
            command = ridedown(f"risk shipment.json --json --severity {job.severity}")
            seconds, peak_mb = measure(command, folder)
            baseline = ["–"] * 3
            if job.has_baseline:
                baseline_s, baseline_mb = measure(command, folder, earlier)
                baseline = [
                    f"{baseline_s:.3g}",
                    f"{baseline_mb:,.0f}",
                    f"{baseline_s / seconds:.1f}",
                ]
            rows.append([job.name, f"{seconds:.3g}", f"{peak_mb:,.0f}", *baseline])
    headings = ["Job", "Seconds", "Peak MB", f"{commit}, seconds", "Peak MB", "Times as fast"]
    return markdown(headings, rows)
