"""The one table reader: the header and rows of a delimited file or a workbook, streamed."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

from kinematics.inputs import InputError
from ridedown.commands.signature import TableSource
from ridedown.reading.frames import frame_rows
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_frame, name_of, path_of
from ridedown.reading.text import MAX_BYTES, check_size, is_zip, open_content, text_lines

HEADER_WITHIN_ROWS = 60
MAX_LINES = 10_000_000
MAX_SHEET_COLUMNS = 1024
DELIMITERS = ",;\t|"
# More words than the heading "# of cars" has.
_COMMENT = re.compile(r"#( \S+){3}")
_END = "\uffff"

# Text, or a number that a workbook already holds as one.
Cell = str | float
Rows = Iterator[tuple[int, Sequence[Cell]]]
Recognise = Callable[[str], bool]


@dataclass(frozen=True)
class Grid:
    """Rows are numbered as a spreadsheet shows them. A workbook's `delimiter` is empty."""

    name: str
    header: list[str]
    rows: Rows
    delimiter: str


@contextmanager
def open_grid(
    source: TableSource, what: str, recognise: Recognise, intake: Intake, max_bytes: int = MAX_BYTES
) -> Iterator[Grid]:
    """The header is the first row, under any delimiter or on any sheet, with most known columns."""
    if is_frame(source):
        rows = frame_rows(source)
        top = list(islice(rows, HEADER_WITHIN_ROWS))
        yield _grid(name_of(source, what), top, _find_header(top, recognise)[1], rows, "")
        return
    path = path_of(source, f"a file or a DataFrame for the {what}")
    with open_content(path, intake, max_bytes) as stream:
        if is_zip(stream):
            yield _from_workbook(path, stream, recognise, intake, max_bytes)
        else:
            yield _from_text(path, text_lines(path, stream, intake, max_bytes), recognise)


def _find_header(top: list[tuple[int, Sequence[Cell]]], recognise: Recognise) -> tuple[int, int]:
    """How many columns the best row has that are known, and its index."""
    known = [
        0 if _COMMENT.match(str(cells[0])) else sum(recognise(str(cell)) for cell in cells if cell)
        for _, cells in top
    ]
    return max(known, default=0), known.index(max(known)) if known else 0


def _grid(path: Path | str, top: list[Any], index: int, rest: Rows, delimiter: str) -> Grid:
    if not top:
        raise InputError(f"{path} is empty")
    return Grid(
        str(path),
        [str(cell).strip() for cell in top[index][1]],
        chain(top[index + 1 :], rest),
        delimiter,
    )


def _from_text(path: Path, lines: Iterator[str], recognise: Recognise) -> Grid:
    start = list(islice(lines, HEADER_WITHIN_ROWS))

    def known_columns(delimiter: str) -> int:
        try:
            rows = csv.reader(start, delimiter=delimiter, skipinitialspace=True)
            return _find_header([(0, row) for row in rows if row], recognise)[0]
        except csv.Error:
            return 0

    delimiter = max(DELIMITERS, key=known_columns)
    if known_columns(delimiter) < 2 <= known_columns(" ") and delimiter not in "".join(start):
        delimiter = " "
    rows = _delimited_rows(path, chain(start, lines), delimiter)
    top = list(islice(rows, HEADER_WITHIN_ROWS))
    return _grid(path, top, _find_header(top, recognise)[1], rows, delimiter)


def _delimited_rows(path: Path, lines: Iterator[str], delimiter: str) -> Rows:
    # A last line of our own shows whether a quote was left open, swallowing the rest.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if number > MAX_LINES:
                raise InputError(f"{path} has more than the limit of {MAX_LINES:,} lines")
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise InputError(f"{path}, row {number}: a quotation mark is never closed")
            if any(cell.strip() for cell in cells):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{path}, row {number + 1}: {error}; is a quote left open?") from None


def _from_workbook(
    path: Path, stream: Any, recognise: Recognise, intake: Intake, max_bytes: int
) -> Grid:
    import openpyxl

    packed = io.BytesIO(stream.read(max_bytes + 1))
    check_size(path, packed.getbuffer().nbytes, max_bytes)
    check_size(path, sum(each.file_size for each in zipfile.ZipFile(packed).infolist()), max_bytes)
    with _workbook_faults(path), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True)
    found = []
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            rows = _sheet_rows(path, sheet)
            top = list(islice(rows, HEADER_WITHIN_ROWS))
            found.append((*_find_header(top, recognise), sheet.title, top, rows))
    if not found:
        raise InputError(f"{path} has no visible sheet")
    known, index, title, top, rows = max(found, key=lambda each: each[0])
    if others := [each[2] for each in found if each[0] >= min(known, 2) > 0 and each[2] != title]:
        intake.note(f"{path}: read the sheet '{title}' and left out {', '.join(others)}.")
    return _grid(path, top, index, rows, "")


@contextmanager
def _workbook_faults(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # openpyxl raises whatever its parsers do
        raise InputError(f"{path} is not a readable .xlsx workbook: {error}") from None


def _sheet_rows(path: Path, sheet: Any) -> Rows:
    # Some writers state a wrong size, which would cut the sheet short.
    sheet.reset_dimensions()
    with _workbook_faults(path):
        for number, row in enumerate(islice(sheet.iter_rows(), MAX_LINES), 1):
            cells = [_sheet_cell(cell) for cell in row[:MAX_SHEET_COLUMNS]]
            if any(str(cell).strip() for cell in cells):
                yield number, cells


def _sheet_cell(cell: Any) -> Cell:
    value = cell.value
    if type(value) in (int, float):
        # A cell that shows 1.2% holds 0.012, unless its % sign is mere decoration.
        shown = cell.number_format.replace('"%"', "").replace("\\%", "")
        return f"{value * 100:.12e}%" if "%" in shown else value
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return "" if value is None else str(value)
