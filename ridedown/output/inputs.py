"""What a command was given, so that the user can check it: in a line, and as short tables."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from numbers import Real
from typing import Any

from kinematics.inputs import Input
from kinematics.inputs.train import Vehicle
from kinematics.units import TONS
from kinematics.words import capital, counted, joined, readable, trimmed
from ridedown.output.answer import Table
from ridedown.output.columns import Column, Units
from ridedown.output.keys import key_name, key_value
from ridedown.reading.intake import Reading

# A longer list is summarised.
MOST_ENTRIES = 20
FIGURES = 5
_HEADINGS = {"miles": "Length", "weight_lb": "Weight of each", "length_ft": "Length of each"}
Row = dict[str, Any]


def by_column(reading: Reading) -> dict[Column, float]:
    """A train's weight is in tons, where an input key of that name would be a twin of pounds."""
    return {
        Column(key, "", TONS) if key == "weight_tons" else Column.of_input(key): value
        for key, value in reading.quantities.items()
    }


def read_lines(readings: Sequence[Reading], units: Units, most: int = 6) -> list[str]:
    """Inputs of the same kind and size share a line."""
    sources: dict[tuple[str, str], list[str]] = {}
    for reading in readings:
        sources.setdefault((reading.what, _size(reading, units)), []).append(reading.source)
    lines = []
    for (what, size), names in sources.items():
        source = names[0] if len(names) == 1 else f"each of {joined(names, most=3)}"
        lines.append(f"Read the {what} from {source}: {size}.")
    if len(lines) > most + 1:
        lines[most:] = [f"Read {len(lines) - most:,} more inputs, which the JSON lists."]
    return lines


def _size(reading: Reading, units: Units) -> str:
    quantities: dict[Any, float] = by_column(reading)
    lowest = quantities.pop("lowest_grade_percent", None)
    highest = quantities.pop("highest_grade_percent", None)
    under_train = quantities.pop("grade_under_train_percent", 0.0)
    direction = quantities.pop("direction", None)
    cars = quantities.pop("cars", None) if "vehicles" in quantities else None
    parts = []
    for column, value in quantities.items():
        plural = column.replace("_", " ")
        count = counted(value, plural.removesuffix("s"), plural)
        parts.append(units.amount(column, value) if column.measures else count)
    if cars is not None and cars != quantities["vehicles"]:
        parts[0] += f" ({counted(cars, 'car')})"
    if lowest is not None and highest is not None:
        grades = readable([f"{trimmed(round(grade, 2))}%" for grade in (lowest, highest)])
        parts.append("level" if grades == "0%" else f"grade {grades}")
    if direction:
        # A chart that is sorted against the direction of travel shows here.
        going, slope = "running", round(under_train, 2)
        if slope:
            going = f"{'climbing' if slope > 0 else 'descending'} {trimmed(abs(slope))}%"
        parts.append(
            f"with the train {going} toward {'higher' if direction > 0 else 'lower'} posts"
        )
    return ", ".join(parts)


def input_tables(given: Input, resolved: Input, units: Units) -> list[Table]:
    """The train and any other lists, then the settings that were given, then the defaults."""
    lists: list[Table] = []
    settings: dict[bool, list[Row]] = {True: [], False: []}
    for key, value, given_value in _leaves(given, resolved):
        if value in (None, (), "") or key in ("name", "format"):
            continue
        if not (isinstance(value, Sequence) and isinstance(value[0], Input)):
            row = {
                "setting": capital(key_name(key)),
                "value": _text(key, value, units),
                "key": units.stored(Column.of_input(key), None)[0],
            }
            settings[given_value is not None].append(row)
        elif isinstance(value[0], Vehicle):
            lists.insert(0, _train_table(given_value or (), value, units))
        elif given_value is not None or not key.startswith("tables."):
            lists.append(_list_table(capital(key_name(key)), value, units))
    return [
        *lists,
        Table.of_rows("Settings given", settings[True], key_columns=("setting", "value")),
        Table.of_rows("Not given, so filled in", settings[False], key_columns=("setting", "value")),
    ]


def _leaves(
    given: Input | None, resolved: Input, prefix: str = ""
) -> Iterator[tuple[str, Any, Any]]:
    """Each dotted key with its value, and what was given for it: None for a default."""
    for key in type(resolved).model_fields:
        value = getattr(resolved, key)
        given_value = getattr(given, key) if given and key in given.model_fields_set else None
        if isinstance(value, Input):
            yield from _leaves(given_value, value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value, given_value


def _text(key: str, value: Any, units: Units) -> str:
    if not isinstance(value, tuple):
        return key_value(key, value, units, FIGURES)
    if any(isinstance(item, tuple) for item in value):
        return counted(len(value), "point")
    return joined((_text(key, item, units) for item in value), most=MOST_ENTRIES)


def _rows(entries: Sequence[Input]) -> list[Row]:
    """Without the keys that no entry uses."""
    rows: list[Row] = [{key: value for key, value, _ in _leaves(None, entry)} for entry in entries]
    used = [key for key in rows[0] if any(r[key] is not None and r[key] is not False for r in rows)]
    columns = [Column.of_input(key, _HEADINGS.get(key, "")) for key in used]
    return [{column: row[column] for column in columns} for row in rows]


def _span(key: str, values: Sequence[Any], units: Units) -> str:
    """What several entries hold for one key: a value, a range or a few words."""
    known = [value for value in values if value is not None]
    if known and all(isinstance(item, Real) and not isinstance(item, bool) for item in known):
        return readable(units.shown(key, [float(min(known)), float(max(known))]), FIGURES)
    if known and isinstance(known[0], tuple):
        return _text(key, tuple(part for item in known for part in item), units)
    return joined(dict.fromkeys(_text(key, item, units) for item in known), most=3)


def _train_table(given: Sequence[Vehicle], train: Sequence[Vehicle], units: Units) -> Table:
    """A long consist is gathered into runs of one kind, load, design and block."""
    rows = _rows(train)
    alike = ("kind", "loaded", "design", "block")
    if len(rows) <= MOST_ENTRIES:
        alike = tuple(key for key in rows[0] if key != "count")  # type: ignore[assignment]
    groups, last = [], 0
    for _, members in groupby(rows, lambda row: [row.get(key) for key in alike]):
        run = list(members)
        first, last = last + 1, last + sum(row["count"] for row in run)
        spans = {key: _span(key, [row[key] for row in run], units) for key in rows[0]}
        positions = f"{first}–{last}" if last > first else str(first)
        groups.append({"positions": positions, **spans, "count": last - first + 1})
    return Table.of_rows(
        "The train, front to rear",
        groups,
        key_columns=("positions", "kind", "weight_lb", "length_ft"),
        marked=[group["kind"] == "tank" for group in groups],
        note=_assumed(given, train),
    )


def _assumed(given: Sequence[Vehicle], train: Sequence[Vehicle]) -> str:
    if len(given) != len(train):
        return "The train was rebuilt from the figures given."
    names = {"length_ft": "length", "axles": "axles", "loaded": "loading", "design": "tank design"}
    filled = [
        name
        for key, name in names.items()
        if any(
            getattr(after, key) is not None
            and (key not in before.model_fields_set or getattr(before, key) is None)
            for before, after in zip(given, train, strict=True)
        )
    ]
    return f"Filled in wherever not given: {joined(filled)}." if filled else ""


def _list_table(title: str, entries: Sequence[Input], units: Units) -> Table:
    rows = _rows(entries)
    if len(rows) <= MOST_ENTRIES:
        cells = [{key: _span(key, [value], units) for key, value in row.items()} for row in rows]
        return Table.of_rows(title, cells)
    summary = [
        {"column": units.label(key), "values": _span(key, [row[key] for row in rows], units)}
        for key in rows[0]
    ]
    return Table.of_rows(f"{title}: {len(rows):,} rows, in summary", summary)
