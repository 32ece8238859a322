"""The segments of a route table, whose rows give lengths, posts at both ends, or points."""

from collections.abc import Iterator

import numpy as np

from kinematics.line import direction_of, gaps_filled, lengths_agree, running_total, turning_point
from kinematics.notices import InputError, Notice
from kinematics.units import Flags, Floats, Ints
from ridedown.reading.coordinates import points_of
from ridedown.reading.intake import Intake
from ridedown.reading.posts import look_like_posts, run_one_way
from ridedown.reading.routes.columns import are_results, either_side
from ridedown.reading.tables import Table, agree, blank_cell, heading_words, leave_out_sums
from risk_chain.geography.globe import great_circle_miles, steps_miles

# The two scales: each as the key of a stretch's ends, and as the key of one point.
_SCALES = {"distance_miles": "running_miles", "milepost": "milepost"}
_MEASURED = ("elevation_ft", "latitude", "longitude")
# Posts at a joint may differ by this much, having been rounded to a hundredth.
_JOINT_MILES = 0.011

_POSTS_FALL = Notice.note(
    "posts_fall",
    "the posts fall. Lengths are taken as positive, and grades as given: positive uphill in the "
    "direction of travel, which is the order of the rows.",
)
_NOT_AS_LONG = Notice.warning(
    "length_against_posts", "the length does not agree with the posts. The length is used."
)


def measure_segments(table: Table, intake: Intake) -> None:
    """Leave a row for each segment, with its length and any coordinates."""
    _tell_posts_from_lengths(table, intake)
    for scale in _SCALES:
        _measure_spans(table, scale, intake)
    placed_by = [key for key in (*_SCALES.values(), "latitude") if table.gives(key)]
    # A survey may give each point's step from the last one too.
    are_points = bool(placed_by) and not np.nan_to_num(table.amounts("miles")).all()
    if are_points:
        _points_to_segments(table, placed_by[0], intake)
    _draw_segments(table, intake)
    if not table.gives("miles"):
        raise table.no_column(["miles", "km", "length_ft", "length_m", "milepost", "running_miles"])
    if not are_points:
        leave_out_sums(table, intake)
    check_posts(table, intake, from_points=are_points)


def _rename(table: Table, quantity: str, new: str) -> None:
    table.headings[new] = table.headings.pop(quantity)
    for rows in (table, table.totals):
        if rows is not None:
            rows.put(new, rows.take(quantity))


def _tell_posts_from_lengths(table: Table, intake: Intake) -> None:
    """`miles` and `km` are lengths. A column "Distance (mi)" may hold either."""
    if "distance_miles" in table.headings:
        if "miles" not in table.headings:
            _rename(table, "distance_miles", "miles")
        elif lengths_agree(*map(table.amounts, ("miles", "distance_miles"))).all():
            table.drop("distance_miles")
        elif "running_miles" not in table.headings:
            _rename(table, "distance_miles", "running_miles")
        else:
            table.leave_out("distance_miles", intake)
    words = heading_words(table.headings.get("miles", "length"))
    is_placed = any(map(table.gives, ("running_miles", "to_milepost", "to_distance_miles")))
    if is_placed or "length" in words or are_results(table.header):
        return
    first_section = table.sections == table.sections[0]
    values = table.amounts("miles")[first_section & table.filled("miles")]
    if len(values) < 2:
        return
    if table.gives("milepost"):
        strides = np.abs(np.diff(table.amounts("milepost")[first_section & table.filled("miles")]))
        are_posts = values[0] == 0 and lengths_agree(np.abs(np.diff(values)), strides).all()
    else:
        are_posts = _can_only_be_posts(table, values, first_section, "distance" in words)
    if are_posts:
        _rename(table, "miles", "running_miles")
    elif run_one_way(values) and not (table.gives("milepost") or _has_a_total(table, values)):
        _ask_if_posts(table, values, words in (("miles",), ("km",)), intake)


def _can_only_be_posts(table: Table, values: Floats, rows: Flags, says_distance: bool) -> bool:
    """A segment has a length above 0, two elevations, and a speed if the others have."""
    is_surveyed = table.gives("elevation_ft") and not table.gives("grade_percent")
    if (is_surveyed and says_distance) or (values[0] == 0 and (np.diff(values) >= 0).all()):
        return True
    has_speed = table.filled("speed_mph")[rows]
    only_ends = says_distance and has_speed[0] and not has_speed[-1]
    return run_one_way(values) and bool(
        (only_ends and not _has_a_total(table, values))
        or (len(values) > 2 and (values[-1] == 0 or is_surveyed))
    )


def _has_a_total(table: Table, values: Floats) -> bool:
    """Then the values are lengths, since nobody adds up posts."""
    if table.totals is not None and agree(table.totals.amounts("miles"), values.sum()).any():
        return True
    return len(values) > 2 and bool(agree(values[-1], values[:-1].sum()))


def _ask_if_posts(table: Table, values: Floats, names_its_key: bool, intake: Intake) -> None:
    """The values run one way. A heading that names its key is believed all the same."""
    question = Notice.note(
        "posts_or_lengths",
        "the values of '{heading}' only {way}, as posts do. Head the column milepost or km_post if "
        "they are posts, and length_miles or length_km if each is a segment's own length",
        heading=table.headings["miles"],
        way="rise" if direction_of(values) > 0 else "fall",
    )
    are_close = look_like_posts(values)
    if names_its_key:
        is_doubtful = are_close and len(values) > 3
    elif len(values) > 5 or (are_close and len(values) > 3):
        raise InputError(question).at(table.origin)
    else:
        is_doubtful = are_close or len(values) > 2
    if is_doubtful:
        template = "{question}. They are read as lengths."
        intake.tell(
            Notice.warning("posts_or_lengths", template, question=question).at(table.origin)
        )


def _measure_spans(table: Table, scale: str, intake: Intake) -> None:
    """From the posts at both ends. Posts at only one end are those of points."""
    start, end, point = f"from_{scale}", f"to_{scale}", _SCALES[scale]
    if table.gives(start) and table.gives(end):
        spans = table.amounts(end) - table.amounts(start)
        unmeasured = ~table.filled("miles")
        problem = InputError.of("no_span", "expected two different posts for the segment")
        table.refuse(problem, unmeasured & (np.nan_to_num(spans) == 0), scale)
        table.fill("miles", np.abs(spans).round(9))
        if (spans[unmeasured] < 0).any():
            intake.tell(_POSTS_FALL.at(table.origin))
        return
    for key in filter(table.gives, (start, end)):
        if table.gives(point) or (key == end and not table.gives("miles")):
            table.leave_out(key, intake)
        else:
            _rename(table, key, point)


def _of_next(column: Floats) -> Floats:
    return np.concatenate([column[1:], np.full_like(column[:1], np.nan)])


def _points_to_segments(table: Table, scale: str, intake: Intake) -> None:
    """Each runs from its own row to the next. `scale` places them, and may be "latitude"."""
    stated_miles = table.take("miles")
    stated_miles[stated_miles == 0] = np.nan
    # Where the first point has no length, each length is the step from the point above.
    if np.isnan(stated_miles[0]):
        stated_miles = _of_next(stated_miles)
    points = points_of(table)
    table.refuse(blank_cell(), ~table.filled(scale), table.headings[scale])
    step_miles, elevation_ft = np.full(len(table), np.nan), table.amounts("elevation_ft")
    all_posts, has_grade = table.amounts(scale), table.filled("grade_percent")
    for run in _subdivisions(table, scale, intake):
        posts = running_total(steps_miles(points[run])) if scale == "latitude" else all_posts[run]
        _check_order(table, run, posts, table.headings[scale], intake)
        step_miles[run[:-1]] = np.abs(np.diff(posts))
        if not has_grade[run].any():
            elevation_ft[run] = _elevations_ft(
                table, run, elevation_ft[run], np.abs(posts - posts[0]), intake
            )
    is_segment = step_miles > 0

    if scale != "latitude":
        differs = ~np.isnan(stated_miles) & ~lengths_agree(stated_miles, step_miles)
        table.tell(_NOT_AS_LONG, is_segment & differs, intake)
    notice = Notice.note("same_place", "left out, as the next row is at the same place.")
    table.tell(notice, step_miles == 0, intake)
    _close_runs(table, np.flatnonzero(np.isnan(step_miles)), is_segment, stated_miles, intake)

    table.put("miles", np.where(np.isnan(stated_miles), step_miles.round(9), stated_miles))
    if scale == "milepost":
        table.put("from_milepost", table.amounts(scale))
        table.put("to_milepost", _of_next(table.amounts(scale)))
    for key, own in zip(_MEASURED, (elevation_ft, points[:, 1], points[:, 0]), strict=True):
        if table.gives(key):
            has_both = ~np.isnan(own + _of_next(own))
            table.fill(f"start_{key}", np.where(has_both, own, np.nan))
            table.fill(f"end_{key}", np.where(has_both, _of_next(own), np.nan))
    table.drop(scale, *_MEASURED)
    table.keep(is_segment)


def _subdivisions(table: Table, scale: str, intake: Intake) -> Iterator[Ints]:
    """A new header may start another subdivision, with posts of its own, or only another page."""
    posts, has_speed, first = table.amounts(scale), table.filled("speed_mph"), 0
    for row in (np.flatnonzero(np.diff(table.sections)) + 1).tolist():
        last = row - 1
        if scale == "latitude" or last == first:
            continue
        if (posts[last] - posts[first]) * (posts[row] - posts[last]) > 0 and has_speed[last]:
            notice = Notice.warning("runs_on", "the route is taken to run on between these.")
            table.tell(notice, [last, row], intake)
        else:
            yield np.arange(first, row)
            first = row
    yield np.arange(first, len(table))


def _check_order(table: Table, run: Ints, posts: Floats, heading: str, intake: Intake) -> None:
    if (turn := turning_point(posts)) is not None:
        raise InputError.of(
            "turns_back",
            "the route turns back. Expected posts or running distances that only rise or only fall",
        ).at(table.place(run[turn]).under(heading))
    if posts[0] == posts[-1]:
        problem = InputError.of("no_length", "expected two different places or more")
        raise problem.at(table.place(run[-1]).under(heading))
    if direction_of(posts) < 0:
        intake.tell(_POSTS_FALL.at(table.origin))


def _elevations_ft(
    table: Table, run: Ints, elevation_ft: Floats, miles: Floats, intake: Intake
) -> Floats:
    """A point that only names a place or changes the speed may leave its elevation blank."""
    blank = np.isnan(elevation_ft)
    if blank.all():
        return elevation_ft
    for end in (0, -1):
        if blank[end]:
            problem = InputError.of("blank_cell", "expected an elevation at this end of the route")
            raise problem.at(table.place(run[end]))
    notice = Notice.note(
        "elevation_filled", "the elevation is blank, and is taken from the points either side."
    )
    table.tell(notice, run[blank], intake)
    return gaps_filled(miles, elevation_ft)


def _close_runs(
    table: Table, ends: Ints, is_segment: Flags, stated_miles: Floats, intake: Intake
) -> None:
    """A run's last row starts no segment. A survey's may name the last one, and is no surprise."""
    segments = np.flatnonzero(is_segment)
    last = segments[np.searchsorted(segments, ends) - 1]
    is_surveyed = np.any([table.filled(key)[ends] for key in _MEASURED], axis=0)
    if table.gives("name"):
        names = table.values("name")
        takes_name = is_surveyed & ~table.filled("name")[last]
        names[last[takes_name]] = names[ends[takes_name]]
        table.put("name", names)
    says_more = ~np.isnan(stated_miles[ends])
    for key, column in table.columns.items():
        if key not in (*_SCALES.values(), *_MEASURED, "sequence", "name"):
            says_more |= table.filled(key)[ends] & (column[ends] != column[last])
    template = "marks the end of the route; each row above runs to the next."
    table.tell(Notice.warning("marks_the_end", template), ends[says_more], intake)
    table.tell(Notice.note("marks_the_end", template), ends[~says_more & ~is_surveyed], intake)


def _draw_segments(table: Table, intake: Intake) -> None:
    """Turn the columns of a table into `coordinates`. One point a row is its segment's start."""
    if not any(key.endswith("itude") for key in table.headings):
        return

    def first_known(*choices: Floats) -> Floats:
        return np.select([~np.isnan(points) for points in choices], choices, np.nan)

    starts = first_known(points_of(table, "start_"), points_of(table))
    own_ends = points_of(table, "end_")
    ends = first_known(own_ends, _of_next(starts), starts)
    lines = np.stack([first_known(starts, own_ends), ends], axis=1)
    straight_miles = great_circle_miles(lines[:, 0], lines[:, 1])
    table.drop(*(key for key in list(table.columns) if key.endswith("itude")))
    is_drawn = (~np.isnan(straight_miles)).tolist()
    table.put(
        "coordinates",
        [line if drawn else None for line, drawn in zip(lines, is_drawn, strict=True)],
    )
    notice = Notice.warning(
        "length_against_coordinates",
        "the length is less than the straight line between the coordinates. The length is used.",
    )
    table.tell(notice, straight_miles > 1.05 * table.amounts("miles") + 0.05, intake)
    table.fill("miles", straight_miles)


def check_posts(table: Table, intake: Intake, from_points: bool = False) -> None:
    """Posts against lengths, and each row's start against the end of the row above."""
    miles = np.nan_to_num(table.amounts("miles"))

    def differ(steps: Floats, lengths: Floats) -> Flags:
        return ~np.isnan(steps) & ~lengths_agree(np.abs(steps), lengths)

    for scale, point in _SCALES.items():
        start, end = table.take(f"from_{scale}"), table.take(f"to_{scale}")
        spanned = np.flatnonzero(~np.isnan(start + end))
        if len(spanned) and not from_points:
            table.tell(_NOT_AS_LONG, differ(end - start, miles), intake)
            _check_joints(table, spanned, start[spanned], end[spanned], intake)
        if len(spanned) and scale == "milepost":
            table.put("from_milepost", np.where(np.isnan(end), np.nan, start))
            table.put("to_milepost", np.where(np.isnan(start), np.nan, end))
        steps = np.where(np.diff(table.sections), np.nan, np.diff(table.take(point)))
        # One column of posts may mark where each segment starts, or where it ends.
        as_starts = np.flatnonzero(differ(steps, miles[:-1]))
        as_ends = np.flatnonzero(differ(steps, miles[1:])) + 1
        table.tell(_NOT_AS_LONG, min(as_starts, as_ends, key=len), intake)


def _check_joints(table: Table, rows: Ints, start: Floats, end: Floats, intake: Intake) -> None:
    low, high = np.minimum(start, end), np.maximum(start, end)
    is_broken = np.abs(start[1:] - end[:-1]) > _JOINT_MILES
    overlaps = (low[1:] < high[:-1]) & (high[1:] > low[:-1])
    notice = Notice.warning("posts_overlap", "the posts overlap, so some track is counted twice.")
    table.tell(notice, rows[either_side(is_broken & overlaps)], intake)
    notice = Notice.warning(
        "posts_gap", "the posts leave a gap between rows, which is not counted."
    )
    table.tell(notice, rows[either_side(is_broken & ~overlaps)], intake)
