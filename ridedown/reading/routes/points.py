"""Segments from points along a route: each runs from its own row to the next."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.routes.elevations import fill_elevations
from ridedown.reading.routes.geography import great_circle_miles, point_of
from ridedown.reading.tables.posts import lengths_agree
from ridedown.reading.tables.rows import Row, Table, note_rows

RUNNING = ("running_miles", "milepost")
_MEASURED = ("elevation_ft", "latitude", "longitude")


def note_falling(table: Table, intake: Intake) -> None:
    intake.note(
        f"{table.origin}: the posts fall. Lengths are taken as positive, and grades as given: "
        "positive uphill in the direction of travel, which is the order of the rows."
    )


def note_lengths(rows: Iterable[Row], intake: Intake) -> None:
    note_rows(rows, "the length does not agree with the posts. The length is used.", intake)


def points_to_segments(table: Table, scale: str, intake: Intake) -> None:
    """`scale` is the column that places the points, or "latitude" if only coordinates do."""
    # Where the first point has no length, each length is the step from the point above.
    if not table.rows[0].amount("miles"):
        table.rows[0].take("miles")
        for above, row in pairwise(table.rows):
            if miles := row.take("miles"):
                above.values["miles"] = miles
    for row in table.rows:
        if "latitude" in row.values or "longitude" in row.values:
            point_of(row)
    segments: list[Row] = []
    ends, repeated, disagreeing = [], [], []
    for points in _runs(table, scale, intake):
        steps = _steps_miles(points, scale, table.headings[scale])
        fill_elevations(points, steps, intake)
        for (row, following), step in zip(pairwise(points), steps, strict=True):
            if step == 0:
                repeated.append(row)
                continue
            stated_miles = row.take("miles")
            row.values["miles"] = stated_miles or round(abs(step), 9)
            if stated_miles and scale in RUNNING and not lengths_agree(stated_miles, abs(step)):
                disagreeing.append(row)
            if scale == "milepost":
                posts = row.values[scale], following.values[scale]
                row.values["from_milepost"], row.values["to_milepost"] = posts
            for key in _MEASURED:
                if key in row.values and key in following.values:
                    row.values[f"start_{key}"] = row.values[key]
                    row.values[f"end_{key}"] = following.values[key]
            segments.append(row)
        if min(steps) < 0:
            note_falling(table, intake)
        if not _nothing_is_lost(segments[-1], points[-1]):
            ends.append(points[-1])
    for row in segments:
        for key in (scale, *_MEASURED):
            row.values.pop(key, None)
    note_lengths(disagreeing, intake)
    note_rows(ends, "marks the end of the route; each row above runs to the next.", intake)
    note_rows(repeated, "left out, as the next row is at the same place.", intake)
    table.rows = segments


def _nothing_is_lost(last: Row, end: Row) -> bool:
    """The end of a survey says nothing new, but for a name, which the last segment may take."""
    if end.values.keys().isdisjoint(_MEASURED) or end.amount("miles"):
        return False
    if "name" in end.values:
        last.values.setdefault("name", end.values["name"])
    own = end.values.keys() - {*RUNNING, *_MEASURED, "sequence", "miles", "km"}
    return all(last.values.get(key) == end.values[key] for key in own)


def _runs(table: Table, scale: str, intake: Intake) -> Iterator[list[Row]]:
    """A new header may start another subdivision, with posts of its own, or only another page."""
    run = [table.rows[0]]
    for row in table.rows[1:]:
        if row.section != run[-1].section and len(run) > 1 and scale in RUNNING:
            first, last, post = (each.values.get(scale, 0.0) for each in (run[0], run[-1], row))
            if (last - first) * (post - last) <= 0 or run[-1].amount("speed_mph") is None:
                yield run
                run = []
            else:
                note_rows((run[-1], row), "the route is taken to run on between these.", intake)
        run.append(row)
    yield run


def _steps_miles(points: list[Row], scale: str, heading: str) -> list[float]:
    for row in points:
        if scale not in row.values:
            raise InputError(f"{row.place}, {heading}: expected a value, to place the point")
    if scale == "latitude":
        steps = [great_circle_miles(*pair) for pair in pairwise(map(point_of, points))]
    else:
        steps = [later.values[scale] - row.values[scale] for row, later in pairwise(points)]
    first = next(filter(None, steps), 0.0)
    if not first:
        raise InputError(f"{points[-1].place}, {heading}: expected two different places or more")
    for row, step in zip(points[1:], steps, strict=True):
        if step * first < 0:
            raise InputError(
                f"{row.place}, {heading}: the route turns back. Expected posts or running "
                "distances that only rise or only fall"
            )
    return steps
