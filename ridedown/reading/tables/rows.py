# TRANSITION

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np

from kinematics.units import spellings
from ridedown.reading.intake import Intake
from ridedown.reading.tables import table as columnar
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.origin import Origin, in_words

MOST_COLUMNS_LISTED = 200
_spellings = cache(spellings)


@dataclass(slots=True)
class Row:
    """A model's keys are in `values` as the header spelt their units. A blank has no entry.

    `section` counts the headers above the row.
    """

    origin: Origin
    number: int
    values: dict[str, Any]
    section: int = 0

    @property
    def place(self) -> str:
        return str(self.origin.place(self.number))

    def amount(self, quantity: str) -> float | None:
        """In the unit that `quantity` names, whichever twin the table gave."""
        for spelt, factor in _spellings(quantity).items():
            if spelt in self.values:
                return self.values[spelt] if factor == 1 else self.values[spelt] * factor
        return None

    def take(self, quantity: str) -> float | None:
        """The amount, which then leaves the row."""
        amount = self.amount(quantity)
        if amount is not None:
            for spelt in _spellings(quantity):
                self.values.pop(spelt, None)
        return amount


@dataclass
class Table:
    """`totals` are the rows labelled as such. `headings` are the user's own, by quantity."""

    origin: Origin
    rows: list[Row]
    totals: list[Row] = field(default_factory=list)
    headings: dict[str, str] = field(default_factory=dict)
    header: list[str] = field(default_factory=list)

    def gives(self, quantity: str) -> bool:
        """Whether any row has it."""
        keys = _spellings(quantity).keys()
        return not all(map(keys.isdisjoint, map(attrgetter("values"), self.rows)))

    def note_defaults(self, layout: Layout, intake: Intake) -> None:
        """Say where a blank cell takes its default."""
        by_columns(self).note_defaults(layout, intake)

    def leave_out(self, quantity: str, intake: Intake) -> None:
        """Drop a column that turns out to be of no use, and say so."""
        if self.gives(quantity):
            note_unused(self.origin, [self.headings[quantity]], intake)
            for row in self.rows:
                row.take(quantity)


def note_unused(origin: Origin, headings: list[str], intake: Intake) -> None:
    if headings:
        listed = in_words([heading[:60] for heading in headings], MOST_COLUMNS_LISTED)
        intake.note(f"{origin}: these columns were not used: {listed}.")


def note_rows(rows: Iterable[Row], text: str, intake: Intake) -> None:
    """One warning that names all of `rows`, if there are any."""
    if rows := list(rows):
        intake.note(f"{rows[0].origin.place(*(row.number for row in rows))}: {text}")


def rows_of(table: columnar.Table) -> list[Row]:
    parts = zip(table.numbers.tolist(), table.records(), table.sections.tolist(), strict=True)
    return [Row(table.origin, *row) for row in parts]


def by_rows(table: columnar.Table) -> Table:
    totals = rows_of(table.totals) if table.totals else []
    return Table(table.origin, rows_of(table), totals, table.headings, table.header)


def by_columns(table: Table) -> columnar.Table:
    numbers = np.array([row.number for row in table.rows], int)
    sections = np.array([row.section for row in table.rows], int)
    made = columnar.Table(table.origin, numbers, sections, {}, table.headings, table.header)
    for key in {key for row in table.rows for key in row.values}:
        cells = [row.values.get(key) for row in table.rows]
        is_numeric = any(isinstance(cell, float) for cell in cells)
        made.columns[key] = np.array(cells, float) if is_numeric else np.fromiter(cells, object)
    if table.totals:
        made.totals = by_columns(Table(table.origin, table.totals))
    return made
