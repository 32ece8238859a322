"""From the fields of one FRA row to a `Report`."""

import re
from collections.abc import Collection
from functools import lru_cache

from kinematics.inputs import folded
from ridedown.reading.fra.columns import CARS, CODES, COUNTED, HAZMAT, LOCOMOTIVES
from ridedown.reading.fra.rows import Fields
from ridedown.reading.tables.cells import Cell
from ridedown.reading.tables.numerals import readings
from severity_models.causes import is_code
from severity_models.records import Report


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
        hazmat_cars=carried,
        hazmat_derailed=damaged,
        hazmat_releasing=releasing,
    )
