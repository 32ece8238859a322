"""The rows of a delimited file, a workbook or a DataFrame, streamed."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path

from kinematics.inputs import InputError
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_frame, name_of, path_of
from ridedown.reading.tables.cells import (
    HEADER_WITHIN_ROWS,
    MAX_LINES,
    Grid,
    Lines,
    Recognise,
    best_header,
    grid_of,
)
from ridedown.reading.tables.frames import frame_rows
from ridedown.reading.tables.workbook import workbook_grid
from ridedown.reading.text import MAX_BYTES, is_zip, open_content, text_lines

DELIMITERS = ",;\t|"
_END = "\uffff"


@contextmanager
def open_grid(
    source: TableSource, what: str, recognise: Recognise, intake: Intake, max_bytes: int = MAX_BYTES
) -> Iterator[Grid]:
    """The delimiter, or the sheet, is the one that shows most known headings."""
    if is_frame(source):
        rows = frame_rows(source)
        yield grid_of(
            name_of(source, what), list(islice(rows, HEADER_WITHIN_ROWS)), rows, recognise
        )
        return
    path = path_of(source, f"a file or a DataFrame for the {what}")
    with open_content(path, intake, max_bytes) as stream:
        if is_zip(stream):
            yield workbook_grid(path, stream, recognise, intake, max_bytes)
        else:
            yield _from_text(path, text_lines(path, stream, intake, max_bytes), recognise)


def _from_text(path: Path, lines: Iterator[str], recognise: Recognise) -> Grid:
    start = list(islice(lines, HEADER_WITHIN_ROWS))

    def header_under(delimiter: str) -> tuple[int, int]:
        try:
            rows = csv.reader(start, delimiter=delimiter, skipinitialspace=True)
            return best_header([(0, row) for row in rows if row], recognise)
        except csv.Error:
            return 0, 0

    delimiter = max(DELIMITERS, key=lambda each: header_under(each)[0])
    if delimiter not in "".join(start):
        (known, row), (spaced, spaced_row) = header_under(delimiter), header_under(" ")
        # "Weight (tons)" is one heading, though each of its words could be one too.
        if spaced > 1 and (not known or row != spaced_row):
            delimiter = " "
    rows = _delimited_rows(path, chain(start, lines), delimiter)
    top = list(islice(rows, HEADER_WITHIN_ROWS))
    return grid_of(str(path), top, rows, recognise, delimiter)


def _delimited_rows(path: Path, lines: Iterator[str], delimiter: str) -> Lines:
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
            if "".join(cells).strip():
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{path}, row {number + 1}: {error}; is a quote left open?") from None
