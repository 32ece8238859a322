"""JSON and CSV text."""

import csv
import io
import math
from typing import Any

import numpy as np

from ridedown import __version__
from ridedown.output.answer import Answer, Table
from ridedown.output.units import Units


def json_data(answer: Answer, units: Units) -> dict[str, Any]:
    """With SI units, each US key stays and gains its SI twin."""
    about = {"headline": answer.headline, "warnings": answer.warnings, "version": __version__}
    return _plain(answer.data | about, units)


def _plain(value: Any, units: Units) -> Any:
    if callable(value):
        value = value()
    if isinstance(value, Table):
        value = value.rows()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        # `inputs` must stay a valid input file, which gives each quantity once.
        plain = {
            key: _plain(each, Units() if key == "inputs" else units) for key, each in value.items()
        }
        if units.si:
            plain |= dict(units.stored(*item) for item in plain.items() if _is_numeric(item[1]))
        return plain
    if isinstance(value, list | tuple):
        return [_plain(each, units) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _is_numeric(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_is_numeric, value))
    return value is None or isinstance(value, int | float)


def csv_text(table: Table, units: Units) -> str:
    stored = dict(units.stored(key, values) for key, values in table.columns.items())
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, stored))
    writer.writerows(zip(*(map(_cell, values) for values in stored.values()), strict=True))
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A leading apostrophe keeps a spreadsheet from running a name as a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, list | tuple):
        return _cell(" to ".join(str(_cell(each)) for each in value))
    return f"{value + 0.0:.10g}" if isinstance(value, float) else value
