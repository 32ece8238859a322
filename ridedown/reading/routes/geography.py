"""Longitudes and latitudes: their checks, and the distances between them."""

import math
from collections.abc import Sequence
from itertools import pairwise

from kinematics.inputs import InputError
from kinematics.units import KM_PER_MILE
from ridedown.reading.intake import Intake
from ridedown.reading.tables.rows import Row, Table, note_rows

# Longitude and latitude, in degrees.
Point = tuple[float, float]

# The mean radius of the WGS 84 ellipsoid.
EARTH_RADIUS_MILES = 6371.0088 / KM_PER_MILE
# No railroad lies south of Tierra del Fuego or north of the Yamal peninsula.
RAILROAD_LATITUDES = (-56.0, 72.0)


def great_circle_miles(one: Point, other: Point) -> float:
    """The haversine formula."""
    east, north = math.radians(other[0] - one[0]), math.radians(other[1] - one[1])
    across = math.cos(math.radians(one[1])) * math.cos(math.radians(other[1]))
    haversine = math.sin(north / 2) ** 2 + across * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_MILES * math.asin(math.sqrt(min(haversine, 1.0)))


def line_miles(line: Sequence[Point]) -> float:
    return sum(great_circle_miles(*pair) for pair in pairwise(line))


def checked_point(longitude: float, latitude: float, row: Row) -> Point:
    south, north = RAILROAD_LATITUDES
    if abs(longitude) <= 180 and south <= latitude <= north:
        return longitude, latitude
    found = f"{row.place}: longitude {longitude:.10g} and latitude {latitude:.10g}"
    if abs(latitude) <= 180 and south <= longitude <= north:
        raise InputError(f"{found} seem to be swapped. GeoJSON puts the longitude first")
    if max(abs(longitude), abs(latitude)) > 360:
        raise InputError(
            f"{found} are not degrees, and seem to be projected coordinates. "
            "Export the route in WGS 84 (EPSG:4326)"
        )
    raise InputError(f"{found} are not on any railroad; expected degrees, with west below 0")


def point_of(row: Row, end: str = "") -> Point:
    longitude, latitude = (row.values.get(f"{end}{key}") for key in ("longitude", "latitude"))
    if longitude is None or latitude is None:
        raise InputError(f"{row.place}: expected both {end}latitude and {end}longitude")
    return checked_point(longitude, latitude, row)


def _take_point(row: Row, end: str) -> Point | None:
    if f"{end}longitude" not in row.values and f"{end}latitude" not in row.values:
        return None
    point = point_of(row, end)
    del row.values[f"{end}longitude"], row.values[f"{end}latitude"]
    return point


def draw_segments(table: Table, intake: Intake) -> None:
    """Turn the columns of a table into `coordinates`. One point a row is its segment's start."""
    if not any(key.endswith("itude") for key in table.headings):
        return
    own = [_take_point(row, "") for row in table.rows]
    starts = [_take_point(row, "start_") or at for row, at in zip(table.rows, own, strict=True)]
    too_short = []
    for row, start, following in zip(table.rows, starts, [*starts[1:], None], strict=True):
        end = _take_point(row, "end_") or following or start
        if end is None or (start is None and end is following):
            continue
        row.values["coordinates"] = line = (start or end, end)
        straight_miles = line_miles(line)
        if (miles := row.amount("miles")) is None:
            row.values["miles"] = straight_miles
        elif straight_miles > 1.05 * miles + 0.05:
            too_short.append(row)
    note_rows(
        too_short,
        "the length is less than the straight line between the coordinates. The length is used.",
        intake,
    )
