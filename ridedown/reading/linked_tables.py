"""The tables that a scenario or shipment can name in place of a list."""

from collections.abc import Mapping
from typing import Any, get_args

from kinematics.inputs import unknown_name
from ridedown.arguments import TableSource
from ridedown.reading.consists import read_consist
from ridedown.reading.intake import Intake
from ridedown.reading.pressure import read_pressure_curve
from ridedown.reading.profiles import read_profile
from ridedown.reading.tables.layout import Layout, required_keys
from ridedown.reading.tables.rows import Table
from ridedown.reading.tables.table import read_table

MAX_PUBLISHED_ROWS = 10_000


def read_linked(
    location: tuple[str, ...], source: TableSource, section: Mapping[str, Any], intake: Intake
) -> Table:
    """The table that stands at `location` in a document, among the other keys of `section`."""
    match location:
        case ("train",):
            return read_consist(source, intake)
        case ("route",):
            # A replay should not wait for the risk chain to be imported.
            from ridedown.reading.routes import read_route

            return read_route(source, intake)
        case ("brakes", _):
            return read_pressure_curve(source, intake)
        case ("track", _):
            return read_profile(source, any(key.endswith("post") for key in section), intake)
        case _:
            return _read_published_table(location[-1], source, intake)


def _read_published_table(name: str, source: TableSource, intake: Intake) -> Table:
    from risk_chain.inputs.tables import Tables

    fields: dict[str, Any] = Tables.model_fields
    rows_of = {key: get_args(each.annotation) for key, each in fields.items()}
    if not rows_of.get(name):
        raise unknown_name("table", name, (key for key, arguments in rows_of.items() if arguments))
    model = rows_of[name][0]
    layout = Layout(name, MAX_PUBLISHED_ROWS, model, required_keys(model))
    table = read_table(source, layout, intake)
    table.note_defaults(layout, intake)
    intake.record(table.origin.name, "table", rows=len(table.rows))
    return table
