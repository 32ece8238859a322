"""A table once it is read."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import Any

from kinematics.units import spellings
from ridedown.reading.intake import Intake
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
        return self.origin.place(self.number)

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
        for quantity in [each for each in self.headings if each in layout.defaulted]:
            keys = _spellings(quantity).keys()
            if blank := [row.number for row in self.rows if keys.isdisjoint(row.values)]:
                intake.note(
                    f"{self.origin}: where {quantity} is blank, in {self.origin.rows(blank)}, "
                    "its default is used."
                )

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
