"""A route from a table."""

from kinematics.inputs import InputError
from ridedown.commands.signature import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.sources import name_of
from ridedown.reading.table import Layout, Row, read_table


def read_route(source: TableSource, intake: Intake) -> list[Row]:
    from risk_chain.inputs.shipment import MAX_SEGMENTS, Segment

    aliases = {"class": "track_class", "fra class": "track_class", "fra track class": "track_class"}
    aliases |= {"segment": "name"}
    for unit in ("miles", "km"):
        aliases |= {f"length {unit}": unit, f"distance {unit}": unit}
    for area in ("sq mi", "sq km"):
        names = (f"population density per {area}", f"people per {area}", f"density per {area}")
        aliases |= dict.fromkeys(names, f"population_per_{area.replace(' ', '_')}")
    posts = {"milepost": ("milepost", "mp", "mile"), "km_post": ("km post", "km", "kp")}
    for end, words in (("from", ("from", "start", "begin")), ("to", ("to", "end"))):
        for post, names in posts.items():
            for word, name in ((word, name) for word in words for name in names):
                aliases |= dict.fromkeys((f"{word} {name}", f"{name} {word}"), f"{end}_{post}")
    aliases["mp"] = "milepost"
    more = [f"{end}{post}" for post in posts for end in ("from_", "to_", "")]
    layout = Layout.of(
        "route", Segment, MAX_SEGMENTS, aliases, more, optional=["miles", "speed_mph"]
    )
    rows = read_table(source, layout, intake)
    for post, unit in (("milepost", "miles"), ("km_post", "km")):
        rows = _lengths_from_posts(name_of(source, "route"), rows, post, unit, intake)
    return rows


def _lengths_from_posts(
    path: str, rows: list[Row], post: str, unit: str, intake: Intake
) -> list[Row]:
    """A row runs between its two posts; with one column of posts, up to the next row's."""
    starts = [row.values.pop(f"from_{post}", row.values.pop(post, None)) for row in rows]
    ends = [row.values.pop(f"to_{post}", None) for row in rows]
    has_lengths = all({"miles", "km"} & row.values.keys() for row in rows)
    if has_lengths or all(start is None for start in starts):
        return rows
    if chained := all(end is None for end in ends):
        intake.note(
            f"{rows[-1].place} marks the end of the route; each row above runs to the next."
        )
        rows, starts, ends = rows[:-1], starts[:-1], starts[1:]
    steps = []
    for row, start, end in zip(rows, starts, ends, strict=True):
        if start is None or end is None or start == end:
            raise InputError(f"{row.place}, {post}: expected two different posts for the segment")
        steps.append(end - start)
        if chained and steps[0] * steps[-1] < 0:
            raise InputError(
                f"{row.place}, {post} = {start:g}: expected posts that only rise or fall"
            )
        if not {"miles", "km"} & row.values.keys():
            row.values[unit] = round(abs(end - start), 9)
    if any(step < 0 for step in steps):
        intake.note(
            f"{path}: the posts fall. Lengths are taken as positive, and grades as given: "
            "positive uphill in the direction of travel, which is the order of the rows."
        )
    return rows
