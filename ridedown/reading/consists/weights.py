"""A vehicle's gross weight and load state, from whichever of them a consist gives."""

from collections.abc import Sequence

from kinematics.inputs import InputError
from kinematics.inputs.train import LOADED_ABOVE_LB
from kinematics.units import LB_PER_TON
from ridedown.reading.intake import Intake
from ridedown.reading.tables.headers import no_column
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.rows import Row, Table, note_rows

WEIGHT_UNITS = ("lb", "kips", "tons", "kg", "tonnes")
_NAMES = {"tare": "tare,light,lt,empty", "lading": "lading,load,net,payload,cargo,contents"}
WEIGHT_ALIASES = {
    f"{part}_weight_{unit}": ",".join(
        f"{name} {unit},{name} weight {unit},weight {name} {unit},{unit} {name}"
        for name in names.split(",")
    )
    for part, names in _NAMES.items()
    for unit in WEIGHT_UNITS
}
# Assumed: weights are rounded to the ton, and the residue in an emptied car is under three tons.
ROUNDING_LB = 1.5 * LB_PER_TON
RESIDUE_LB = 3.0 * LB_PER_TON
# Assumed: few empty cars are heavier than the first, and few loaded ones lighter than the second.
HEAVIEST_EMPTY_LB, LIGHTEST_LOAD_LB = 180_000, 70_000
# Assumed: only articulated and heavy-duty cars weigh more.
HEAVIEST_VEHICLE_LB = 500_000


def settle_weights(
    table: Table, is_locomotive: Sequence[bool], layout: Layout, intake: Intake
) -> None:
    """Leave each row with its gross weight, and with `loaded` if the table shows it."""
    headings = table.headings
    if (
        "weight_lb" not in headings
        and not {"tare_weight_lb", "lading_weight_lb"} <= headings.keys()
    ):
        wanted = f"{layout.columns.spellings('weight_lb')}, nor tare_tons with lading_tons"
        raise InputError(f"{table.origin}: {no_column(wanted, table.header)}")
    weight_is_tare = _weight_is_tare(table, intake)
    heading = headings.get("weight_lb") or headings["tare_weight_lb"]
    doubtful = []
    for row, pulls in zip(table.rows, is_locomotive, strict=True):
        if (empty := row.values.pop("empty", None)) is not None:
            _set_loaded(row, not empty, f"the column '{headings['empty']}'")
        lading_lb = row.take("lading_weight_lb")
        tare_lb = row.take("weight_lb" if weight_is_tare else "tare_weight_lb")
        # A locomotive carries no lading, whatever its load state says.
        lading_lb = (
            0.0 if pulls and lading_lb is None and row.amount("weight_lb") is None else lading_lb
        )
        weight_lb = _gross_lb(row, tare_lb, lading_lb, heading)
        if pulls:
            continue
        if lading_lb is not None and (lading_lb > RESIDUE_LB or not row.values.get("loaded")):
            _set_loaded(row, lading_lb > RESIDUE_LB, "its lading")
        loaded = row.values.get("loaded")
        if (loaded is False and weight_lb > HEAVIEST_EMPTY_LB) or (
            loaded and weight_lb < LIGHTEST_LOAD_LB
        ):
            doubtful.append(row)
    advice = "the load state does not fit the weight, which should be the gross. Both are used."
    note_rows(doubtful, advice, intake)
    groups = (row for row in table.rows if row.values.get("count", 1) > 1)
    heavy = [row for row in groups if (row.amount("weight_lb") or 0) > HEAVIEST_VEHICLE_LB]
    note_rows(heavy, f"'{heading}' is read as each vehicle's, though it may be the row's.", intake)


def _weight_is_tare(table: Table, intake: Intake) -> bool:
    """A "weight" beside a lading, with no tare, may be the car's alone or the gross."""
    laden = [
        (row.amount("weight_lb") or 0.0, lading_lb)
        for row in table.rows
        if (lading_lb := row.amount("lading_weight_lb"))
    ]
    if not laden or "tare_weight_lb" in table.headings:
        return False
    weight, lading = table.headings["weight_lb"], table.headings["lading_weight_lb"]
    if "gross" in weight.casefold():
        return False
    is_tare = any(weight_lb <= lading_lb for weight_lb, lading_lb in laden)
    heaviest_lb = max(weight_lb for weight_lb, _ in laden)
    if heaviest_lb > HEAVIEST_EMPTY_LB if is_tare else heaviest_lb < LOADED_ABOVE_LB:
        raise InputError(
            f"{table.origin}: does '{weight}' include '{lading}'? Head it Gross or Tare, to say"
        )
    taken = "the empty car's, and added to" if is_tare else "the gross, which includes"
    intake.note(f"{table.origin}: '{weight}' is taken as {taken} '{lading}'.")
    return is_tare


def _gross_lb(row: Row, tare_lb: float | None, lading_lb: float | None, heading: str) -> float:
    gross_lb = row.amount("weight_lb")
    parts_lb = (tare_lb or 0.0) + (lading_lb or 0.0)
    if min(tare_lb or 0, lading_lb or 0) < 0:
        raise InputError(f"{row.place}: expected a tare and a lading of 0 or more")
    if gross_lb is None:
        if tare_lb is None:
            raise InputError(f"{row.place}, {heading}: expected a value")
        if lading_lb is None and row.values.get("loaded"):
            raise InputError(f"{row.place}: the car is loaded, but its lading is blank")
        row.values["weight_lb"] = parts_lb
        return parts_lb
    has_both = tare_lb is not None and lading_lb is not None
    if parts_lb - gross_lb > ROUNDING_LB or (has_both and gross_lb - parts_lb > ROUNDING_LB):
        raise InputError(
            f"{row.place}: tare and lading make {parts_lb / LB_PER_TON:,.1f} tons, but the gross "
            f"weight is {gross_lb / LB_PER_TON:,.1f} tons"
        )
    return gross_lb


def _set_loaded(row: Row, loaded: bool, evidence: str) -> None:
    if row.values.setdefault("loaded", loaded) != loaded:
        marked, shown = ("empty", "loaded") if loaded else ("loaded", "empty")
        raise InputError(
            f"{row.place}: the car is marked {marked}, but {evidence} shows it {shown}"
        )
