"""The one table reader. Every cell that holds a number is used, or is named in a warning."""

from collections import defaultdict
from itertools import islice
from pathlib import Path

from kinematics.inputs import InputError
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_name
from ridedown.reading.tables.cells import Grid
from ridedown.reading.tables.grid import open_grid
from ridedown.reading.tables.headers import Section, fits, match_header
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.numerals import decimal_mark, holds_number
from ridedown.reading.tables.origin import Origin
from ridedown.reading.tables.rows import Table, note_unused
from ridedown.reading.tables.sections import Role, rows_by_role
from ridedown.reading.tables.typist import Typist
from ridedown.reading.text import count_line_ends

_LEFT_OUT = {
    Role.ABOVE: "left out, as numbers that are no part of the table.",
    Role.TOTAL: "left out, as totals.",
    Role.NOTE: "left out, as notes.",
}


def read_table(source: TableSource, layout: Layout, intake: Intake) -> Table:
    if is_name(source) and count_line_ends(Path(source)) > layout.max_rows:
        _refuse_if_oversized(source, layout)
    with open_grid(source, layout.what, layout.columns.recognises, intake) as grid:
        sections, left_out = _sections_of(grid, layout)
    sections = _that_belong(grid, sections, layout, left_out[Role.ABOVE])
    for role, reason in _LEFT_OUT.items():
        if left_out[role]:
            intake.note(f"{grid.origin.place(*left_out[role])}: {reason}")
    return table_of(grid.origin, sections, layout, intake, grid.delimiter)


def _refuse_if_oversized(source: TableSource, layout: Layout) -> None:
    """Counts the rows and keeps none, so that a refusal costs no memory."""
    with open_grid(source, layout.what, layout.columns.recognises, Intake()) as grid:
        data = (role for role, _, _ in rows_by_role(grid, layout.columns) if role is Role.DATA)
        if next(islice(data, layout.max_rows, None), None):
            raise _too_many_rows(grid.origin, layout)


def _too_many_rows(origin: Origin, layout: Layout) -> InputError:
    return InputError(f"{origin} has more than the limit of {layout.max_rows:,} rows")


def _sections_of(grid: Grid, layout: Layout) -> tuple[list[Section], dict[Role, list[int]]]:
    sections: list[Section] = []
    left_out: dict[Role, list[int]] = defaultdict(list)
    count = 0
    for role, number, cells in rows_by_role(grid, layout.columns):
        if role is Role.HEADER:
            sections.append(Section(number, [str(cell) for cell in cells]))
        elif role is Role.DATA:
            sections[-1].rows.append((number, cells))
            if (count := count + 1) > layout.max_rows:
                raise _too_many_rows(grid.origin, layout)
        else:
            left_out[role].append(number)
            if role is Role.TOTAL and len(left_out[role]) <= layout.max_rows:
                sections[-1].totals.append((number, cells))
    return sections, left_out


def _that_belong(
    grid: Grid, sections: list[Section], layout: Layout, apart: list[int]
) -> list[Section]:
    """The sections of the table proper. The rows of a summary beside it are added to `apart`."""
    filled = [section for section in sections if section.rows]
    if not filled:
        match_header(grid.origin, sections[-1], layout)
        raise InputError(f"{grid.origin} has a header but no rows: the table is empty")
    main = next((each for each in reversed(filled) if each.number <= grid.header[0]), filled[0])
    match_header(grid.origin, main, layout)
    kept = []
    for section in filled:
        if section is main or fits(grid.origin, section, main, layout):
            kept.append(section)
        else:
            apart += [number for number, cells in section.rows if any(map(holds_number, cells))]
    return kept


def table_of(
    origin: Origin, sections: list[Section], layout: Layout, intake: Intake, delimiter: str = ""
) -> Table:
    """Typed rows, from sections whose headers have been matched."""
    table = Table(origin, [])
    unused = {heading: None for section in sections for heading in section.unused}
    note_unused(origin, list(unused), intake)
    _account_for_unheaded_cells(origin, sections, delimiter, intake)
    mark = decimal_mark(
        cell
        for section in sections
        for index, key in section.keys.items()
        if layout.columns.keys[key] in layout.numbers
        for _, cells in section.rows
        if index < len(cells) and isinstance(cell := cells[index], str)
    )
    for count, section in enumerate(sections):
        typist = Typist(origin, section, count, layout, mark, delimiter)
        table.totals += [typist.total(line) for line in section.totals]
        table.header += section.header
        for index, key in section.keys.items():
            table.headings[layout.columns.keys[key]] = section.header[index]
        # The cells are let go one row at a time, as their values take their place.
        section.rows.reverse()
        while section.rows:
            table.rows.append(typist.row(section.rows.pop()))
    return table


def _account_for_unheaded_cells(
    origin: Origin, sections: list[Section], delimiter: str, intake: Intake
) -> None:
    with_numbers = []
    for section in sections:
        width = len(section.header)
        blank = [i for i, each in enumerate(section.header) if not each and i not in section.keys]
        for number, cells in section.rows:
            if len(cells) <= width and not blank:
                continue
            if delimiter and any(cells[width:]):
                raise InputError(
                    f"{origin.place(number)}: {len(cells)} cells under {width} headings. "
                    f"Put quotes round any value that holds a '{delimiter}'"
                )
            unheaded = [*cells[width:], *(cells[index] for index in blank if index < len(cells))]
            if any(map(holds_number, unheaded)):
                with_numbers.append(number)
    if with_numbers:
        intake.note(f"{origin.place(*with_numbers)}: numbers under no heading were not used.")
