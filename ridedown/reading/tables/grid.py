"""The cells of a delimited file, a workbook, a JSON list or a DataFrame, a row at a time."""

import csv
import datetime
import json
import numbers
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from kinematics.notices import InputError
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_frame, name_of, path_of
from ridedown.reading.tables.cells import (
    HEADER_WITHIN_ROWS,
    MAX_LINES,
    Cell,
    Line,
    Lines,
    clock_text,
)
from ridedown.reading.tables.table import Origin
from ridedown.reading.tables.workbook import workbook_lines
from ridedown.reading.text import MAX_BYTES, is_zip, open_content, text_lines, wrong_format

DELIMITERS = ",;\t|"
_END = "\uffff"

# Whether a text is a known heading.
Recognise = Callable[[str], bool]


@dataclass(frozen=True)
class Grid:
    """`header` is the row near the top with most known headings. Only text has a `delimiter`."""

    origin: Origin
    above: list[Line]
    header: Line
    below: Lines
    delimiter: str = ""


@contextmanager
def open_grid(
    source: TableSource, what: str, recognise: Recognise, intake: Intake, max_bytes: int = MAX_BYTES
) -> Iterator[Grid]:
    """The delimiter, or the sheet, is the one that shows most known headings."""
    if is_frame(source):
        yield _grid(Origin(name_of(source, what)), _frame_lines(source), recognise)
        return

    def most_known(lines: Iterable[Line]) -> int:
        return _best_header([line.cells for line in lines], recognise)[0]

    path = path_of(source, f"a file or a DataFrame for the {what}")
    with open_content(path, intake, max_bytes) as stream:
        # Without any byte-order mark, or the zeros of UTF-16.
        start = re.sub(rb"[\0\s\x80-\xff]", b"", stream.peek(256)[:256])
        if start.lower().startswith((b"<?xml", b"<!doctype", b"<html", b"<table")):
            raise wrong_format(path, "XML or a web page; save the table as .xlsx or CSV")
        if start.startswith((b"[{", b"[[", b"[]", b'{"')):
            limit = min(max_bytes, MAX_BYTES)
            lines = _json_lines(path, "".join(text_lines(path, stream, intake, limit, limit)))
            yield _grid(Origin(str(path), "record"), lines, recognise)
        elif is_zip(stream):
            yield _grid(*workbook_lines(path, stream, most_known, intake, max_bytes), recognise)
        else:
            lines_of_text = text_lines(path, stream, intake, max_bytes)
            yield _text_grid(Origin(name_of(source)), lines_of_text, recognise)


def is_comment(cells: Sequence[Cell]) -> bool:
    """It has more words than the heading "# of cars"."""
    return str(cells[0]).startswith("# ") and len(str(cells[0]).split()) > 3


def _best_header(rows: Sequence[Sequence[Cell]], recognise: Recognise) -> tuple[int, int]:
    """How many known headings the best row has, and its index."""
    known = [
        0 if is_comment(cells) else sum(recognise(str(cell)) for cell in cells if cell)
        for cells in rows
    ]
    return (max(known), known.index(max(known))) if known else (0, 0)


def _grid(origin: Origin, lines: Lines, recognise: Recognise, delimiter: str = "") -> Grid:
    top = list(islice(lines, HEADER_WITHIN_ROWS))
    if not top:
        raise InputError.of("empty_file", "{origin} is empty", origin=origin)
    _, index = _best_header([line.cells for line in top], recognise)
    return Grid(origin, top[:index], top[index], chain(top[index + 1 :], lines), delimiter)


def _text_grid(origin: Origin, lines: Iterator[str], recognise: Recognise) -> Grid:
    top = list(islice(lines, HEADER_WITHIN_ROWS))
    delimiter = _delimiter(top, recognise)
    return _grid(origin, _split_lines(origin, chain(top, lines), delimiter), recognise, delimiter)


def _delimiter(top: list[str], recognise: Recognise) -> str:
    def header_under(delimiter: str) -> tuple[int, int]:
        try:
            rows = csv.reader(top, delimiter=delimiter, skipinitialspace=True)
            return _best_header([row for row in rows if row], recognise)
        except csv.Error:
            return 0, 0

    best = max(DELIMITERS, key=lambda delimiter: header_under(delimiter)[0])
    if best in "".join(top):
        return best
    (known, row), (known_if_spaced, row_if_spaced) = header_under(best), header_under(" ")
    # "Weight (tons)" is one heading, though each of its words could be one too.
    return " " if known_if_spaced > 1 and (not known or row != row_if_spaced) else best


def _split_lines(origin: Origin, lines: Iterator[str], delimiter: str) -> Lines:
    # A last line of our own shows whether a quote was left open, swallowing the rest.
    reader = csv.reader(chain(lines, [_END]), delimiter=delimiter, skipinitialspace=True)
    open_quote = InputError.of("open_quote", "a quotation mark is never closed")
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if number > MAX_LINES:
                raise too_many(origin, MAX_LINES, "lines")
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                raise open_quote.at(origin.place(number))
            if "".join(cells).strip():
                yield Line(number, cells)
    except csv.Error as error:
        raise InputError.of("open_quote", "{reason}; is a quote left open?", reason=str(error)).at(
            origin.place(number + 1)
        ) from None


def too_many(origin: Origin, limit: int, what: str) -> InputError:
    return InputError.of(
        "too_many_rows",
        "{origin} has more than the limit of {limit:,} {what}",
        origin=origin,
        limit=limit,
        what=what,
    )


def _json_lines(path: Path, text: str) -> Lines:
    """A list of records, as a web portal gives. A record leaves out the keys that it lacks."""
    try:
        records = json.loads(text)
    except (ValueError, RecursionError):
        records = None
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise wrong_format(path, "JSON, but not a whole list of records; save the table as CSV")
    header = list(dict.fromkeys(chain.from_iterable(records)))
    if len(header) * len(records) > MAX_BYTES:
        raise too_many(Origin(str(path)), MAX_BYTES, "cells")
    rows = (cells_of(map(record.get, header)) for record in records)
    return _counted_lines(header, rows)


def _counted_lines(header: list[str], rows: Iterable[Sequence[Cell]]) -> Lines:
    """The header, then the rows counted from 1."""
    if any(header):
        yield Line(0, header)
    for number, cells in enumerate(rows, 1):
        if cells.count("") < len(cells):
            yield Line(number, cells)


def _frame_lines(frame: Any) -> Lines:
    """A meaningful index of a pandas DataFrame comes as columns. One of polars has no index."""
    header = [_frame_heading(label) for label in frame.columns]
    if not hasattr(frame, "index"):
        return _counted_lines(header, zip(*map(_polars_cells, frame.get_columns()), strict=True))
    levels = _index_levels(frame.index, header)
    columns = [*levels.values(), *(frame.iloc[:, index] for index in range(len(header)))]
    return _counted_lines([*levels, *header], zip(*map(_pandas_cells, columns), strict=True))


def _pandas_cells(column: Any) -> list[Cell]:
    values = column.to_numpy() if column.dtype == "float32" else column.tolist()
    cells = zip(cells_of(values), column.isna().tolist(), strict=True)
    return ["" if is_blank else cell for cell, is_blank in cells]


def _polars_cells(column: Any) -> list[Cell]:
    return cells_of(column.to_numpy() if str(column.dtype) == "Float32" else column.to_list())


def cells_of(values: Iterable[Any]) -> list[Cell]:
    """Any Python values, or an array of them."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiubO":
        # A float32 of 59.3 is 59.3, and not the 59.29999924 that it would widen to.
        exact = values.astype(str).astype(float) if values.dtype == np.float32 else values
        values = exact.tolist()
    return list(map(_cell_of, values))


def _cell_of(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    # A longer whole number is an identifier, or is too large for a float.
    if type(value) is int:
        return float(value) if abs(value) < 10**15 else str(value)
    if isinstance(value, float | numbers.Real) and not isinstance(value, bool):
        return "" if value != value else float(value)
    if isinstance(value, datetime.timedelta):
        return clock_text(value)
    return "" if value is None else str(value)


def _frame_heading(label: Any) -> str:
    """The levels of a column's label are joined, as "Speed" over "mph". pandas names a blank."""
    parts = label if isinstance(label, tuple) else (label,)
    named = (part for part in parts if isinstance(part, str) and not part.startswith("Unnamed: "))
    return " ".join(named)


def _index_levels(index: Any, headings: list[str]) -> dict[str, Any]:
    """Whole numbers with no name merely count the rows; anything else says something of them."""
    levels = {}
    for number, name in enumerate(index.names):
        values = index.get_level_values(number)
        if name is not None:
            if str(name) not in headings:
                levels[str(name)] = values
        elif values.dtype.kind in "Mm":
            levels["time"] = values
        elif values.dtype.kind not in "iu":
            is_name = values.dtype.kind != "f" and "name" not in map(str.lower, headings)
            levels["name" if is_name else "index"] = values
    return levels
