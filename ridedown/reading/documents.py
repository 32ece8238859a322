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
from ridedown.reading.settings import Change, apply_change, changes_of
from ridedown.reading.sizes import record_sizes
from ridedown.reading.sources import (
    is_frame,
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
    from risk_chain.geography.paths import Severity

Described = TypeVar("Described", bound=TrainFile)

MAX_PUBLISHED_ROWS = 10_000
_TABLE_KEYS = re.compile(r"train|brakes\.curve|track\.profile|tables\.[^.]+")
# A shipment's keys that say where its route is, and what it remembers of them once it is built.
_ROUTE_KEYS, _ROUTE_SOURCE = ("route", "path", "population"), "_source"
_WITHIN_A_TABLE = re.compile(rf"({_TABLE_KEYS.pattern})\.")


def document_of(source: object, intake: Intake) -> tuple[dict[str, Any], Path]:
    """Our own copy of a file, a mapping or a model, and the folder that its tables are in."""
    if isinstance(source, Input):
        # Its sections stay as they are unless they are changed, so a long route is checked once.
        document = {key: getattr(source, key) for key in source.model_fields_set}
        found = getattr(source, _ROUTE_SOURCE, None)
        if found is not None and found.route is document["route"]:
            document[_ROUTE_SOURCE] = found
        return document, Path()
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
    severity: "Severity" = None,
) -> Described:
    """The document is changed in place, and its tables are found in `folder`.

    The size of each table is recorded, and if `is_new`, that of the document's own lists too.
    `severity` overrides a shipment's own model in choosing its path.
    """
    changes, kept = changes_of(settings), document.pop(_ROUTE_SOURCE, None)
    if kept is not None:
        changes, kept = kept.restore(document, changes, severity, is_new)

    def apply(chosen: Sequence[Change], to: dict[str, Any]) -> None:
        for key, value in chosen:
            apply_change(model, to, key, value, source, option)

    of_route = [change for change in changes if change[0].startswith("route.")]
    of_tables = [change for change in changes if _WITHIN_A_TABLE.match(change[0])]
    inner_keys = {key for key, _ in (*of_route, *of_tables)}
    apply([_with_path(key, value) for key, value in changes if key not in inner_keys], document)
    tables = _read_linked_tables(document, folder, intake)
    _take_law_from_fit(document.get("release"), folder, intake)
    apply(of_tables, document)
    for location in list(intake.links):
        if any(key.startswith(f"{'.'.join(location)}.") for key in inner_keys):
            del intake.links[location]

    def finish(route: Any, chosen: Sequence[Change], table: "Table | None") -> Any:
        whole = document if route is None else document | {"route": route}
        apply(chosen, whole)
        if table is not None:
            tables[("route",)] = table
        return validated(model, whole, source, tables)

    if "route" in model.model_fields and (kept is not None or _names_a_route(document)):
        from ridedown.reading.routes.finding import RouteFinder

        keys = {key: document.pop(key, None) for key in _ROUTE_KEYS}
        keys |= {key: beside(folder, keys[key]) for key in ("route", "population")}
        built: Any = RouteFinder(keys, of_route, finish, source, severity, intake).shipment(kept)
    else:
        built = finish(None, of_route, None)
    if any(key == "delay_s" for key, _ in changes):
        intake.notices += [notice.at(source) for notice in _delays_left_unchanged(built)]
    names = {location: table.origin.name for location, table in tables.items()}
    record_sizes(built, source if is_new else None, names, intake)
    return built


def _names_a_route(document: Mapping[str, Any]) -> bool:
    """A route that stands in the document, and needs no census, waits for no reader to load."""
    route = document.get("route", ())
    is_listed = isinstance(route, Sequence) and not isinstance(route, str)
    is_one_segment = isinstance(route, Mapping) and "type" not in route
    return "path" in document or "population" in document or not (is_listed or is_one_segment)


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
    names_a_file = (
        key in ("route", "population")
        or _names_a_table(key, value)
        or (key == "release.model" and _names_a_fit(value))
    )
    return key, Path(_local(value)) if isinstance(value, str) and names_a_file else value


def _names_a_table(key: str, value: Any) -> bool:
    return (is_name(value) or is_frame(value)) and bool(_TABLE_KEYS.fullmatch(key))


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
        source = beside(folder, section[key])
        table = _read_linked(location, source, section, intake)
        if is_name(source):
            intake.links[location] = Path(source).absolute()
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
    return folder / _local(named).replace("\\", "/")


def _local(name: str) -> str:
    if re.match(r"\w\w+://", name):
        raise InputError.of(
            "not_local",
            "{name} is an address, and only local files are read. Download it first",
            name=name,
        )
    return name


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
