"""The table that every fit prints."""

from typing import Any

from ridedown.output.answer import Table
from ridedown.output.units import Units


def parameter_table(values: dict[str, float], intervals: dict[str, Any], units: Units) -> Table:
    rows = []
    for key, value in values.items():
        low, high = units.shown(key, intervals.get(key)) or (None, None)
        rows.append(
            {
                "parameter": units.label(key),
                "fitted": units.shown(key, value),
                "low": low,
                "high": high,
            }
        )
    return Table.of_rows("Fitted values and their intervals", rows, file="fit")
