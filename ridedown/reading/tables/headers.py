# TRANSITION
from kinematics.notices import InputError
from ridedown.reading.tables import sections, table
from ridedown.reading.tables.cells import Line
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.sections import Section


def no_column(wanted: str, header: list[str]) -> InputError:
    return table.no_column([wanted], header)


def match_header(origin: table.Origin, section: Section, layout: Layout) -> None:
    section.rows = [Line(*row) for row in section.rows]
    sections.match_header(origin, section, layout)
