"""The columns of a consist, and the railroad spellings of their headings."""

import re

from kinematics.inputs import InputError, folded
from kinematics.inputs.kinds import Kind, vehicle_kind
from kinematics.inputs.train import MAX_VEHICLES, Vehicle
from ridedown.reading.consists.weights import WEIGHT_ALIASES, WEIGHT_UNITS
from ridedown.reading.tables.layout import Layout, Stray
from ridedown.reading.tables.strays import (
    LADING_WORDS,
    SEQUENCE_WORDS,
    counts_the_rows,
    not_understood,
    refuse_if_telling,
)
from ridedown.reading.tables.typist import FLAGS, LOAD_STATES

_MARK = re.compile(r"[A-Z]{2,4}[ -]*\d{1,6}")
_STATE_WORDS = {"status", "state", "load", "lading", "condition"}
_STATES = dict.fromkeys(("load", "loaded", "laden"), "loaded") | {"empty": "empty", "mt": "empty"}
_KIND_WORDS = {"kind", "type", "class", "category", "description", "equipment", "vehicle", "car"}
_AMOUNT_UNITS = "tons ton tonnes t lb lbs kips kg gal gallons litres liters bbl"
# An amount under one of these words is no part of what a car weighs.
_NOT_CARRIED = {
    "limit",
    "lmt",
    "capacity",
    "capy",
    "max",
    "total",
    "trailing",
    "cumulative",
    "per",
    "axle",
    "brake",
    "grl",
}
_COUNTS = {"loads", "empties", "many", "size"}
_PLACES = {"order", "standing", "place", "rank", "slot"}


def kind_or_none(name: object) -> Kind | None:
    """An unknown kind is refused later, with the row to blame."""
    try:
        return vehicle_kind(name)
    except InputError:
        return None


def _claim(column: Stray) -> str | None:
    """What a column is, going by its cells."""
    if not column.cells:
        return None
    spelt = {folded(text) for text in column.texts} - {""}
    # A column of "E" alone may be eastbound, and one of "L" and "R" the sides of a car.
    is_plain = spelt - {"l", "e", "r"} or spelt >= {"l", "e"} or column.words & _STATE_WORDS
    if spelt and spelt <= LOAD_STATES.keys() and is_plain:
        return "loaded"
    if spelt and spelt <= FLAGS.keys() and len(states := column.words & _STATES.keys()) == 1:
        return _STATES[states.pop()]
    if counts_the_rows(column):
        return "position"
    if column.words & _KIND_WORDS and all(map(kind_or_none, column.texts)):
        return "kind"
    if all(map(_MARK.fullmatch, column.texts)) and not any(map(_is_a_design, column.texts)):
        return "name"
    is_number = column.words <= {"car", "equipment", "no"} and not _are_counts(column)
    return "car_number" if is_number else None


def _is_a_design(text: str) -> bool:
    return (
        re.match(r"(dot|tc|cpc|aar)\W*\d{3}|1\d\d[a-z]\d{2,3}-?w", text, re.IGNORECASE) is not None
    )


def _are_counts(column: Stray) -> bool:
    return all(re.fullmatch(r"[0-9]{1,3}", text) for text in column.texts)


def _is_unsorted(column: Stray) -> bool:
    numbers = [float(cell) for cell in column.cells] if _are_counts(column) else []
    return numbers != sorted(numbers)


def _vet(column: Stray) -> None:
    given, spelt = column.given, {folded(text) for text in column.texts}
    if "gross" not in given.get("weight_lb", "").casefold():
        advice = "Give the gross weight as weight_tons, or give tare_tons and lading_tons"
        refuse_if_telling(column, f"{LADING_WORDS} loaded laden", ["lading_weight_lb"], advice)
        if column.words.isdisjoint(_NOT_CARRIED):
            refuse_if_telling(column, _AMOUNT_UNITS, ["lading_weight_lb"], advice)
        if "gross" in column.heading.casefold() and not column.words & {"total", "trailing"}:
            refuse_if_telling(column, " ".join(column.words), (), advice)
    refuse_if_telling(column, "length", ["length_ft"], "Head it length_ft or length_m")
    if not column.cells:
        return
    counting = {"no", "of", "units", "cars", "vehicles", "wagons", "locomotives", "count", "qty"}
    counts = column.words <= counting or column.words & _COUNTS
    if "count" not in given and counts and _are_counts(column):
        raise not_understood(column, "Head it count or position")
    orders = column.words & SEQUENCE_WORDS or (column.words <= _PLACES and _is_unsorted(column))
    if "position" not in given and orders and "block" not in column.words:
        raise not_understood(column, "Head it position and number the vehicles from the front")
    if given.keys().isdisjoint({"loaded", "empty"}) and spelt & {"loaded", "empty", "ld", "mt"}:
        raise not_understood(column, "Head it loaded and put L or E in each row")
    if "brake_force_lb" not in given and spelt & {"cutout", "inoperative"}:
        raise not_understood(column, "Give brake_force_lb, with 0 for brakes that are cut out")
    if "design" not in given and any(map(_is_a_design, column.texts)):
        raise not_understood(column, "Head it design")


CONSIST = Layout(
    "train",
    MAX_VEHICLES,
    Vehicle,
    units={"position": {}, "tare_weight_lb": {}, "lading_weight_lb": {}},
    texts=["car_number"],
    flags=["empty"],
    aliases=WEIGHT_ALIASES
    | {
        "count": "qty,quantity,number of cars,# of cars,cars,number of vehicles",
        "kind": "type",
        "design": "tank design",
        "position": "pos",
        "block": "block name",
        "brake_force_lb": "braking force lb",
        "brake_force_kips": "braking force kips",
        "brake_force_kn": "braking force kn",
    },
    fallbacks={f"weight_{unit}": f"{unit},{unit} per car,car {unit}" for unit in WEIGHT_UNITS}
    | {
        "length_ft": "ft,outside length ft,coupled length ft,length over couplers ft",
        "length_m": "outside length m,coupled length m,length over couplers m",
        "loaded": "l/e,e/l,le,ld/mt,mt/ld,load/empty,loaded/empty,loaded or empty,load status,"
        "load state",
        "kind": "aar type,aar car type,aar code,aar type code,aar,type code,car type code,"
        "equipment type",
        "design": "spec,specification,tank spec,tank specification,dot spec,tank car design",
        "name": "reporting mark,reporting marks,marks,mark,car id,equipment id,initial,initials,"
        "init,car initial,car initials,initial/number,mark/number",
        "axles": "number of axles,axle count",
    },
    unguarded=["caboose", "capacity_gallons"],
    claim=_claim,
    vet=_vet,
)
