"""What a table says twice must agree: its totals with its rows, its numbering with its order."""

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from kinematics.notices import InputError, Notice
from kinematics.units import Flags, Floats, Ints, spellings
from ridedown.reading.intake import Intake
from ridedown.reading.tables.cells import Line
from ridedown.reading.tables.headings import heading_words
from ridedown.reading.tables.table import Table

# The quantities that a totals row adds up.
SUMMED = ("miles", "distance_miles", "count", "weight_lb", "length_ft")
ROUNDING_OF_A_SUM = 2e-3
# Hardly any main line is steeper than 3.5%.
STEEPEST_RATIO = 0.035
# Lists are numbered in such steps to leave room for additions.
_ROUND_STEPS = (5, 10, 100, 1000)
_PLAIN_TOTAL = re.compile(r"total( \w+)?\W*", re.IGNORECASE)
# A name for a whole route has no other words than these, which "Totnes" and "All Saints" do.
_WHOLE = (
    r"total|tot|Σ|sum|whole|entire|overall|all|combined|full|end to end|length|mileage|distance"
)
_PART = r"the|of|route|line|trip|run|corridor|track|sub|subdivision|segments?|sections?|miles|km"
_NAMES_THE_WHOLE = re.compile(
    rf"\W*(({_PART})\W+)*({_WHOLE})(\W+({_WHOLE}|{_PART}))*\W*", re.IGNORECASE
)


def agree(stated: Any, found: Any) -> Any:
    """Whether two numbers or arrays are the same, to within the rounding of a sum."""
    return abs(stated - found) <= ROUNDING_OF_A_SUM * np.maximum(abs(stated), abs(found))


def _spans(table: Table, numbers: Ints, sections: Ints) -> tuple[Ints, Ints]:
    """The starts and ends of the runs of rows that totals in the rows `numbers` could add up.

    They are the rows since the last total, those of the section or the table so far, those down to
    the next total, and all.
    """
    here = np.searchsorted(table.numbers, numbers)
    top, bottom = np.zeros_like(here), np.full_like(here, len(table))
    starts = [np.append(0, here[:-1]), np.searchsorted(table.sections, sections), top, here, top]
    return np.array(starts), np.array([here, here, here, np.append(here[1:], len(table)), bottom])


def _sums(amounts: Floats, starts: Ints, ends: Ints) -> Floats:
    running = np.append(0, np.nancumsum(amounts))
    return running[ends] - running[starts]


def check_totals(table: Table, quantity: str, shares: Sequence[Floats], intake: Intake) -> None:
    """Warn of a labelled total that is no sum of the rows, whichever of their `shares` is added."""
    if not (totals := table.totals) or not np.nan_to_num(totals.amounts(quantity)).any():
        return
    stated = np.flatnonzero(np.nan_to_num(totals.amounts(quantity)))
    amounts = totals.amounts(quantity)[stated]
    spans = _spans(table, totals.numbers[stated], totals.sections[stated])
    sums = np.concatenate([_sums(share, *spans) for share in shares])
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


def leave_out_labelled_sums(table: Table, labelled: Sequence[Line], intake: Intake) -> list[int]:
    """Of the complete rows with a name like "Port Total", drop the sums. Gives their numbers."""
    if not labelled:
        return []
    is_labelled = np.isin(table.numbers, [line.number for line in labelled])
    others, totals = table.part(~is_labelled), table.part(is_labelled)
    starts, ends = _spans(others, totals.numbers, totals.sections)
    is_sum = np.zeros(len(totals), bool)
    first_word = next(filter(re.compile(r"[^\W\d]").search, map(str, labelled[-1].cells)), "")
    # A plain "Total" at the foot is one even if it is wrong, so long as no row is larger.
    is_foot = is_labelled[-1] and _PLAIN_TOTAL.fullmatch(first_word)
    for quantity in filter(others.gives, SUMMED):
        amounts, parts = totals.amounts(quantity), others.amounts(quantity)
        is_sum |= (agree(amounts, _sums(parts, starts, ends)) & (ends - starts > 1)).any(axis=0)
        if is_foot and (amounts[-1] > np.nanmax(parts) or amounts[-1] == np.nansum(parts)):
            is_sum[-1] = True
            table.totals = table.totals or totals.part([-1])
    is_sum &= ~_runs_on(table)[is_labelled]
    notice = Notice.warning(
        "named_like_total",
        "read as data, since it is complete and is not the sum of other rows. "
        "If it is a total or a summary, remove it.",
    )
    totals.tell(notice, ~is_sum, intake)
    table.keep(~np.isin(table.numbers, totals.numbers[is_sum]))
    return totals.numbers[is_sum].tolist()


def leave_out_sums(table: Table, intake: Intake) -> None:
    """Drop a route's row that is as long as those above together, if it is clearly their total.

    Otherwise it is a segment, with a warning.
    """
    miles, names = np.nan_to_num(table.amounts("miles")).tolist(), table.values("name")
    is_first = np.diff(table.sections, prepend=-1, append=-1).astype(bool).tolist()
    is_total, is_segment = _marked_as_totals(table), table.filled("sequence") | _runs_on(table)
    # Lengths alone agree too often to be worth a word, except at the foot of the table.
    is_suspect = ~is_segment & (is_total | table.gives("name") | np.array(is_first[1:]))
    sums, doubtful = list[int](), list[int]()
    # The number and length of the rows kept: of all, and of those since the last total.
    count, whole, part_count, part = 0, 0.0, 0, 0.0
    for index, length in enumerate(miles):
        if is_first[index]:
            part_count, part = 0, 0.0
        if is_suspect[index] and (
            _adds_up(length, part_count, part) or _adds_up(length, count, whole)
        ):
            (sums if is_total[index] else doubtful).append(index)
            part_count, part = 0, 0.0
        else:
            part_count, part = part_count + 1, part + length
        if sums[-1:] != [index]:
            count, whole = count + 1, whole + length
    if _adds_up(miles[0], count - 1, whole - miles[0]):
        (sums if _names_the_whole(names[0]) else doubtful).append(0)
    notice = Notice.warning("sum_left_out", "left out, as the total of other rows.")
    table.tell(notice, sums, intake)
    notice = Notice.warning(
        "may_be_total",
        "read as a segment, though as long as the others together. "
        "If it is their total, remove it.",
    )
    table.tell(notice, doubtful, intake)
    table.keep(np.delete(np.arange(len(table)), sums))


def _adds_up(length: float, count: int, their_length: float) -> bool:
    return count > 1 and math.isclose(length, their_length, rel_tol=ROUNDING_OF_A_SUM)


def _names_the_whole(name: str | None) -> bool:
    return bool(name and len(name) < 60 and _NAMES_THE_WHOLE.fullmatch(name))


def _marked_as_totals(table: Table) -> Flags:
    """The rows that show by more than their length that they are no segments."""
    is_named, has_speed = table.filled("name"), table.filled("speed_mph")
    # With no speeds in the table, a name is all that a row can lack.
    is_incomplete = ~is_named & ~has_speed & (has_speed[0] or np.append(False, is_named[:-1]))
    for key in ("track_class", "grade_percent", "population_per_sq_mi"):
        is_incomplete &= ~table.filled(key)
    marked = is_incomplete | np.array(list(map(_names_the_whole, table.values("name"))))
    for post in ("milepost", "distance_miles"):
        # It covers the same track again.
        ends = table.amounts(f"to_{post}")
        marked[1:] |= ends[1:] == ends[:-1]
    return marked


def _runs_on(table: Table) -> Flags:
    """Whether each row starts at the post where the row above ends."""
    runs_on = np.zeros(len(table), bool)
    for post in ("milepost", "distance_miles"):
        runs_on[1:] |= table.amounts(f"from_{post}")[1:] == table.amounts(f"to_{post}")[:-1]
    return runs_on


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
