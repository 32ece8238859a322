"""The spellings of mileposts and running distances, which routes and profiles share."""

from kinematics.units import FT_PER_MILE, M_PER_FT

MILES_IN = {"ft": 1 / FT_PER_MILE, "m": 1 / M_PER_FT / FT_PER_MILE}
RUNNING_NAMES = (
    "running distance {0},cumulative distance {0},cum distance {0},cumulative {0},cum {0},"
    "running {0},chainage {0},station {0},offset {0},distance from start {0},"
    "distance from origin {0},{0} from start,{0} from origin"
)
_ENDS = {"from": ("from", "start", "begin", "beg"), "to": ("to", "end")}
_SCALES = {
    "milepost": ("milepost", "mile", "miles"),
    "km_post": ("km post", "km", "kp"),
    "distance_miles": ("distance miles",),
    "distance_km": ("distance km",),
    "distance_ft": ("distance ft", "ft", "station ft"),
    "distance_m": ("distance m", "m", "chainage m"),
}
POST_ALIASES = {
    f"{end}_{scale}": ",".join(f"{word} {name},{name} {word}" for word in words for name in names)
    for end, words in _ENDS.items()
    for scale, names in _SCALES.items()
} | {"km_post": "kp,kilometre post,kilometer post,milepost km", "milepost": "milepost miles"}


def in_any_length_unit(stem: str) -> dict[str, float]:
    """The spellings in feet and metres of a quantity that is kept in miles."""
    return {f"{stem}_{unit}": miles for unit, miles in MILES_IN.items()}


SPAN_UNITS: dict[str, dict[str, float]] = {f"{end}_milepost": {} for end in _ENDS} | {
    f"{end}_distance_miles": in_any_length_unit(f"{end}_distance") for end in _ENDS
}


def lengths_agree(one_miles: float, other_miles: float) -> bool:
    """Posts are rounded, and are seldom exactly a mile apart."""
    return abs(one_miles - other_miles) <= 0.051 + 0.01 * abs(other_miles)
