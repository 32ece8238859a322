"""The one table reader. Every cell that holds a number is used, or is named in a warning."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinematics.notices import InputError, Notice
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_name
from ridedown.reading.tables.cells import (
    BLANKS,
    Cell,
    Line,
    MergedDown,
    NumberStyle,
    Unsaved,
    decimal_mark,
    holds_number,
    plain_numbers,
    read_flag,
    read_number,
    read_text,
)
from ridedown.reading.tables.grid import Grid, cell_of, open_grid, too_many
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.sections import Role, Section, continues, match_header, rows_by_role
from ridedown.reading.tables.table import (
    Origin,
    Place,
    Table,
    blank_cell,
    is_filled,
    unused_columns,
)
from ridedown.reading.text import count_line_ends

LEFT_OUT = {
    Role.OUTSIDE: Notice.warning(
        "numbers_outside", "left out, as numbers that are no part of the table."
    ),
    Role.TOTAL: Notice.warning("totals_left_out", "left out, as totals."),
    Role.NOTE: Notice.warning("notes_left_out", "left out, as notes."),
}
# One merged cell beside several rows could be each row's amount, or their sum.
_SUMMED_QUANTITIES = ("count", "miles", "distance_miles")


def read_table(source: TableSource, layout: Layout, intake: Intake) -> Table:
    if is_name(source) and count_line_ends(Path(source)) > layout.max_rows:
        _refuse_if_oversized(source, layout)
    with open_grid(source, layout.what, layout.headings.recognises, intake) as grid:
        sections, left_out = _sections_of(grid, layout)
    sections, summaries = _without_summaries(grid, sections, layout)
    left_out[Role.OUTSIDE] += [row.number for row in summaries if any(map(holds_number, row.cells))]
    for role, notice in LEFT_OUT.items():
        if left_out[role]:
            intake.tell(notice.at(grid.origin.place(*left_out[role])))
    return _table_of(grid.origin, sections, layout, intake, grid.delimiter)


def table_of_mappings(
    origin: Origin, rows: Mapping[int, Mapping[Any, Any]], layout: Layout, intake: Intake
) -> Table:
    """From each row's number and its values by heading. Each row may have headings of its own."""
    sections: dict[tuple[str, ...], Section] = {}
    for number, values in rows.items():
        header = tuple(map(str, values))
        if header not in sections:
            sections[header] = Section(number, list(header))
        sections[header].rows.append(Line(number, _cells_of(values.values())))
    for section in sections.values():
        match_header(origin, section, layout)
    table = _table_of(origin, list(sections.values()), layout, intake)
    table.keep(np.argsort(table.numbers, kind="stable"))
    table.sections[:] = 0
    return table


def table_of_columns(
    origin: Origin,
    numbers: Iterable[int],
    columns: Mapping[str, Iterable[Any]],
    layout: Layout,
    intake: Intake,
) -> Table:
    """From the rows' numbers, and the values under each heading."""
    rows = zip(map(int, numbers), *map(_cells_of, columns.values()), strict=True)
    lines = [Line(number, cells) for number, *cells in rows]
    section = Section(lines[0].number if lines else 0, list(columns), lines)
    match_header(origin, section, layout)
    return _table_of(origin, [section], layout, intake)


def _cells_of(values: Iterable[Any]) -> list[Cell]:
    return [value.strip() if isinstance(value, str) else cell_of(value) for value in values]


def _refuse_if_oversized(source: TableSource, layout: Layout) -> None:
    """Counts the rows and keeps none, so that a refusal costs no memory."""
    with open_grid(source, layout.what, layout.headings.recognises, Intake()) as grid:
        data = (line for role, line in rows_by_role(grid, layout.headings) if role is Role.DATA)
        if next(islice(data, layout.max_rows, None), None):
            raise too_many(grid.origin, layout.max_rows, "rows")


def _sections_of(grid: Grid, layout: Layout) -> tuple[list[Section], dict[Role, list[int]]]:
    """The sections, and the numbers of the rows that are left out of them."""
    sections: list[Section] = []
    left_out: dict[Role, list[int]] = defaultdict(list)
    count = 0
    for role, line in rows_by_role(grid, layout.headings):
        if role is Role.DATA:
            sections[-1].rows.append(line)
            if (count := count + 1) > layout.max_rows:
                raise too_many(grid.origin, layout.max_rows, "rows")
        elif role is Role.HEADER:
            sections.append(Section(line.number, [str(cell) for cell in line.cells]))
        else:
            left_out[role].append(line.number)
            if role is Role.TOTAL and len(left_out[role]) <= layout.max_rows:
                sections[-1].totals.append(line)
    return sections, left_out


def _without_summaries(
    grid: Grid, sections: list[Section], layout: Layout
) -> tuple[list[Section], list[Line]]:
    """The sections of the table proper with their headers matched, and the rows of the others."""
    filled = [section for section in sections if section.rows]
    if not filled:
        match_header(grid.origin, sections[-1], layout)
        raise InputError.of(
            "no_rows", "{origin} has a header but no rows: the table is empty", origin=grid.origin
        )
    up_to_the_best = [section for section in filled if section.number <= grid.header.number]
    main = up_to_the_best[-1] if up_to_the_best else filled[0]
    match_header(grid.origin, main, layout)
    kept, summaries = [], []
    for section in filled:
        if section is main or continues(grid.origin, section, main, layout):
            kept.append(section)
        else:
            summaries += section.rows
    return kept, summaries


def _table_of(
    origin: Origin, sections: list[Section], layout: Layout, intake: Intake, delimiter: str = ""
) -> Table:
    """From sections whose headers have been matched."""
    quantities = layout.headings.quantities
    if unused := {column.heading: None for section in sections for column in section.unused}:
        intake.tell(unused_columns(list(unused)).at(origin))
    if unheaded := [n for section in sections for n in _unheaded(origin, section, delimiter)]:
        notice = Notice.warning("numbers_unheaded", "numbers under no heading were not used.")
        intake.tell(notice.at(origin.place(*unheaded)))
    numeric_columns = [
        section.columns[index]
        for section in sections
        for index, key in section.keys.items()
        if quantities[key] in layout.numbers
    ]
    style = NumberStyle(decimal_mark(chain.from_iterable(numeric_columns)), delimiter)
    reader = _ColumnReader(origin, layout, style)
    table = _stacked(origin, [reader.rows_of(section) for section in sections])
    if any(section.totals for section in sections):
        table.totals = _stacked(origin, [reader.totals_of(section) for section in sections])
    for section in sections:
        table.header += section.header
        table.headings |= {quantities[key]: section.header[i] for i, key in section.keys.items()}
    return table


def _unheaded(origin: Origin, section: Section, delimiter: str) -> list[int]:
    """The rows that have a number under no heading."""
    width, numbers = len(section.header), []
    for index, cells in enumerate(section.columns):
        if index in section.keys or (index < width and section.header[index]):
            continue
        filled = [(row, cell) for row, cell in zip(section.rows, cells, strict=True) if cell != ""]
        if filled and delimiter and index >= width:
            row, _ = filled[0]
            raise InputError.of(
                "too_many_cells",
                "{cells} cells under {headings} headings. "
                "Put quotes round any value that holds a '{delimiter}'",
                cells=len(row.cells),
                headings=width,
                delimiter=delimiter,
            ).at(origin.place(row.number))
        numbers += [row.number for row, cell in filled if holds_number(cell)]
    return numbers


# The numbers of a section's rows, and its columns by key.
_Part = tuple[list[int], dict[str, NDArray[Any]]]


def _stacked(origin: Origin, parts: Sequence[_Part]) -> Table:
    """One section under another. A column that a section lacks is blank there."""
    numbers = np.array([number for numbers, _ in parts for number in numbers], int)
    sizes = [len(numbers) for numbers, _ in parts]
    table = Table(origin, numbers, np.repeat(np.arange(len(parts)), sizes))
    start = 0
    for size, (_, columns) in zip(sizes, parts, strict=True):
        for key, column in columns.items():
            if key not in table.columns:
                table.columns[key] = np.full(len(table), None, column.dtype)
            table.columns[key][start : start + size] = column
        start += size
    return table


@dataclass(frozen=True)
class _ColumnReader:
    """Turns the cells of a column into numbers, flags or text."""

    origin: Origin
    layout: Layout
    style: NumberStyle

    def rows_of(self, section: Section) -> _Part:
        numbers, columns = [row.number for row in section.rows], {}
        for index, key in sorted(section.keys.items()):
            column = self._column(key, numbers, section.columns[index])
            stored_as, factor = self.layout.conversions.get(key, (key, 1))
            columns[stored_as] = column if factor == 1 else column * factor
        return numbers, columns

    def totals_of(self, section: Section) -> _Part:
        """Only the sums that can be read, for checking. An average is no sum."""
        columns = {}
        for index, key in section.keys.items():
            if self.layout.headings.quantities[key] in self.layout.numbers:
                stored_as, factor = self.layout.conversions.get(key, (key, 1))
                sums = [self._sum(key, row.cells, index) for row in section.totals]
                columns[stored_as] = np.array(sums, float) * factor
        return [row.number for row in section.totals], columns

    def _sum(self, key: str, cells: Sequence[Cell], index: int) -> float | None:
        label = " ".join(cell for cell in cells if isinstance(cell, str))
        if index < len(cells) and not re.search(r"\b(av[eg]|mean)", label, re.IGNORECASE):
            with suppress(InputError):
                return self._value(key, cells[index])
        return None

    def _column(self, key: str, numbers: Sequence[int], cells: Sequence[Cell]) -> NDArray[Any]:
        def place(index: int) -> Place:
            return self.origin.place(numbers[index])

        if not {Unsaved, MergedDown}.isdisjoint(map(type, cells)):
            cells = self._as_shown(key, cells, place)
        quantity = self.layout.headings.quantities[key]
        is_numeric = quantity in self.layout.numbers
        column = self._plain_numbers(key, cells) if is_numeric else None
        if column is None:
            values = dict.fromkeys(cells)
            for cell in values:
                try:
                    values[cell] = self._value(key, cell)
                except InputError as error:
                    raise error.at(place(cells.index(cell)).under(key, cell)) from None
            column = np.array([values[cell] for cell in cells], float if is_numeric else object)
        if quantity in self.layout.required and not (filled := is_filled(column)).all():
            raise blank_cell().at(place(int(filled.argmin())).under(key))
        return column

    def _as_shown(
        self, key: str, cells: Sequence[Cell], place: Callable[[int], Place]
    ) -> list[Cell]:
        """A workbook's tall cell holds for each of its rows."""
        shown: list[Cell] = []
        for index, cell in enumerate(cells):
            if isinstance(cell, Unsaved):
                raise cell.problem.at(place(index).under(key))
            if isinstance(cell, MergedDown):
                if self.layout.headings.quantities[key] in _SUMMED_QUANTITIES:
                    raise InputError.of(
                        "merged_cell",
                        "the cell is merged with the one above; give each row its own",
                    ).at(place(index).under(key))
                cell = shown[-1] if shown else ""
            shown.append(cell)
        return shown

    def _plain_numbers(self, key: str, cells: Sequence[Cell]) -> NDArray[Any] | None:
        """A value out of range needs a closer look, since "263.000" may then mean 263,000."""
        column = plain_numbers(cells, self.style)
        if column is None or not len(filled := column[is_filled(column)]):
            return column
        in_range = self.layout.allows(key, filled.min()) and self.layout.allows(key, filled.max())
        return column if in_range else None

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
