"""From a grid to its sections: what each row is, and which key each column has.

A section is a header and the rows under it. Most tables have one, but a report may repeat its
header on every page, or start each subdivision with a header of its own.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from itertools import chain, pairwise, zip_longest

from kinematics.notices import InputError
from ridedown.reading.tables.cells import Cell, Line, holds_number, numeral_and_unit, readings
from ridedown.reading.tables.grid import Grid, is_comment
from ridedown.reading.tables.headings import UNITS, Headings, heading_words
from ridedown.reading.tables.layout import Layout, UnknownColumn
from ridedown.reading.tables.table import Origin, no_column

LONGEST_LABEL = 80
ROWS_SEEN_FOR_UNITS = 5
_SUMMED = (
    r"train|consist|cars?|vehicles?|loads|empties|route|line|trip|track|sub(division)?|section|"
    r"segments?|miles|mileage|km|distance|length|weight|tons|tonnage|feet|gross|trailing|all|speed"
)
_TOTAL = r"(grand |sub-? ?|train |route )?(totals?|sum|summe|gesamt)"
_TOTALS = re.compile(rf"\W*{_TOTAL}( ({_SUMMED})){{0,3}}( ?\(.*\))?\W*", re.IGNORECASE)
# Wordings that a remark could have too, and so count only at the start of a row.
_LEADING_TOTALS = re.compile(
    rf"\W*(({_TOTAL}|tot|averages?|avg|mean)\.?(( ({_SUMMED})){{0,3}}|( for | of | ?[-–:,]).*)|"
    r"sub-? ?total .*|.* (sub-? ?)?totals?)( ?\(.*\))?\W*",
    re.IGNORECASE,
)
_MAY_BE_TOTAL = re.compile(r"tot|sum|av[eg]|mean|gesamt")


class Role(Enum):
    HEADER = auto()
    DATA = auto()
    TOTAL = auto()
    NOTE = auto()
    # Numbers above the header, or in a summary beside the table.
    OUTSIDE = auto()


@dataclass
class Section:
    """`match_header` fills in the `keys` of the known columns, by index, and the `unused` ones."""

    number: int
    header: list[str]
    rows: list[Line] = field(default_factory=list)
    totals: list[Line] = field(default_factory=list)
    keys: dict[int, str] = field(default_factory=dict)
    unused: list[UnknownColumn] = field(default_factory=list)

    @cached_property
    def columns(self) -> list[tuple[Cell, ...]]:
        """The cells under each heading, and then any that run on beyond the header."""
        columns = list(zip_longest(*(row.cells for row in self.rows), fillvalue=""))
        return columns + [("",) * len(self.rows)] * (len(self.header) - len(columns))


def rows_by_role(grid: Grid, headings: Headings) -> Iterator[tuple[Role, Line]]:
    """Every row that holds a number gets a role. Only titles and comments are passed over."""
    lines = map(_trimmed, chain(grid.above, [grid.header], grid.below, [Line(0, [])]))
    header: list[str] = []
    kind_columns: list[int] = []
    header_ends = previous = -1
    for line, below in pairwise(lines):
        after_a_blank, previous = line.number > previous + 1, line.number
        if line.number == header_ends:
            continue
        has_number = any(map(holds_number, line.cells))
        if not has_number or line.number == grid.header.number:
            if found := _header_at(line, below, header, grid, headings):
                header, header_ends = found
                keys = map(headings.key_of, header)
                kind_columns = [index for index, key in enumerate(keys) if key == "kind"]
                yield Role.HEADER, Line(line.number, header)
                continue
            if not header or _is_decoration(line.cells, below.cells, header, headings):
                continue
        if not header:
            yield Role.OUTSIDE, line
        elif _is_total(line.cells, kind_columns):
            yield Role.TOTAL, line
        elif not has_number and _is_note(line.cells, header, kind_columns, after_a_blank):
            yield Role.NOTE, line
        else:
            yield Role.DATA, line


def _trimmed(line: Line) -> Line:
    return Line(line.number, [cell.strip() if type(cell) is str else cell for cell in line.cells])


def _header_at(
    line: Line, below: Line, current: list[str], grid: Grid, headings: Headings
) -> tuple[list[str], int] | None:
    """The header that starts at `line`, if one does, and the number of its last line."""
    try:
        joined = _two_line_header(line.cells, below.cells, headings)
    except InputError as error:
        raise error.at(grid.origin.place(line.number, below.number)) from None
    if joined:
        return joined, below.number
    if line.number == grid.header.number or _is_header(line.cells, current, headings):
        return [str(cell) for cell in line.cells], line.number
    return None


def _is_header(cells: Sequence[Cell], current: list[str], headings: Headings) -> bool:
    if not cells or is_comment(cells) or any(map(holds_number, cells)):
        return False
    return cells == current or sum(headings.recognises(str(cell)) for cell in cells if cell) >= 2


def _two_line_header(
    upper: Sequence[Cell], lower: Sequence[Cell], headings: Headings
) -> list[str] | None:
    """Headings over a row of units, or "Milepost" over "From" and "To"."""
    if not lower or is_comment(upper) or any(map(holds_number, lower)):
        return None
    tops, bottoms = [str(cell) for cell in upper], [str(cell).strip("-–—") for cell in lower]
    header, spanning = [], ""
    for top, bottom in zip_longest(tops, bottoms, fillvalue=""):
        spanning = top or spanning
        header.append(_joined_heading(top, bottom, spanning, headings))

    def known(row: Sequence[str]) -> int:
        return sum(headings.key_of(heading) is not None for heading in row)

    are_units = [_is_unit(bottom) for bottom in bottoms if bottom]
    tops_filled = sum(map(bool, tops))
    is_units_row = 2 * sum(are_units) > len(are_units) and known(header) >= known(bottoms)
    if is_units_row and tops_filled >= len(are_units) and any(map(headings.recognises, tops)):
        for top, bottom in zip(tops, bottoms, strict=False):
            _refuse_two_units(top, bottom, headings)
        return header
    return header if tops_filled > 1 and known(header) > max(known(tops), known(bottoms)) else None


def _joined_heading(top: str, bottom: str, spanning: str, headings: Headings) -> str:
    """`spanning` is the last heading to the left, which may stand over this column too."""
    if _is_unit(bottom) and _has_its_unit(top, headings):
        return top
    joined = f"{top} {bottom}".strip()
    choices = [joined, f"{spanning} {bottom}"] if bottom else [joined]
    if not _is_unit(bottom) or headings.key_of(top):
        choices += [top, bottom]
    return next(filter(headings.key_of, choices), joined)


def _refuse_two_units(top: str, bottom: str, headings: Headings) -> None:
    has_both = _is_unit(bottom) and _has_its_unit(top, headings)
    if has_both and heading_words(bottom)[-1] not in heading_words(top):
        raise InputError.of(
            "two_units",
            "the column '{heading}' has the unit '{unit}' under it; keep one unit",
            heading=top,
            unit=bottom,
        )


def _has_its_unit(heading: str, headings: Headings) -> bool:
    return bool(headings.key_of(heading)) and not UNITS.isdisjoint(heading_words(heading))


def _is_unit(text: str) -> bool:
    words = set(heading_words(text[:LONGEST_LABEL]))
    return bool(words) and words <= UNITS | {"per", "sqmi", "sqkm", "hh", "mm", "ss"}


def _is_decoration(
    cells: Sequence[Cell], below: Sequence[Cell], header: list[str], headings: Headings
) -> bool:
    """The title over a header, a ruled line or a comment."""
    is_title = sum(cell != "" for cell in cells) == 1 and _is_header(below, header, headings)
    is_a_rule = not any(heading_words(str(cell)[:LONGEST_LABEL]) for cell in cells)
    return is_title or is_a_rule or str(cells[0]).startswith(("#", "```"))


def _kinds(cells: Sequence[Cell], kind_columns: Sequence[int]) -> list[Cell]:
    return [cells[index] for index in kind_columns if index < len(cells) and cells[index] != ""]


def _is_total(cells: Sequence[Cell], kind_columns: Sequence[int]) -> bool:
    texts = [cell for cell in cells if isinstance(cell, str)]
    if not _MAY_BE_TOTAL.search(" ".join(texts).lower()):
        return False
    first = next(cell for cell in cells if cell != "")
    labels = [
        text
        for text in texts
        if len(text) <= LONGEST_LABEL
        and (_LEADING_TOTALS if text is first else _TOTALS).fullmatch(text)
    ]
    # A tank car may well be named Total; its kind shows that it is a car.
    return bool(labels) and all(kind in labels for kind in _kinds(cells, kind_columns))


def _is_note(
    cells: Sequence[Cell], header: list[str], kind_columns: Sequence[int], after_a_blank: bool
) -> bool:
    """One cell of words: a sentence, a label with a colon, or the title of a part of the table."""
    text, *others = (str(cell) for cell in cells if cell != "")
    words = len(text.split())
    may_be_short = len(header) > 1 and not _kinds(cells, kind_columns)
    is_title = may_be_short and (words > 1 or after_a_blank)
    is_prose = words > 2 or re.match(r"[A-Za-z ]+:", text) is not None
    return not others and (is_prose or is_title)


def match_header(origin: Origin, section: Section, layout: Layout) -> None:
    try:
        _match_header(section, layout)
    except InputError as error:
        is_at_the_top = section.number <= 1 and origin.noun != "feature"
        raise error.at(origin if is_at_the_top else origin.place(section.number)) from None


def _match_header(section: Section, layout: Layout) -> None:
    headings, header = layout.headings, section.header
    columns = list(zip(header, section.columns, strict=False))
    section.keys = headings.match([_with_unit(*column, headings) for column in columns])
    given = {headings.quantities[key]: header[index] for index, key in section.keys.items()}
    for index, (heading, cells) in enumerate(columns):
        if heading and index not in section.keys:
            column = UnknownColumn(heading, [cell for cell in cells if cell != ""], header, given)
            key = layout.identify(column)
            if key and headings.quantities[key] not in given:
                section.keys[index], given[headings.quantities[key]] = key, heading
            elif key != "":
                section.unused.append(column)
    for column in section.unused:
        headings.refuse_near_miss(column.heading, layout.guarded - given.keys())
    for column in section.unused:
        layout.check_unknown(column)
    if missing := [quantity for quantity in layout.required if quantity not in given]:
        raise no_column(headings.keys_of(missing[0]), header)


def _with_unit(heading: str, cells: Sequence[Cell], headings: Headings) -> str:
    """A heading with no unit takes the one that its cells all carry, as "Grade" over "0.26%"."""
    if not heading or headings.key_of(heading):
        return heading
    units = {numeral_and_unit(str(cell))[1] for cell in cells[:ROWS_SEEN_FOR_UNITS] if cell}
    completed = f"{heading} {units.pop()}" if len(units) == 1 else heading
    return completed if headings.key_of(completed) else heading


def continues(origin: Origin, section: Section, main: Section, layout: Layout) -> bool:
    """Whether a further section holds more of the table, and is not a summary of it."""
    if section.header == main.header:
        section.keys = main.keys
        return True
    rows_of_numbers = sum(any(map(holds_number, row.cells)) for row in section.rows[:2])
    try:
        match_header(origin, section, layout)
    except InputError:
        if rows_of_numbers > 1:
            raise
        return False
    own, mains = _numeric_quantities(section, layout), _numeric_quantities(main, layout)
    if rows_of_numbers == 1:
        return len(own & mains) >= min(2, len(mains)) and _starts_in_range(section, layout)
    return rows_of_numbers > 1 and bool(own)


def _numeric_quantities(section: Section, layout: Layout) -> set[str]:
    return {layout.headings.quantities[key] for key in section.keys.values()} & layout.numbers


def _starts_in_range(section: Section, layout: Layout) -> bool:
    """The 8,000 tons of a summary line are not one vehicle's."""
    for index, key in section.keys.items():
        values = readings(str(section.columns[index][0])).values()
        if values and not any(layout.allows(key, value) for value in values):
            return False
    return True
