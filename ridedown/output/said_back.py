"""What a command read, said back in a line so that the user can check it."""

from collections.abc import Sequence

from ridedown.output.numerals import trimmed
from ridedown.output.units import Units
from ridedown.output.words import counted, joined
from ridedown.reading.intake import Reading


def read_lines(readings: Sequence[Reading], units: Units, most: int = 6) -> list[str]:
    """Inputs of the same kind and size share a line."""
    sources: dict[tuple[str, str], list[str]] = {}
    for each in readings:
        sources.setdefault((each.what, _size(each, units)), []).append(each.source)
    lines = [
        f"Read the {what} from {'each of ' * (len(names) > 1)}{joined(names, most=3)}: {size}."
        for (what, size), names in sources.items()
    ]
    if len(lines) > most + 1:
        lines[most:] = [f"Read {len(lines) - most:,} more inputs, which the JSON lists."]
    return lines


def _size(reading: Reading, units: Units) -> str:
    quantities = dict(reading.quantities)
    grades = [quantities.pop(f"{end}_grade_percent", None) for end in ("lowest", "highest")]
    under_train = quantities.pop("grade_under_train_percent", 0.0)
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
    if slope := round(under_train, 2):
        # A chart that is sorted against the direction of travel shows here.
        parts.append(
            f"with the train {'climbing' if slope > 0 else 'descending'} {trimmed(abs(slope))}%"
        )
    return ", ".join(parts)
