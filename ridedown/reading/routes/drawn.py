"""The table of a route that runs along drawn lines: one row a line, or a step of a surveyed one."""

from typing import Any

import numpy as np

from kinematics.inputs.validity import SPIKE_PERCENT
from kinematics.line import gaps_filled, running_total
from kinematics.notices import InputError, Notice
from kinematics.units import FT_PER_MILE, MILES, Flags, Floats
from kinematics.words import consecutive
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import ROUNDING_FT, are_results, either_side, finish_columns
from ridedown.reading.routes.drawing import Drawing
from ridedown.reading.routes.lengths import check_posts
from ridedown.reading.tables import Table
from risk_chain.geography.globe import position, steps_miles
from risk_chain.geography.network import JOIN_MILES
from risk_chain.geography.one_chain import chain_of, doubling_back, gaps_miles
from risk_chain.geography.polylines import AT_THE_ENDS, Polylines, Stretches, cut_columns
from risk_chain.inputs.route import ELEVATION_FT, MAX_SEGMENTS

# A drawn line cuts corners, so it is a little shorter than the track.
DRAWING_ERROR, FAR_LONGER = 0.05, 1.25
# A named point this close to the line is on the route.
BESIDE_MILES = 5.0
# Less doubling back than this is a loop or a wye.
LEAST_DOUBLED_MILES = 0.25
_SLOPES = ("grade_percent", "start_elevation_ft", "end_elevation_ft")


def table_of_chain(drawing: Drawing, intake: Intake) -> Table:
    """All the lines, which must form one chain. Our own results are in order, unless edited."""
    features = np.union1d(drawing.feature, drawing.undrawn)
    _check_segments(drawing, len(features))
    table = drawing.table(features, intake)
    places = np.nan_to_num(table.take("sequence"), nan=np.inf)[
        features.searchsorted(drawing.feature)
    ]
    listed = Stretches.whole(np.argsort(places, kind="stable"))
    notice = Notice.warning("abandoned_in_route", "marked abandoned, and so no part of the route.")
    if drawing.abandoned.any():
        intake.tell(notice.at(drawing.origin.place(*np.flatnonzero(drawing.abandoned) + 1)))
    is_as_written = False
    if are_results(table.header):
        is_as_written = bool(np.isfinite(places).all() and (np.diff(np.sort(places)) == 1).all())
        _share_split_segments(table, drawing)
    doubts = Intake() if is_as_written else intake
    _measure(table, drawing, doubts)
    path = listed if is_as_written else _in_one_chain(drawing, listed, intake)
    return _along(table, drawing, path, doubts)


def _share_split_segments(table: Table, drawing: Drawing) -> None:
    """A GIS that splits one of our segments gives each part the whole one's number and length."""
    rows = table.numbers - 1
    numbers = drawing.fields.get("segment", np.arange(drawing.feature_count))[rows]
    _, segment, parts = np.unique(numbers.astype(str), return_inverse=True, return_counts=True)
    if (parts > 1).any():
        stated, drawn = table.amounts("miles"), drawing.feature_miles[rows]
        is_stale = (parts[segment] > 1) & ~_differ(np.bincount(segment, drawn)[segment], stated)
        table.put("miles", np.where(is_stale, drawn, stated))


def table_of_path(drawing: Drawing, path: Stretches, intake: Intake) -> Table:
    features = np.unique(drawing.feature[path.line])
    table = drawing.table(features, intake)
    table.drop("sequence")
    if len(drawing.undrawn):
        notice = Notice.warning("no_shape", "left out, having no line that can be read.")
        intake.tell(notice.at(drawing.origin.place(*drawing.undrawn + 1)))
    notice = Notice.note(
        "drawn_length_used", "the stated length is less than the line as drawn, which is used."
    )
    stated, drawn = table.amounts("miles"), drawing.feature_miles[features]
    if ((stated < drawn) & _differ(drawn, stated)).any():
        intake.tell(notice.at(drawing.origin))
    notice = Notice.warning(
        "length_against_line",
        "the stated length is far more than the line as drawn, and is used. Was the line split?",
    )
    table.tell(notice, (stated > FAR_LONGER * drawn) & _differ(drawn, stated), intake)
    table.put("miles", np.fmax(stated, drawn))
    return _along(table, drawing, path, intake)


def _check_segments(drawing: Drawing, segments: int, advice: str = "Give a [path]") -> None:
    if segments > MAX_SEGMENTS:
        raise InputError.of(
            "too_many",
            "{name} makes {segments:,} segments, and the limit is {limit:,}. {advice}",
            name=drawing.origin,
            segments=segments,
            limit=MAX_SEGMENTS,
            advice=advice,
        )


def _in_one_chain(drawing: Drawing, listed: Stretches, intake: Intake) -> Stretches:
    numbers = drawing.node_numbers
    try:
        path = chain_of(
            drawing.lines.take(listed.line), None if numbers is None else numbers[listed.line]
        ).of(listed)
    except InputError as error:
        raise error.at(drawing.origin) from None
    route = drawing.lines.cut(path)
    doubled_miles, first = doubling_back(route)
    if doubled_miles >= min(LEAST_DOUBLED_MILES, route.miles.sum() / 4) and first is not None:
        notice = Notice.warning(
            "doubles_back",
            "the lines double back at {point}, for {doubled:3}, as a second track would. So that "
            "no track is counted twice, remove one, or give a [path] with an origin and a "
            "destination",
            point=position(first),
            doubled=MILES(doubled_miles),
        ).at(drawing.origin)
        if doubled_miles > route.miles.sum() / 4:
            raise InputError(notice)
        intake.tell(notice)
    is_turned = path.end < path.start
    if is_turned.any() or (np.diff(path.line) < 0).any():
        notice = Notice.note(
            "lines_put_in_order",
            "the lines were put in order and turned as needed. The train is taken to run from "
            "{start} to {end}; a [path] can say otherwise.",
            start=position(route.points[0]),
            end=position(route.points[-1]),
        )
        intake.tell(notice.at(drawing.origin))
    return path


def _measure(table: Table, drawing: Drawing, intake: Intake) -> None:
    """A stated length is used, and checked against the line."""
    features = table.numbers - 1
    is_drawn = ~np.isin(features, drawing.undrawn)
    stated, drawn = (
        table.amounts("miles"),
        np.where(is_drawn, drawing.feature_miles[features], np.nan),
    )
    problem = InputError.of("bad_geometry", "expected a line of two points or more, or a length")
    table.refuse(problem, np.isnan(stated) & ~is_drawn)
    notice = Notice.note("not_drawn", "there is no line, so the stated length is used.")
    table.tell(notice, ~is_drawn, intake)
    if (differs := _differ(drawn, stated)).any():
        swapped = Polylines(drawing.lines.points[:, 1::-1], drawing.lines.offsets)
        swapped_miles = np.bincount(drawing.feature, swapped.miles, drawing.feature_count)[features]
        kind, template = (
            "length_against_line",
            "the stated length is not that of the line as drawn ({stated} against {drawn}, in the "
            "first). The stated length is used.",
        )
        if not _differ(swapped_miles, stated)[differs].any():
            kind, template = (
                "swapped_coordinates",
                f"{template} Are longitude and latitude swapped?",
            )
        lengths = {"stated": MILES(stated[differs][0]), "drawn": MILES(drawn[differs][0])}
        table.tell(Notice.warning(kind, template, **lengths), differs, intake)
    table.put("miles", np.where(np.isnan(stated), drawn, stated))


def _differ(drawn_miles: Any, stated_miles: Floats) -> Flags:
    return np.abs(drawn_miles - stated_miles) > DRAWING_ERROR * stated_miles + 0.051


def _along(table: Table, drawing: Drawing, path: Stretches, intake: Intake) -> Table:
    """Cut the rows, which are in the order of their features, to the stretches of `path`."""
    features = table.numbers - 1
    rows = features.searchsorted(drawing.feature[path.line])
    # A line of no length is a slip of the mouse.
    if (has_length := table.amounts("miles")[rows] != 0).any():
        path, rows = path.take(has_length), rows[has_length]
    lines, stretches = drawing.lines.cut(path), path.of(drawing.parts)._replace(line=rows)
    _tell_of_gaps_and_turns(table, stretches, gaps_miles(drawing.lines, path), intake)
    _tell_if_out_of_service(table, drawing, stretches, intake)

    own: dict[str, Any] = {}
    if _fill_heights(table, lines, intake):
        steps = lines.steps()
        advice = "Each step of a line with heights is one. Simplify the lines in a GIS"
        _check_segments(drawing, len(steps.line), advice)
        lines, stretches = lines.cut(steps), steps.of(stretches)
        own["start_elevation_ft"], own["end_elevation_ft"] = lines.points[lines.ends, 2].T
    _check_segments(drawing, len(lines), "Choose a shorter path")
    own["coordinates"] = lines.split()
    names = table.values("name")
    own["name"] = _with_places(names[stretches.line], lines, drawing, intake)

    # A feature with no line keeps its place in the list.
    undrawn = np.flatnonzero(np.isin(features, drawing.undrawn))
    before = np.searchsorted(np.maximum.accumulate(stretches.line), undrawn)
    pairs = zip(stretches, Stretches.whole(undrawn), strict=True)
    _cut(table, Stretches(*(np.insert(drawn, before, others) for drawn, others in pairs)))
    for key, column in own.items():
        blank: Any = names[undrawn] if key == "name" else None
        table.put(key, np.insert(column, before, blank))
    check_posts(table, intake)
    finish_columns(table, intake)
    return table


def _cut(table: Table, stretches: Stretches) -> None:
    for key in sum(AT_THE_ENDS, ()):
        if table.gives(key):
            table.put(key, table.amounts(key))
    columns = cut_columns(table.columns, stretches)
    table.keep(stretches.line)
    table.columns = columns
    # The posts of a line that was drawn backwards may have been typed in the order of travel.
    is_turned = stretches.end < stretches.start
    for keys in (AT_THE_ENDS[0], ("from_distance_miles", "to_distance_miles")):
        posts = np.array([table.amounts(key) for key in keys])
        swapped = np.where(is_turned, posts[::-1], posts)
        if _breaks(swapped) < _breaks(posts):
            table.put(keys[0], swapped[0])
            table.put(keys[1], swapped[1])


def _breaks(posts: Floats) -> float:
    return float(np.nansum(np.abs(posts[0, 1:] - posts[1, :-1])))


def _tell_of_gaps_and_turns(
    table: Table, stretches: Stretches, gaps: Floats, intake: Intake
) -> None:
    notice = Notice.warning(
        "lines_apart",
        "the lines do not meet, and {gaps:3} between them are not counted.",
        gaps=MILES(float(gaps[gaps > JOIN_MILES].sum())),
    )
    table.tell(notice, stretches.line[either_side(gaps > JOIN_MILES)], intake)
    notice = Notice.warning(
        "slope_turned",
        "the train runs against the way that the line is drawn, so its slope is reversed.",
    )
    turned = stretches.line[stretches.end < stretches.start]
    has_slope = (np.nan_to_num(table.amounts("grade_percent")) != 0) | table.filled(_SLOPES[1])
    table.tell(notice, turned[has_slope[turned]], intake)


def _tell_if_out_of_service(
    table: Table, drawing: Drawing, stretches: Stretches, intake: Intake
) -> None:
    closed = stretches.take(drawing.out_of_service[table.numbers[stretches.line] - 1])
    notice = Notice.warning(
        "out_of_service",
        "marked out of service, for {miles:3} of the route. Check that trains can run there.",
        miles=MILES(float(closed.share @ table.amounts("miles")[closed.line])),
    )
    table.tell(notice, closed.line, intake)


def _fill_heights(table: Table, lines: Polylines, intake: Intake) -> bool:
    """Whether the heights serve as elevations. Any that are missing are then filled in."""
    if lines.points.shape[1] == 2 or not np.nan_to_num(lines.points[:, 2]).any():
        return False
    along_miles = running_total(steps_miles(lines.points[:, :2]))
    heights_ft = _without_false_zeros(lines.points[:, 2], along_miles)
    fault = None
    if any(map(table.gives, _SLOPES)):
        fault = "the columns give grades or elevations"
    elif not lines.miles.all() or np.count_nonzero(~np.isnan(heights_ft)) < 2:
        fault = "too few points have one"
    elif not all(map(ELEVATION_FT.holds, (np.nanmin(heights_ft), np.nanmax(heights_ft)))):
        fault = "they are not elevations"
    if fault:
        template = "the heights of the coordinates were not used, as {fault}."
        intake.tell(Notice.warning("heights_unused", template, fault=fault).at(table.origin))
        return False
    template = "the heights are taken as elevations, and each step of a line as a segment."
    intake.tell(Notice.note("heights_used", template).at(table.origin))
    if missing := int(np.isnan(heights_ft).sum()):
        template = "at {points:#point} the height is missing, and is taken from those either side."
        intake.tell(Notice.note("elevation_filled", template, points=missing).at(table.origin))
    lines.points[:, 2] = gaps_filled(along_miles, heights_ft)
    return True


def _without_false_zeros(heights_ft: Floats, along_miles: Floats) -> Floats:
    """Many programs write 0 where they know no height. No track drops to a real 0 by a cliff."""
    allowed_ft = ROUNDING_FT + np.diff(along_miles) * FT_PER_MILE * SPIKE_PERCENT / 100
    beside_a_cliff = either_side(np.abs(np.diff(heights_ft)) > allowed_ft)
    heights_ft = heights_ft.copy()
    for first, last in consecutive(np.flatnonzero(heights_ft == 0).tolist()):
        if beside_a_cliff[first] or beside_a_cliff[last]:
            heights_ft[first : last + 1] = np.nan
    return heights_ft


def _with_places(names: Any, lines: Polylines, drawing: Drawing, intake: Intake) -> Any:
    """A named point names the nearest segment, unless that has a name. Other shapes are unused."""
    origin, numbers = drawing.origin, drawing.place_features + 1
    is_used = np.zeros(len(numbers), bool)
    if len(numbers) and lines.miles.any():
        # At a joint the place names the segment that starts there.
        nearest, away_miles = lines.nearest(drawing.places)
        for index in np.flatnonzero(away_miles <= BESIDE_MILES):
            if names[nearest[index]] in (None, title := origin.titles[numbers[index]]):
                names[nearest[index]], is_used[index] = title, True
    if is_used.any():
        notice = Notice.note("names_a_segment", "used only to name the nearest segment.")
        intake.tell(notice.at(origin.place(*numbers[is_used])))
    if unused := [*numbers[~is_used], *drawing.unused + 1]:
        notice = Notice.note(
            "shapes_left_out",
            "left out. Only lines are used, and named points within {beside:2} of a segment that "
            "has no name.",
            beside=MILES(BESIDE_MILES),
        )
        intake.tell(notice.at(origin.place(*unused)))
    return names
