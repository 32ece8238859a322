"""Distances on the earth, taken as a sphere. A point is (longitude, latitude), in degrees."""

import numpy as np
from numpy.typing import ArrayLike

from kinematics.units import FT, FT_PER_MILE, KM_PER_MILE, MILES, Floats, Quantity

Point = tuple[float, float]

# The mean radius of the WGS 84 ellipsoid.
EARTH_RADIUS_MILES = 6371.0088 / KM_PER_MILE
MILES_PER_DEGREE = EARTH_RADIUS_MILES * np.pi / 180


def great_circle_miles(one: ArrayLike, other: ArrayLike) -> Floats:
    """The haversine formula, between two points or two arrays of them."""
    start, end = np.radians(one), np.radians(other)
    east, north = np.moveaxis(end - start, -1, 0)
    across = np.cos(start[..., 1]) * np.cos(end[..., 1])
    haversine = np.sin(north / 2) ** 2 + across * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_MILES * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def steps_miles(points: ArrayLike) -> Floats:
    """From each point of a line to the next."""
    points = np.asarray(points, float)
    # A national network is measured a part at a time, to spare memory.
    parts = (points[start : start + 500_001] for start in range(0, len(points), 500_000))
    return np.concatenate([great_circle_miles(part[:-1], part[1:]) for part in parts])


def in_space(points: ArrayLike) -> Floats:
    """In miles from the centre of the earth, where short distances are straight lines."""
    east, north = np.moveaxis(np.radians(points), -1, 0)
    across = np.cos(north)
    unit = np.stack([across * np.cos(east), across * np.sin(east), np.sin(north)], axis=-1)
    return EARTH_RADIUS_MILES * unit


def position(point: ArrayLike) -> str:
    """As a user would type it."""
    longitude, latitude = np.round(np.asarray(point, float)[:2], 5) + 0.0
    return f"[{longitude:.10g}, {latitude:.10g}]"


def apart(miles: float) -> Quantity:
    """A distance in the unit that suits its size."""
    return MILES(miles) if miles >= 0.2 else FT(miles * FT_PER_MILE)
