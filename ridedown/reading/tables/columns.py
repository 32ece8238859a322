"""From the cells of a section to an array for each quantity: of numbers, of flags or of text."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kinematics.inputs import folded
from kinematics.notices import InputError, Notice
from kinematics.units import Flags, Floats
from ridedown.reading.intake import Intake
from ridedown.reading.tables.cells import (
    BLANKS,
    Cell,
    MergedDown,
    NumberStyle,
    Unsaved,
    plain_numbers,
    read_flag,
    read_number,
    read_text,
)
from ridedown.reading.tables.checks import agree
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.sections import Section
from ridedown.reading.tables.table import Origin, Place, blank_cell, columns_disagree, is_filled

# Assumed: the most by which rounding parts two columns, taken over all their rows.
MOST_LOST_IN_ROUNDING = 0.05
# One merged cell beside several rows could be each row's amount, or their sum.
_NEVER_MERGED = ("count", "miles", "distance_miles")


class _Column(NamedTuple):
    """Numbers are in the unit of `key`."""

    heading: str
    key: str
    values: NDArray[Any]


@dataclass(frozen=True)
class SectionReader:
    origin: Origin
    section: Section
    layout: Layout
    style: NumberStyle

    def columns(self, intake: Intake) -> dict[str, NDArray[Any]]:
        """By the keys that a `Table` keeps them under."""
        section, quantities = self.section, self.layout.headings.quantities
        columns = {quantities[key]: self._read(i, key) for i, key in sorted(section.keys.items())}
        for index, key in section.twins.items():
            columns[quantities[key]] = self._merge(columns[quantities[key]], self._read(index, key))
        for index, key in section.looser.items():
            columns[quantities[key]] = self._prevail(columns[quantities[key]], index, key, intake)
        for quantity in self.layout.required:
            if not (filled := is_filled(columns[quantity].values)).all():
                raise blank_cell().at(self._place(filled.argmin()).under(columns[quantity].key))
        return dict(self._stored(column.key, column.values) for column in columns.values())

    def totals(self) -> dict[str, NDArray[Any]]:
        """Only the sums that can be read, for checking."""
        return dict(
            self._stored(
                key, np.array([self._sum(key, i, row.cells) for row in self.section.totals])
            )
            for i, key in self.section.keys.items()
            if self.layout.headings.quantities[key] in self.layout.numbers
        )

    def _sum(self, key: str, index: int, cells: Sequence[Cell]) -> float:
        label = " ".join(cell for cell in cells if isinstance(cell, str))
        if index < len(cells) and not re.search(r"\b(av[eg]|mean)", label, re.IGNORECASE):
            with suppress(InputError):
                return read_number(cells[index], key, self.style, partial(self.layout.allows, key))
        return np.nan

    def _stored(self, key: str, values: NDArray[Any]) -> tuple[str, NDArray[Any]]:
        stored_as, factor = self.layout.conversions.get(key, (key, 1))
        return stored_as, values if factor == 1 else values * factor

    def _place(self, index: int | np.integer) -> Place:
        return self.origin.place(self.section.numbers[index])

    def _read(self, index: int, key: str) -> _Column:
        heading, cells = self.section.header[index], self.section.columns[index]
        if not {Unsaved, MergedDown}.isdisjoint(map(type, cells)):
            cells = self._as_shown(key, cells)
        is_numeric = self.layout.headings.quantities[key] in self.layout.numbers
        if is_numeric and (numbers := self._plain_numbers(key, cells)) is not None:
            return _Column(heading, key, numbers)
        values = dict.fromkeys(cells)
        for cell in values:
            try:
                values[cell] = self._value(key, cell)
            except InputError as error:
                raise error.at(self._place(cells.index(cell)).under(key, cell)) from None
        column = np.array([values[cell] for cell in cells], float if is_numeric else object)
        return _Column(heading, key, column)

    def _as_shown(self, key: str, cells: Sequence[Cell]) -> list[Cell]:
        """A workbook's tall cell holds for each of its rows."""
        shown: list[Cell] = []
        for index, cell in enumerate(cells):
            if isinstance(cell, Unsaved):
                raise cell.problem.at(self._place(index).under(key))
            if isinstance(cell, MergedDown):
                if self.layout.headings.quantities[key] in _NEVER_MERGED:
                    template = "the cell is merged with the one above; give each row its own"
                    raise InputError.of("merged_cell", template).at(self._place(index).under(key))
                cell = shown[-1] if shown else ""
            shown.append(cell)
        return shown

    def _plain_numbers(self, key: str, cells: Sequence[Cell]) -> Floats | None:
        """A value out of range needs a closer look, since "263.000" may then mean 263,000."""
        numbers = plain_numbers(cells, self.style)
        if numbers is None or not len(filled := numbers[is_filled(numbers)]):
            return numbers
        in_range = self.layout.allows(key, filled.min()) and self.layout.allows(key, filled.max())
        return numbers if in_range else None

    def _value(self, key: str, cell: Cell) -> Any:
        """None for a blank."""
        quantity, layout = self.layout.headings.quantities[key], self.layout
        if quantity not in layout.numbers and quantity not in layout.booleans:
            return read_text(cell) or None
        if str(cell).casefold() in BLANKS:
            return None
        if quantity in layout.numbers:
            return read_number(cell, key, self.style, partial(layout.allows, key))
        return read_flag(cell, is_load_state=quantity == "loaded")

    def _merge(self, one: _Column, other: _Column) -> _Column:
        """Two columns for one quantity must agree. Each then fills the blanks of the other."""
        both = np.flatnonzero(is_filled(one.values) & is_filled(other.values))
        ones, others = one.values[both], other.values[both]
        factor = self.layout.worth(other.key) / self.layout.worth(one.key)
        if one.values.dtype == object:
            meaning = self.layout.meanings.get(one.key, folded)
            differ = np.array([meaning(a) != meaning(b) for a, b in zip(ones, others, strict=True)])
        else:
            differ = _differ(ones, others, factor)
        if differ.any():
            first = differ.argmax()
            problem = columns_disagree(one.heading, ones[first], other.heading, others[first])
            raise problem.at(self._place(both[first]))
        if one.values.dtype != object and _is_derived(ones, others, factor):
            one, other, factor = other, one, 1 / factor
        converted = other.values if factor == 1 else other.values * factor
        return one._replace(values=np.where(is_filled(one.values), one.values, converted))

    def _prevail(self, used: _Column, index: int, key: str, intake: Intake) -> _Column:
        """Unless it says just the same, a column with a looser heading may be another thing."""
        with suppress(InputError):
            merged = self._merge(used, self._read(index, key))
            if np.array_equal(is_filled(merged.values), is_filled(used.values)):
                return merged
        try:
            self.layout.check_unknown(self.section.unknown_column(index, self.layout))
        except InputError as error:
            raise error.at(self.section.place(self.origin)) from None
        # Another name for the same place or car could not change the answer.
        notice = (Notice.note if key == "name" else Notice.warning)(
            "column_overruled",
            "the column '{heading}' differs from '{used}', and was not used.",
            heading=self.section.header[index],
            used=used.heading,
        )
        intake.tell(notice.at(self.origin))
        return used


def _differ(one: Floats, other: Floats, factor: float) -> Flags:
    """By more than their rounding. `factor` turns the other's unit into the one's."""
    gaps = np.abs(one - other * factor)
    rounding = (_last_digit(one) + _last_digit(other) * factor) / 2
    differ = (gaps > 0.999 * rounding) & ~agree(one, other * factor)
    # Whole numbers leave room for much, but a column of 1s is no rounding of a column of 0.6s.
    if not differ.any() and gaps.sum() > MOST_LOST_IN_ROUNDING * np.abs(one).sum():
        return gaps == gaps.max()
    return differ


def _is_derived(one: Floats, other: Floats, factor: float) -> bool:
    """Of two columns that agree, whether the one seems to have been worked out from the other.

    If each gives the other back, the one with more decimals was. Otherwise the coarser was.
    """
    own_digit, others_digit = _last_digit(one), _last_digit(other)
    if np.abs(one - other * factor).max(initial=0) <= min(own_digit, others_digit * factor) / 2:
        return own_digit < others_digit
    return own_digit > others_digit * factor


def _last_digit(column: Floats) -> float:
    """What 1 in a column's last decimal place is worth."""
    exact = (places for places in range(6) if np.allclose(column.round(places), column, 1e-12, 0))
    return 10.0 ** -next(exact, 6)
