"""Paths through a real rail network and a generated one, each beside GDAL's bare read of it."""

import json
import tempfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

from benchmarks.commands import measure, ridedown
from benchmarks.shipments import BUFFER, LOCOMOTIVES, TANK
from docs.generate.blocks import markdown

REAL_LINES, REAL_CENSUS = "fra-lines-2013.zip", "CenPop2020_Mean_BG.txt.gz"
WILLISTON, ALBANY = [-103.621, 48.143], [-73.741, 42.641]
LINES, POINTS_A_LINE, CENTRES = 300_000, 20, 240_000
SOUTH_WEST, NORTH_EAST = [-100.0, 35.0], [-90.0, 43.0]


def write_network(path: Path) -> None:
    """A jittered grid of wavy lines, with node numbers, speeds and classes."""
    rng = np.random.default_rng(0)
    side = int(np.ceil(np.sqrt(LINES / 2))) + 1
    numbers = np.arange(side**2).reshape(side, side)
    grid = np.indices((side, side)).reshape(2, -1).T + rng.uniform(-0.3, 0.3, (side**2, 2))
    junctions = SOUTH_WEST + grid / (side - 1) * np.subtract(NORTH_EAST, SOUTH_WEST)
    starts = np.append(numbers[:-1], numbers[:, :-1])[:LINES]
    ends = np.append(numbers[1:], numbers[:, 1:])[:LINES]
    points = np.linspace(junctions[starts], junctions[ends], POINTS_A_LINE, axis=1)
    points[:, 1:-1] += rng.normal(0, 1e-4, points[:, 1:-1].shape)
    fields = {
        "FRFRANODE": starts,
        "TOFRANODE": ends,
        "RROWNER1": rng.choice(["AB", "CD", "EF"], LINES).astype(object),
        "speed_mph": rng.choice([25, 30, 40, 50], LINES),
        "class": rng.integers(4, 6, LINES),
    }
    shapes = shapely.to_wkb(shapely.linestrings(points.round(7)))
    pyogrio.raw.write(
        path,
        shapes,
        list(fields.values()),
        list(fields),
        geometry_type="LineString",
        crs="EPSG:4326",
    )


def write_census(path: Path) -> None:
    """Half of the centres are spread evenly, and half are in towns."""
    rng = np.random.default_rng(1)
    country = rng.uniform(np.subtract(SOUTH_WEST, 0.2), np.add(NORTH_EAST, 0.2), (CENTRES // 2, 2))
    towns = np.repeat(country[:600], CENTRES // 1200, axis=0) + rng.normal(0, 0.03, country.shape)
    rows = np.column_stack([np.concatenate([country, towns]), rng.integers(50, 2000, CENTRES)])
    np.savetxt(path, rows, "%.6f,%.6f,%d", header="longitude,latitude,population", comments="")


def table(network_folder: str | None) -> str:
    """`network_folder` holds the two real files, without which their rows are left out."""
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_census(census := folder / "census.csv")
        jobs = []
        if network_folder:
            real = [Path(network_folder, file).absolute() for file in (REAL_LINES, REAL_CENSUS)]
            jobs.append(("Williston to Albany", *real, WILLISTON, ALBANY))
        for suffix, kind in ((".gpkg", "GeoPackage"), (".geojson", "GeoJSON")):
            write_network(lines := folder / f"lines{suffix}")
            jobs.append((f"{LINES:,} lines, as {kind}", lines, census, SOUTH_WEST, [-90.2, 42.8]))
        for label, lines, people, origin, destination in jobs:
            read_s, _ = measure(("-c", f"import pyogrio.raw as r; r.read({str(lines)!r})"), folder)
            for choose in ("shortest", "lowest-risk"):
                shipment = {
                    "train": [LOCOMOTIVES, BUFFER, TANK | {"count": 100}],
                    "route": str(lines),
                    "population": str(people),
                    "path": {"origin": origin, "destination": destination, "choose": choose},
                }
                (folder / "shipment.json").write_text(json.dumps(shipment))
                seconds, peak_mb = measure(
                    ridedown("risk shipment.json --severity physics"), folder
                )
                figures = f"{seconds:.1f}", f"{seconds / read_s:.1f}", f"{peak_mb:,.0f}"
                rows.append([f"{label}, `{choose}`", *figures])
    return markdown(["`risk` under `physics`", "Seconds", "Times the bare read", "Peak MB"], rows)
