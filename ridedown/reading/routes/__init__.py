"""A route from a table of segments, a table of points, or GeoJSON lines."""

from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import ROUTE, are_results, settle_labels, settle_speeds
from ridedown.reading.routes.elevations import settle_elevations
from ridedown.reading.routes.geojson import read_geojson
from ridedown.reading.routes.lengths import check_joins, measure_segments
from ridedown.reading.sources import is_geojson
from ridedown.reading.tables.positions import check_sequence
from ridedown.reading.tables.rows import Table
from ridedown.reading.tables.strays import note_ratios
from ridedown.reading.tables.table import read_table
from ridedown.reading.tables.totals import check_totals, leave_out_sums


def read_route(source: TableSource, intake: Intake) -> Table:
    """Rows with the keys of a `Segment`."""
    if is_geojson(source):
        table = read_geojson(source, intake)
    else:
        table = read_table(source, ROUTE, intake)
        settle_labels(table, intake)
        settle_speeds(table, intake)
        if not measure_segments(table, intake):
            leave_out_sums(table, intake)
        check_sequence(table, intake)
        check_totals(table, "miles", [lambda row: row.amount("miles") or 0.0], intake)
    check_joins(table, intake)
    # Whatever was doubtful in our own results was said when their route was first read.
    doubts = Intake() if are_results(table.header) else intake
    settle_elevations(table, doubts)
    note_ratios(table, doubts)
    table.note_defaults(ROUTE, doubts)
    return table
