# TRANSITION
from ridedown.reading.intake import Intake
from ridedown.reading.tables import checks
from ridedown.reading.tables.checks import agree  # noqa: F401
from ridedown.reading.tables.rows import Table, by_columns


def check_totals(table: Table, quantity: str, shares: object, intake: Intake) -> None:
    columns = by_columns(table)
    checks.check_totals(columns, quantity, [columns.amounts(quantity)], intake)


def leave_out_sums(table: Table, intake: Intake) -> None:
    checks.leave_out_sums(columns := by_columns(table), intake)
    kept = set(columns.numbers.tolist())
    table.rows = [row for row in table.rows if row.number in kept]
