"""The tables that a scenario or shipment can name in place of a list: consist, curve, published."""

import math
from itertools import pairwise
from typing import Any, get_args

from kinematics.inputs import InputError, unknown_name
from kinematics.inputs.train import MAX_VEHICLES, Vehicle
from ridedown.commands.signature import TableSource
from ridedown.reading.columns import Columns
from ridedown.reading.intake import Intake
from ridedown.reading.routes import read_route
from ridedown.reading.sources import name_of
from ridedown.reading.table import Layout, Row, read_table

MAX_CURVE_POINTS = 100_000
MAX_PUBLISHED_ROWS = 10_000


def read_linked(location: tuple[str, ...], source: TableSource, intake: Intake) -> list[Row]:
    """The rows of the table that stands at `location` in a document."""
    if location[0] == "tables":
        return read_published_table(location[1], source, intake)
    readers = {"train": read_consist, "route": read_route, "curve": read_pressure_curve}
    return readers[location[-1]](source, intake)


def read_consist(source: TableSource, intake: Intake) -> list[Row]:
    path = name_of(source, "train")
    aliases = dict.fromkeys(
        ("qty", "quantity", "number of cars", "no of cars", "# of cars", "cars"), "count"
    )
    aliases |= {"type": "kind", "tank design": "design", "pos": "position"}
    layout = Layout.of("train", Vehicle, MAX_VEHICLES, aliases, more_numbers=["position"])
    rows = read_table(source, layout, intake)
    _refuse_unlabelled_total(rows)
    placed = [(row.values.pop("position"), row) for row in rows if "position" in row.values]
    for (ahead, _), (position, row) in pairwise(placed):
        if position <= ahead:
            raise InputError(f"{row.place}, position = {position:g}: list the train front to rear")
    if not any("kind" in row.values for row in rows):
        intake.note(f"{path} gives no kind, so every vehicle is an ordinary car.")
    elif blank := next((row for row in rows if "kind" not in row.values), None):
        raise InputError(f"{blank.place}: kind is blank; expected locomotive, car or tank")
    note_missing_length(path, rows, intake)
    return rows


def note_missing_length(path: str, rows: list[Row], intake: Intake) -> None:
    if not any(key.startswith("length") for row in rows for key in row.values):
        intake.note(f"{path} gives no length, so every vehicle is 59 ft long.")


def _refuse_unlabelled_total(rows: list[Row]) -> None:
    *vehicles, last = (row.values for row in rows)
    sizes = [key for key in last if key.startswith(("weight", "length"))]

    def is_total(key: str, counted: bool) -> bool:
        total = sum(
            each.get(key, 0) * (each.get("count", 1) if counted else 1) for each in vehicles
        )
        return math.isclose(last[key], total, rel_tol=1e-3)

    if len(vehicles) > 1 and "kind" not in last:
        for counted in (True, False):
            if all(is_total(key, counted) for key in sizes):
                raise InputError(f"{rows[-1].place} is the total of the rows above it; remove it")


def read_pressure_curve(source: TableSource, intake: Intake) -> list[Row]:
    """Seconds and pressure. `Brakes` scales any pressure above 1 to its peak."""
    units = ("psi", "kpa", "bar", "percent", "fraction")
    keys = {"time_s": "time_s", "pressure": "pressure"} | {
        f"pressure_{u}": "pressure" for u in units
    }
    aliases = {"seconds": "time_s", "t s": "time_s", "psi": "pressure_psi", "fraction": "pressure"}
    for lead in ("brake", "cylinder", "brake cylinder", "bc"):
        aliases |= {f"{lead} {key}": key for key in keys if key != "time_s"}
    both = ("time_s", "pressure")
    layout = Layout("curve", Columns(keys, aliases), MAX_CURVE_POINTS, required=both, numbers=both)
    points = []
    for row in read_table(source, layout, intake):
        time_s = row.values.pop("time_s")
        ((key, pressure),) = row.values.items()
        points.append([time_s, pressure / 100 if key == "pressure_percent" else pressure])
    if (peak := max(pressure for _, pressure in points)) > 1:
        intake.note(
            f"{name_of(source, 'curve')}: the peak, {peak:g}, is taken as full brake pressure."
        )
    return [
        Row(name_of(source, "curve"), dict(zip(both, point, strict=True)))
        for point in sorted(points, key=lambda point: point[0])
    ]


def read_published_table(name: str, source: TableSource, intake: Intake) -> list[Row]:
    from risk_chain.inputs.tables import Tables

    fields: dict[str, Any] = Tables.model_fields
    rows_of = {key: get_args(each.annotation) for key, each in fields.items()}
    if not rows_of.get(name):
        raise unknown_name("table", name, (key for key, arguments in rows_of.items() if arguments))
    return read_table(source, Layout.of(name, rows_of[name][0], MAX_PUBLISHED_ROWS), intake)
