"""From the cells of a row to numbers, flags and text."""

import math
import re
import unicodedata
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from kinematics.inputs import InputError, folded
from kinematics.units import canonical
from ridedown.reading.tables.cells import Cell, Line, MergedDown, Unsaved
from ridedown.reading.tables.headers import Section
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.numerals import read_number
from ridedown.reading.tables.origin import Origin
from ridedown.reading.tables.rows import Row

LOAD_STATES = dict.fromkeys(("loaded", "load", "loads", "l", "ld", "ldd", "lds", "full"), True)
LOAD_STATES |= dict.fromkeys(("empty", "e", "mt", "mty", "emp", "residue", "res", "r"), False)
FLAGS = dict.fromkeys(("true", "t", "yes", "y", "1", "x", "wahr", "vrai"), True)
FLAGS |= dict.fromkeys(("false", "f", "no", "n", "0", "falsch", "faux"), False)
_NOTHING = {"-", "–", "—", "n/a", "na", "#n/a", "null", "none"}
# One merged cell beside several rows could be each row's amount, or their sum.
_AMOUNTS = ("count", "miles", "distance_miles")


@dataclass
class Typist:
    """Turns the rows of one section into values."""

    origin: Origin
    section: Section
    count: int
    layout: Layout
    mark: str | None
    delimiter: str
    above: dict[int, Cell] = field(default_factory=dict)

    def __post_init__(self) -> None:
        layout = self.layout
        self.columns = [
            (
                index,
                key,
                layout.conversions.get(key, (key,))[0],
                layout.columns.keys[key] in layout.required,
                _cell_reader(key, layout, self.mark, self.delimiter),
            )
            for index, key in sorted(self.section.keys.items())
        ]

    def row(self, line: Line) -> Row:
        number, cells = line
        values = {}
        for index, key, stored_as, is_required, read in self.columns:
            cell = cells[index] if index < len(cells) else ""
            try:
                if type(cell) is MergedDown:
                    cell = self._merged(index, key)
                self.above[index] = cell
                if (value := read(cell)) is not None:
                    values[stored_as] = value
                elif is_required:
                    raise InputError("expected a value")
            except InputError as error:
                shown = "" if isinstance(cell, Unsaved) else f" = '{str(cell)[:60]}'"
                raise InputError(f"{self.origin.place(number)}, {key}{shown}: {error}") from None
        return Row(self.origin, number, values, self.count)

    def _merged(self, index: int, key: str) -> Cell:
        if self.layout.columns.keys[key] in _AMOUNTS:
            raise InputError("the cell is merged with the one above; give each row its own")
        return self.above.get(index, "")

    def total(self, line: Line) -> Row:
        """Only the numbers of a totals row, for checking."""
        number, cells = line
        values = {}
        for index, key, stored_as, _, read in self.columns:
            if index < len(cells) and self.layout.columns.keys[key] in self.layout.numbers:
                with suppress(InputError):
                    values[stored_as] = read(cells[index])
        label = " ".join(cell for cell in cells if isinstance(cell, str))
        is_sum = not re.search(r"\b(av[eg]|mean)", label, re.IGNORECASE)
        given = {key: value for key, value in values.items() if is_sum and value is not None}
        return Row(self.origin, number, given, self.count)


def _cell_reader(
    key: str, layout: Layout, mark: str | None, delimiter: str
) -> Callable[[Cell], Any]:
    """What turns a cell of one column into its value, or into None if it is blank."""
    quantity = layout.columns.keys[key]
    scale = layout.conversions.get(key, (key, 1.0))[1]
    to_canonical = layout.conversions.get(key, canonical(key))[1]
    allowed = layout.ranges.get(quantity)
    flags = FLAGS | LOAD_STATES if quantity == "loaded" else FLAGS

    def plausible(value: float) -> bool:
        return allowed is None or allowed.holds(value * to_canonical)

    def read(cell: Cell) -> Any:
        if isinstance(cell, Unsaved):
            raise InputError(cell.problem)
        if quantity in layout.numbers and not isinstance(cell, str):
            if not math.isfinite(cell):
                raise InputError("expected a finite number")
            return cell * scale
        text = cell if isinstance(cell, str) else f"{cell:.15g}"
        if not text:
            return None
        if quantity not in layout.numbers and quantity not in layout.booleans:
            if not text.isascii():
                # So that a name pasted from a page matches the same name typed.
                text = unicodedata.normalize("NFC", text).replace("\xa0", " ")
            # The apostrophe that keeps a spreadsheet from running a name as a formula.
            return re.sub(r"^'(?=[=+\-@])", "", text) if text[0] == "'" else text
        if text.casefold() in _NOTHING:
            return None
        if quantity in layout.numbers:
            return read_number(text, key, mark, delimiter, plausible) * scale
        if (word := folded(text.removesuffix(".0"))) not in flags:
            raise InputError(f"expected yes or no{', or L or E' if quantity == 'loaded' else ''}")
        return flags[word]

    return read
