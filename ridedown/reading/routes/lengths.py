"""The length of each segment, from its own cell or from the posts at its ends."""

import math
from itertools import pairwise

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import are_results
from ridedown.reading.routes.geography import draw_segments
from ridedown.reading.routes.points import RUNNING, note_falling, note_lengths, points_to_segments
from ridedown.reading.tables.columns import words
from ridedown.reading.tables.headers import no_column
from ridedown.reading.tables.posts import lengths_agree
from ridedown.reading.tables.rows import Row, Table, note_rows
from ridedown.reading.tables.totals import agree

_SPANS = ("distance_miles", "milepost")
# Posts lie close together and far from zero, while many lengths in order of size are a rare chance.
# By the number of rows: the least value over the largest step that earns a warning, and a refusal.
_CROWDING = {2: (3, math.inf), 3: (0.5, 5), 4: (0, 4), 5: (0, 2), 6: (0, 1)}


def measure_segments(table: Table, intake: Intake) -> bool:
    """Give each row its length. The answer is whether the rows were points along the route."""
    _tell_posts_from_lengths(table, intake)
    for scale, single in zip(_SPANS, RUNNING, strict=True):
        ends = [f"{end}_{scale}" for end in ("from", "to") if table.gives(f"{end}_{scale}")]
        if len(ends) == 2:
            _measure_spans(table, scale, intake)
        elif ends and (table.gives(single) or (ends[0][0] == "t" and not table.gives("miles"))):
            table.leave_out(ends[0], intake)
        elif ends:
            _move(table, ends[0], single)
    has_lengths = all(row.amount("miles") for row in table.rows)
    places = [key for key in (*RUNNING, "latitude") if table.gives(key)]
    # A survey may give each point's step from the last one too.
    if are_points := bool(places) and not has_lengths:
        points_to_segments(table, places[0], intake)
    draw_segments(table, intake)
    if not table.gives("miles"):
        wanted = "miles, km, length_ft or length_m, nor mileposts or a running distance"
        raise InputError(f"{table.origin}: {no_column(wanted, table.header)}")
    return are_points


def _move(table: Table, quantity: str, to: str) -> None:
    table.headings[to] = table.headings.pop(quantity)
    for row in (*table.rows, *table.totals):
        if (amount := row.take(quantity)) is not None:
            row.values[to] = amount


def _tell_posts_from_lengths(table: Table, intake: Intake) -> None:
    """A column "km" or "Distance (mi)" may hold either."""
    if "distance_miles" in table.headings:
        if "miles" in table.headings and "running_miles" in table.headings:
            table.leave_out("distance_miles", intake)
        else:
            _move(
                table, "distance_miles", "running_miles" if "miles" in table.headings else "miles"
            )
    heading = table.headings.get("miles", "length")
    placed = any(map(table.gives, ("running_miles", "to_milepost", "to_distance_miles")))
    if placed or "length" in words(heading) or are_results(table.header):
        return
    if _are_posts(table, heading, intake):
        _move(table, "miles", "running_miles")


def _are_posts(table: Table, heading: str, intake: Intake) -> bool:
    rows = [row for row in table.rows if row.section == table.rows[0].section]
    values = [each for row in rows if (each := row.amount("miles")) is not None]
    steps = [later - earlier for earlier, later in pairwise(values)]
    if not steps or (len(values) < len(rows) and (len(values) < 3 or table.gives("milepost"))):
        return False
    if table.gives("milepost"):
        posts = pairwise(row.values.get("milepost", 0.0) for row in rows)
        strides = (abs(later - earlier) for earlier, later in posts)
        return values[0] == 0 and all(map(lengths_agree, map(abs, steps), strides))
    is_surveyed = table.gives("elevation_ft") and not table.gives("grade_percent")
    if (is_surveyed and "distance" in words(heading)) or (values[0] == 0 and min(steps) >= 0):
        return True
    if not _run_one_way(steps):
        return False
    ends_blank = rows[-1].amount("speed_mph") is None and rows[0].amount("speed_mph") is not None
    is_total = len(values) > 2 and agree(values[-1], sum(values[:-1]))
    is_closed = ends_blank and not is_total and "distance" in words(heading)
    if is_closed or (values[-1] == 0 and len(values) > 2):
        return True
    if is_total or _adds_up_to_a_total(table, sum(values)):
        return False
    if is_surveyed and len(values) > 2:
        return True
    crowding = min(values) / max(map(abs, steps))
    is_a_series = all(agree(step, values[0]) for step in steps)
    way = "rise" if sum(steps) > 0 else "fall"
    question = (
        f"{table.origin}: the values of '{heading}' only {way}, as "
        "posts do. Head the column milepost or km_post if they are posts, and length_miles or "
        "length_km if each is a segment's own length"
    )
    doubtful, refused = _CROWDING.get(len(values), (0, 1 if is_a_series else 0))
    if crowding > refused and not (len(values) == 3 and table.gives("name")):
        raise InputError(question)
    if crowding > doubtful:
        intake.note(f"{question}. They are read as lengths.")
    return False


def _run_one_way(steps: list[float]) -> bool:
    """A list of posts may repeat one where the speed changes, or step back a little."""
    onward = sum(step * sum(steps) > 0 for step in steps)
    is_nearly = onward >= max(3, 0.6 * len(steps)) and abs(sum(steps)) > 0.9 * sum(map(abs, steps))
    return onward == len(steps) or is_nearly


def _adds_up_to_a_total(table: Table, miles: float) -> bool:
    return any(agree(row.amount("miles") or 0.0, miles) for row in table.totals)


def _measure_spans(table: Table, scale: str, intake: Intake) -> None:
    falls = False
    for row in table.rows:
        start, end = row.values.get(f"from_{scale}"), row.values.get(f"to_{scale}")
        if row.amount("miles") is not None:
            continue
        if start is None or end is None or start == end:
            raise InputError(f"{row.place}, {scale}: expected two different posts for the segment")
        row.values["miles"] = round(abs(end - start), 9)
        falls |= end < start
    if falls:
        note_falling(table, intake)


def check_joins(table: Table, intake: Intake) -> None:
    """Posts against lengths, and each row's start against the end of the row above."""
    rows = table.rows
    for scale in _SPANS:
        if table.headings.keys().isdisjoint({f"from_{scale}", f"to_{scale}"}):
            continue
        ends = [(row, row.take(f"from_{scale}"), row.take(f"to_{scale}")) for row in rows]
        spans = [
            (row, start, end) for row, start, end in ends if start is not None and end is not None
        ]
        for row, start, end in spans if scale == "milepost" else ():
            row.values |= {"from_milepost": start, "to_milepost": end}
        note_lengths(
            [row for row, start, end in spans if not _is_as_long(row, end - start)], intake
        )
        overlaps, gaps = list[Row](), list[Row]()
        for (above, first, last), (row, start, end) in pairwise(spans):
            if abs(start - last) > 0.011:
                doubles = min(start, end) < max(first, last) and max(start, end) > min(first, last)
                (overlaps if doubles else gaps).extend((above, row))
        note_rows(overlaps, "the posts overlap, so some track is counted twice.", intake)
        note_rows(gaps, "the posts leave a gap between rows, which is not counted.", intake)
    for scale in (each for each in RUNNING if each in table.headings):
        posts = [row.take(scale) for row in rows]
        steps = [
            (above, row, end - start)
            for (above, start), (row, end) in pairwise(zip(rows, posts, strict=True))
            if start is not None and end is not None and above.section == row.section
        ]
        # One column of posts may mark where each segment starts, or where it ends.
        as_starts = [above for above, _, step in steps if not _is_as_long(above, step)]
        as_ends = [row for _, row, step in steps if not _is_as_long(row, step)]
        note_lengths(as_starts if len(as_starts) <= len(as_ends) else as_ends, intake)


def _is_as_long(row: Row, step_miles: float) -> bool:
    return lengths_agree(abs(step_miles), row.amount("miles") or 0.0)
