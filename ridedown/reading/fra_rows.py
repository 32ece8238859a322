"""The rows of an FRA Form 6180.54 download, in any of its three column spellings."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain
from pathlib import Path

from kinematics.inputs import InputError, folded
from ridedown.commands.signature import TableSource
from ridedown.reading.cells import Cell, Unsaved
from ridedown.reading.grid import open_grid
from ridedown.reading.intake import Intake
from ridedown.reading.numerals import holds_number, readings
from ridedown.reading.origin import Origin, in_words
from ridedown.reading.sources import is_name
from severity_models.causes import is_code
from severity_models.records import Report

MAX_BYTES = 4_000_000_000
Fields = dict[str, Cell]

_LOCOMOTIVES = {
    "HEADEND": "Head End Locomotives",
    "MIDMAN": "Mid Train Manual Locomotives",
    "MIDREM": "Mid Train Remote Locomotives",
    "RMAN": "Rear End Manual Locomotives",
    "RREM": "Rear End Remote Locomotives",
}
_CARS = {
    "LOADF": "Loaded Freight Cars",
    "LOADP": "Loaded Passenger Cars",
    "EMPTYF": "Empty Freight Cars",
    "EMPTYP": "Empty Passenger Cars",
    "CABOOSE": "Cabooses",
}
# The legacy name, then the portal's. Its machine names are those squashed and cut to 24 letters.
_COUNTED = {
    "TRNSPD": "Train Speed",
    "TONS": "Gross Tonnage",
    "POSITON1": "First Car Position",
    **{f"{short}1": long for short, long in (_LOCOMOTIVES | _CARS).items()},
    **{f"{short}2": f"Derailed {long}" for short, long in (_LOCOMOTIVES | _CARS).items()},
}
HAZMAT = {
    "CARS": "Hazmat Cars",
    "CARSDMG": "Hazmat Cars Damaged",
    "CARSHZD": "Hazmat Released Cars",
}
_OPTIONAL = {
    "YEAR4": "Year",
    "LOADED1": "First Car Loaded",
    "CAUSE": "Primary Accident Cause Code",
    **HAZMAT,
}
# Each code's portal name, the label that its 1 has, and what any other value means.
_CODES = {
    "TYPE": ("Accident Type", "derailment", "not a derailment"),
    "TYPTRK": ("Track Type", "main(line|track)?", "not on main track"),
    "TYPEQ": ("Equipment Type", "freight(train)?", "not a freight train"),
}
_LONG_NAMES = {name: f"{long} Code" for name, (long, _, _) in _CODES.items()} | _COUNTED | _OPTIONAL
# A freight train seldom has any of these, so extracts often leave them out.
_RARE = [f"{short}{part}" for part in "12" for short in ("LOADP", "EMPTYP", "CABOOSE")]
_REQUIRED = [name for name in (*_CODES, *_COUNTED) if name not in _RARE]


def _squashed(heading: str) -> str:
    return folded(heading)[:24]


def _spellings(long_names: Mapping[str, str]) -> dict[str, list[str]]:
    spellings = {name: [_squashed(name), _squashed(long)] for name, long in long_names.items()}
    spellings["POSITON1"].append("position1")
    for name, (label_column, _, _) in _CODES.items():
        spellings[name].append(_squashed(label_column))
    return spellings


def tables_of(sources: Sequence[TableSource], intake: Intake) -> list[TableSource]:
    """A folder means all its files."""
    paths: dict[Path, Path] = {}
    for named in (Path(each) for each in sources if is_name(each)):
        inside = sorted(named.glob("[!.]*")) if named.is_dir() else [named]
        for path in (each for each in inside if not each.is_dir()):
            if path.resolve() in paths:
                intake.note(f"{path} was named twice and is read once.")
            paths[path.resolve()] = path
    return [*paths.values(), *(each for each in sources if not is_name(each))]


def fra_rows(
    source: TableSource,
    needed: Collection[str],
    intake: Intake,
    more: Mapping[str, str] | None = None,
) -> Iterator[tuple[Origin, int, Fields | None]]:
    """Each row's fields by their legacy names, or None if it has the wrong number of cells.

    `more` gives further fields with their portal names. Those in `needed` must be there.
    """
    long_names = _LONG_NAMES | dict(more or {})
    spellings = _spellings(long_names)
    known = {spelling for each in spellings.values() for spelling in each}

    def is_known(heading: Cell) -> bool:
        return _squashed(str(heading)) in known

    with open_grid(source, "FRA", is_known, intake, MAX_BYTES) as grid:
        origin = grid.origin
        if above := [number for number, cells in grid.above if any(map(holds_number, cells))]:
            intake.note(f"{origin.place(*above)}: left out, as numbers above the header.")
        columns: dict[str, int] = {}
        for number, cells in chain([grid.header], grid.rows):
            # Downloads that were joined end to end each keep their header.
            if not columns or (
                not any(map(holds_number, cells)) and sum(map(is_known, cells)) > len(_CODES)
            ):
                columns = _columns(origin, cells, spellings)
                _check_columns(origin, columns, [*_REQUIRED, *needed], long_names, intake)
                width = len(cells)
                least_width = 1 + max(columns[name] for name in _REQUIRED)
            elif grid.delimiter and (
                len(cells) < least_width or "".join(map(str, cells[width:])).strip()
            ):
                yield origin, number, None
            elif not grid.delimiter and (
                unsaved := [
                    c for i, c in enumerate(cells) if type(c) is Unsaved and i in columns.values()
                ]
            ):
                raise InputError(f"{origin.place(number)}: {unsaved[0].problem}")
            else:
                yield origin, number, {n: cells[i] for n, i in columns.items() if i < len(cells)}


def _columns(
    origin: Origin, header: Sequence[Cell], spellings: Mapping[str, list[str]]
) -> dict[str, int]:
    headings = [_squashed(str(heading)) for heading in header]
    columns = {}
    for name, choices in spellings.items():
        # In order of preference: a legacy file has a two-digit YEAR beside its YEAR4.
        if spelling := next((each for each in choices if each in headings), None):
            if headings.count(spelling) > 1:
                raise InputError(f"{origin} has the column {name} twice; keep one")
            columns[name] = headings.index(spelling)
    return columns


def _check_columns(
    origin: Origin,
    columns: Collection[str],
    needed: Sequence[str],
    long_names: Mapping[str, str],
    intake: Intake,
) -> None:
    if missing := [f"{name} ('{long_names[name]}')" for name in needed if name not in columns]:
        raise InputError(f"{origin} lacks the FRA Form 6180.54 column {in_words(missing, 4)}")
    if absent := [name for name in _RARE if name not in columns]:
        intake.note(
            f"{origin} lacks counts of passenger cars or cabooses ({', '.join(absent)}), "
            "which are taken as 0."
        )


def other_than(fields: Fields, codes: Collection[str] = _CODES) -> str | None:
    """The first way, among `codes`, in which a row is no mainline freight derailment."""
    return next(
        (_CODES[name][2] for name in codes if not _is_one(name, fields.get(name, ""))), None
    )


@lru_cache(maxsize=1024)
def _is_one(name: str, code: Cell) -> bool:
    """As a code, a label, or both: "01", "Main" or "1 - Main"."""
    try:
        return _number(code) == 1 or str(code).strip() in ("1.000", "1,000")
    except ValueError:
        return re.fullmatch(rf"(0*1)?{_CODES[name][1]}", folded(code)) is not None


def _number(cell: Cell) -> float:
    text = str(cell).strip().strip("'=\"")
    if text.isdecimal():
        return int(text)
    if text.casefold() in ("", "na", "n/a", "null", "nan"):
        return 0
    # FRA's numbers are whole, so of the two readings of "12,345" the larger is meant.
    value = max(readings(" ".join(text.split())).values()) if isinstance(cell, str) else cell
    if not 0 <= value < 1e9:
        raise ValueError(text)
    return value


def report_of(fields: Fields) -> Report:
    """ValueError if a number cannot be read."""
    numbers = {name: _number(fields.get(name, "")) for name in _COUNTED}

    def count(*names: str) -> int:
        if any(numbers[name] % 1 for name in names):
            raise ValueError(names)
        return int(sum(numbers[name] for name in names))

    year = int(_number(fields.get("YEAR4", "")))
    if year < 100 and str(fields.get("YEAR4", "")).strip():
        # The records begin in 1975.
        year += 1900 if year >= 75 else 2000
    cause = str(fields.get("CAUSE", "")).strip().upper()
    pod_loaded = str(fields.get("LOADED1", "")).strip()[:1].upper()
    try:
        carried, damaged, releasing = (int(_number(fields.get(name, ""))) for name in HAZMAT)
    except ValueError:
        # The count of vehicles derailed is still good.
        carried = damaged = releasing = 0
    return Report(
        year=year,
        speed_mph=numbers["TRNSPD"],
        trailing_tons=numbers["TONS"],
        point_of_derailment=count("POSITON1"),
        derailed=count(*(f"{short}2" for short in _LOCOMOTIVES | _CARS)),
        loaded_cars=count("LOADF1", "LOADP1"),
        other_cars=count("EMPTYF1", "EMPTYP1", "CABOOSE1"),
        head_locomotives=count("HEADEND1"),
        middle_locomotives=count("MIDMAN1", "MIDREM1"),
        rear_locomotives=count("RMAN1", "RREM1"),
        pod_loaded={"Y": True, "T": True, "N": False, "F": False}.get(pod_loaded),
        cause=cause if is_code(cause) else "",
        loaded_derailed=count("LOADF2", "LOADP2"),
        hazmat_cars=carried,
        hazmat_derailed=damaged,
        hazmat_releasing=releasing,
    )
