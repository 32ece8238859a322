"""FRA's accident records (Form 6180.54), in their legacy, portal and machine spellings."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, product
from pathlib import Path

from kinematics.inputs import folded
from kinematics.notices import InputError, Notice
from kinematics.words import joined
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_name, name_of
from ridedown.reading.tables import Origin
from ridedown.reading.tables.cells import Cell, Unsaved, as_text, holds_number, readings
from ridedown.reading.tables.grid import open_grid
from ridedown.reading.tables.table import columns_disagree
from severity_models.causes import is_code
from severity_models.records import Records, Report, Screen

MAX_RECORDS = 200_000
MAX_BYTES = 4_000_000_000
# The cells of one row, by their legacy names.
Fields = dict[str, Cell]

LOCOMOTIVES = {
    "HEADEND": "Head End Locomotives",
    "MIDMAN": "Mid Train Manual Locomotives",
    "MIDREM": "Mid Train Remote Locomotives",
    "RMAN": "Rear End Manual Locomotives",
    "RREM": "Rear End Remote Locomotives",
}
CARS = {
    "LOADF": "Loaded Freight Cars",
    "LOADP": "Loaded Passenger Cars",
    "EMPTYF": "Empty Freight Cars",
    "EMPTYP": "Empty Passenger Cars",
    "CABOOSE": "Cabooses",
}
# The legacy name, then the portal's. Its machine names are those squashed and cut to 24 letters.
COUNTED = {
    "TRNSPD": "Train Speed",
    "TONS": "Gross Tonnage",
    "POSITON1": "First Car Position",
    **{f"{short}1": long for short, long in (LOCOMOTIVES | CARS).items()},
    **{f"{short}2": f"Derailed {long}" for short, long in (LOCOMOTIVES | CARS).items()},
}
HAZMAT = {
    "CARS": "Hazmat Cars",
    "CARSDMG": "Hazmat Cars Damaged",
    "CARSHZD": "Hazmat Released Cars",
}
_OPTIONAL = {
    "YEAR4": "Year",
    "TRKCLAS": "Track Class",
    "LOADED1": "First Car Loaded",
    "CAUSE": "Primary Accident Cause Code",
    **HAZMAT,
}
# Each code's portal name, the label that its 1 has, and what any other value means.
CODES = {
    "TYPE": ("Accident Type", "derailment", "not a derailment"),
    "TYPTRK": ("Track Type", "main(line|track)?", "not on main track"),
    "TYPEQ": ("Equipment Type", "freight(train)?", "not a freight train"),
}
LONG_NAMES = {name: f"{long} Code" for name, (long, _, _) in CODES.items()} | COUNTED | _OPTIONAL
# A freight train seldom has any of these, so extracts often leave them out.
_RARE = [f"{short}{part}" for part in "12" for short in ("LOADP", "EMPTYP", "CABOOSE")]
REQUIRED = [name for name in (*CODES, *COUNTED) if name not in _RARE]
# Other headings that FRA has used, in order of preference. The last two years have two digits.
_OTHER_NAMES = {
    "POSITON1": ["POSITION1"],
    "YEAR4": ["Report Year", "Accident Year", "IYR"],
    **{name: [label_column] for name, (label_column, _, _) in CODES.items()},
}
_WRONG_WIDTH = "unreadable row: the wrong number of cells"
_UNREADABLE = "unreadable number"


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
    wanted = {"CAUSE": need_cause, "YEAR4": screen.years} | dict.fromkeys(HAZMAT, need_hazmat)
    needed = [name for name in wanted if wanted[name]]
    reports: list[Report] = []
    skipped: Counter[str] = Counter()
    for source in tables_of(sources, intake):
        earlier, first = set(reports), len(reports)
        for report in _usable_reports(source, screen, needed, skipped, intake):
            if len(reports) == MAX_RECORDS:
                template = "there are more than the limit of {limit:,} usable records"
                raise InputError.of("too_many_records", template, limit=MAX_RECORDS)
            reports.append(report)
        if repeats := sum(report in earlier for report in reports[first:]):
            notice = Notice.warning(
                "repeated_records",
                "{name} repeats {count:#record} of an earlier file. They are counted twice; "
                "leave out a download that overlaps another.",
                name=name_of(source, "FRA"),
                count=repeats,
            )
            intake.tell(notice)
        progress(1)
    if not reports:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in skipped.most_common())
        template = "no usable mainline freight derailment was found ({reasons})"
        raise InputError.of("no_usable_records", template, reasons=reasons or "no rows")
    intake.record(all_named(sources), "FRA records", rows=len(reports) + skipped.total())
    return Records.of(reports), dict(skipped.most_common())


def _usable_reports(
    source: TableSource,
    screen: Screen,
    needed: Collection[str],
    skipped: Counter[str],
    intake: Intake,
) -> Iterator[Report]:
    """The others are counted in `skipped`, by reason."""
    damaged = []
    for origin, number, fields in fra_rows(source, needed, intake):
        found = _report_or_reason(fields)
        if reason := found if isinstance(found, str) else screen.reason_to_skip(found):
            skipped[reason] += 1
        elif isinstance(found, Report):
            yield found
        if found in (_WRONG_WIDTH, _UNREADABLE):
            damaged.append((origin, number))
    if damaged:
        template = "skipped {count:#record} that could not be read."
        notice = Notice.warning("unreadable_records", template, count=len(damaged))
        intake.tell(notice.at(damaged[0][0].place(*(number for _, number in damaged))))


def _report_or_reason(fields: Fields | None) -> Report | str:
    if fields is None:
        return _WRONG_WIDTH
    try:
        return other_than(fields) or report_of(fields)
    except ValueError:
        return _UNREADABLE


def all_named(sources: Sequence[TableSource]) -> str:
    return joined([name_of(source, "FRA") for source in sources], most=2) or "no file"


def tables_of(sources: Sequence[TableSource], intake: Intake) -> list[TableSource]:
    """A folder means all its files."""
    paths: dict[Path, Path] = {}
    for named in (Path(source) for source in sources if is_name(source)):
        inside = sorted(named.glob("[!.]*")) if named.is_dir() else [named]
        for path in (path for path in inside if not path.is_dir()):
            if path.resolve() in paths:
                template = "{path} was named twice and is read once."
                intake.tell(Notice.note("named_twice", template, path=path))
            paths[path.resolve()] = path
    return [*paths.values(), *(source for source in sources if not is_name(source))]


def fra_rows(
    source: TableSource,
    needed: Collection[str],
    intake: Intake,
    more: Mapping[str, str] | None = None,
) -> Iterator[tuple[Origin, int, Fields | None]]:
    """Each row's fields, or None if it has the wrong number of cells.

    `more` gives further fields with their portal names. Those in `needed` must be there.
    """
    long_names = LONG_NAMES | dict(more or {})
    known = set(map(_machine_name, chain(long_names, long_names.values(), *_OTHER_NAMES.values())))

    def is_known(heading: Cell) -> bool:
        return _machine_name(str(heading)) in known

    def is_header(cells: Sequence[Cell]) -> bool:
        return not any(map(holds_number, cells)) and sum(map(is_known, cells)) > len(CODES)

    with open_grid(source, "FRA", is_known, intake, MAX_BYTES) as grid:
        origin = grid.origin
        if above := [line.number for line in grid.above if any(map(holds_number, line.cells))]:
            notice = Notice.warning("numbers_outside", "left out, as numbers above the header.")
            intake.tell(notice.at(origin.place(*above)))
        header = None
        for number, cells in chain([grid.header], grid.below):
            # Downloads that were joined end to end each keep their header.
            if header is None or is_header(cells):
                header = _Header([str(cell).strip() for cell in cells], long_names)
                _check_columns(origin, header.columns, [*REQUIRED, *needed], long_names, intake)
            elif grid.delimiter and not header.fits(cells):
                yield origin, number, None
            else:
                try:
                    fields = header.fields(cells)
                except InputError as error:
                    raise error.at(origin.place(number)) from None
                yield origin, number, fields


def _machine_name(heading: str) -> str:
    return folded(heading)[:24]


class _Header:
    """`columns` has the index of each field. `twins` pairs the columns that are headed alike."""

    def __init__(self, headings: list[str], long_names: Mapping[str, str]) -> None:
        self.headings = headings
        self.columns: dict[str, int] = {}
        self.twins: list[tuple[int, int]] = []
        # From the most exact match to the loosest.
        ways: list[Callable[[str], str]] = [str, folded, _machine_name]
        spelt = {way: list(map(way, headings)) for way in ways}
        legacy_count, portal_count = (
            sum(_machine_name(name) in spelt[_machine_name] for name in names)
            for names in (long_names, long_names.values())
        )
        for name, long in long_names.items():
            for choice, way in product(_choices(name, long, legacy_count >= portal_count), ways):
                wanted = way(choice)
                if found := [index for index, text in enumerate(spelt[way]) if text == wanted]:
                    self.columns[name] = found[0]
                    self.twins += [(found[0], twin) for twin in found[1:]]
                    break
        self.least_width = 1 + max(self.columns.get(name, 0) for name in REQUIRED)

    def fits(self, cells: Sequence[Cell]) -> bool:
        beyond = "".join(map(str, cells[len(self.headings) :]))
        return len(cells) >= self.least_width and not beyond.strip()

    def fields(self, cells: Sequence[Cell]) -> Fields:
        for one, other in self.twins:
            if other < len(cells) and as_text(cells[one]).strip() != as_text(cells[other]).strip():
                raise columns_disagree(
                    self.headings[one], cells[one], self.headings[other], cells[other]
                )
        fields = {name: cells[index] for name, index in self.columns.items() if index < len(cells)}
        if Unsaved in map(type, fields.values()):
            raise next(cell.problem for cell in fields.values() if isinstance(cell, Unsaved))
        return fields


def _choices(name: str, long: str, is_legacy: bool) -> list[str]:
    """A field's headings, the best first. In a portal file, "Type" may be the user's own column."""
    others = [long, *_OTHER_NAMES.get(name, ())]
    if is_legacy:
        return [name, *others]
    # Nobody who renames a column heads the hazmat cars plain "Cars".
    return others if name == "CARS" else [*others, name]


def _check_columns(
    origin: Origin,
    columns: Collection[str],
    needed: Sequence[str],
    long_names: Mapping[str, str],
    intake: Intake,
) -> None:
    if missing := [f"{name} ('{long_names[name]}')" for name in needed if name not in columns]:
        template = "{origin} lacks the FRA Form 6180.54 column {wanted:4}"
        raise InputError.of("no_column", template, origin=origin, wanted=missing)
    if absent := [name for name in _RARE if name not in columns]:
        notice = Notice.note(
            "rare_counts_absent",
            "{origin} lacks counts of passenger cars or cabooses ({names:,}). Each is taken as 0.",
            origin=origin,
            names=absent,
        )
        intake.tell(notice)


def other_than(fields: Fields, codes: Collection[str] = CODES) -> str | None:
    """The first way, among `codes`, in which a row is no mainline freight derailment."""
    return next((CODES[name][2] for name in codes if not _is_one(name, fields.get(name, ""))), None)


@lru_cache(maxsize=1024)
def _is_one(name: str, code: Cell) -> bool:
    """As a code, a label, or both: "01", "Main" or "1 - Main"."""
    try:
        return _number(code) == 1 or str(code).strip() in ("1.000", "1,000")
    except ValueError:
        return re.fullmatch(rf"(0*1)?{CODES[name][1]}", folded(code)) is not None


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
    numbers = {name: _number(fields.get(name, "")) for name in COUNTED}

    def count(*names: str) -> int:
        if any(numbers[name] % 1 for name in names):
            raise ValueError(names)
        return int(sum(numbers[name] for name in names))

    year = int(_number(fields.get("YEAR4", "")))
    if year < 100 and str(fields.get("YEAR4", "")).strip():
        # The records begin in 1975.
        year += 1900 if year >= 75 else 2000
    cause = str(fields.get("CAUSE", "")).strip().upper()
    track_class = re.fullmatch(r"0?([1-9X])(\.0)?", str(fields.get("TRKCLAS", "")).strip().upper())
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
        derailed=count(*(f"{short}2" for short in LOCOMOTIVES | CARS)),
        loaded_cars=count("LOADF1", "LOADP1"),
        other_cars=count("EMPTYF1", "EMPTYP1", "CABOOSE1"),
        head_locomotives=count("HEADEND1"),
        middle_locomotives=count("MIDMAN1", "MIDREM1"),
        rear_locomotives=count("RMAN1", "RREM1"),
        pod_loaded={"Y": True, "T": True, "N": False, "F": False}.get(pod_loaded),
        cause=cause if is_code(cause) else "",
        loaded_derailed=count("LOADF2", "LOADP2"),
        locomotives_derailed=(
            count("HEADEND2"),
            count("MIDMAN2", "MIDREM2"),
            count("RMAN2", "RREM2"),
        ),
        track_class=track_class[1] if track_class else "",
        hazmat_cars=carried,
        hazmat_derailed=damaged,
        hazmat_releasing=releasing,
    )
