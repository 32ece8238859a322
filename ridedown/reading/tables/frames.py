"""A pandas DataFrame as rows of cells, like any other table."""

import datetime
import numbers
from typing import Any

from ridedown.reading.tables.cells import Cell, Lines, clock_text


def frame_rows(frame: Any) -> Lines:
    """The column labels, then the rows counted from 1. A meaningful index comes as columns."""
    import pandas

    def cell(value: Any) -> Cell:
        if isinstance(value, str):
            return value
        if pandas.api.types.is_scalar(value) and pandas.isna(value):
            return ""
        if isinstance(value, datetime.timedelta):
            return clock_text(value)
        is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
        return float(value) if is_number else str(value)

    headings = [_heading(label) for label in frame.columns]
    levels = _index_levels(frame.index, headings)
    if levels or any(headings):
        yield 0, [*levels, *headings]
    columns = [*levels.values(), *(frame.iloc[:, index] for index in range(len(headings)))]
    for number, values in enumerate(zip(*map(_as_typed, columns), strict=True), 1):
        cells = [cell(value) for value in values]
        if any(each != "" for each in cells):
            yield number, cells


def _as_typed(column: Any) -> Any:
    """A float32 of 59.3 is 59.3, and not the 59.29999924 that it would widen to."""
    return column.astype(str).astype(float) if column.dtype == "float32" else column


def _heading(label: Any) -> str:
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
