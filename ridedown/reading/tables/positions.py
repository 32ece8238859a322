# TRANSITION
from ridedown.reading.intake import Intake
from ridedown.reading.tables import checks
from ridedown.reading.tables.rows import Table, by_columns


def check_sequence(table: Table, intake: Intake) -> None:
    checks.check_sequence(by_columns(table), intake)
    for row in table.rows:
        row.take("sequence")
