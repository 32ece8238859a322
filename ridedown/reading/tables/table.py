"""A table once it is read: one array a column, and the row that each entry came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinematics.notices import InputError, Notice
from kinematics.units import Flags, Floats, Ints, spellings
from kinematics.words import consecutive, joined
from ridedown.reading.intake import Intake
from ridedown.reading.tables.layout import Layout

MOST_RUNS_LISTED = 30
# Which rows of a table: one index, several, or a flag for every row.
Where = int | np.integer | Sequence[int] | Ints | Flags


@dataclass(frozen=True)
class Origin:
    """A file, a sheet or a DataFrame. A GIS file has features for rows, some with `titles`."""

    name: str
    noun: str = "row"
    titles: Mapping[int, str] = field(default_factory=dict, compare=False, repr=False)

    def __str__(self) -> str:
        return self.name

    def place(self, *numbers: int) -> "Place":
        return Place(self, tuple(sorted(set(map(int, numbers)))))


@dataclass(frozen=True)
class Place:
    """Rows, numbered as a spreadsheet shows them, and perhaps one column and its cell."""

    origin: Origin
    numbers: tuple[int, ...]
    column: str = ""
    cell: str | None = None

    def under(self, column: str, cell: object = None) -> "Place":
        return replace(self, column=column, cell=None if cell is None else str(cell)[:60])

    @property
    def rows(self) -> str:
        """As in "row 3", or "rows 3, 5 and 8 to 12"."""
        labels: list[str] = []
        for first, last in consecutive(self.numbers):
            if last - first >= 3:
                labels.append(f"{first} to {last}")
            else:
                labels += map(self._label, range(first, last + 1))
        noun = self.origin.noun if len(self.numbers) == 1 else f"{self.origin.noun}s"
        return f"{noun} {joined(labels, most=MOST_RUNS_LISTED)}"

    def _label(self, number: int) -> str:
        title = self.origin.titles.get(number)
        return f"{number} ('{title[:40]}')" if title else str(number)

    def __str__(self) -> str:
        column = self.column if self.cell is None else f"{self.column} = '{self.cell}'"
        return ", ".join(filter(None, (self.origin.name, self.rows, column)))


@dataclass
class Table:
    """Numbers are floats, with NaN for a blank. Text and flags are objects, with None for a blank.

    `columns` keeps a model's key in the unit that the file gave, so that a value out of range is
    refused in the user's own terms. `amounts` gives a quantity in one unit, whichever that was.
    """

    origin: Origin
    numbers: Ints
    # How many headers stand above each row.
    sections: Ints
    columns: dict[str, NDArray[Any]] = field(default_factory=dict)
    # The user's heading for each quantity, and every heading of the file.
    headings: dict[str, str] = field(default_factory=dict)
    header: list[str] = field(default_factory=list)
    # The rows that are labelled as totals, for checking.
    totals: "Table | None" = None

    def __len__(self) -> int:
        return len(self.numbers)

    def filled(self, quantity: str) -> Flags:
        filled = np.zeros(len(self), bool)
        for key in spellings(quantity).keys() & self.columns.keys():
            filled |= is_filled(self.columns[key])
        return filled

    def gives(self, quantity: str) -> bool:
        """Whether any row has it."""
        return bool(self.filled(quantity).any())

    def amounts(self, quantity: str) -> Floats:
        amounts = np.full(len(self), np.nan)
        for key, factor in spellings(quantity).items():
            if key in self.columns:
                amounts = np.where(np.isnan(amounts), self.columns[key] * factor, amounts)
        return amounts

    def values(self, key: str) -> NDArray[Any]:
        """A column of text or of flags."""
        return self.columns[key].copy() if key in self.columns else np.full(len(self), None)

    def records(self) -> list[dict[str, Any]]:
        """Each row without its blanks, for a model to check."""
        records: list[dict[str, Any]] = [{} for _ in range(len(self))]
        for key, column in self.columns.items():
            filled = is_filled(column)
            for index, value in zip(
                np.flatnonzero(filled).tolist(), column[filled].tolist(), strict=True
            ):
                records[index][key] = value
        return records

    def drop(self, *quantities: str) -> None:
        for quantity in quantities:
            for key in spellings(quantity):
                self.columns.pop(key, None)

    def take(self, quantity: str) -> Floats:
        """The amounts, which then leave the table."""
        amounts = self.amounts(quantity)
        self.drop(quantity)
        return amounts

    def put(self, key: str, column: NDArray[Any] | Sequence[Any]) -> None:
        """Replace a quantity, in whatever unit it was."""
        self.drop(key)
        if isinstance(column, np.ndarray) and column.dtype.kind in "fiu":
            self.columns[key] = column.astype(float)
        else:
            listed = column.tolist() if isinstance(column, np.ndarray) else column
            self.columns[key] = np.fromiter(listed, object, len(self))

    def fill(self, quantity: str, amounts: Floats) -> None:
        """Give the `amounts` to the rows that have none."""
        own = self.columns.get(quantity, np.nan)
        self.columns[quantity] = np.where(self.filled(quantity), own, amounts)

    def keep(self, where: Where) -> None:
        """Indices may also reorder the rows, or repeat them."""
        index = _as_index(where)
        self.numbers, self.sections = self.numbers[index], self.sections[index]
        self.columns = {key: column[index] for key, column in self.columns.items()}

    def part(self, where: Where) -> "Table":
        part = replace(self, totals=None)
        part.keep(where)
        return part

    def place(self, where: Where) -> Place:
        return self.origin.place(*self.numbers[_as_index(where)].tolist())

    def tell(self, notice: Notice, where: Where, intake: Intake) -> None:
        """Say it once of all the rows, if there are any."""
        if (place := self.place(where)).numbers:
            intake.tell(notice.at(place))

    def refuse(self, problem: InputError, where: Flags, column: str = "") -> None:
        """Raise it of the first of the rows, if there are any."""
        if where.any():
            raise problem.at(self.place(where.argmax()).under(column))

    def no_column(self, wanted: Sequence[str]) -> InputError:
        return no_column(wanted, self.header).at(self.origin)

    def leave_out(self, quantity: str, intake: Intake) -> None:
        """Drop a column that turns out to be of no use, and say so."""
        if self.gives(quantity):
            intake.tell(unused_columns([self.headings[quantity]]).at(self.origin))
        self.drop(quantity)

    def note_defaults(self, layout: Layout, intake: Intake) -> None:
        """Say where a blank cell takes its default."""
        for quantity, heading in self.headings.items():
            if quantity in layout.defaulted:
                notice = Notice.warning(
                    "default_used",
                    "'{heading}' is blank, so the default is used.",
                    heading=heading,
                    key=quantity,
                )
                self.tell(notice, ~self.filled(quantity), intake)


def is_filled(column: NDArray[Any]) -> Flags:
    if column.dtype == object:
        return np.fromiter((value is not None for value in column), bool, len(column))
    return ~np.isnan(column)


def _as_index(where: Where) -> NDArray[Any]:
    index = np.atleast_1d(where)
    return index if index.dtype == bool else index.astype(int)


def no_column(wanted: Sequence[str], header: Sequence[str]) -> InputError:
    return InputError.of(
        "no_column",
        "no column {wanted:or}; the header reads: {header:,}",
        wanted=list(wanted),
        header=[heading[:30] for heading in header[:12]],
    )


def unused_columns(headings: Sequence[str], hold_numbers: bool = True) -> Notice:
    """Columns of words alone, such as owners and remarks, could not change the answer."""
    weighed = Notice.warning if hold_numbers else Notice.note
    template = "these columns were not used: {headings:200}."
    return weighed("unused_columns", template, headings=[heading[:60] for heading in headings])


def columns_disagree(one: str, one_value: object, other: str, other_value: object) -> InputError:
    return InputError.of(
        "quantity_twice",
        "the columns '{one}' and '{other}' give one quantity twice, and disagree: "
        "{values[0]} against {values[1]}. Keep one",
        one=one,
        other=other,
        values=[
            f"{value:.10g}" if isinstance(value, float) else f"'{str(value)[:60]}'"
            for value in (one_value, other_value)
        ],
    )


def blank_cell() -> InputError:
    return InputError.of("blank_cell", "expected a value")
