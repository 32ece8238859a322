"""Scenario and shipment documents: TOML, JSON or a mapping, and the tables that they name."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from kinematics.inputs import Input, InputError
from kinematics.inputs.scenario import TrainFile
from ridedown.commands.signature import Settings
from ridedown.reading.errors import Location, validated
from ridedown.reading.intake import Intake
from ridedown.reading.linked_tables import read_linked
from ridedown.reading.settings import apply_change, changes_of, plain_value, split_setting
from ridedown.reading.sizes import say_back
from ridedown.reading.sources import (
    is_frame,
    is_geojson,
    is_name,
    is_table,
    name_of,
    path_of,
    plain,
)
from ridedown.reading.syntax import read_document

__all__ = ["build", "document_of", "plain_value", "read_document", "split_setting", "with_settings"]

Described = TypeVar("Described", bound=TrainFile)

_TABLE_KEYS = re.compile(r"train|route|brakes\.curve|track\.profile|tables\.[^.]+")
_WITHIN_A_TABLE = re.compile(rf"({_TABLE_KEYS.pattern})\.")


def document_of(source: object, intake: Intake) -> tuple[dict[str, Any], Path]:
    """Our own copy of a file, a mapping or a model, and the folder that its tables are in."""
    if isinstance(source, Mapping | Input):
        return plain(source), Path()
    if is_frame(source):
        raise InputError('a DataFrame is one table; give it in a mapping, as {"train": frame, ...}')
    path = path_of(source, "a name, a path, a mapping, a Scenario or a Shipment")
    try:
        return read_document(path, intake), path.parent
    except InputError as error:
        hint = f'. Name a table in a scenario or shipment, as train = "{path.name}"'
        raise InputError(f"{error}{hint if is_table(path) else ''}") from None


def with_settings(
    model: Described, settings: Settings | None, intake: Intake, source: str = ""
) -> Described:
    """A scenario or shipment that is already loaded, with further changes: a what-if."""
    if not changes_of(settings):
        return model
    source = source or name_of(model)
    return _built(type(model), plain(model), source, Path(), settings, intake, inline=False)


def build(
    model: type[Described],
    document: dict[str, Any],
    source: str,
    folder: Path,
    settings: Settings | None,
    intake: Intake,
) -> Described:
    """Tables are found beside the document, or from the working folder when `--set` names them."""
    return _built(model, document, source, folder, settings, intake, inline=True)


def _built(
    model: type[Described],
    document: dict[str, Any],
    source: str,
    folder: Path,
    settings: Settings | None,
    intake: Intake,
    *,
    inline: bool,
) -> Described:
    changes = changes_of(settings)
    for key, value in changes:
        if not _WITHIN_A_TABLE.match(key):
            is_path = isinstance(value, str) and _names_a_table(key, value)
            apply_change(document, key, Path(value) if is_path else value)
    places = _read_linked_tables(document, folder, intake)
    for key, value in changes:
        if _WITHIN_A_TABLE.match(key):
            apply_change(document, key, value)
    built = validated(model, document, source, places)
    if any(key == "delay_s" for key, _ in changes):
        for section in ("brakes", "blockage"):
            if (own_s := getattr(built, section).delay_s) is not None:
                intake.note(
                    f"{source}: {section}.delay_s stays {own_s:g}; set it too to change it."
                )
    say_back(built, source if inline else None, places, intake)
    return built


def _names_a_table(key: str, value: Any) -> bool:
    is_source = is_name(value) or is_frame(value) or (key == "route" and is_geojson(value))
    return is_source and bool(_TABLE_KEYS.fullmatch(key))


def _links(document: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    """Each key that names a table, and the section that holds it."""
    for key, value in list(document.items()):
        if _names_a_table(str(key), value):
            yield (key,), document
        elif isinstance(value, dict):
            inner = [name for name in value if _names_a_table(f"{key}.{name}", value[name])]
            yield from (((key, name), value) for name in inner)


def _read_linked_tables(
    document: dict[str, Any], folder: Path, intake: Intake
) -> dict[Location, str]:
    places: dict[Location, str] = {}
    for location, holder in _links(document):
        key = location[-1]
        table = holder[key]
        if isinstance(table, str):
            if re.search(r"[\x00-\x1f]", table):
                raise InputError(
                    f"{key} = {table!r}: a backslash has turned into a control character. "
                    'Write a path with forward slashes, as "data/consist.csv"'
                )
            table = folder / table.replace("\\", "/")
        read = read_linked(location, table, holder, intake)
        holder[key] = [
            list(row.values.values()) if key == "curve" else row.values for row in read.rows
        ]
        places[location] = read.origin.name
        places |= {(*location, index): row.place for index, row in enumerate(read.rows)}
    return places
