"""Positions and sequence numbers, which must agree with the order of the rows."""

from collections.abc import Sequence
from itertools import pairwise

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.tables.rows import Row, Table, note_rows

# Lists are numbered in such steps to leave room for additions.
_ROUND_STEPS = (5, 10, 100, 1000)


def check_positions(table: Table, is_locomotive: Sequence[bool], intake: Intake) -> None:
    """A consist may number its vehicles, its rows, or its cars apart from its locomotives."""
    positions = [row.values.pop("position", None) for row in table.rows]
    given = [each for each in positions if each is not None]
    if not given:
        return
    heading = table.headings["position"]
    if "pos" not in heading.casefold() and _in_round_steps(given):
        return
    of_cars = [
        None if pulls else each for each, pulls in zip(positions, is_locomotive, strict=True)
    ]
    fault = _first_fault(table.rows, positions, heading)
    cars_start_afresh = next((each for each in of_cars if each is not None), 2) <= 1
    if fault and (not cars_start_afresh or _first_fault(table.rows, of_cars, heading)):
        raise InputError(fault)
    first = positions.index(given[0])
    if not fault and given[0] > sum(map(_count, table.rows[: first + 1])):
        intake.note(
            f"{table.rows[first].place}: '{heading}' starts at {given[0]:g}, so vehicles ahead "
            "seem to be missing. Positions here count from the first row."
        )


def _in_round_steps(numbers: Sequence[float]) -> bool:
    steps = {later - earlier for earlier, later in pairwise([0, *numbers])}
    return len(steps) == 1 and steps.pop() in _ROUND_STEPS


def _count(row: Row) -> float:
    return row.values.get("count", 1)


def _first_fault(rows: Sequence[Row], positions: Sequence[float | None], heading: str) -> str:
    numbered = [(index, each) for index, each in enumerate(positions) if each is not None]
    for (above, ahead), (index, position) in pairwise(numbered):
        row, between = rows[index], rows[above + 1 : index]
        # A group goes by its first vehicle or by its last.
        own = (_count(rows[above]), _count(row))
        steps = {1, 1 + len(between), *own, *(each + sum(map(_count, between)) for each in own)}
        if position - ahead in steps or (position == 1 and row.section != rows[above].section):
            continue
        found = f"{row.place}, {heading} = {position:g} after {ahead:g}"
        if position <= ahead or sorted(each for _, each in numbered) != [e for _, e in numbered]:
            return f"{found}: list the train front to rear, each vehicle once"
        if position < ahead + own[0]:
            return f"{found}: the row above has {own[0]:g} vehicles, so the two overlap"
        return (
            f"{found}: there is a gap, from {ahead + own[0]:g} to {position - 1:g}. "
            "List every vehicle; one row with a count can stand for many"
        )
    return ""


def check_sequence(table: Table, intake: Intake) -> None:
    """The numbers of a route's rows must rise. A skipped number may be a lost row."""
    numbered = [(row, row.values.pop("sequence")) for row in table.rows if "sequence" in row.values]
    if _in_round_steps([number for _, number in numbered]):
        return
    after_a_gap = []
    for (above, ahead), (row, number) in pairwise(numbered):
        if number <= ahead and row.section == above.section:
            raise InputError(
                f"{row.place}, {table.headings['sequence']} = {number:g} after {ahead:g}: out of "
                "order. List one route, in the order of travel, with each segment once"
            )
        if number > ahead + 1:
            after_a_gap.append(row)
    if after_a_gap:
        skips = f"'{table.headings['sequence']}' skips a number here. Is a segment missing?"
        note_rows(after_a_gap, skips, intake)
