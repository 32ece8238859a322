"""Longitudes and latitudes, as tables and GIS files give them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from kinematics.notices import InputError
from kinematics.units import Flags, Floats
from ridedown.reading.tables import Table

# No railroad lies south of Tierra del Fuego or north of the Yamal peninsula.
RAILROAD_LATITUDES = (-56.0, 72.0)
ANGLES = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "long", "lng")}
ANGLE_ALIASES = {
    angle: ",".join(f"{name},{name} degrees" for name in names) for angle, names in ANGLES.items()
}


def _on_a_railroad(points: Floats) -> Flags:
    south, north = RAILROAD_LATITUDES
    return (np.abs(points[..., 0]) <= 180) & (south <= points[..., 1]) & (points[..., 1] <= north)


def check_degrees(points: Floats, place_of: Callable[[int], Any]) -> None:
    """Refuse the first point that cannot be a longitude and a latitude, at its place in a file."""
    if (sound := _on_a_railroad(points)).all():
        return
    index = int(sound.argmin())
    point = points[index, :2]
    if _on_a_railroad(point[::-1]):
        kind, fault = "swapped_coordinates", "seem to be swapped. The longitude comes first"
    elif not np.abs(point).max() <= 360:
        kind = "not_degrees"
        fault = (
            "are not degrees. If they are projected, the file must declare its coordinate system. "
            "Or export it in WGS 84 (EPSG:4326)"
        )
    else:
        kind, fault = (
            "off_railroads",
            "are not on any railroad; expected degrees, with west below 0",
        )
    template = "longitude {longitude:.10g} and latitude {latitude:.10g} " + fault
    raise InputError.of(kind, template, longitude=point[0], latitude=point[1]).at(place_of(index))


def points_of(table: Table, end: str = "") -> Floats:
    """Each row's longitude and latitude, or NaN. `end` may be "start_" or "end_"."""
    points = np.column_stack([table.amounts(f"{end}longitude"), table.amounts(f"{end}latitude")])
    blanks = np.isnan(points).sum(axis=1)
    problem = InputError.of(
        "half_a_point", "expected both {end}latitude and {end}longitude", end=end
    )
    table.refuse(problem, blanks == 1)
    given = np.flatnonzero(blanks == 0)
    check_degrees(points[given], lambda index: table.place(given[index]))
    return points
