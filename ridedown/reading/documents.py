"""Scenario and shipment documents: TOML, JSON or a mapping, and the tables that they name."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from kinematics.inputs import Input, InputError, set_key
from kinematics.inputs.scenario import TrainFile
from ridedown.commands.signature import Settings
from ridedown.reading.errors import Location, validated
from ridedown.reading.intake import Intake
from ridedown.reading.linked_tables import read_linked
from ridedown.reading.settings import apply_change, changes_of, plain_value, split_setting
from ridedown.reading.sizes import say_back
from ridedown.reading.sources import is_frame, is_name, is_table, name_of, path_of, plain
from ridedown.reading.text import read_text

__all__ = ["build", "document_of", "plain_value", "read_document", "split_setting", "with_settings"]

Described = TypeVar("Described", bound=TrainFile)

_TABLE_KEYS = re.compile(r"train|route|brakes\.curve|track\.profile|tables\.[^.]+")
_PADDING = re.compile(r"""^\s*(?:[\w."]+[ \xa0]*[=:][ \xa0]*)?""", re.MULTILINE)
_BACKSLASH_PATH = re.compile(r'[=:]\s*"[^"\n]*\\[^"\n]*"')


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


def read_document(path: Path, intake: Intake) -> dict[str, Any]:
    # Text pasted from a page has no-break spaces, which neither format allows round a key.
    text = _PADDING.sub(lambda padding: padding[0].replace("\xa0", " "), read_text(path, intake))
    is_json = text.lstrip().startswith("{") or ".json" in path.name.lower()
    try:
        document = json.loads(text, object_pairs_hook=_unique) if is_json else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        kind = "JSON" if is_json else "TOML"
        raise InputError(f"{path} is not valid {kind}: {error}{_hint(text)}") from None
    if not isinstance(document, dict) or not document:
        raise InputError(f"{path} is empty, or is not a set of keys and values")
    return document


def _hint(text: str) -> str:
    if set(text) & set("“”‘’"):
        return ". Use straight quotation marks"
    if _BACKSLASH_PATH.search(text):
        return '. Write a path with forward slashes, as "data/consist.csv": a backslash is special'
    return ""


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if key in mapping:
            raise ValueError(f"the key '{key}' is given twice")
        mapping[key] = value
    return mapping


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
        if _names_a_table(key, value):
            set_key(document, key, Path(value) if isinstance(value, str) else value)
    places = _read_linked_tables(document, folder, intake)
    for key, value in changes:
        if not _names_a_table(key, value):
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
    return bool(_TABLE_KEYS.fullmatch(key)) and (is_name(value) or is_frame(value))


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
        places[location] = name_of(table, key)
        rows = read_linked(location, table, intake)
        holder[key] = [list(row.values.values()) if key == "curve" else row.values for row in rows]
        places |= {(*location, index): row.place for index, row in enumerate(rows)}
    return places
