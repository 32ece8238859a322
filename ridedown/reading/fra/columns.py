"""The columns of FRA Form 6180.54, in their legacy, portal and machine spellings."""

from collections.abc import Collection, Mapping, Sequence

from kinematics.inputs import InputError, folded
from ridedown.reading.intake import Intake
from ridedown.reading.tables.cells import Cell
from ridedown.reading.tables.origin import Origin, in_words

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


def squashed(heading: str) -> str:
    return folded(heading)[:24]


def spellings_of(long_names: Mapping[str, str]) -> dict[str, list[str]]:
    spellings = {name: [squashed(name), squashed(long)] for name, long in long_names.items()}
    spellings["POSITON1"].append("position1")
    for name, (label_column, _, _) in CODES.items():
        spellings[name].append(squashed(label_column))
    return spellings


def columns_of(
    origin: Origin, header: Sequence[Cell], spellings: Mapping[str, list[str]]
) -> dict[str, int]:
    headings = [squashed(str(heading)) for heading in header]
    columns = {}
    for name, choices in spellings.items():
        # In order of preference: a legacy file has a two-digit YEAR beside its YEAR4.
        if spelling := next((each for each in choices if each in headings), None):
            if headings.count(spelling) > 1:
                raise InputError(f"{origin} has the column {name} twice; keep one")
            columns[name] = headings.index(spelling)
    return columns


def check_columns(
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
