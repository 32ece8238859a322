"""The rows of an .xlsx workbook, as its sheet shows them."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import chain, islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, iterparse

from kinematics.notices import InputError, Notice
from ridedown.reading.intake import Intake
from ridedown.reading.tables.cells import (
    HEADER_WITHIN_ROWS,
    MAX_LINES,
    Cell,
    Line,
    Lines,
    MergedDown,
    Unsaved,
    clock_text,
    holds_number,
)
from ridedown.reading.tables.table import Origin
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


# How many known headings the best of some rows has.
MostKnown = Callable[[list[Line]], int]


def workbook_lines(
    path: Path, stream: Any, most_known: MostKnown, intake: Intake, max_bytes: int
) -> tuple[Origin, Lines]:
    import openpyxl

    packed = io.BytesIO(stream.read(max_bytes + 1))
    check_size(path, packed.getbuffer().nbytes, max_bytes)
    archive = zipfile.ZipFile(packed)
    check_size(path, sum(member.file_size for member in archive.infolist()), max_bytes)
    with _refusing_damage(path), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True)
        sheet = _chosen_sheet(path, book, most_known, intake)
        # A program that cannot calculate stores 0 for each formula, and asks for this.
        uncalculated = any(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read(member))
            for member in archive.namelist()
            if member.endswith("workbook.xml")
        )
        marks = _marks_of(sheet, uncalculated)
    origin = Origin(f"{path}, sheet '{sheet.title}'")
    return origin, _shown_rows(origin, _sheet_rows(path, sheet, marks), marks, intake)


def _chosen_sheet(path: Path, book: Any, most_known: MostKnown, intake: Intake) -> Any:
    """The visible sheet with most known headings over numbers."""
    ranks, with_numbers = {}, []
    for sheet in book.worksheets:
        top = list(islice(_sheet_rows(path, sheet, _Marks()), HEADER_WITHIN_ROWS))
        has_numbers = any(holds_number(cell) for _, cells in top for cell in cells)
        if has_numbers or len(top) == HEADER_WITHIN_ROWS:
            with_numbers.append(sheet)
        if sheet.sheet_state == "visible":
            known = most_known(top)
            ranks[sheet] = (known * has_numbers, known, has_numbers, bool(top))
    if not ranks:
        raise InputError.of("no_sheet", "{path} has no visible sheet", path=path)
    chosen = max(ranks, key=lambda sheet: ranks[sheet])
    if others := [f"'{sheet.title}'" for sheet in with_numbers if sheet is not chosen]:
        notice = Notice.warning(
            "other_sheets",
            "read the sheet '{sheet}' and left out {others:50}.",
            sheet=chosen.title,
            others=others,
        )
        intake.tell(notice.at(path))
    return chosen


@contextmanager
def _refusing_damage(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError.of(
            "damaged_file",
            "{path} is not a readable .xlsx workbook: {reason}",
            path=path,
            reason=str(error),
        ) from None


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
    with _refusing_damage(path):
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
                yield Line(number, cells)


def _shown_rows(origin: Origin, rows: Lines, marks: _Marks, intake: Intake) -> Lines:
    hidden = []
    for line in rows:
        if line.number in marks.hidden_rows:
            hidden.append(line.number)
        else:
            yield line
    if hidden:
        notice = Notice.warning("hidden_rows", "hidden, and so left out. Unhide a row to use it.")
        intake.tell(notice.at(origin.place(*hidden)))


def _shown(cell: Any) -> Cell:
    value = cell.value
    if type(value) in (int, float):
        return _shown_number(value, cell.number_format)
    if isinstance(value, datetime.timedelta):
        return clock_text(value)
    return "" if value is None else str(value)


def _shown_number(value: float, style: str) -> Cell:
    """A unit that the cell shows is checked against its heading, as it is in a CSV file."""
    # A cell that shows 1.2% holds 0.012, unless its % sign is mere decoration.
    if "%" in _PADDING.sub("", _LITERAL.sub("", style)):
        return f"{value * 100:.12e}%"
    literal = re.sub(r'["\\\s]', "", "".join(_LITERAL.findall(style)))
    if "%" in literal:
        return f"{value:.12e}%"
    if "‰" in style:
        return f"{value:.12e}‰"
    return f"{value:.12e} {literal}" if _UNIT.fullmatch(literal) else value
