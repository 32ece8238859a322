"""A train from a table: a consist, a wheel report or a train list."""

from collections.abc import Callable

from kinematics.inputs import InputError
from kinematics.inputs.train import CAR_FT
from ridedown.arguments import TableSource
from ridedown.reading.consists.columns import CONSIST, kind_or_none
from ridedown.reading.consists.weights import settle_weights
from ridedown.reading.intake import Intake
from ridedown.reading.tables.positions import check_positions
from ridedown.reading.tables.rows import Row, Table
from ridedown.reading.tables.table import read_table
from ridedown.reading.tables.totals import agree, check_totals


def read_consist(source: TableSource, intake: Intake) -> Table:
    table = read_table(source, CONSIST, intake)
    kinds = [kind_or_none(row.values.get("kind", "car")) for row in table.rows]
    is_locomotive = [kind == "locomotive" for kind in kinds]
    settle_weights(table, is_locomotive, CONSIST, intake)
    _refuse_unlabelled_total(table.rows)
    if not table.gives("kind"):
        intake.note(f"{table.origin} gives no kind, so every vehicle is an ordinary car.")
    elif blank := next((row for row in table.rows if "kind" not in row.values), None):
        raise InputError(f"{blank.place}: kind is blank; expected locomotive, car or tank")
    check_positions(table, is_locomotive, intake)
    _check_totals(table, intake)
    _name_by_mark_and_number(table, intake)
    table.note_defaults(CONSIST, intake)
    note_missing_length(table, intake)
    return table


def note_missing_length(table: Table, intake: Intake) -> None:
    if not table.gives("length_ft"):
        intake.note(f"{table.origin} gives no length, so every vehicle is {CAR_FT:g} ft long.")


def _name_by_mark_and_number(table: Table, intake: Intake) -> None:
    if "name" in table.headings.get("name", "").casefold():
        table.leave_out("car_number", intake)
    for row in table.rows:
        if number := row.values.pop("car_number", None):
            row.values["name"] = f"{row.values.get('name', '')} {number}".strip()


def _shares(quantity: str) -> list[Callable[[Row], float]]:
    """What a row may add to a total: all its vehicles, its cars alone, or just its own cell."""

    def cell(row: Row) -> float:
        return row.amount(quantity) or float(quantity == "count")

    def vehicles(row: Row) -> float:
        return cell(row) * (1 if quantity == "count" else row.values.get("count", 1))

    def cars(row: Row) -> float:
        return vehicles(row) * (kind_or_none(row.values.get("kind", "car")) != "locomotive")

    return [vehicles, cars, cell]


def _check_totals(table: Table, intake: Intake) -> None:
    for quantity in ("count", "weight_lb", "length_ft"):
        check_totals(table, quantity, _shares(quantity), intake)


def _refuse_unlabelled_total(rows: list[Row]) -> None:
    *vehicles, last = rows
    sizes = {key: size for key in ("weight_lb", "length_ft") if (size := last.amount(key))}
    # A kind may have been filled down into it. No real car has both the weight and length of all.
    is_named = "total" in last.values.get("name", "").casefold()
    if len(vehicles) > 1 and sizes and ("kind" not in last.values or len(sizes) > 1 or is_named):
        for way in zip(*map(_shares, sizes), strict=True):
            sums = (sum(map(share, vehicles)) for share in way)
            if all(map(agree, sizes.values(), sums)):
                raise InputError(f"{last.place} is the total of the rows above it; remove it")
