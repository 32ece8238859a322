"""The headings of posts, distances and elevations, which routes and profiles share."""

from collections.abc import Sequence

import numpy as np

from kinematics.units import FT, FT_PER_MILE, Floats

_FROM, _TO = ("from", "start", "begin", "beg"), ("to", "end")
_LENGTH_UNITS = ("miles", "km", "ft", "m")
_RUNNING = (
    "running distance {0},cumulative distance {0},cum distance {0},cumulative {0},cum {0},"
    "running {0},chainage {0},station {0},offset {0},distance from start {0},"
    "distance from origin {0},{0} from start,{0} from origin"
)
_SCALES = {
    "milepost": ("milepost", "mile", "miles"),
    "km_post": ("km post", "km", "kp"),
    "distance_miles": ("distance miles",),
    "distance_km": ("distance km",),
    "distance_ft": ("distance ft", "ft", "station ft"),
    "distance_m": ("distance m", "m", "chainage m"),
}


def at_either_end(keys: tuple[str, str], names: Sequence[str], unit: str = "") -> dict[str, str]:
    """The headings of two keys, as in "From elevation (ft)" and "Elevation end (ft)"."""
    return {
        key: ",".join(f"{end} {name} {unit},{name} {end} {unit}" for end in ends for name in names)
        for key, ends in zip(keys, (_FROM, _TO), strict=True)
    }


def running_aliases(stem: str) -> dict[str, str]:
    """The headings of a distance from the start, for the keys that begin with `stem`."""
    return {f"{stem}_{unit}": _RUNNING.format(unit) for unit in _LENGTH_UNITS}


def in_feet_or_metres(stem: str) -> dict[str, float]:
    """The further keys of a quantity that is kept in miles, and what one of each is worth."""
    return {f"{stem}_{unit.ending}": unit.size / FT_PER_MILE for unit in FT.units}


POST_ALIASES = {"km_post": "kp,kilometre post,kilometer post,milepost km"}
POST_ALIASES["milepost"] = "milepost miles"
for _scale, _names in _SCALES.items():
    POST_ALIASES |= at_either_end((f"from_{_scale}", f"to_{_scale}"), _names)
for _unit in ("ft", "m"):
    _keys = f"start_elevation_{_unit}", f"end_elevation_{_unit}"
    POST_ALIASES |= at_either_end(_keys, ["elevation"], _unit)
POST_FALLBACKS = {
    "milepost": "mile",
    "miles": "mileage,route miles",
    "elevation_ft": "height ft,alt ft,z ft",
    "elevation_m": "height m,alt m,z m",
}

SPAN_UNITS: dict[str, dict[str, float]] = {
    "from_milepost": {},
    "to_milepost": {},
    "from_distance_miles": in_feet_or_metres("from_distance"),
    "to_distance_miles": in_feet_or_metres("to_distance"),
}


def run_one_way(values: Floats) -> bool:
    """A list of posts may repeat one where the speed changes, or step back a little."""
    steps = np.diff(values)
    onward = np.count_nonzero(steps * steps.sum() > 0)
    is_nearly = onward >= max(3, 0.6 * len(steps)) and abs(steps.sum()) > 0.9 * np.abs(steps).sum()
    return bool(0 < onward == len(steps) or is_nearly)


def look_like_posts(values: Floats) -> bool:
    """Mileposts rise in small steps, far from 0. Segment lengths seldom do."""
    return bool(values.min() > 4 * np.abs(np.diff(values)).max())
