"""The profile of the track under a train, from a table of points or of stretches."""

from itertools import pairwise

from kinematics.inputs import InputError
from kinematics.inputs.track import MAX_PROFILE_POINTS, ProfilePoint
from kinematics.units import FT_PER_MILE, M_PER_FT
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.tables.headers import no_column
from ridedown.reading.tables.layout import Layout, Stray
from ridedown.reading.tables.posts import POST_ALIASES, RUNNING_NAMES, SPAN_UNITS, lengths_agree
from ridedown.reading.tables.rows import Row, Table, note_rows
from ridedown.reading.tables.strays import (
    GRADE_ALIASES,
    GRADE_UNITS,
    note_ratios,
    refuse_a_slope,
    refuse_a_slope_in_words,
    refuse_if_telling,
)
from ridedown.reading.tables.table import read_table

# A curve of one degree turns that much in 100 ft.
ONE_DEGREE_RADIUS_FT = 5729.65
_MILES_IN = {"distance_ft": 1 / FT_PER_MILE, "distance_miles": 1.0, "milepost": 1.0}
_UNITS = ("ft", "m", "miles", "km")


def _vet(column: Stray) -> None:
    refuse_a_slope(column)
    refuse_a_slope_in_words(column)
    advice = "Head it curve_degrees, curve_radius_ft or curve_radius_m"
    refuse_if_telling(
        column, "curve curvature radius", ("curve_degrees", "curve_radius_ft"), advice
    )


_LAYOUT = Layout(
    "profile",
    MAX_PROFILE_POINTS,
    ProfilePoint,
    units=SPAN_UNITS
    | {
        "grade_percent": GRADE_UNITS,
        "curve_radius_ft": {},
        "length_ft": {"length_miles": FT_PER_MILE, "length_km": 1000 / M_PER_FT},
    },
    aliases=POST_ALIASES
    | GRADE_ALIASES
    | {f"distance_{unit}": RUNNING_NAMES.format(unit) for unit in _UNITS}
    | {
        "curve_degrees": "curvature degrees,degree of curve,degree of curvature",
        "curve_radius_ft": "radius ft",
        "curve_radius_m": "radius m",
    },
    fallbacks={f"distance_{unit}": f"{unit},position {unit},x {unit}" for unit in _UNITS}
    | {"elevation_ft": "height ft,alt ft,z ft", "elevation_m": "height m,alt m,z m"},
    unguarded=_MILES_IN,
    vet=_vet,
)


def read_profile(source: TableSource, by_milepost: bool, intake: Intake) -> Table:
    """A table with both distances and mileposts is on the scale that places the derailment."""
    table = read_table(source, _LAYOUT, intake)
    _stretches_to_points(table, intake)
    scales = [key for key in _MILES_IN if table.gives(key)]
    if not scales:
        wanted = "distance_ft, distance_m, distance_miles, distance_km, milepost or km_post"
        raise InputError(f"{table.origin}: {no_column(wanted, table.header)}")
    if not (table.gives("elevation_ft") or table.gives("grade_percent")):
        wanted = "elevation_ft, elevation_m or grade_percent"
        raise InputError(f"{table.origin}: {no_column(wanted, table.header)}")
    scale = scales.pop(-1 if by_milepost else 0)
    for other in (*scales, "length_ft"):
        table.leave_out(other, intake)
    _check_order(table, scale)
    for row in table.rows:
        if radius_ft := row.take("curve_radius_ft"):
            row.values.setdefault("curve_degrees", ONE_DEGREE_RADIUS_FT / radius_ft)
    note_ratios(table, intake)
    return table


def _check_order(table: Table, scale: str) -> None:
    places = []
    for row in table.rows:
        if (place := row.amount(scale)) is None:
            raise InputError(f"{row.place}, {table.headings.get(scale, scale)}: expected a value")
        places.append(place)
    for row, (behind, place) in zip(table.rows[1:], pairwise(places), strict=True):
        if (place - behind) * (places[-1] - places[0]) < 0:
            raise InputError(
                f"{row.place}: the profile turns back here. Give a running distance or a "
                "milepost, in the order of travel; head the lengths of stretches length_ft"
            )


def _stretches_to_points(table: Table, intake: Intake) -> None:
    """A track chart lists stretches, each with its grade. A point starts each, and one ends all."""
    rows = table.rows
    for scale in ("milepost", "distance_miles"):
        if table.gives(f"from_{scale}"):
            spans = [(row.take(f"from_{scale}"), row.take(f"to_{scale}")) for row in rows]
            apart = [
                row
                for row, ((_, end), (start, _)) in zip(rows[1:], pairwise(spans), strict=True)
                if end is not None and start is not None and not lengths_agree(end - start, 0)
            ]
            note_rows(
                apart, "starts away from the end of the row above, which runs on to it.", intake
            )
            _place(table, scale, [start for start, _ in spans] + [spans[-1][1]])
        table.leave_out(f"to_{scale}", intake)
    if table.gives("length_ft") and not any(map(table.gives, _MILES_IN)):
        places: list[float | None] = [running_ft := 0.0]
        for row in rows:
            if not (length_ft := row.take("length_ft")) or length_ft < 0:
                raise InputError(f"{row.place}: expected a length above 0")
            places.append(running_ft := running_ft + length_ft)
        _place(table, "distance_ft", places)
        intake.note(f"{table.origin}: the lengths are added up, from 0 at the first row's start.")


def _place(table: Table, scale: str, places: list[float | None]) -> None:
    if places[-1] is not None:
        table.rows.append(Row(table.origin, table.rows[-1].number, {}))
    for row, place in zip(table.rows, places, strict=False):
        if place is not None:
            row.values[scale] = place
