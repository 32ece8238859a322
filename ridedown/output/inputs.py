"""A command's inputs as tables, with the defaults marked."""

from collections.abc import Iterator
from typing import Any

from kinematics.inputs import Input
from ridedown.output.answer import Table
from ridedown.output.units import Units

DEFAULT_MARK = " (default)"


def input_tables(given: Input, resolved: Input, units: Units) -> list[Table]:
    name = getattr(given, "name", "")
    prefix = f"{name}: " if name else ""
    settings, lists = [], []
    for key, value, given_value in _leaves(given, resolved):
        if isinstance(value, tuple) and value and isinstance(value[0], Input):
            if key.startswith("tables.") and given_value is None:
                continue
            rows = [_row(*pair, units) for pair in zip(given_value, value, strict=True)]
            lists.append(Table.of_rows(f"{prefix}{key}", rows))
        elif value not in (None, (), "") and key not in ("name", "format"):
            stored_key, text = _entry(key, value, given_value, units)
            settings.append({"key": stored_key, "value": text})
    settings.sort(key=lambda row: "." in row["key"])
    return [Table.of_rows(f"{prefix}settings", settings), *lists]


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


def _row(given: Input, resolved: Input, units: Units) -> dict[str, str]:
    return {
        key: _text(units.shown(key, value), given_value)
        for key, value, given_value in _leaves(given, resolved)
        if value is not None and (key != "pinned" or value)
    }


def _entry(key: str, value: Any, given_value: Any, units: Units) -> tuple[str, str]:
    if isinstance(value, tuple):
        return key, f"{len(value):,} recorded points"
    stored_key, stored = units.stored(key, value)
    return stored_key, _text(stored, given_value)


def _text(value: Any, given_value: Any) -> str:
    text = f"{value:,.7g}" if isinstance(value, float) else str(value)
    text = text.lower() if isinstance(value, bool) else text
    return text + (DEFAULT_MARK if given_value is None else "")
