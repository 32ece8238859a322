"""The columns of a route, and the railroad spellings of their headings."""

import re
from collections.abc import Sequence

from ridedown.reading.intake import Intake
from ridedown.reading.tables.layout import Layout, Stray
from ridedown.reading.tables.posts import (
    POST_ALIASES,
    RUNNING_NAMES,
    SPAN_UNITS,
    in_any_length_unit,
)
from ridedown.reading.tables.rows import Table, note_rows
from ridedown.reading.tables.strays import (
    GRADE_ALIASES,
    GRADE_UNITS,
    SPEED_UNITS,
    counts_the_rows,
    refuse_a_slope,
    refuse_a_slope_in_words,
    refuse_if_telling,
)
from risk_chain.inputs.shipment import MAX_SEGMENTS, Segment

_RESULT = re.compile(
    r"rank|plan|severity|grade_under_train_percent|expected_.*|.*_(per_mile|per_km|saved)"
)
_ENDS = {"start": ("start", "from", "begin"), "end": ("end", "to")}
_ANGLES = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "lon", "long", "lng")}


def are_results(header: Sequence[str]) -> bool:
    """Whether `risk` or `measures` wrote the table."""
    return any(each.startswith("expected_") or each.endswith("_saved") for each in header)


def _claim(column: Stray) -> str | None:
    if _RESULT.fullmatch(column.heading) and are_results(column.header):
        return ""
    return "sequence" if column.cells and counts_the_rows(column) else None


def _vet(column: Stray) -> None:
    refuse_a_slope(column)
    refuse_a_slope_in_words(column)
    for telling, quantity in (
        ("population pop people residents sqmi sqkm", "population_per_sq_mi"),
        ("class", "track_class"),
    ):
        refuse_if_telling(column, telling, [quantity], f"Head it {quantity}")
    if column.words & {"derailment", "derailments"}:
        rate = "derailments_per_million_train_miles"
        refuse_if_telling(column, "rate per", [rate], f"Head it {rate}")
    is_a_speed = column.words & {"speed", "mph", "kmh"}
    slow_orders = "slow tsr" + " restriction restrictions restricted" * bool(is_a_speed)
    refuse_if_telling(column, slow_orders, (), "Put the speed that trains run at in speed_mph")


def _at_either_end(key: str, names: Sequence[str], unit: str) -> dict[str, str]:
    return {
        f"{end}_{key}": ",".join(
            f"{word} {name} {unit},{name} {word} {unit}" for word in words for name in names
        )
        for end, words in _ENDS.items()
    }


def _aliases() -> dict[str, str]:
    aliases = POST_ALIASES | GRADE_ALIASES
    aliases["track_class"] = "class,fra class,fra track class,class of track,trk class"
    for unit in ("miles", "km", "ft", "m"):
        aliases[f"running_{unit}"] = RUNNING_NAMES.format(unit)
    for unit in ("miles", "km"):
        aliases[unit] = f"length {unit}"
    for unit in ("ft", "m"):
        aliases |= _at_either_end(f"elevation_{unit}", ["elevation"], unit)
    for area in ("sq mi", "sq km"):
        people = ("population density", "people", "density", "pop", "pop density", "persons")
        spelt = [f"{name} per {area}" for name in (*people, "population density people")]
        # As GIS layers abbreviate it.
        spelt += [f"{name} {area}" for name in ("pop", "population")]
        aliases[f"population_per_{area.replace(' ', '_')}"] = ",".join(spelt)
    for angle, names in _ANGLES.items():
        aliases[angle] = ",".join(f"{name},{name} degrees" for name in names)
        aliases |= _at_either_end(angle, names, "")
    return aliases


_LIMITS = (
    "max speed {0},maximum speed {0},authorized speed {0},maximum authorized speed {0},mas {0},"
    "freight speed {0},timetable speed {0},line speed {0},limit {0}"
)
ROUTE = Layout(
    "route",
    MAX_SEGMENTS,
    Segment,
    units=SPAN_UNITS
    | {
        "miles": in_any_length_unit("length"),
        "distance_miles": in_any_length_unit("distance"),
        "running_miles": in_any_length_unit("running"),
        "speed_mph": SPEED_UNITS,
        "speed_limit_mph": {key.replace("_", "_limit_"): mph for key, mph in SPEED_UNITS.items()},
        "grade_percent": GRADE_UNITS,
    }
    | {key: {} for key in ("milepost", "elevation_ft", "sequence")}
    | {f"{end}{angle}": {} for end in ("", "start_", "end_") for angle in _ANGLES},
    texts=["segment"],
    aliases=_aliases(),
    fallbacks={
        "speed_limit_mph": _LIMITS.format("mph"),
        "speed_limit_kmh": _LIMITS.format("kmh"),
        "speed_mph": "mph",
        "speed_kmh": "kmh",
        "milepost": "mile",
        "miles": "mileage,route miles",
        "name": "place,place name,location,station,station name,town",
        "elevation_ft": "height ft,alt ft",
        "elevation_m": "height m,alt m",
    },
    unguarded=["miles", "start_elevation_ft", "end_elevation_ft"],
    claim=_claim,
    vet=_vet,
)


def settle_labels(table: Table, intake: Intake) -> None:
    """A column "segment" numbers the rows, or names them where nothing else does."""
    labels = [row.values["segment"] for row in table.rows if "segment" in row.values]
    column = Stray("segment", labels, table.header, table.headings)
    numbers = bool(labels) and "sequence" not in table.headings and counts_the_rows(column)
    names = "name" not in table.headings and not are_results(table.header)
    if numbers:
        table.headings["sequence"] = table.headings["segment"]
    elif not names and not are_results(table.header):
        table.leave_out("segment", intake)
    for row in table.rows:
        if label := row.values.pop("segment", None):
            row.values |= {"sequence": float(label)} if numbers else {}
            row.values |= {"name": label} if names else {}


def settle_speeds(table: Table, intake: Intake) -> None:
    """Trains run at the limit, unless the table gives their speed as well."""
    too_fast = []
    for row in table.rows if "speed_limit_mph" in table.headings else ():
        if (limit_mph := row.take("speed_limit_mph")) is None:
            continue
        if (speed_mph := row.amount("speed_mph")) is None:
            row.values["speed_mph"] = limit_mph
        elif speed_mph > limit_mph + 0.5:
            too_fast.append(row)
    note_rows(too_fast, "the speed is above the limit beside it, and is used as given.", intake)
