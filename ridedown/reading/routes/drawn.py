"""A route along drawn lines, whose properties are the columns of a route table."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kinematics.line import running_total
from kinematics.notices import InputError, Notice
from kinematics.units import MILES, Floats, Ints
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import (
    ROUTE,
    are_results,
    either_side,
    settle_labels,
    settle_speeds,
)
from ridedown.reading.routes.lengths import check_posts
from ridedown.reading.tables import Origin, Table, check_sequence, table_of_mappings
from risk_chain.geography.one_chain import JOIN_MILES, chain_of, gaps_miles
from risk_chain.geography.polylines import AT_THE_ENDS, Polylines, Stretches, cut_columns
from risk_chain.inputs.route import ELEVATION_FT

# A drawn line cuts corners, so it is a little shorter than the track.
DRAWING_ERROR = 0.05
# A named point this close to the line is on the route.
BESIDE_MILES = 5.0
_SLOPES = ("grade_percent", "start_elevation_ft", "end_elevation_ft")


@dataclass(frozen=True, eq=False)
class Drawing:
    """`rows` has the index of each line's feature among `properties`. Heights are in feet."""

    origin: Origin
    properties: dict[int, dict[str, Any]]
    lines: Polylines
    rows: Ints
    # The named points by their feature numbers, and the numbers of any other shapes.
    places: dict[int, Floats]
    others: list[int]

    @cached_property
    def feature_miles(self) -> Floats:
        return np.bincount(self.rows, self.lines.miles, len(self.properties)).astype(float)

    @cached_property
    def parts(self) -> Stretches:
        """Each line as a stretch of its feature, which may have several."""
        along, first = running_total(self.lines.miles), np.searchsorted(self.rows, self.rows)
        whole = along[np.searchsorted(self.rows, self.rows, "right")] - along[first]
        start, end = along[:-1] - along[first], along[1:] - along[first]
        return Stretches(
            self.rows,
            np.divide(start, whole, np.zeros(len(whole)), where=whole > 0),
            np.divide(end, whole, np.ones(len(whole)), where=whole > 0),
        )


def route_along_chain(drawing: Drawing, intake: Intake) -> Table:
    """One segment a line, or one for each step of a line that has heights."""
    table = table_of_mappings(drawing.origin, drawing.properties, ROUTE, intake)
    table.fill("miles", table.take("distance_miles"))
    for quantity in table.headings:
        if quantity.endswith("itude"):
            table.leave_out(quantity, intake)
    settle_labels(table, intake)
    settle_speeds(table, intake)
    check_sequence(table, intake)
    doubts = Intake() if are_results(table.header) else intake
    if are_results(table.header):
        path = Stretches.whole(np.arange(len(drawing.lines)))
    else:
        path = _in_order(table, drawing, intake)
    _measure(table, drawing, doubts)
    check_posts(table, intake)
    _lay_along(table, drawing, path, doubts)
    return table


def _in_order(table: Table, drawing: Drawing, intake: Intake) -> Stretches:
    try:
        path = chain_of(drawing.lines)
    except InputError as error:
        raise error.at(drawing.origin) from None
    rows, gaps = drawing.rows[path.line], gaps_miles(drawing.lines, path)
    notice = Notice.warning(
        "lines_apart",
        "the lines do not meet, and {gaps} between them are not counted. "
        "Are they in the order of travel?",
        gaps=MILES(float(gaps[gaps > JOIN_MILES].sum())),
    )
    table.tell(notice, rows[either_side(gaps > JOIN_MILES)], intake)
    turned = rows[path.end < path.start]
    if len(turned) and any(map(table.gives, _SLOPES)):
        raise InputError.of(
            "drawn_backwards",
            "drawn backwards, against the order of the lines, so the sign of its slope is in "
            "doubt. Draw it in the direction of travel",
        ).at(table.place(turned[0]))
    notice = Notice.note(
        "drawn_backwards", "drawn backwards, against the order of the lines, and turned round."
    )
    table.tell(notice, turned, intake)
    return path


def _measure(table: Table, drawing: Drawing, intake: Intake) -> None:
    """A stated length is used, and checked against the line."""
    is_drawn = np.isin(np.arange(len(table)), drawing.rows)
    stated, drawn = table.amounts("miles"), np.where(is_drawn, drawing.feature_miles, np.nan)
    differs = _differ(drawn, stated)
    if differs.any():
        swapped = Polylines(drawing.lines.points[:, 1::-1], drawing.lines.offsets)
        swapped_miles = np.bincount(drawing.rows, swapped.miles, len(table)).astype(float)
        template = (
            "the stated length is not that of the line as drawn ({stated} against {drawn}, in the "
            "first). The stated length is used."
        )
        kind = "length_against_line"
        if not _differ(swapped_miles, stated)[differs].any():
            kind, template = (
                "swapped_coordinates",
                template + " Are longitude and latitude swapped?",
            )
        lengths = {"stated": MILES(stated[differs][0]), "drawn": MILES(drawn[differs][0])}
        table.tell(Notice.warning(kind, template, **lengths), differs, intake)
    table.put("miles", np.where(np.isnan(stated), drawn, stated))


def _differ(drawn_miles: Floats, stated_miles: Floats) -> Any:
    return np.abs(drawn_miles - stated_miles) > DRAWING_ERROR * stated_miles + 0.051


def _lay_along(table: Table, drawing: Drawing, path: Stretches, intake: Intake) -> None:
    """Cut the rows to the stretches of `path`, and give each its line."""
    lines, stretches = drawing.lines.cut(path), path.of(drawing.parts)
    undrawn = np.setdiff1d(np.arange(len(table)), drawing.rows)
    is_surveyed = _has_heights(table, lines, intake)
    if is_surveyed:
        steps = lines.steps()
        lines, stretches = lines.cut(steps), steps.of(stretches)
    own = {"coordinates": np.fromiter(lines.split(), object, len(lines))}
    if is_surveyed:
        own["start_elevation_ft"], own["end_elevation_ft"] = lines.points[lines.ends, 2].T
    own["name"] = _with_places(table.values("name")[stretches.line], lines, drawing, intake)

    # A feature with no line keeps its place in the list.
    before = np.searchsorted(np.maximum.accumulate(stretches.line), undrawn)
    pairs = zip(stretches, Stretches.whole(undrawn), strict=True)
    stretches = Stretches(*(np.insert(drawn, before, others) for drawn, others in pairs))
    names = table.values("name")[undrawn]
    for key in sum(AT_THE_ENDS, ()):
        if table.gives(key):
            table.put(key, table.amounts(key))
    columns = cut_columns(table.columns, stretches)
    table.keep(stretches.line)
    table.columns = columns
    for key, column in own.items():
        blank: Any = names if key == "name" else None
        table.put(key, np.insert(column, before, blank))


def _has_heights(table: Table, lines: Polylines, intake: Intake) -> bool:
    """Whether the heights can serve as elevations. Many programs write 0 where they know none."""
    heights_ft = lines.points[:, 2]
    if not np.nan_to_num(heights_ft).any():
        return False
    fault = None
    if any(map(table.gives, _SLOPES)):
        fault = "the properties give grades or elevations"
    elif np.isnan(heights_ft).any():
        fault = "some points have none"
    elif not all(map(ELEVATION_FT.holds, (heights_ft.min(), heights_ft.max()))):
        fault = "they are not elevations"
    if fault:
        template = "the heights of the coordinates were not used, as {fault}."
        intake.tell(Notice.warning("heights_unused", template, fault=fault).at(table.origin))
        return False
    template = (
        "the third coordinate is taken as the elevation in metres, and each step of a line as a "
        "segment."
    )
    intake.tell(Notice.note("heights_used", template).at(table.origin))
    return True


def _with_places(names: Any, lines: Polylines, drawing: Drawing, intake: Intake) -> Any:
    """A named point names the nearest segment, unless that has a name. Other shapes are unused."""
    origin, used, unused = drawing.origin, [], list(drawing.others)
    if drawing.places and lines.miles.any():
        # At a joint the place names the segment that starts there.
        nearest, away_miles = lines.nearest(np.array(list(drawing.places.values())))
        for number, segment, miles in zip(drawing.places, nearest, away_miles, strict=True):
            if miles <= BESIDE_MILES and names[segment] in (None, origin.titles[number]):
                names[segment] = origin.titles[number]
                used.append(number)
            else:
                unused.append(number)
    if used:
        notice = Notice.note("names_a_segment", "used only to name the nearest segment.")
        intake.tell(notice.at(origin.place(*used)))
    if unused:
        notice = Notice.note(
            "shapes_left_out",
            "left out. Only lines are used, and named points within {beside:2} of a segment that "
            "has no name.",
            beside=MILES(BESIDE_MILES),
        )
        intake.tell(notice.at(origin.place(*unused)))
    return names
