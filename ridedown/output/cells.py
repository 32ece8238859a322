"""A table as text cells, for the terminal, the report and a notebook alike."""

import re
from dataclasses import dataclass

import numpy as np

from kinematics.words import readable
from ridedown.output.answer import Table
from ridedown.output.columns import Units

# A table of no more columns than this fits any screen.
FEW_COLUMNS = 3
# A column of tiny numbers is scaled, so that nobody has to count zeros to compare its rows.
_SMALL = ((1e-3, 1e-6, "millionths"), (1e-7, 1e-9, "billionths"))


@dataclass(frozen=True)
class Texts:
    """One column. A minor one is the first to go when the screen is narrow."""

    heading: str
    texts: list[str]
    is_number: bool
    is_minor: bool
    is_constant: bool


@dataclass(frozen=True)
class Cells:
    """`after_gap` is true of each row that follows rows left out."""

    title: str
    columns: list[Texts]
    is_open: bool
    marked: list[bool]
    after_gap: list[bool]
    footnote: str

    @property
    def constants(self) -> str:
        """What a narrow screen says in place of the columns that never vary."""
        dropped = [column for column in self.columns if column.is_minor and column.is_constant]
        listed = "; ".join(f"{column.heading}: {column.texts[0]}" for column in dropped)
        return listed and f"The same in every row. {listed}."


def printable(text: str) -> str:
    """Control characters in a name would otherwise steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def cells_of(table: Table, units: Units, most_rows: int) -> Cells:
    marked = np.asarray(table.marked, bool) if len(table.marked) else np.zeros(len(table), bool)
    rows = np.flatnonzero(marked | (np.arange(len(table)) < most_rows)).tolist()
    columns = [_column(table, key, rows, units) for key in table.columns]
    cut = ""
    if len(rows) < len(table):
        cut = f"The first {most_rows} of {len(table):,} rows"
        if len(rows) > most_rows:
            cut += ", and every marked row after them"
        cut += f". The saved results have them all, in {table.file}.csv." if table.file else "."
    return Cells(
        title=printable(table.title),
        columns=[column for column in columns if set(column.texts) - {"", readable(None)}],
        is_open=table.is_open,
        marked=marked[rows].tolist(),
        after_gap=(np.diff(rows, prepend=-1) > 1).tolist(),
        footnote=printable(f"{table.note} {cut}".strip()),
    )


def _column(table: Table, key: str, rows: list[int], units: Units) -> Texts:
    given = table.columns[key]
    values = units.shown(key, [given[row] for row in rows])
    name = units.name(key)
    sizes = [abs(value) for value in values if isinstance(value, float)]
    if len(sizes) == sum(value is not None for value in values):
        largest = max(sizes, default=0)
        for below, scale, word in _SMALL:
            if scale / 10 <= largest < below:
                values, name = [value and value / scale for value in values], f"{name}, in {word}"
                break
    texts = [printable(readable(value)) for value in values]
    is_constant = len(table) > 1 and len(set(texts)) == 1
    if is_constant and len(rows) < len(table):
        is_constant = all(value == given[0] for value in given)
    is_minor = is_constant and len(table.columns) > FEW_COLUMNS
    return Texts(
        heading=printable(units.label(key, name)),
        texts=texts,
        is_number=not any(isinstance(value, str) and value for value in values),
        is_minor=key not in table.key_columns if table.key_columns else is_minor,
        is_constant=is_constant,
    )
