"""Scenario and shipment documents: TOML, JSON or a mapping, and the tables that they name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, get_args

from kinematics.inputs import Input
from kinematics.inputs.scenario import TrainFile
from kinematics.notices import InputError, Notice, unknown_name
from kinematics.units import SECONDS
from ridedown.arguments import Settings, TableSource
from ridedown.reading.errors import Location, validated
from ridedown.reading.intake import Intake
from ridedown.reading.settings import apply_change, changes_of
from ridedown.reading.sizes import record_sizes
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

if TYPE_CHECKING:
    from ridedown.reading.tables import Table
    from risk_chain.energy.law import ReleaseFit

Described = TypeVar("Described", bound=TrainFile)

MAX_PUBLISHED_ROWS = 10_000
_TABLE_KEYS = re.compile(r"train|route|brakes\.curve|track\.profile|tables\.[^.]+")
_WITHIN_A_TABLE = re.compile(rf"({_TABLE_KEYS.pattern})\.")


def document_of(source: object, intake: Intake) -> tuple[dict[str, Any], Path]:
    """Our own copy of a file, a mapping or a model, and the folder that its tables are in."""
    if isinstance(source, Input):
        # Its sections stay as they are unless they are changed, so a long route is checked once.
        return {key: getattr(source, key) for key in source.model_fields_set}, Path()
    if isinstance(source, Mapping):
        return plain(source), Path()
    if is_frame(source):
        raise InputError.of(
            "table_for_document",
            'a DataFrame is one table; give it in a mapping, as {{"train": frame, ...}}',
        )
    path = path_of(source, "a name, a path, a mapping, a Scenario or a Shipment")
    try:
        return read_document(path, intake), path.parent
    except InputError as error:
        if not is_table(path):
            raise
        raise InputError.of(
            "table_for_document",
            '{problem}. Name a table in a scenario or shipment, as train = "{name}"',
            problem=error.notice,
            name=path.name,
        ) from None


def with_settings(
    model: Described,
    settings: Settings | None,
    intake: Intake,
    source: str = "",
    option: str | None = "set",
) -> Described:
    """A scenario or shipment that is already loaded, with further changes.

    A refusal names the `option` that asked for them, if there is one.
    """
    if not changes_of(settings):
        return model
    document, folder = document_of(model, intake)
    source = source or name_of(model)
    return build(type(model), document, source, folder, settings, intake, option, is_new=False)


def build(
    model: type[Described],
    document: dict[str, Any],
    source: str,
    folder: Path,
    settings: Settings | None,
    intake: Intake,
    option: str | None = "set",
    *,
    is_new: bool = True,
) -> Described:
    """The document is changed in place, and its tables are found in `folder`.

    The size of each table is recorded, and if `is_new`, that of the document's own lists too.
    """
    changes = changes_of(settings)

    def apply(chosen: Sequence[tuple[str, Any]]) -> None:
        for key, value in chosen:
            apply_change(model, document, key, value, source, option)

    apply([_with_path(key, value) for key, value in changes if not _WITHIN_A_TABLE.match(key)])
    tables = _read_linked_tables(document, folder, intake)
    _take_law_from_fit(document.get("release"), folder, intake)
    apply([(key, value) for key, value in changes if _WITHIN_A_TABLE.match(key)])

    built = validated(model, document, source, tables)
    if any(key == "delay_s" for key, _ in changes):
        intake.notices += [notice.at(source) for notice in _delays_left_unchanged(built)]
    names = {location: table.origin.name for location, table in tables.items()}
    record_sizes(built, source if is_new else None, names, intake)
    return built


def _delays_left_unchanged(built: TrainFile) -> Iterator[Notice]:
    for section in ("brakes", "blockage"):
        if (own_s := getattr(built, section).delay_s) is not None:
            yield Notice.warning(
                "own_delay_kept",
                "{section}.delay_s stays {delay}; set it too to change it.",
                section=section,
                delay=SECONDS(own_s),
            )


def _with_path(key: str, value: Any) -> tuple[str, Any]:
    """A file that a change names is found from the working folder, and not from the document's."""
    names_a_file = _names_a_table(key, value) or (key == "release.model" and _names_a_fit(value))
    return key, Path(value) if isinstance(value, str) and names_a_file else value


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
) -> dict[Location, "Table"]:
    """Each table's rows take the place of its name."""
    tables: dict[Location, Table] = {}
    for location, section in _links(document):
        key = location[-1]
        table = _read_linked(location, beside(folder, section[key]), section, intake)
        rows = table.records()
        section[key] = (
            [[row["time_s"], row["pressure"]] for row in rows] if key == "curve" else rows
        )
        tables[location] = table
    return tables


def _read_linked(
    location: tuple[str, ...], source: TableSource, section: Mapping[str, Any], intake: Intake
) -> "Table":
    """Each reader loads only when it is needed, so that a plain replay waits for none of them."""
    match location:
        case ("train",):
            from ridedown.reading.consists import read_consist

            return read_consist(source, intake)
        case ("route",):
            from ridedown.reading.routes import read_route

            return read_route(source, intake)
        case ("brakes", _):
            from ridedown.reading.pressure import read_pressure_curve

            return read_pressure_curve(source, intake)
        case ("track", _):
            from ridedown.reading.profiles import read_profile

            return read_profile(source, any(key.endswith("post") for key in section), intake)
        case _:
            return _read_published_table(location[-1], source, intake)


def _read_published_table(name: str, source: TableSource, intake: Intake) -> "Table":
    from ridedown.reading.tables import Layout, read_table, required_keys
    from risk_chain.inputs.tables import Tables

    fields: dict[str, Any] = Tables.model_fields
    rows_of = {key: get_args(field.annotation) for key, field in fields.items()}
    if not rows_of.get(name):
        raise unknown_name("table", name, (key for key, arguments in rows_of.items() if arguments))
    model = rows_of[name][0]
    layout = Layout(name, MAX_PUBLISHED_ROWS, model, required_keys(model))
    table = read_table(source, layout, intake)
    table.note_defaults(layout, intake)
    intake.record(table.origin.name, "table", rows=len(table))
    return table


def beside(folder: Path, named: Any) -> Any:
    """A name in a document is a path from the document's folder."""
    if not isinstance(named, str):
        return named
    if re.search(r"[\x00-\x1f]", named):
        raise InputError.of(
            "backslash_in_path",
            "{name!r}: a backslash has turned into a control character. "
            'Write a path with forward slashes, as "data/consist.csv"',
            name=named,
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
        fit = read_release_fit(beside(folder, given), intake)
        release |= {"model": "energy", "law": fit.law.model_dump()}


def read_release_fit(source: Path | dict[str, Any], intake: Intake) -> "ReleaseFit":
    from risk_chain.energy.law import ReleaseFit

    document = source if isinstance(source, dict) else read_document(Path(source), intake)
    return validated(ReleaseFit, document, f"{name_of(source)} (a fitted release model)")
