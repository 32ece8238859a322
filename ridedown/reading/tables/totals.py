"""Totals, which a table says twice: once in its rows, and once in their sum."""

import math
import re
from bisect import bisect, bisect_left
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from statistics import fmean

from kinematics.units import spellings
from ridedown.reading.intake import Intake
from ridedown.reading.tables.rows import Row, Table, note_rows

_WHOLE = re.compile(
    r"\btot|Σ|\b(sum|whole|entire|overall|all|combined|full|end to end|length|mileage|distance)\b",
    re.IGNORECASE,
)


def agree(stated: float, found: float) -> bool:
    """To within the rounding of a sum."""
    return math.isclose(stated, found, rel_tol=2e-3)


def check_totals(
    table: Table, quantity: str, shares: Sequence[Callable[[Row], float]], intake: Intake
) -> None:
    """Warn of a labelled total that is no sum of the rows, by any of the ways in `shares`."""
    stated = [(row, amount) for row in table.totals if (amount := row.amount(quantity))]
    if not stated:
        return
    numbers = [row.number for row in table.rows]
    running = [[0.0, *accumulate(map(share, table.rows))] for share in shares]
    cuts = [0, *(bisect(numbers, row.number) for row, _ in stated), len(numbers)]
    wrong = []
    for (row, amount), before, here, after in zip(stated, cuts, cuts[1:], cuts[2:], strict=False):
        first_of_section = bisect_left(table.rows, row.section, key=lambda each: each.section)
        spans = ((before, here), (0, here), (first_of_section, here), (here, after), (0, cuts[-1]))
        found = [sums[end] - sums[start] for sums in running for start, end in spans]
        if not any(agree(amount, each) or round(each) == amount for each in found):
            wrong.append((row, (found[0] or found[-1]) / amount))
    if wrong:
        row, ratio = wrong[0]
        own = next(row.values[key] for key in spellings(quantity) if key in row.values)
        note_rows(
            (row for row, _ in wrong),
            f"the total of '{table.headings[quantity]}' is given as {own:,.6g}, but the rows add "
            f"up to {own * ratio:,.6g}. Is a row missing?",
            intake,
        )


def leave_out_sums(table: Table, intake: Intake) -> None:
    """Drop the rows of a route that are as long as all those above, though no label says so."""
    rows, kept, sums, doubtful = table.rows, list[Row](), [], []
    running = [0.0]
    part_starts = 0
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        if kept and row.section != kept[-1].section:
            part_starts = len(kept)
        miles = row.amount("miles") or 0.0
        is_last = following is None or following.section != row.section
        starts = [
            at for at in (part_starts, 0) if miles and agree(miles, running[-1] - running[at])
        ]
        # A row with its own number or its own stretch of posts is a segment.
        if starts and "sequence" not in row.values and not _runs_on(row, kept[-1]):
            parts = kept[starts[0] :]
            if _is_a_sum(row, parts, is_last):
                sums.append(row)
                part_starts = len(kept)
                continue
            if len(parts) > 1 and (is_last or "name" in row.values):
                doubtful.append(row)
                part_starts = len(kept) + 1
        kept.append(row)
        running.append(running[-1] + miles)
    if len(kept) > 2 and agree(running[1], running[-1] - running[1]):
        if _WHOLE.search(kept[0].values.get("name", "")):
            note_rows([kept.pop(0)], "left out, as the total of the rows below.", intake)
        else:
            doubtful.insert(0, kept[0])
    table.rows = kept
    advice = "If it is a segment, give it a name."
    note_rows(sums, f"left out, as the total of the rows above. {advice}", intake)
    advice = "If it is their total, remove it."
    note_rows(
        doubtful, f"read as a segment, though as long as the others together. {advice}", intake
    )


def _runs_on(row: Row, above: Row) -> bool:
    return any(
        f"from_{post}" in row.values
        and row.values[f"from_{post}"] == above.values.get(f"to_{post}")
        for post in ("milepost", "distance_miles")
    )


def _is_a_sum(row: Row, parts: Sequence[Row], is_last: bool) -> bool:
    if name := row.values.get("name"):
        return _WHOLE.search(name) is not None
    if len(parts) < 2:
        return False
    if row.amount("speed_mph") is None and parts[0].amount("speed_mph") is not None:
        return True
    is_the_one_unnamed = all("name" in part.values for part in parts)
    return is_the_one_unnamed or (is_last and all(_summaries(row, parts)))


def _summaries(row: Row, parts: Sequence[Row]) -> Iterator[bool]:
    """For each of a row's other values, whether a totals line could show it."""
    miles = [part.amount("miles") or 0.0 for part in parts]
    for key, value in row.values.items():
        above = [part.values.get(key) for part in parts]
        numbers = [each for each in above if isinstance(each, float)]
        if len(numbers) < len(parts):
            yield value in above
            continue
        means = (fmean(numbers), fmean(numbers, miles))
        yield any(math.isclose(value, mean, rel_tol=0.02) for mean in means) or any(
            agree(value, each) for each in (sum(numbers), min(numbers), max(numbers))
        )
