"""Scenario and shipment files: TOML or JSON, the tables that they name, and `--set`."""

import json
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from kinematics.inputs import InputError, set_key
from ridedown.reading.errors import Location, Model, validated
from ridedown.reading.intake import Intake
from ridedown.reading.linked_tables import (
    read_consist,
    read_pressure_curve,
    read_published_table,
)
from ridedown.reading.routes import read_route
from ridedown.reading.text import read_text

_PADDING = re.compile(r"""^\s*(?:[\w."]+[ \xa0]*[=:][ \xa0]*)?""", re.MULTILINE)


def read_document(path: Path, intake: Intake) -> dict[str, Any]:
    # Text pasted from a page has no-break spaces, which neither format allows round a key.
    text = _PADDING.sub(lambda padding: padding[0].replace("\xa0", " "), read_text(path, intake))
    is_json = text.lstrip().startswith("{") or ".json" in path.name.lower()
    try:
        document = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        hint = ". Use straight quotation marks" if set(text) & set("“”‘’") else ""
        kind = "JSON" if is_json else "TOML"
        raise InputError(f"{path} is not valid {kind}: {error}{hint}") from None
    if not isinstance(document, dict) or not document:
        raise InputError(f"{path} is empty, or is not a set of keys and values")
    return document


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key '{key}' is given twice")
        mapping[key] = value
    return mapping


def split_setting(text: str, option: str = "--set") -> tuple[str, str]:
    key, equals, value = (part.strip() for part in text.partition("="))
    if not (key and equals and value):
        raise InputError(f"{option} {text}: expected KEY=VALUE")
    return key, value


def plain_value(text: str) -> Any:
    """A TOML value if it is one, and otherwise the text itself."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        return text
    return value if isinstance(value, int | float | str | list | dict) else text


def build(
    model: type[Model],
    document: dict[str, Any],
    source: str,
    folder: Path,
    settings: Sequence[str],
    intake: Intake,
) -> Model:
    """Tables are found beside the document, or from the working folder when `--set` names them."""
    changes = [(key, plain_value(value)) for key, value in map(split_setting, settings)]
    for key, value in changes:
        if _names_a_table(key, value):
            set_key(document, key, Path(value))
    places = _read_linked_tables(document, folder, intake)
    for key, value in changes:
        if not _names_a_table(key, value):
            _apply(document, key, value)
    built = validated(model, document, source, places)
    if any(key == "delay_s" for key, _ in changes):
        for section in ("brakes", "blockage"):
            if (own_s := getattr(built, section).delay_s) is not None:
                intake.note(
                    f"{source}: {section}.delay_s stays {own_s:g}; set it too to change it."
                )
    return built


def _names_a_table(key: str, value: Any) -> bool:
    return isinstance(value, str | Path) and (
        key in ("train", "route", "brakes.curve")
        or (key.startswith("tables.") and key.count(".") == 1)
    )


def _read_linked_tables(
    document: dict[str, Any], folder: Path, intake: Intake
) -> dict[Location, str]:
    links: list[tuple[Location, dict[str, Any]]] = [
        ((key,), document) for key in ("train", "route")
    ]
    for section in ("brakes", "tables"):
        if isinstance(holder := document.get(section), dict):
            links += [((section, key), holder) for key in holder]
    places: dict[Location, str] = {}
    for location, holder in links:
        key = str(location[-1])
        if not _names_a_table(".".join(map(str, location)), named := holder.get(key)):
            continue
        path = named if isinstance(named, Path) else folder / str(named).replace("\\", "/")
        places[location] = str(path)
        if key == "curve":
            holder[key] = read_pressure_curve(path, intake)
            continue
        if location[0] == "tables":
            rows = read_published_table(key, path, intake)
        else:
            rows = read_consist(path, intake) if key == "train" else read_route(path, intake)
        holder[key] = [row.values for row in rows]
        places |= {(*location, index): row.place for index, row in enumerate(rows)}
    return places


def _apply(document: dict[str, Any], key: str, value: Any) -> None:
    tank_keys = ("design", "release_probability")
    section, _, name = key.partition(".")
    if section == "train" and name in tank_keys and isinstance(document.get("train"), list):
        # A what-if on the tank design concerns the tank cars, and replaces what they had.
        for group in document["train"]:
            if isinstance(group, dict) and str(group.get("kind")).strip().lower().startswith(
                "tank"
            ):
                group.update(dict.fromkeys(tank_keys) | {name: value})
        return
    try:
        set_key(document, key, value)
    except InputError as error:
        raise InputError(f"--set {key}: {error}") from None
