"""The one table reader. Every cell that holds a number is used, or is named in a warning."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kinematics.notices import InputError, Notice
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_name
from ridedown.reading.tables.cells import Cell, Line, NumberStyle, decimal_mark, holds_number
from ridedown.reading.tables.checks import leave_out_labelled_sums
from ridedown.reading.tables.columns import SectionReader
from ridedown.reading.tables.grid import Grid, cells_of, open_grid, too_many
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.sections import (
    Role,
    Rows,
    Section,
    continues,
    match_header,
    rows_by_role,
)
from ridedown.reading.tables.table import Origin, Table, unused_columns
from ridedown.reading.text import count_line_ends

# Of each other role, such as totals.
MAX_OTHER_ROWS = 200_000
_LEFT_OUT = {
    Role.OUTSIDE: Notice.warning("numbers_outside", "left out, as numbers outside the table."),
    Role.TOTAL: Notice.warning("totals_left_out", "left out, as totals."),
    Role.NOTE: Notice.note("notes_left_out", "left out, as remarks."),
}


def read_table(source: TableSource, layout: Layout, intake: Intake) -> Table:
    if is_name(source) and count_line_ends(Path(source)) > layout.max_rows + 1:
        _refuse_if_oversized(source, layout)
    with open_grid(source, layout.what, layout.headings.recognises, intake) as grid:
        sections, others = _sections_of(grid, layout)
    sections, summaries = _without_summaries(grid, sections, layout)
    table = _table_of(grid.origin, sections, layout, intake, grid.delimiter)
    left_out = {role: [line.number for line in others[role]] for role in _LEFT_OUT}
    left_out[Role.OUTSIDE] += summaries
    left_out[Role.TOTAL] += leave_out_labelled_sums(table, others[Role.DATA_OR_TOTAL], intake)
    for role, notice in _LEFT_OUT.items():
        if left_out[role]:
            intake.tell(notice.at(grid.origin.place(*left_out[role])))
    return table


def table_of_columns(
    origin: Origin,
    numbers: Iterable[int],
    columns: Mapping[str, Iterable[Any]],
    layout: Layout,
    intake: Intake,
) -> Table:
    """From the rows' numbers, and the values under each heading."""
    listed = list(map(int, numbers))
    cells: list[Sequence[Cell]] = list(map(cells_of, columns.values()))
    section = Section(min(listed, default=0), list(columns), listed, cells)
    match_header(origin, section, layout)
    return _table_of(origin, [section], layout, intake)


def _refuse_if_oversized(source: TableSource, layout: Layout) -> None:
    """Counts the rows and keeps none, so that a refusal costs no memory."""
    with open_grid(source, layout.what, layout.headings.recognises, Intake()) as grid:
        data = (line for role, line in rows_by_role(grid, layout) if role is Role.DATA)
        if next(islice(data, layout.max_rows, None), None):
            raise too_many(grid.origin, layout.max_rows, "rows")


def _sections_of(grid: Grid, layout: Layout) -> tuple[list[Section], dict[Role, list[Line]]]:
    """The sections, and by their roles, the rows that are not simply data."""
    parts: list[tuple[Line, Rows, list[Line]]] = []
    others: dict[Role, list[Line]] = defaultdict(list)
    counts = dict.fromkeys(Role, 0)
    limits = dict.fromkeys(Role, MAX_OTHER_ROWS) | {Role.DATA: layout.max_rows}
    for role, line in rows_by_role(grid, layout):
        counts[role] += 1
        if counts[role] > limits[role]:
            raise too_many(grid.origin, limits[role], "rows")
        if role is Role.HEADER:
            rows, totals = dict[int, Sequence[Cell]](), list[Line]()
            parts.append((line, rows, totals))
        elif role in (Role.DATA, Role.DATA_OR_TOTAL):
            # Unlike a list, a tuple of text costs the garbage collector nothing.
            rows[line.number] = tuple(line.cells)
        elif role is Role.TOTAL:
            totals.append(line)
        if role is not Role.DATA:
            others[role].append(line)
    return [Section.of(*part) for part in parts], others


def _without_summaries(
    grid: Grid, sections: list[Section], layout: Layout
) -> tuple[list[Section], list[int]]:
    """The table's own sections, with their headers matched, and the others' rows of numbers."""
    filled = [section for section in sections if section.numbers]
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
            summaries += [row.number for row in section.rows() if any(map(holds_number, row.cells))]
    return kept, summaries


def _table_of(
    origin: Origin, sections: list[Section], layout: Layout, intake: Intake, delimiter: str = ""
) -> Table:
    """From sections whose headers have been matched."""
    unknown = [section.unknown_column(i, layout) for section in sections for i in section.unknown]
    if unknown:
        headings = list(dict.fromkeys(column.heading for column in unknown))
        hold_numbers = any(any(map(holds_number, column.cells)) for column in unknown)
        intake.tell(unused_columns(headings, hold_numbers).at(origin))
    if unheaded := [n for section in sections for n in _unheaded(origin, section, delimiter)]:
        notice = Notice.warning("numbers_unheaded", "numbers under no heading were not used.")
        intake.tell(notice.at(origin.place(*unheaded)))
    numeric_columns = [
        section.columns[index]
        for section in sections
        for index, key in (section.keys | section.twins).items()
        if layout.headings.quantities[key] in layout.numbers
    ]
    style = NumberStyle(decimal_mark(chain.from_iterable(numeric_columns)), delimiter)
    readers = [SectionReader(origin, section, layout, style) for section in sections]
    numbers = [section.numbers for section in sections]
    table = _stacked(origin, numbers, [reader.columns(intake) for reader in readers])
    numbers = [[row.number for row in section.totals] for section in sections]
    table.totals = _stacked(origin, numbers, [reader.totals() for reader in readers])
    for section in sections:
        table.header += section.header
        table.headings |= section.given(layout)
    return table


def _unheaded(origin: Origin, section: Section, delimiter: str) -> list[int]:
    """The rows that have a number under no heading."""
    width, numbers = len(section.header), []
    for index, cells in enumerate(section.columns):
        if index < width and section.header[index]:
            continue
        filled = [(n, cell) for n, cell in zip(section.numbers, cells, strict=True) if cell != ""]
        if filled and delimiter and index >= width:
            raise InputError.of(
                "too_many_cells",
                "there are more cells than the {headings} headings. "
                "Put quotes round any value that holds a '{delimiter}'",
                headings=width,
                delimiter=delimiter,
            ).at(origin.place(filled[0][0]))
        numbers += [number for number, cell in filled if holds_number(cell)]
    return numbers


def _stacked(
    origin: Origin, numbers: list[list[int]], parts: list[dict[str, NDArray[Any]]]
) -> Table:
    """The rows of one section under those of another. A column that one lacks is blank there."""
    sizes = list(map(len, numbers))
    sections = np.repeat(np.arange(len(parts)), sizes)
    table = Table(origin, np.fromiter(chain.from_iterable(numbers), int), sections)
    for end, size, columns in zip(np.cumsum(sizes), sizes, parts, strict=True):
        for key, column in columns.items():
            if key not in table.columns:
                table.columns[key] = np.full(len(table), None, column.dtype)
            table.columns[key][end - size : end] = column
    return table
