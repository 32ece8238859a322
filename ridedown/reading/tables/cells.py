"""What a table is made of, whatever kind of file it came from."""

import datetime
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

from kinematics.inputs import InputError
from ridedown.reading.tables.origin import Origin

HEADER_WITHIN_ROWS = 60
MAX_LINES = 10_000_000

# Text, or a number that a workbook or a DataFrame already holds as one.
Cell = str | float
Line = tuple[int, Sequence[Cell]]
Lines = Iterator[Line]
Recognise = Callable[[str], bool]


class Unsaved(str):
    """The address of a workbook's formula that has no stored value."""

    @property
    def problem(self) -> str:
        return (
            f"the cell {self} holds a formula with no stored value. "
            "Open the workbook in a spreadsheet program and save it"
        )


class MergedDown(str):
    """A blank that is part of the cell above it."""


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, numbered as a spreadsheet shows them.

    `header` is the row near the top with most known headings. Only text has a `delimiter`.
    """

    origin: Origin
    above: list[Line]
    header: Line
    rows: Lines
    delimiter: str = ""


def is_comment(cells: Sequence[Cell]) -> bool:
    """It has more words than the heading "# of cars"."""
    return str(cells[0]).startswith("# ") and len(str(cells[0]).split()) > 3


def best_header(top: Sequence[Line], recognise: Recognise) -> tuple[int, int]:
    """How many known headings the best row has, and its index."""
    known = [
        0 if is_comment(cells) else sum(recognise(str(cell)) for cell in cells if cell)
        for _, cells in top
    ]
    return max(known, default=0), known.index(max(known)) if known else 0


def grid_of(
    name: str, top: list[Line], rest: Lines, recognise: Recognise, delimiter: str = ""
) -> Grid:
    if not top:
        raise InputError(f"{name} is empty")
    index = best_header(top, recognise)[1]
    below = chain(top[index + 1 :], rest)
    return Grid(Origin(name), top[:index], top[index], below, delimiter)


def clock_text(duration: datetime.timedelta) -> str:
    minutes, seconds = divmod(abs(total_s := duration.total_seconds()), 60)
    return f"{'-' * (total_s < 0)}{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
