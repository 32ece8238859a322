"""The rows of an .xlsx workbook, as its sheet shows them."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.tables.cells import (
    HEADER_WITHIN_ROWS,
    MAX_LINES,
    Cell,
    Grid,
    Lines,
    MergedDown,
    Recognise,
    Unsaved,
    best_header,
    clock_text,
    grid_of,
)
from ridedown.reading.tables.numerals import holds_number
from ridedown.reading.tables.origin import Origin, in_words
from ridedown.reading.text import check_size

# What a number format shows as it stands, and what only pads.
_LITERAL = re.compile(r'"[^"]*"|\\.')
_PADDING = re.compile(r"[_*].")
_UNIT = re.compile(r"mph|km/h|kph|miles|mi|km|ft|m|lbs?|kips|tons|tonnes|kg", re.IGNORECASE)


@dataclass
class _Marks:
    """What a sheet's values do not show. Cells are by row and column, counted from 1."""

    hidden_rows: set[int] = field(default_factory=set)
    unsaved: dict[int, dict[int, str]] = field(default_factory=dict)
    # A column, with the first and last rows of one tall cell in it.
    merged: list[tuple[int, int, int]] = field(default_factory=list)


def workbook_grid(
    path: Path, stream: Any, recognise: Recognise, intake: Intake, max_bytes: int
) -> Grid:
    import openpyxl

    packed = io.BytesIO(stream.read(max_bytes + 1))
    check_size(path, packed.getbuffer().nbytes, max_bytes)
    archive = zipfile.ZipFile(packed)
    check_size(path, sum(each.file_size for each in archive.infolist()), max_bytes)
    with _faults(path), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True)
        sheet = _chosen_sheet(path, book, recognise, intake)
        # A program that cannot calculate stores 0 for each formula, and asks for this.
        uncalculated = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(member))
            for member in archive.namelist()
            if member.endswith("workbook.xml")
        )
        marks = _marks_of(sheet, uncalculated)
    origin = Origin(f"{path}, sheet '{sheet.title}'")
    rows = _shown_rows(origin, _sheet_rows(path, sheet, marks), marks, intake)
    return grid_of(origin.name, list(islice(rows, HEADER_WITHIN_ROWS)), rows, recognise)


def _chosen_sheet(path: Path, book: Any, recognise: Recognise, intake: Intake) -> Any:
    """The visible sheet with most known headings over numbers."""
    ranks, with_numbers = {}, []
    for sheet in book.worksheets:
        top = list(islice(_sheet_rows(path, sheet, _Marks()), HEADER_WITHIN_ROWS))
        has_numbers = any(holds_number(cell) for _, cells in top for cell in cells)
        if has_numbers or len(top) == HEADER_WITHIN_ROWS:
            with_numbers.append(sheet)
        if sheet.sheet_state == "visible":
            known = best_header(top, recognise)[0]
            ranks[sheet] = (known * has_numbers, known, has_numbers, bool(top))
    if not ranks:
        raise InputError(f"{path} has no visible sheet")
    chosen = max(ranks, key=lambda sheet: ranks[sheet])
    if others := [f"'{sheet.title}'" for sheet in with_numbers if sheet is not chosen]:
        intake.note(f"{path}: read the sheet '{chosen.title}' and left out {in_words(others, 50)}.")
    return chosen


@contextmanager
def _faults(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path} is not a readable .xlsx workbook: {error}") from None


def _marks_of(sheet: Any, uncalculated: bool) -> _Marks:
    """From the sheet's XML, since openpyxl passes these over when it streams a sheet."""
    from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

    marks, row = _Marks(), 0
    with sheet._get_source() as xml:
        for _, element in iterparse(xml):
            if element.tag.endswith("}row"):
                row, column = int(float(element.get("r", row + 1))), 0
                if element.get("hidden") in ("1", "true") or element.get("ht") == "0":
                    marks.hidden_rows.add(row)
                for cell in element:
                    letters = cell.get("r", "").rstrip("0123456789")
                    column = column_index_from_string(letters) if letters else column + 1
                    if _is_unsaved(cell, uncalculated):
                        address = f"{get_column_letter(column)}{row}"
                        marks.unsaved.setdefault(row, {})[column] = address
                element.clear()
            elif element.tag.endswith("}mergeCell"):
                column, first, _, last = range_boundaries(element.get("ref"))
                if last > first:
                    marks.merged.append((column, first, last))
    return marks


def _is_unsaved(cell: Element, uncalculated: bool) -> bool:
    if not (len(cell) and cell[0].tag.endswith("}f")):
        return False
    stored = cell.findtext("{*}v") or ""
    # A formula whose result is empty text is marked as text.
    return (stored == "" and cell.get("t") != "str") or (stored == "0" and uncalculated)


def _sheet_rows(path: Path, sheet: Any, marks: _Marks) -> Lines:
    # Some writers state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    ahead = sorted(marks.merged, key=lambda merge: -merge[1])
    merged_until: dict[int, int] = {}
    with _faults(path):
        for number, row in enumerate(islice(sheet.iter_rows(), MAX_LINES), 1):
            while ahead and ahead[-1][1] < number:
                column, _, merged_until[column] = ahead.pop()
            cells = [_shown(cell) for cell in row]
            special: Iterator[tuple[int, Cell]] = chain(
                ((column, MergedDown()) for column, last in merged_until.items() if last >= number),
                ((column, Unsaved(at)) for column, at in marks.unsaved.get(number, {}).items()),
            )
            for column, cell in special:
                cells += [""] * (column - len(cells))
                cells[column - 1] = cell
            if any(str(cell).strip() for cell in cells):
                yield number, cells


def _shown_rows(origin: Origin, rows: Lines, marks: _Marks, intake: Intake) -> Lines:
    hidden = []
    for number, cells in rows:
        if number in marks.hidden_rows:
            hidden.append(number)
        else:
            yield number, cells
    if hidden:
        intake.note(f"{origin.place(*hidden)}: hidden, and so left out. Unhide a row to use it.")


def _shown(cell: Any) -> Cell:
    value = cell.value
    if type(value) in (int, float):
        style = cell.number_format
        if "%" not in style:
            # A unit that the cell shows is checked against its heading, as it is in a CSV file.
            unit = _UNIT.fullmatch(re.sub(r'["\\\s]', "", "".join(_LITERAL.findall(style))))
            return (
                f"{value:.12e} {unit[0]}" if unit else f"{value:.12e}‰" if "‰" in style else value
            )
        # A cell that shows 1.2% holds 0.012, unless its % sign is mere decoration.
        if "%" in _PADDING.sub("", _LITERAL.sub("", style)):
            return f"{value * 100:.12e}%"
        return f"{value:.12e}%" if "%" in "".join(_LITERAL.findall(style)) else value
    if isinstance(value, datetime.timedelta):
        return clock_text(value)
    return "" if value is None else str(value)
