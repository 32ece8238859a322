"""The files and DataFrames that a document names, read into their places."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kinematics.inputs import InputError
from ridedown.reading.errors import Location, validated
from ridedown.reading.intake import Intake
from ridedown.reading.settings import apply_change
from ridedown.reading.sources import is_frame, is_geojson, is_name, name_of
from ridedown.reading.syntax import read_document

if TYPE_CHECKING:
    from risk_chain.energy.shipped import ReleaseFit

_TABLE_KEYS = re.compile(r"train|route|brakes\.curve|track\.profile|tables\.[^.]+")
_WITHIN_A_TABLE = re.compile(rf"({_TABLE_KEYS.pattern})\.")


def resolve(
    document: dict[str, Any],
    source: str,
    changes: Sequence[tuple[str, Any]],
    folder: Path,
    intake: Intake,
) -> dict[Location, str]:
    """Make the changes and read the tables. The answer is the file and row of each entry.

    A file that a change names is found from the working folder, and not from `folder`.
    """
    for key, value in changes:
        if not _WITHIN_A_TABLE.match(key):
            is_path = isinstance(value, str) and (
                _names_a_table(key, value) or (key == "release.model" and _names_a_fit(value))
            )
            apply_change(document, source, key, Path(value) if is_path else value)
    places = _read_linked_tables(document, folder, intake)
    _take_law_from_fit(document.get("release"), folder, intake)
    for key, value in changes:
        if _WITHIN_A_TABLE.match(key):
            apply_change(document, source, key, value)
    return places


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
        # An input that names no table does not wait for the table readers to load.
        from ridedown.reading.linked_tables import read_linked

        read = read_linked(location, _beside(folder, holder[key]), holder, intake)
        holder[key] = [
            list(row.values.values()) if key == "curve" else row.values for row in read.rows
        ]
        places[location] = read.origin.name
        places |= {(*location, index): row.place for index, row in enumerate(read.rows)}
    return places


def _beside(folder: Path, named: Any) -> Any:
    """A name in a document is a path from the document's folder."""
    if not isinstance(named, str):
        return named
    if re.search(r"[\x00-\x1f]", named):
        raise InputError(
            f"{named!r}: a backslash has turned into a control character. "
            'Write a path with forward slashes, as "data/consist.csv"'
        )
    return folder / named.replace("\\", "/")


def _names_a_fit(value: Any) -> bool:
    """The release models' own names are plain words."""
    return is_name(value) and (
        not isinstance(value, str) or re.search(r"[./\\]", value) is not None
    )


def _take_law_from_fit(release: Any, folder: Path, intake: Intake) -> None:
    """`release.model` may be what `calibrate --model energy` wrote, or a file that holds it."""
    given = release.get("model") if isinstance(release, dict) else None
    if _names_a_fit(given) or isinstance(given, dict):
        fit = read_release_fit(_beside(folder, given), intake)
        release |= {"model": "energy", "law": fit.law.model_dump()}


def read_release_fit(source: Path | dict[str, Any], intake: Intake) -> "ReleaseFit":
    from risk_chain.energy.shipped import ReleaseFit

    document = source if isinstance(source, dict) else read_document(Path(source), intake)
    return validated(ReleaseFit, document, f"{name_of(source)} (a fitted release model)")
