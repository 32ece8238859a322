"""A route from a table of segments, a table of points, or the lines of a GIS."""

from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import (
    ROUTE,
    are_results,
    settle_labels,
    settle_slopes,
    settle_speeds,
)
from ridedown.reading.routes.drawn import route_along_chain
from ridedown.reading.routes.geojson import read_geojson
from ridedown.reading.routes.lengths import measure_segments
from ridedown.reading.sources import is_geojson
from ridedown.reading.tables import (
    Table,
    check_sequence,
    check_totals,
    note_grades_like_ratios,
    read_table,
)


def read_route(source: TableSource, intake: Intake) -> Table:
    """Rows with the keys of a `Segment`."""
    if is_geojson(source):
        table = route_along_chain(read_geojson(source, intake), intake)
    else:
        table = read_table(source, ROUTE, intake)
        settle_labels(table, intake)
        settle_speeds(table, intake)
        measure_segments(table, intake)
        check_sequence(table, intake)
        check_totals(table, "miles", [table.amounts("miles")], intake)
    # Whatever was doubtful in our own results was said when their route was first read.
    doubts = Intake() if are_results(table.header) else intake
    settle_slopes(table, doubts)
    note_grades_like_ratios(table, doubts)
    table.note_defaults(ROUTE, doubts)
    return table
