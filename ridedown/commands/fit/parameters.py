"""What every fit gives: an answer, the fitted values, and a table of them."""

from typing import Any, NamedTuple

from ridedown.output.answer import Answer, Table
from ridedown.output.units import Units


class Fitted(NamedTuple):
    """`values` are by argument of `simulate_many`, and empty if nothing fits."""

    answer: Answer
    values: dict[str, float]


def parameter_table(
    values: dict[str, float], intervals: dict[str, Any], units: Units, note: str
) -> Table:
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
    return Table.of_rows("Fitted values and their intervals", rows, file="fit", note=note)
