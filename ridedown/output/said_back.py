"""What a command read, said back in a line so that the user can check it."""

from collections.abc import Sequence

from ridedown.output.numerals import trimmed
from ridedown.output.units import Units
from ridedown.output.words import counted
from ridedown.reading.intake import Reading

MOST_LINES = 6


def read_lines(readings: Sequence[Reading], units: Units) -> list[str]:
    more = len(readings) - MOST_LINES
    lines = [_line(each, units) for each in readings[: MOST_LINES + (more == 1)]]
    return lines + [f"Read {more:,} more inputs, which the JSON lists."] * (more > 1)


def _line(reading: Reading, units: Units) -> str:
    quantities = dict(reading.quantities)
    grades = [quantities.pop(f"{end}_grade_percent", None) for end in ("lowest", "highest")]
    cars = quantities.pop("cars", None) if "vehicles" in quantities else None
    parts = [
        units.amount(key, value)
        if units.symbol(key)
        else counted(value, key.replace("_", " ").removesuffix("s"), key.replace("_", " "))
        for key, value in quantities.items()
    ]
    if cars is not None and cars != quantities["vehicles"]:
        parts[0] += f" ({counted(cars, 'car')})"
    if ends := [
        *dict.fromkeys(f"{trimmed(round(each, 2))}%" for each in grades if each is not None)
    ]:
        parts.append("level" if ends == ["0%"] else f"grade {' to '.join(ends)}")
    return f"Read the {reading.what} from {reading.source}: {', '.join(parts)}."
