"""FRA Form 6180.54 downloads, in any of their three column spellings."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from kinematics.inputs import InputError
from ridedown.commands.signature import TableSource
from ridedown.reading.grid import Cell, Grid, open_grid
from ridedown.reading.intake import Intake
from ridedown.reading.numerals import readings
from ridedown.reading.sources import is_name, name_of
from severity_models.causes import is_code
from severity_models.records import Records, Report, Screen

MAX_BYTES = 4_000_000_000
MAX_RECORDS = 200_000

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
_REQUIRED = {
    "TYPE": "Accident Type Code",
    "TYPTRK": "Track Type Code",
    "TYPEQ": "Equipment Type Code",
    "TRNSPD": "Train Speed",
    "TONS": "Gross Tonnage",
    "POSITON1": "First Car Position",
    **{f"{short}1": long for short, long in (_LOCOMOTIVES | _CARS).items()},
    **{f"{short}2": f"Derailed {long}" for short, long in (_LOCOMOTIVES | _CARS).items()},
}
_HAZMAT = {
    "CARS": "Hazmat Cars",
    "CARSDMG": "Hazmat Cars Damaged",
    "CARSHZD": "Hazmat Released Cars",
}
_OPTIONAL = {
    "YEAR4": "Year",
    "LOADED1": "First Car Loaded",
    "CAUSE": "Primary Accident Cause Code",
    **_HAZMAT,
}
_MUST_BE_ONE = {
    "TYPE": "not a derailment",
    "TYPTRK": "not on main track",
    "TYPEQ": "not a freight train",
}
_NUMBERS = [name for name in _REQUIRED if name not in _MUST_BE_ONE]


def _squashed(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())[:24]


_SPELLINGS = {
    name: [_squashed(name), _squashed(long), *(["position1"] if name == "POSITON1" else [])]
    for name, long in (_REQUIRED | _OPTIONAL).items()
}
_KNOWN = {spelling for spellings in _SPELLINGS.values() for spelling in spellings}


def read_fra(
    sources: Sequence[TableSource],
    screen: Screen,
    intake: Intake,
    *,
    need_cause: bool = False,
    need_hazmat: bool = False,
    progress: Callable[[int], None] = lambda files: None,
) -> tuple[Records, dict[str, int]]:
    """The usable records, and the count of the others by reason. A folder means all its files."""
    reports: list[Report] = []
    skipped: Counter[str] = Counter()
    needed = [*_REQUIRED, *(["CAUSE"] if need_cause else []), *(["YEAR4"] if screen.years else [])]
    needed += [*_HAZMAT] * need_hazmat
    for source in _tables(sources, intake):
        with open_grid(
            source, "FRA", lambda cell: _squashed(cell) in _KNOWN, intake, MAX_BYTES
        ) as grid:
            for found in _reports(grid, _columns(grid.name, grid.header, needed)):
                reason = found if isinstance(found, str) else screen.reason_to_skip(found)
                if reason:
                    skipped[reason] += 1
                elif len(reports) == MAX_RECORDS:
                    raise InputError(
                        f"there are more than the limit of {MAX_RECORDS:,} usable records"
                    )
                elif isinstance(found, Report):
                    reports.append(found)
        progress(1)
    if damaged := sum(count for reason, count in skipped.items() if "unreadable" in reason):
        intake.note(f"{damaged:,} FRA record(s) could not be read and were skipped.")
    if not reports:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in skipped.most_common())
        raise InputError(
            f"no usable mainline freight derailment was found ({reasons or 'no rows'})"
        )
    named = name_of(sources[0], "FRA") + (f" and {len(sources) - 1} more" if sources[1:] else "")
    intake.record(named, "FRA records", rows=len(reports) + skipped.total())
    return Records.of(reports), dict(skipped.most_common())


def _tables(sources: Sequence[TableSource], intake: Intake) -> list[TableSource]:
    paths: dict[Path, Path] = {}
    for named in (Path(each) for each in sources if is_name(each)):
        inside = sorted(named.glob("[!.]*")) if named.is_dir() else [named]
        for path in (each for each in inside if not each.is_dir()):
            if path.resolve() in paths:
                intake.note(f"{path} was named twice and is read once.")
            paths[path.resolve()] = path
    return [*paths.values(), *(each for each in sources if not is_name(each))]


def _columns(path: str, header: list[str], needed: list[str]) -> dict[str, int]:
    headings = [_squashed(heading) for heading in header]
    columns = {}
    for name, spellings in _SPELLINGS.items():
        # In order of preference: a legacy file has a two-digit YEAR beside its YEAR4.
        if spelling := next((each for each in spellings if each in headings), None):
            if headings.count(spelling) > 1:
                raise InputError(f"{path} has the column {name} twice; keep one")
            columns[name] = headings.index(spelling)
    if missing := [name for name in needed if name not in columns]:
        listed = ", ".join(f"{name} ('{(_REQUIRED | _OPTIONAL)[name]}')" for name in missing[:4])
        more = f" and {len(missing) - 4} more" if len(missing) > 4 else ""
        raise InputError(f"{path} lacks the FRA Form 6180.54 column {listed}{more}")
    return columns


def _reports(grid: Grid, columns: dict[str, int]) -> Iterator[Report | str]:
    """A report, or the reason why a row is not one that we can use."""
    width = len(grid.header)
    least_width = 1 + max(columns[name] for name in _REQUIRED) if grid.delimiter else 0
    for _, cells in grid.rows:
        if len(cells) < least_width or (
            grid.delimiter and any(str(c).strip() for c in cells[width:])
        ):
            yield "unreadable row: the wrong number of cells"
            continue
        fields = {
            name: cells[index] if index < len(cells) else "" for name, index in columns.items()
        }
        try:
            other = next(
                (why for name, why in _MUST_BE_ONE.items() if not _is_one(fields[name])), None
            )
            yield other or _report(fields)
        except ValueError:
            yield "unreadable number"


def _is_one(code: Cell) -> bool:
    return (
        code in ("1", "01")
        or re.fullmatch(r"0*1([.,]0*)?", str(code).strip(" '=\"\xa0")) is not None
    )


def _number(cell: Cell) -> float:
    text = str(cell).strip().strip("'=\"")
    if text.isascii() and text.isdigit():
        return int(text)
    if text.casefold() in ("", "na", "n/a", "null", "nan"):
        return 0
    # FRA's numbers are whole, so of the two readings of "12,345" the larger is meant.
    value = max(readings(" ".join(text.split())).values()) if isinstance(cell, str) else cell
    if not 0 <= value < 1e9:
        raise ValueError(text)
    return value


def _report(fields: dict[str, Cell]) -> Report:
    numbers = {name: _number(fields[name]) for name in _NUMBERS}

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
        carried, damaged, releasing = (int(_number(fields.get(name, ""))) for name in _HAZMAT)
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
