"""The geometry of a GeoJSON route: lines that must join end to end, and places beside them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.routes.geography import (
    EARTH_RADIUS_MILES,
    Point,
    checked_point,
    great_circle_miles,
)
from ridedown.reading.tables.rows import Row, Table, note_rows

# Ends this close together meet, and a place this close to the line is on the route.
JOIN_MILES, BESIDE_MILES = 0.02, 5.0


@dataclass
class Part:
    """One unbroken line. A height is NaN where its point has none."""

    points: list[Point]
    heights_m: list[float]

    def reverse(self) -> None:
        self.points.reverse()
        self.heights_m.reverse()


def parts_of(geometry: Mapping[str, Any] | None, row: Row) -> list[Part]:
    if not geometry:
        return []
    lines = geometry.get("coordinates")
    lines = lines if geometry["type"] == "MultiLineString" else [lines]
    if not (isinstance(lines, list) and all(isinstance(each, list) and each[1:] for each in lines)):
        raise InputError(f"{row.place}: expected a line of two points or more")
    return [
        Part([_point(each, row) for each in line], [(*each, math.nan)[2] for each in line])
        for line in lines
    ]


def _point(position: Any, row: Row) -> Point:
    numbers = position[:3] if isinstance(position, list) else []
    if len(numbers) < 2 or not all(type(each) in (int, float) for each in numbers):
        raise InputError(f"{row.place}: expected [longitude, latitude], not {str(position)[:60]}")
    return checked_point(numbers[0], numbers[1], row)


def _meet(one: Point, other: Point) -> bool:
    return one == other or great_circle_miles(one, other) <= JOIN_MILES


def join_up(drawn: list[tuple[Row, list[Part]]], may_reverse: bool, intake: Intake) -> None:
    """The lines come in the order of travel. One that is drawn backwards is turned round."""
    chain = [(row, part) for row, parts in drawn for part in parts]
    turned: list[Row] = []
    gaps: list[tuple[Row, Row, float]] = []
    for index, ((above, behind), (row, part)) in enumerate(pairwise(chain)):
        if _meet(behind.points[-1], part.points[0]):
            continue
        backwards = []
        if _meet(behind.points[-1], part.points[-1]):
            backwards = [(row, part)]
        elif index == 0 and _meet(behind.points[0], part.points[0]):
            backwards = [(above, behind)]
        else:
            gaps.append((above, row, great_circle_miles(behind.points[-1], part.points[0])))
        for each, line in backwards:
            if not may_reverse:
                raise InputError(
                    f"{each.place} is drawn backwards, against the order of the lines, so the "
                    "sign of its slope is in doubt. Draw it in the direction of travel"
                )
            line.reverse()
            turned.append(each)
    if gaps:
        _refuse_if_out_of_order(chain)
        note_rows(
            (row for above, below, _ in gaps for row in (above, below)),
            f"the lines do not meet, and {sum(gap[-1] for gap in gaps):,.2f} miles between them "
            "are not counted. Are they in the order of travel?",
            intake,
        )
    note_rows(turned, "drawn backwards, against the order of the lines, and turned round.", intake)


def _refuse_if_out_of_order(chain: list[tuple[Row, Part]]) -> None:
    """At a break in the chain, a loose end that meets another loose end belongs next to it."""
    from scipy.spatial import KDTree

    loose = [(0, 0), (len(chain) - 1, -1)]
    breaks = [
        index
        for index, ((_, behind), (_, part)) in enumerate(pairwise(chain))
        if not _meet(behind.points[-1], part.points[0])
    ]
    loose += [end for index in breaks for end in ((index, -1), (index + 1, 0))]
    places = _in_space([chain[index][1].points[end] for index, end in loose])
    for one, other in sorted(KDTree(places).query_pairs(JOIN_MILES)):
        first, second = sorted((loose[one][0], loose[other][0]))
        if first != second:
            origin = chain[first][0].origin
            after, before = chain[breaks[0] + 1][0], chain[breaks[0]][0]
            raise InputError(
                f"{after.place} does not start where {origin.rows([before.number])} ends, while "
                f"{origin.rows([chain[first][0].number, chain[second][0].number])} meet. The lines "
                "are out of order; list and draw them in the order of travel"
            )


def _in_space(points: list[Point]) -> Any:
    """In miles from the centre of the earth, where short distances are straight lines."""
    east, north = np.radians(points).T
    across = np.cos(north)
    return EARTH_RADIUS_MILES * np.column_stack(
        [across * np.cos(east), across * np.sin(east), np.sin(north)]
    )


def name_places(table: Table, shapes: Mapping[int, Mapping[str, Any]], intake: Intake) -> None:
    """A named Point names the nearest segment, unless that has a name. Other shapes are unused."""
    if not shapes:
        return
    origin = table.origin
    steps = [
        (row, ends) for row in table.rows for ends in pairwise(row.values.get("coordinates", ()))
    ]
    starts, ends = (_in_space([each[end] for _, each in steps]) for end in (0, 1))
    along = ends - starts
    squared = np.maximum((along**2).sum(axis=1), 1e-18)
    used = set()
    for number, shape in shapes.items():
        if shape.get("type") != "Point" or number not in origin.titles:
            continue
        offset = _in_space([_point(shape.get("coordinates"), Row(origin, number, {}))]) - starts
        share = np.clip((offset * along).sum(axis=1) / squared, 0, 1)
        miles = np.linalg.norm(offset - share[:, None] * along, axis=1)
        # At a joint the place names the segment that starts there.
        nearest = steps[np.flatnonzero(miles <= miles.min() + 1e-6)[-1]][0]
        title = origin.titles[number]
        if miles.min() <= BESIDE_MILES and nearest.values.setdefault("name", title) == title:
            used.add(number)
    if used:
        intake.note(f"{origin.place(*used)}: used only to name the nearest segment.")
    if unused := shapes.keys() - used:
        intake.note(
            f"{origin.place(*unused)}: left out. Only lines are used, and named points within "
            f"{BESIDE_MILES:g} miles of a segment that has no name."
        )
