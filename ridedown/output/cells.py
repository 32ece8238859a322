"""A table as text cells, for the terminal and the report alike."""

import re
from dataclasses import dataclass

from ridedown.output.answer import Table
from ridedown.output.units import Units, readable


@dataclass(frozen=True)
class Cells:
    headings: list[str]
    is_number: list[bool]
    rows: list[list[str]]
    footnote: str


def printable(text: str) -> str:
    """Control characters in a name would otherwise steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]", "\ufffd", text)


def cells_of(table: Table, units: Units, most_rows: int) -> Cells:
    columns = [units.shown(key, list(values[:most_rows])) for key, values in table.columns.items()]
    footnote = ""
    if len(table) > most_rows:
        where = f"--out writes them all to {table.file}.csv" if table.file else "--json gives more"
        footnote = f"The first {most_rows} of {len(table):,} rows; {where}."
    return Cells(
        headings=[printable(units.label(key)) for key in table.columns],
        is_number=[not any(isinstance(value, str) for value in column) for column in columns],
        rows=[[printable(readable(value)) for value in row] for row in zip(*columns, strict=True)],
        footnote=footnote,
    )
