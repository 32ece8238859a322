"""The profile of the track under a train, from a table of points or of stretches."""

import numpy as np

from kinematics.inputs.track import MAX_PROFILE_POINTS, ProfilePoint
from kinematics.line import lengths_agree, running_total, turning_point
from kinematics.notices import InputError, Notice
from kinematics.units import FT_PER_MILE, MILES, Floats
from ridedown.arguments import TableSource
from ridedown.reading.coordinates import ANGLE_ALIASES, points_of
from ridedown.reading.intake import Intake
from ridedown.reading.posts import (
    POST_ALIASES,
    POST_FALLBACKS,
    SPAN_UNITS,
    look_like_posts,
    run_one_way,
    running_aliases,
)
from ridedown.reading.tables import (
    GRADE_ALIASES,
    GRADE_UNITS,
    Layout,
    Table,
    UnknownColumn,
    blank_cell,
    note_grades_like_ratios,
    read_table,
    refuse_unknown_slope,
)

# A curve of one degree turns that much in 100 ft.
ONE_DEGREE_RADIUS_FT = 5729.65
_SCALES = ("distance_ft", "distance_miles", "milepost")
_ELEVATIONS = ("start_elevation_ft", "end_elevation_ft")


def _refuse_if_it_matters(column: UnknownColumn) -> None:
    refuse_unknown_slope(column)
    curves = ("curve_degrees", "curve_radius_ft", "curve_radius_m")
    column.refuse_if_about("curve curvature radius", curves)


_PROFILE = Layout(
    "profile",
    MAX_PROFILE_POINTS,
    ProfilePoint,
    units=SPAN_UNITS
    | {key: {} for key in ("curve_radius_ft", "miles", *_ELEVATIONS, *ANGLE_ALIASES)}
    | {
        "grade_percent": GRADE_UNITS,
        "length_ft": {f"length_{unit.ending}": unit.size * FT_PER_MILE for unit in MILES.units},
    },
    aliases=POST_ALIASES
    | GRADE_ALIASES
    | ANGLE_ALIASES
    | running_aliases("distance")
    | {
        "curve_degrees": "curvature degrees,degree of curve,degree of curvature",
        "curve_radius_ft": "radius ft",
        "curve_radius_m": "radius m",
    },
    fallbacks=POST_FALLBACKS
    | {f"distance_{unit}": f"{unit},position {unit},x {unit}" for unit in ("ft", "m")}
    | {f"distance_{unit}": f"position {unit},x {unit}" for unit in ("miles", "km")},
    unguarded=_SCALES,
    check_unknown=_refuse_if_it_matters,
)


def read_profile(source: TableSource, by_milepost: bool, intake: Intake) -> Table:
    """A table with both distances and mileposts is on the scale that places the derailment."""
    table = read_table(source, _PROFILE, intake)
    _spans_to_points(table, intake)
    if table.gives("miles"):
        _settle_miles(table, intake)
    if not any(map(table.gives, _SCALES)):
        if table.gives("length_ft"):
            _add_up_lengths(table, intake)
        elif table.gives("latitude"):
            _measure_coordinates(table)
    if table.gives("start_elevation_ft"):
        table.fill("elevation_ft", table.take("start_elevation_ft"))
    scales = [key for key in _SCALES if table.gives(key)]
    if not scales:
        raise table.no_column(
            ["distance_ft", "distance_m", "distance_miles", "distance_km", "milepost", "km_post"]
        )
    if not (table.gives("elevation_ft") or table.gives("grade_percent")):
        raise table.no_column(["elevation_ft", "elevation_m", "grade_percent"])
    scale = scales.pop(-1 if by_milepost else 0)
    for other in (*scales, "length_ft", *_ELEVATIONS, *ANGLE_ALIASES):
        table.leave_out(other, intake)
    _check_order(table, scale)
    if table.gives("curve_radius_ft"):
        radius_ft = table.amounts("curve_radius_ft")
        table.fill("curve_degrees", ONE_DEGREE_RADIUS_FT / np.where(radius_ft, radius_ft, np.nan))
    table.drop("curve_radius_ft")
    note_grades_like_ratios(table, intake)
    return table


def _check_order(table: Table, scale: str) -> None:
    table.refuse(blank_cell(), ~table.filled(scale), table.headings.get(scale, scale))
    if (turn := turning_point(table.amounts(scale))) is not None:
        raise InputError.of(
            "turns_back",
            "the profile turns back here. Give a running distance or a milepost, in the order of "
            "travel; head the lengths of stretches length_ft",
        ).at(table.place(turn))


def _spans_to_points(table: Table, intake: Intake) -> None:
    """A track chart lists stretches, each with its grade. A point starts each, and one ends all."""
    for scale in ("milepost", "distance_miles"):
        if table.gives(f"from_{scale}"):
            start, end = table.take(f"from_{scale}"), table.take(f"to_{scale}")
            gaps = start[1:] - end[:-1]
            notice = Notice.warning(
                "posts_gap", "starts away from the end of the row above, which runs on to it."
            )
            table.tell(notice, np.flatnonzero(~lengths_agree(np.nan_to_num(gaps), 0)) + 1, intake)
            _place_points(table, scale, start, end[-1])
            table.headings.setdefault(scale, table.headings[f"from_{scale}"])
        table.leave_out(f"to_{scale}", intake)


def _settle_miles(table: Table, intake: Intake) -> None:
    """A route's `miles` or `km` are lengths, but a profile's rows are as often points."""
    is_measured = table.gives("milepost") or table.gives("length_ft")
    if any(map(table.gives, _SCALES[:2])) or (
        is_measured and not run_one_way(table.amounts("miles"))
    ):
        table.leave_out("miles", intake)
        return
    miles, heading = table.take("miles"), table.headings["miles"]
    all_slope = table.filled("grade_percent").all() and not table.gives("elevation_ft")
    could_be_either = (
        all_slope and miles.all() and not (is_measured or table.gives("end_elevation_ft"))
    )
    is_stretches = table.gives("end_elevation_ft") or (could_be_either and not run_one_way(miles))
    if could_be_either and not is_stretches and not look_like_posts(miles):
        notice = Notice.warning(
            "posts_or_lengths",
            "'{heading}' is read as a running distance. If each is a stretch's own length, head "
            "it length_miles or length_km.",
            heading=heading,
        )
        intake.tell(notice.at(table.origin))
    key = "length_ft" if is_stretches else "distance_miles"
    table.put(key, miles * FT_PER_MILE if is_stretches else miles)
    table.headings[key] = heading


def _measure_coordinates(table: Table) -> None:
    # A replay waits for the risk chain to load only if it needs the globe.
    from risk_chain.geography.globe import steps_miles

    table.refuse(blank_cell(), ~table.filled("latitude"), table.headings["latitude"])
    table.put("distance_miles", running_total(steps_miles(points_of(table))))
    table.drop(*ANGLE_ALIASES)


def _add_up_lengths(table: Table, intake: Intake) -> None:
    length_ft = table.take("length_ft")
    table.refuse(InputError.of("no_length", "expected a length above 0"), ~(length_ft > 0))
    distance_ft = running_total(length_ft)
    _place_points(table, "distance_ft", distance_ft[:-1], distance_ft[-1])
    notice = Notice.note(
        "lengths_added", "the lengths are added up, from 0 at the first row's start."
    )
    intake.tell(notice.at(table.origin))


def _place_points(table: Table, scale: str, starts: Floats, end: float) -> None:
    """The last point, if it is known, has nothing but its place and its elevation."""
    posts = np.where(np.isnan(starts), table.amounts(scale), starts)
    if not np.isnan(end):
        end_ft = table.take("end_elevation_ft")
        table.keep([*range(len(table)), -1])
        for column in table.columns.values():
            column[-1] = None
        # A stretch's own start comes before the end of the one above.
        table.fill("start_elevation_ft", np.append(np.nan, end_ft))
        posts = np.append(posts, end)
    table.put(scale, posts)
