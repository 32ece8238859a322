"""The columns of a route: their railroad spellings, and what labels, speeds and elevations mean."""

import re
from collections.abc import Sequence

import numpy as np

from kinematics.inputs.validity import SPIKE_PERCENT
from kinematics.notices import InputError, Notice
from kinematics.units import FT_PER_MILE, PERCENT, Flags
from ridedown.reading.coordinates import ANGLE_ALIASES, ANGLES
from ridedown.reading.intake import Intake
from ridedown.reading.posts import (
    POST_ALIASES,
    POST_FALLBACKS,
    SPAN_UNITS,
    at_either_end,
    in_feet_or_metres,
    running_aliases,
)
from ridedown.reading.tables import (
    GRADE_ALIASES,
    GRADE_UNITS,
    SPEED_UNITS,
    Layout,
    Table,
    UnknownColumn,
    heading_words,
    note_grades_like_ratios,
    refuse_unknown_slope,
)
from ridedown.reading.tables.layout import head_it
from risk_chain import Shipment
from risk_chain.inputs.route import MAX_SEGMENTS, Segment

# Elevations may be rounded to the metre, and grades to a tenth of a percent.
ROUNDING_FT, ROUNDING_PERCENT = 3.3, 0.1
_RESULT = re.compile(
    r"rank|plan|shipment|severity|grade_under_train_percent|(expected|mean_derailment)_.*"
    r"|.*_(per_mile|per_km|saved)"
)
# What `risk` and `measures` write, and what a shapefile leaves of it.
_AMOUNT = "(derailments|spills|residents|cars_releasing|casualties|people_[a-z]+|gallons|litres)"
_SURELY_A_RESULT = re.compile(f"expected_({_AMOUNT}|[dsrcpgl])|.*{_AMOUNT}_saved")
_SPEED_WORDS = {"speed", "mph", "kmh"}
# The first of these that a table has is the one used.
_LIMITS = (
    "freight speed {0},freight speed limit {0},max freight speed {0},max speed freight {0},"
    "max speed {0},maximum speed {0},authorized speed {0},maximum authorized speed {0},mas {0},"
    "timetable speed {0},line speed {0},track speed {0},limit {0}"
)


def are_results(header: Sequence[str]) -> bool:
    """Whether `risk` or `measures` wrote the table."""
    return any(map(_SURELY_A_RESULT.fullmatch, header))


def _identify(column: UnknownColumn) -> str | None:
    if _RESULT.fullmatch(column.heading) and are_results(column.header):
        return ""
    return "sequence" if column.cells and column.numbers_the_rows else None


def _refuse_if_it_matters(column: UnknownColumn) -> None:
    refuse_unknown_slope(column)
    column.refuse_if_about("population pop people residents sqmi sqkm", ["population_per_sq_mi"])
    column.refuse_if_about("class", ["track_class"])
    if column.words & {"derailment", "derailments"}:
        column.refuse_if_about("rate per", ["derailments_per_million_train_miles"])
    advice = Notice.note("slow_order", "Put the speed that trains run at in speed_mph")
    column.refuse_if_about("slow tsr", advice=advice)
    if column.words & _SPEED_WORDS:
        column.refuse_if_about("restriction restrictions restricted", advice=advice)


def _aliases() -> dict[str, str]:
    aliases = POST_ALIASES | GRADE_ALIASES | ANGLE_ALIASES | running_aliases("running")
    aliases |= {"miles": "length miles", "km": "length km"}
    aliases["track_class"] = "class,fra class,fra track class,class of track,trk class"
    for area in ("sq mi", "sq km"):
        people = ("population density", "people", "density", "pop", "pop density", "persons")
        spelt = [f"{name} per {area}" for name in (*people, "population density people")]
        # As GIS layers abbreviate it.
        spelt += [f"{name} {area}" for name in ("pop", "population")]
        aliases[f"population_per_{area.replace(' ', '_')}"] = ",".join(spelt)
    for angle, names in ANGLES.items():
        aliases |= at_either_end((f"start_{angle}", f"end_{angle}"), names)
    return aliases


ROUTE = Layout(
    "route",
    MAX_SEGMENTS,
    Segment,
    units=SPAN_UNITS
    | {
        "miles": in_feet_or_metres("length"),
        "distance_miles": in_feet_or_metres("distance"),
        "running_miles": in_feet_or_metres("running"),
        "speed_mph": SPEED_UNITS,
        "speed_limit_mph": {key.replace("_", "_limit_"): mph for key, mph in SPEED_UNITS.items()},
        "grade_percent": GRADE_UNITS,
    }
    | {key: {} for key in ("milepost", "elevation_ft", "sequence")}
    | {f"{end}{angle}": {} for end in ("", "start_", "end_") for angle in ANGLES},
    texts=["segment"],
    aliases=_aliases(),
    fallbacks=POST_FALLBACKS
    | {
        "speed_limit_mph": _LIMITS.format("mph"),
        "speed_limit_kmh": _LIMITS.format("kmh"),
        "speed_mph": "mph",
        "speed_kmh": "kmh",
        "name": "place,place name,location,station,station name,town,subdivision,subdiv",
    },
    unguarded=["miles", "start_elevation_ft", "end_elevation_ft"],
    identify=_identify,
    check_unknown=_refuse_if_it_matters,
)


def settle_labels(table: Table, intake: Intake) -> None:
    """A column "segment" numbers the rows, or names them where nothing else does."""
    if not table.gives("segment"):
        return
    labels, is_ours = table.values("segment"), are_results(table.header)
    column = UnknownColumn("segment", labels[table.filled("segment")].tolist(), [], {})
    is_sequence = "sequence" not in table.headings and column.numbers_the_rows
    if is_sequence:
        table.headings["sequence"] = table.headings["segment"]
        table.put("sequence", labels.astype(float))
    if "name" not in table.headings and not is_ours:
        table.put("name", labels)
    elif not (is_sequence or is_ours):
        table.leave_out("segment", intake)
    table.drop("segment")


def settle_speeds(table: Table, intake: Intake) -> None:
    """Trains run at the limit, unless the table gives their speed as well."""
    if "speed_limit_mph" not in table.headings:
        return
    limit_mph = table.take("speed_limit_mph")
    notice = Notice.warning(
        "above_the_limit", "the speed is above the limit beside it, and is used as given."
    )
    table.tell(notice, table.amounts("speed_mph") > limit_mph + 0.5, intake)
    if (~table.filled("speed_mph") & ~np.isnan(limit_mph)).any():
        table.headings["speed_mph"] = table.headings["speed_limit_mph"]
        table.fill("speed_mph", limit_mph)


def check_speeds(table: Table, shipment: Shipment, intake: Intake) -> None:
    """A route may have no speeds, so one that was meant to have them must not pass for that."""
    heading, limit = table.headings.get("speed_mph"), table.headings.get("speed_limit_mph")
    if heading is None and limit is None:
        for unknown in table.header:
            if _SPEED_WORDS & set(heading_words(unknown)) and not are_results(table.header):
                column = UnknownColumn(unknown, [], table.header, table.headings)
                advice = head_it("speed_mph", "speed_kmh", "speed_limit_mph")
                raise column.not_understood(advice).at(table.origin)
    has_speed = shipment.route.gives("speed_mph")
    if has_speed.any() and not are_results(table.header):
        notice = Notice.warning(
            "speed_blank", "the speed is blank, so those of recorded derailments are used."
        )
        table.tell(notice, ~has_speed, intake)
    if limit is not None and heading == limit and shipment.derailment_speed is None:
        notice = Notice.warning(
            "speed_is_a_limit",
            "'{heading}' is a limit, and every derailment is taken to happen at it. Real ones are "
            'slower, and release about half as much. Set derailment_speed = "recorded" to allow '
            'for that, or "given" to keep the limit.',
            heading=limit,
        )
        intake.tell(notice.at(table.origin))


def finish_columns(table: Table, intake: Intake) -> None:
    """Whatever was doubtful in our own results was said when their route was first read."""
    doubts = Intake() if are_results(table.header) else intake
    _settle_slopes(table, doubts)
    note_grades_like_ratios(table, doubts)
    table.note_defaults(ROUTE, doubts)


def _settle_slopes(table: Table, intake: Intake) -> None:
    """Leave each segment with a grade or with the elevations of its ends. A grade comes first."""
    if table.gives("elevation_ft") and not table.gives("grade_percent"):
        raise InputError.of(
            "one_elevation",
            "'{heading}' gives one elevation for a whole segment, and so no slope. Give "
            "start_elevation_ft and end_elevation_ft, or a grade, or list points by their "
            "running distance",
            heading=table.headings["elevation_ft"],
        ).at(table.origin)
    table.leave_out("elevation_ft", intake)
    start_ft, end_ft = table.amounts("start_elevation_ft"), table.amounts("end_elevation_ft")
    run_ft = table.amounts("miles") * FT_PER_MILE
    run_ft[run_ft == 0] = np.nan
    slope_percent = 100 * (end_ft - start_ft) / run_ft
    surveyed, grade_percent = ~np.isnan(slope_percent), table.amounts("grade_percent")

    steps = (np.abs(start_ft[1:] - end_ft[:-1]) > ROUNDING_FT) & (np.diff(table.numbers) == 1)
    notice = Notice.warning(
        "elevation_step", "one segment ends at an elevation that the next does not start at."
    )
    table.tell(notice, either_side(steps), intake)

    if np.nan_to_num(grade_percent).any() and not are_results(table.header):
        by_grade = surveyed & ~np.isnan(grade_percent)
        allowed_percent = ROUNDING_PERCENT + 100 * ROUNDING_FT / run_ft
        notice = Notice.warning(
            "grade_against_elevations",
            "the grade does not agree with the elevations. The grade is used.",
        )
        table.tell(notice, np.abs(slope_percent - grade_percent) > allowed_percent, intake)
        if by_grade.any():
            table.put("start_elevation_ft", np.where(by_grade, np.nan, start_ft))
            table.put("end_elevation_ft", np.where(by_grade, np.nan, end_ft))
            surveyed &= ~by_grade
    if "grade_percent" in table.headings:
        table.put("grade_percent", np.where(surveyed, 0.0, grade_percent))

    spikes = surveyed & (np.abs(slope_percent) > SPIKE_PERCENT + 1e-6)
    notice = Notice.note(
        "survey_spikes",
        "the elevations slope at more than {limit}, and at up to {steepest:2}. That is most likely "
        "noise in the survey; what counts is the grade under the whole train.",
        limit=PERCENT(SPIKE_PERCENT),
        steepest=PERCENT(float(np.abs(slope_percent[spikes]).max(initial=0))),
    )
    table.tell(notice, spikes, intake)


def either_side(joints: Flags) -> Flags:
    """From a flag for each joint between two rows, a flag for each row beside one."""
    return np.append(joints, False) | np.append(False, joints)
