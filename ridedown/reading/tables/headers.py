"""Which column is which, in each section of a table."""

from dataclasses import dataclass, field

from kinematics.inputs import InputError
from kinematics.units import canonical
from ridedown.reading.tables.cells import Line
from ridedown.reading.tables.layout import Layout, Stray
from ridedown.reading.tables.numerals import holds_number, readings, unit_of
from ridedown.reading.tables.origin import Origin

ROWS_SEEN_FOR_UNITS = 5


@dataclass
class Section:
    """A header and the rows under it. `match_header` fills in `keys`, by index, and `unused`."""

    number: int
    header: list[str]
    rows: list[Line] = field(default_factory=list)
    totals: list[Line] = field(default_factory=list)
    keys: dict[int, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)


def match_header(origin: Origin, section: Section, layout: Layout) -> None:
    try:
        _match(section, layout)
    except InputError as error:
        where = (
            origin.place(section.number) if section.number > 1 or origin.noun != "row" else origin
        )
        raise InputError(f"{where}: {error}") from None


def _match(section: Section, layout: Layout) -> None:
    columns, header = layout.columns, section.header
    section.keys = columns.match([_with_unit(section, i, layout) for i in range(len(header))])
    given = {columns.keys[key]: header[index] for index, key in section.keys.items()}
    strays = []
    for index, heading in enumerate(header):
        if heading and index not in section.keys:
            cells = [row[index] for _, row in section.rows if index < len(row) and row[index] != ""]
            key = layout.claim(stray := Stray(heading, cells, header, given))
            if key and columns.keys[key] not in given:
                section.keys[index], given[columns.keys[key]] = key, heading
            elif key != "":
                strays.append(stray)
    for stray in strays:
        columns.refuse_if_meant(stray.heading, layout.guarded - given.keys())
    for stray in strays:
        layout.vet(stray)
    section.unused = [stray.heading for stray in strays]
    for quantity in layout.required:
        if quantity not in given:
            raise no_column(columns.spellings(quantity), header)


def no_column(wanted: str, header: list[str]) -> InputError:
    found = ", ".join(heading[:30] for heading in header[:12])
    return InputError(f"no column {wanted}; the header reads: {found}")


def _with_unit(section: Section, index: int, layout: Layout) -> str:
    """A heading with no unit takes the one that its cells all carry, as "Grade" over "0.26%"."""
    heading, top = section.header[index], section.rows[:ROWS_SEEN_FOR_UNITS]
    is_known = layout.columns.key_of
    if not heading or is_known(heading):
        return heading
    units = {unit_of(str(cells[index])) for _, cells in top if index < len(cells) and cells[index]}
    completed = f"{heading} {units.pop()}" if len(units) == 1 else heading
    return completed if is_known(completed) else heading


def fits(origin: Origin, section: Section, main: Section, layout: Layout) -> bool:
    """Whether a further section holds more of the table, and is not a summary of it."""
    if section.header == main.header:
        section.keys = main.keys
        return True
    rows_of_numbers = sum(any(map(holds_number, cells)) for _, cells in section.rows[:2])
    try:
        match_header(origin, section, layout)
    except InputError:
        if rows_of_numbers > 1:
            raise
        return False
    own, mains = (
        {layout.columns.keys[key] for key in each.keys.values()} for each in (section, main)
    )
    shared = len(own & mains & layout.numbers)
    if rows_of_numbers == 1:
        return shared >= min(2, len(mains & layout.numbers)) and _in_range(section, layout)
    return rows_of_numbers > 1 and bool(own & layout.numbers)


def _in_range(section: Section, layout: Layout) -> bool:
    """The 8,000 tons of a summary line are not one vehicle's."""
    cells = section.rows[0][1]
    for index, key in section.keys.items():
        quantity, factor = layout.conversions.get(key, canonical(key))
        values = readings(str(cells[index])).values() if index < len(cells) else ()
        allowed = layout.ranges.get(quantity)
        if allowed and values and not any(allowed.holds(value * factor) for value in values):
            return False
    return True
