"""JSON, CSV and input files as text."""

import csv
import io
import json
import math
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
from pydantic_core import PydanticSerializationError, to_json

from kinematics.statistics import Interval
from ridedown.output.answer import Answer, Product, Table
from ridedown.output.cells import printable
from ridedown.output.columns import US, Column, Units
from ridedown.output.inputs import by_column
from ridedown.version import __version__

ROWS_AT_A_TIME = 5000


def json_data(answer: Answer, units: Units) -> dict[str, Any]:
    """With SI units, each US key stays and gains its SI twin."""
    return _plain(_whole(answer), units, lambda table, units: list(_rows(table, units)))


def json_pieces(answer: Answer, units: Units) -> Iterator[str]:
    """The text of `json_data`. A table goes out a row to a line, and is never held as rows."""
    waiting: list[Iterator[dict[str, Any]]] = []
    mark = os.urandom(16).hex()

    def set_aside(table: Table, units: Units) -> str:
        waiting.append(_rows(table, units))
        return mark

    text = json.dumps(_plain(_whole(answer), units, set_aside), indent=2, allow_nan=False)
    *before_each, last = text.split(f'"{mark}"')
    for before, rows in zip(before_each, waiting, strict=True):
        line = before.rpartition("\n")[2]
        indent = "\n" + " " * (len(line) - len(line.lstrip()))
        yield f"{before}["
        for number, row in enumerate(rows):
            yield f"{',' if number else ''}{indent}  {_line(row)}"
        yield f"{indent}]"
    yield f"{last}\n"


def _line(row: dict[str, Any]) -> str:
    """pydantic writes numbers eight times as fast, but only `json` escapes what is not ASCII."""
    with suppress(PydanticSerializationError):
        if (line := to_json(row)).isascii():
            return line.decode()
    return json.dumps(row, allow_nan=False)


def _whole(answer: Answer) -> dict[str, Any]:
    return answer.data | {
        "headline": answer.headline,
        "read": [
            {"source": read.source, "what": read.what} | by_column(read) for read in answer.read
        ],
        "warnings": answer.warnings,
        "notes": answer.notes,
        "version": __version__,
    }


def _rows(table: Table, units: Units) -> Iterator[dict[str, Any]]:
    for start in range(0, len(table), ROWS_AT_A_TIME):
        some = {
            key: values[start : start + ROWS_AT_A_TIME] for key, values in table.columns.items()
        }
        columns = _plain(some, units, lambda table, units: list(_rows(table, units)))
        for row in zip(*columns.values(), strict=True):
            yield dict(zip(columns, row, strict=True))


def _plain(value: Any, units: Units, of_table: Callable[[Table, Units], Any]) -> Any:
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Interval):
        return _plain(asdict(value), units, of_table)
    if callable(value):
        return _plain(value(), units, of_table)
    if isinstance(value, Table):
        return of_table(value, units)
    if isinstance(value, np.ndarray | np.generic):
        is_plain = value.dtype.kind in "biuf" and np.isfinite(value).all()
        return value.tolist() if is_plain else _plain(value.tolist(), units, of_table)
    if isinstance(value, Mapping):
        # `inputs` must stay a valid input file, which gives each quantity once.
        plain = {
            key: _plain(item, US if key == "inputs" else units, of_table)
            for key, item in value.items()
        }
        twins = _si_twins(plain, units) if units.si else {}
        return {str(key): item for key, item in plain.items()} | twins
    if isinstance(value, list | tuple | range):
        return [_plain(item, units, of_table) for item in value]
    return value


def _si_twins(plain: dict[Any, Any], units: Units) -> dict[str, Any]:
    twins = (units.stored(key, item) for key, item in plain.items() if isinstance(key, Column))
    return {key: item for key, item in twins if key not in plain}


def stored_columns(table: Table, units: Units) -> dict[str, Any]:
    """The columns of a CSV file or a DataFrame. A figure with its range becomes three."""
    columns = {}
    for column in table.columns.items():
        key, values = units.stored(*column)
        sample = next((value for value in values if value is not None), None)
        if isinstance(sample, Interval):
            for part in ("median", "low", "high"):
                columns[f"{key}_{part}"] = [value and getattr(value, part) for value in values]
        else:
            columns[key] = values
    return columns


def csv_text(table: Table, units: Units) -> str:
    stored = stored_columns(table, units)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, stored))
    writer.writerows(zip(*(map(_cell, values) for values in stored.values()), strict=True))
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value + 0.0:.10g}"
    if isinstance(value, str):
        text = value if value.isprintable() else printable(re.sub(r"[\t\r\n]+", " ", value))
        # A leading apostrophe keeps a spreadsheet from running a name as a formula.
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
    if isinstance(value, list | tuple):
        return _cell(" to ".join(str(_cell(end)) for end in value))
    return value


def product_text(product: Product, path: Path) -> str:
    """A scenario or shipment with only the keys that were set. A fitted model is whole JSON."""
    model = product.stored or product.value
    if product.file.endswith(".json"):
        return model.model_dump_json(indent=1) + "\n"
    document = model.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    for (*sections, key), table in product.links.items():
        reduce(dict.__getitem__, sections, document)[key] = _as_named_from(path.parent, table)
    if path.suffix.lower() == ".json":
        return json.dumps(document, indent=2) + "\n"
    import tomli_w

    comment = "".join(f"# {printable(line)}\n" for line in product.comment.splitlines())
    return comment + tomli_w.dumps(document)


def _as_named_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), folder.resolve())).as_posix()
    except ValueError:  # They are on different drives.
        return file.as_posix()
