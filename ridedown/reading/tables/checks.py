"""What a table says twice must agree: its totals with its rows, its numbering with its order."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from kinematics.notices import InputError, Notice
from kinematics.units import Floats, spellings
from ridedown.reading.intake import Intake
from ridedown.reading.tables.headings import heading_words
from ridedown.reading.tables.table import Table, is_filled

# Hardly any main line is steeper than 3.5%.
STEEPEST_RATIO = 0.035
# Lists are numbered in such steps to leave room for additions.
_ROUND_STEPS = (5, 10, 100, 1000)
_WHOLE = re.compile(
    r"\btot|Σ|\b(sum|whole|entire|overall|all|combined|full|end to end|length|mileage|distance)\b",
    re.IGNORECASE,
)


def agree(stated: Any, found: Any) -> Any:
    """Whether two numbers or arrays are the same, to within the rounding of a sum."""
    return abs(stated - found) <= 2e-3 * np.maximum(abs(stated), abs(found))


def check_totals(table: Table, quantity: str, shares: Sequence[Floats], intake: Intake) -> None:
    """Warn of a labelled total that is no sum of the rows, whichever of their `shares` is added."""
    if (totals := table.totals) is None:
        return
    stated = np.flatnonzero(np.nan_to_num(totals.amounts(quantity)))
    if not len(stated):
        return
    amounts = totals.amounts(quantity)[stated]
    here = np.searchsorted(table.numbers, totals.numbers[stated], "right")
    section_starts = np.searchsorted(table.sections, totals.sections[stated])
    top, bottom = np.zeros_like(here), np.full_like(here, len(table))
    last_total, next_total = np.append(0, here[:-1]), np.append(here[1:], len(table))
    # A total may be of the rows since the last one, of all above, of those below, or of them all.
    spans = [(last_total, here), (top, here), (section_starts, here), (here, next_total)]
    running = [np.append(0, np.nancumsum(share)) for share in shares]
    sums = np.array(
        [by[end] - by[start] for by in running for start, end in [*spans, (top, bottom)]]
    )
    wrong = ~(agree(amounts, sums) | (sums.round() == amounts)).any(axis=0)
    if wrong.any():
        first = wrong.argmax()
        as_given = _as_given(totals, quantity, stated[first])
        notice = Notice.warning(
            "wrong_total",
            "the total of '{heading}' is given as {given:,.6g}, but the rows add up to "
            "{found:,.6g}. Is a row missing?",
            heading=table.headings[quantity],
            given=as_given,
            found=float(as_given * (sums[0, first] or sums[-1, first]) / amounts[first]),
        )
        totals.tell(notice, stated[wrong], intake)


def _as_given(table: Table, quantity: str, index: int) -> float:
    """In the unit of the user's column."""
    cells = [table.columns[key][index] for key in spellings(quantity) if key in table.columns]
    return float(np.nansum(cells))


def leave_out_sums(table: Table, intake: Intake) -> None:
    """Drop the rows of a route that are as long as all those above, though no label says so."""
    miles, names = np.nan_to_num(table.amounts("miles")).tolist(), table.values("name")
    starts_section = np.diff(table.sections, prepend=-1, append=-1).astype(bool).tolist()
    is_segment = (table.filled("sequence") | _runs_on(table)).tolist()
    sums, doubtful, kept = [], [], list[int]()
    running, part_starts = [0.0], 0
    for index, length in enumerate(miles):
        if starts_section[index]:
            part_starts = len(kept)
        starts = [
            start
            for start in (part_starts, 0)
            if length and math.isclose(length, running[-1] - running[start], rel_tol=2e-3)
        ]
        if starts and not is_segment[index]:
            parts, is_last = kept[starts[0] :], starts_section[index + 1]
            if _is_a_sum(table, index, parts, is_last):
                sums.append(index)
                part_starts = len(kept)
                continue
            if len(parts) > 1 and (is_last or names[index]):
                doubtful.append(index)
                part_starts = len(kept) + 1
        kept.append(index)
        running.append(running[-1] + length)
    if len(kept) > 2 and agree(running[1], running[-1] - running[1]):
        if _WHOLE.search(names[kept[0]] or ""):
            notice = Notice.warning("sum_left_out", "left out, as the total of the rows below.")
            table.tell(notice, kept.pop(0), intake)
        else:
            doubtful.append(kept[0])
    notice = Notice.warning(
        "sum_left_out", "left out, as the total of the rows above. If it is a segment, name it."
    )
    table.tell(notice, sums, intake)
    notice = Notice.warning(
        "may_be_total",
        "read as a segment, though as long as the others together. "
        "If it is their total, remove it.",
    )
    table.tell(notice, doubtful, intake)
    table.keep(kept)


def _runs_on(table: Table) -> Any:
    """Whether each row starts at the post where the row above ends."""
    runs_on = np.zeros(len(table), bool)
    for post in ("milepost", "distance_miles"):
        runs_on[1:] |= table.amounts(f"from_{post}")[1:] == table.amounts(f"to_{post}")[:-1]
    return runs_on


def _is_a_sum(table: Table, index: int, parts: list[int], is_last: bool) -> bool:
    names, has_speed = table.values("name"), table.filled("speed_mph")
    if names[index]:
        return _WHOLE.search(names[index]) is not None
    if len(parts) < 2:
        return False
    if has_speed[parts[0]] and not has_speed[index]:
        return True
    return all(names[parts]) or (is_last and all(_summaries(table, index, parts)))


def _summaries(table: Table, index: int, parts: list[int]) -> Iterator[bool]:
    """For each of a row's other values, whether a totals line could show it."""
    miles = np.nan_to_num(table.amounts("miles")[parts])
    for column in table.columns.values():
        value, above = column[index], column[parts]
        if not is_filled(column)[index]:
            continue
        if column.dtype == object or np.isnan(above).any():
            yield value in above.tolist()
        else:
            means = np.array([above.mean(), np.average(above, weights=miles)])
            others = np.array([above.sum(), above.min(), above.max()])
            yield bool(np.isclose(value, means, rtol=0.02).any() or agree(value, others).any())


def in_round_steps(numbers: Floats) -> bool:
    steps = np.unique(np.diff(numbers, prepend=0))
    return len(steps) == 1 and steps[0] in _ROUND_STEPS


def check_sequence(table: Table, intake: Intake) -> None:
    """The numbers of a route's rows must rise. A skipped number may be a lost row."""
    numbered = np.flatnonzero(table.filled("sequence"))
    numbers = table.take("sequence")[numbered]
    if len(numbers) < 2 or in_round_steps(numbers):
        return
    heading, steps = table.headings["sequence"], np.diff(numbers)
    backward = (steps <= 0) & (np.diff(table.sections[numbered]) == 0)
    if backward.any():
        first = backward.argmax()
        raise InputError.of(
            "out_of_order",
            "'{heading}' is {number:g} after {above:g}, which is out of order. "
            "List one route, in the order of travel, with each segment once",
            heading=heading,
            number=numbers[first + 1],
            above=numbers[first],
        ).at(table.place(numbered[first + 1]))
    notice = Notice.warning(
        "skipped_number", "'{heading}' skips a number here. Is a segment missing?", heading=heading
    )
    table.tell(notice, numbered[1:][steps > 1], intake)


def note_grades_like_ratios(table: Table, intake: Intake) -> None:
    """A grade of 1.2% that was written as 0.012 would pass for level track."""
    steepest = float(np.abs(np.nan_to_num(table.amounts("grade_percent"))).max(initial=0))
    heading = table.headings.get("grade_percent", "")
    if 0 < steepest <= STEEPEST_RATIO and "percent" in heading_words(heading):
        notice = Notice.warning(
            "grades_like_ratios",
            "the grades look like ratios, not percent. The steepest, {steepest:g}, is read as "
            "{steepest:g}%, which is nearly level. If {meant:g}% is meant, head the column "
            "grade_ratio.",
            steepest=steepest,
            meant=100 * steepest,
        )
        intake.tell(notice.at(table.origin))
