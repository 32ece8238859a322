"""The tables that a scenario or shipment can name in place of a list: consist, route, curve."""

import math
from itertools import pairwise
from pathlib import Path
from typing import Any, get_args

from kinematics.inputs import InputError, unknown_name
from kinematics.train import MAX_VEHICLES, Vehicle
from ridedown.reading.columns import Columns
from ridedown.reading.intake import Intake
from ridedown.reading.table import Layout, Row, read_table

MAX_CURVE_POINTS = 100_000
MAX_PUBLISHED_ROWS = 10_000


def read_consist(path: Path, intake: Intake) -> list[Row]:
    aliases = dict.fromkeys(
        ("qty", "quantity", "number of cars", "no of cars", "# of cars", "cars"), "count"
    )
    aliases |= {"type": "kind", "tank design": "design", "pos": "position"}
    layout = Layout.of(Vehicle, MAX_VEHICLES, aliases, more_numbers=["position"])
    rows = read_table(path, layout, intake)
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


def note_missing_length(path: Path, rows: list[Row], intake: Intake) -> None:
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


def read_route(path: Path, intake: Intake) -> list[Row]:
    from risk_chain.shipment import MAX_SEGMENTS, Segment

    aliases = {"class": "track_class", "fra class": "track_class", "fra track class": "track_class"}
    aliases |= {"segment": "name"}
    for unit in ("miles", "km"):
        aliases |= {f"length {unit}": unit, f"distance {unit}": unit}
    for area in ("sq mi", "sq km"):
        names = (f"population density per {area}", f"people per {area}", f"density per {area}")
        aliases |= dict.fromkeys(names, f"population_per_{area.replace(' ', '_')}")
    posts = {"milepost": ("milepost", "mp", "mile"), "km_post": ("km post", "km", "kp")}
    for end, words in (("from", ("from", "start", "begin")), ("to", ("to", "end"))):
        for post, names in posts.items():
            for word, name in ((word, name) for word in words for name in names):
                aliases |= dict.fromkeys((f"{word} {name}", f"{name} {word}"), f"{end}_{post}")
    aliases["mp"] = "milepost"
    more = [f"{end}{post}" for post in posts for end in ("from_", "to_", "")]
    layout = Layout.of(Segment, MAX_SEGMENTS, aliases, more, optional=["miles", "speed_mph"])
    rows = read_table(path, layout, intake)
    for post, unit in (("milepost", "miles"), ("km_post", "km")):
        rows = _lengths_from_posts(path, rows, post, unit, intake)
    return rows


def _lengths_from_posts(
    path: Path, rows: list[Row], post: str, unit: str, intake: Intake
) -> list[Row]:
    """A row runs between its two posts; with one column of posts, up to the next row's."""
    starts = [row.values.pop(f"from_{post}", row.values.pop(post, None)) for row in rows]
    ends = [row.values.pop(f"to_{post}", None) for row in rows]
    has_lengths = all({"miles", "km"} & row.values.keys() for row in rows)
    if has_lengths or all(start is None for start in starts):
        return rows
    if chained := all(end is None for end in ends):
        intake.note(
            f"{rows[-1].place} marks the end of the route; each row above runs to the next."
        )
        rows, starts, ends = rows[:-1], starts[:-1], starts[1:]
    steps = []
    for row, start, end in zip(rows, starts, ends, strict=True):
        if start is None or end is None or start == end:
            raise InputError(f"{row.place}, {post}: expected two different posts for the segment")
        steps.append(end - start)
        if chained and steps[0] * steps[-1] < 0:
            raise InputError(
                f"{row.place}, {post} = {start:g}: expected posts that only rise or fall"
            )
        if not {"miles", "km"} & row.values.keys():
            row.values[unit] = round(abs(end - start), 9)
    if any(step < 0 for step in steps):
        intake.note(
            f"{path}: the posts fall. Lengths are taken as positive, and grades as given: "
            "positive uphill in the direction of travel, which is the order of the rows."
        )
    return rows


def read_pressure_curve(path: Path, intake: Intake) -> list[list[float]]:
    """Seconds and pressure. `Brakes` scales any pressure above 1 to its peak."""
    units = ("psi", "kpa", "bar", "percent", "fraction")
    keys = {"time_s": "time_s", "pressure": "pressure"} | {
        f"pressure_{u}": "pressure" for u in units
    }
    aliases = {"seconds": "time_s", "t s": "time_s", "psi": "pressure_psi", "fraction": "pressure"}
    for lead in ("brake", "cylinder", "brake cylinder", "bc"):
        aliases |= {f"{lead} {key}": key for key in keys if key != "time_s"}
    both = ("time_s", "pressure")
    layout = Layout(Columns(keys, aliases), MAX_CURVE_POINTS, required=both, numbers=both)
    points = []
    for row in read_table(path, layout, intake):
        time_s = row.values.pop("time_s")
        ((key, pressure),) = row.values.items()
        points.append([time_s, pressure / 100 if key == "pressure_percent" else pressure])
    if (peak := max(pressure for _, pressure in points)) > 1:
        intake.note(f"{path}: the peak, {peak:g}, is taken as full brake pressure.")
    return sorted(points, key=lambda point: point[0])


def read_published_table(name: str, path: Path, intake: Intake) -> list[Row]:
    from risk_chain.tables import Tables

    fields: dict[str, Any] = Tables.model_fields
    rows_of = {key: get_args(each.annotation) for key, each in fields.items()}
    if not rows_of.get(name):
        raise unknown_name("table", name, (key for key, arguments in rows_of.items() if arguments))
    return read_table(path, Layout.of(rows_of[name][0], MAX_PUBLISHED_ROWS), intake)
