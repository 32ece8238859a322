"""A shipment's route, from a table of segments or of points, or from the lines of a GIS.

columns, lengths    what a route's columns mean, and how long its segments are
drawing, drawn      a GIS file's lines, and the table of a route along them
finding             the path through a network, and the people beside it
"""

import numpy as np

from kinematics.notices import InputError
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import (
    ROUTE,
    are_results,
    finish_columns,
    settle_labels,
    settle_speeds,
)
from ridedown.reading.routes.lengths import measure_segments
from ridedown.reading.tables import Table, check_sequence, check_totals, read_table


def read_route_table(source: TableSource, intake: Intake) -> Table:
    """Rows with the keys of a `Segment`."""
    table = read_table(source, ROUTE, intake)
    if are_results(table.header) and table.gives("segment"):
        problem = InputError.of(
            "several_runs",
            "the segments start again, for another plan, shipment or model. Keep the rows of one",
        )
        numbers = table.values("segment")
        table.refuse(problem, np.append(False, numbers[1:] == numbers[0]))
    settle_labels(table, intake)
    settle_speeds(table, intake)
    measure_segments(table, intake)
    check_sequence(table, intake)
    check_totals(table, "miles", [table.amounts("miles")], intake)
    finish_columns(table, intake)
    return table
