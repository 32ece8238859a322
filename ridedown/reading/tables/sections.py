"""From a grid to its sections: what each row is, and which key each column has.

A section is a header and the rows under it. Most tables have one, but a report may repeat its
header on every page, or start each subdivision with a header of its own.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from itertools import chain, islice, pairwise, zip_longest
from typing import Self

from kinematics.notices import InputError
from ridedown.reading.tables.cells import (
    BLANKS,
    Cell,
    Line,
    Unsaved,
    holds_number,
    is_station,
    numeral_and_unit,
    readings,
)
from ridedown.reading.tables.checks import SUMMED
from ridedown.reading.tables.grid import Grid, is_comment
from ridedown.reading.tables.headings import UNITS, Headings, heading_words
from ridedown.reading.tables.layout import Layout, UnknownColumn
from ridedown.reading.tables.table import Origin, Place, no_column

LONGEST_LABEL = 80
ROWS_SEEN_FOR_UNITS = 5
_SUMMED = (
    r"train|consist|cars?|vehicles?|loads|empties|route|line|trip|track|sub(division)?|section|"
    r"segments?|miles|mileage|km|distance|length|weight|tons|tonnage|feet|gross|trailing|all|speed"
)
_TOTAL = r"(grand |sub-? ?|train |route )?(totals?|sum|summe|gesamt)"
_STATISTIC = r"(weighted |overall )?(averages?|avg|mean)|median|max(imum)?|min(imum)?"
_TOTALS = re.compile(rf"\W*{_TOTAL}( ({_SUMMED})){{0,3}}( ?\(.*\))?\W*", re.IGNORECASE)
# Wordings that a remark could have too, and so count only at the start of a row.
_LEADING_TOTALS = re.compile(
    rf"\W*(({_TOTAL}|tot|{_STATISTIC})\.?(( ({_SUMMED})){{0,3}}|( for | of | ?[-–:,]).*)|"
    r"sub-? ?total .*|.* (sub-? ?)?totals?)( ?\(.*\))?\W*",
    re.IGNORECASE,
)
# The other labels could be the name of a place or a company.
_NEVER_A_NAME = re.compile(r"sub-? ?total|grand total|totals|\b(av[eg]|mean)", re.IGNORECASE)
# A complete row has a number for each of these that its table gives.
_ESSENTIALS = {*SUMMED, "speed_mph", "speed_limit_mph", "milepost", "to_milepost"}
_BARE_NUMBER = re.compile(r"\0[+-]?[0-9]{1,30}(?:[.,][0-9]+)?\0")
_MAY_BE_TOTAL = re.compile(r"tot|sum|av[eg]|mean|gesamt|median|max|min")


# The cells of some rows, by their numbers.
Rows = Mapping[int, Sequence[Cell]]


class Role(IntEnum):
    HEADER = auto()
    DATA = auto()
    TOTAL = auto()
    # A complete row with a name such as "Port Total". Only its sums can tell which it is.
    DATA_OR_TOTAL = auto()
    NOTE = auto()
    # Numbers above the header, or in a summary beside the table.
    OUTSIDE = auto()


@dataclass
class Section:
    """`match_header` sorts the columns, by index."""

    number: int
    header: list[str]
    numbers: list[int]
    # The cells under each heading, and then any that run on beyond the header.
    columns: list[Sequence[Cell]]
    totals: Sequence[Line] = ()
    # The key of the column that gives each quantity.
    keys: dict[int, str] = field(default_factory=dict)
    # Further columns for one of those quantities: under a heading as exact, or under a looser one.
    twins: dict[int, str] = field(default_factory=dict)
    looser: dict[int, str] = field(default_factory=dict)
    unknown: list[int] = field(default_factory=list)

    @classmethod
    def of(cls, header: Line, rows: Rows, totals: Sequence[Line] = ()) -> Self:
        columns: list[Sequence[Cell]] = list(
            map(_trimmed, zip_longest(*rows.values(), fillvalue=""))
        )
        columns += [[""] * len(rows)] * (len(header.cells) - len(columns))
        return cls(header.number, list(map(str, header.cells)), list(rows), columns, totals)

    def rows(self) -> Iterator[Line]:
        return map(Line, self.numbers, zip(*self.columns, strict=True))

    def given(self, layout: Layout) -> dict[str, str]:
        """The heading of each quantity."""
        return {layout.headings.quantities[key]: self.header[i] for i, key in self.keys.items()}

    def unknown_column(self, index: int, layout: Layout) -> UnknownColumn:
        cells = [cell for cell in self.columns[index] if cell != ""]
        return UnknownColumn(self.header[index], cells, self.header, self.given(layout))

    def place(self, origin: Origin) -> Origin | Place:
        """Of the header, which needs no row if it is at the top of a file."""
        is_at_the_top = self.number <= 1 and origin.noun != "feature"
        return origin if is_at_the_top else origin.place(self.number)


def rows_by_role(grid: Grid, layout: Layout) -> Iterator[tuple[Role, Line]]:
    """Every row that holds a number gets a role. Only titles and comments are passed over."""
    lines = chain(grid.above, [grid.header], grid.below, [Line(0, [])])
    headings, header = layout.headings, list[str]()
    # The quantity of each known column, by index.
    quantities: dict[int, str] = {}
    header_ends = previous = -1
    for line, below in pairwise(lines):
        after_a_blank, previous = line.number > previous + 1, line.number
        if header and line is not grid.header and _is_plainly_data(line.cells):
            yield Role.DATA, line
            continue
        if line.number == header_ends:
            continue
        line, below = (Line(number, _trimmed(cells)) for number, cells in (line, below))
        has_number = any(map(holds_number, line.cells))
        if not has_number or line.number == grid.header.number:
            if found := _header_at(line, below, header, grid, headings):
                header, header_ends = found
                keys = enumerate(map(headings.key_of, header))
                quantities = {index: headings.quantities[key] for index, key in keys if key}
                yield Role.HEADER, Line(line.number, header)
                continue
            if not header or _is_decoration(line.cells, below.cells, header, headings):
                continue
        if not header:
            yield Role.OUTSIDE, line
        elif labels := _total_labels(line.cells):
            yield _role_by_labels(labels, line.cells, quantities, layout), line
        else:
            is_note = not has_number and _is_note(line.cells, header, quantities, after_a_blank)
            yield Role.NOTE if is_note else Role.DATA, line


def _is_plainly_data(cells: Sequence[Cell]) -> bool:
    """A quick test that nearly every row of a long table passes."""
    text = "\0".join(map(str, ("", *cells, ""))).lower()
    return _BARE_NUMBER.search(text) is not None and _MAY_BE_TOTAL.search(text) is None


def _trimmed(cells: Sequence[Cell]) -> list[Cell]:
    return [cell.strip() if type(cell) is str else cell for cell in cells]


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


def _kinds(cells: Sequence[Cell], quantities: Mapping[int, str]) -> list[Cell]:
    return [cell for i, cell in enumerate(cells) if quantities.get(i) == "kind" and cell != ""]


def _total_labels(cells: Sequence[Cell]) -> list[str]:
    texts = [cell for cell in cells if isinstance(cell, str)]
    first = next((cell for cell in cells if cell != ""), "")
    return [
        text
        for text in texts
        if len(text) <= LONGEST_LABEL
        and (_LEADING_TOTALS if text is first else _TOTALS).fullmatch(text)
    ]


def _role_by_labels(
    labels: list[str], cells: Sequence[Cell], quantities: Mapping[int, str], layout: Layout
) -> Role:
    if kinds := _kinds(cells, quantities):
        # A tank car may well be named Total; its kind shows that it is a car.
        return Role.TOTAL if all(kind in labels for kind in kinds) else Role.DATA
    given = set(quantities.values())
    if "kind" in given or given.isdisjoint(_ESSENTIALS):
        return Role.TOTAL
    for index, quantity in quantities.items():
        cell = cells[index] if index < len(cells) else ""
        may_be_blank = quantity not in _ESSENTIALS and str(cell).casefold() in BLANKS
        is_number = holds_number(cell) and not isinstance(cell, Unsaved)
        if quantity in layout.numbers and not (is_number or may_be_blank):
            return Role.TOTAL
    return Role.TOTAL if any(map(_NEVER_A_NAME.search, labels)) else Role.DATA_OR_TOTAL


def _is_note(
    cells: Sequence[Cell], header: list[str], quantities: Mapping[int, str], after_a_blank: bool
) -> bool:
    """One cell of words: a sentence, a label with a colon, or the title of a part of the table."""
    text, *others = (str(cell) for cell in cells if cell != "")
    words = len(text.split())
    may_be_short = len(header) > 1 and not _kinds(cells, quantities)
    is_title = may_be_short and (words > 1 or after_a_blank)
    is_prose = words > 2 or re.match(r"[A-Za-z ]+:", text) is not None
    return not others and (is_prose or is_title)


def match_header(origin: Origin, section: Section, layout: Layout) -> None:
    _match_known_columns(section, layout.headings)
    columns = _identify_unknown_columns(section, layout)
    given = section.given(layout)
    try:
        for column in columns:
            layout.headings.refuse_near_miss(column.heading, layout.guarded - given.keys())
        for column in columns:
            layout.check_unknown(replace(column, given=given))
        if missing := [quantity for quantity in layout.required if quantity not in given]:
            raise no_column(layout.headings.keys_of(missing[0]), section.header)
    except InputError as error:
        raise error.at(section.place(origin)) from None


def _match_known_columns(section: Section, headings: Headings) -> None:
    """The most exact heading gives each quantity, unless nothing stands under it."""
    matches = []
    for index, (heading, cells) in enumerate(zip(section.header, section.columns, strict=False)):
        if match := headings.match(_with_unit(heading, cells, headings)):
            matches.append((cells.count("") == len(cells), match.rank, index, match.key))
    best_ranks: dict[str, int] = {}
    for _, rank, index, key in sorted(matches):
        quantity = headings.quantities[key]
        if quantity not in best_ranks:
            section.keys[index], best_ranks[quantity] = key, rank
        elif rank == best_ranks[quantity]:
            section.twins[index] = key
        else:
            section.looser[index] = key


def _identify_unknown_columns(section: Section, layout: Layout) -> list[UnknownColumn]:
    """The layout may know a column by its cells. The answer is those that it does not know."""
    columns, matched = [], section.keys | section.twins | section.looser
    for index, heading in enumerate(section.header):
        if not heading or index in matched:
            continue
        column = section.unknown_column(index, layout)
        if (key := layout.identify(column)) is None:
            section.unknown.append(index)
            columns.append(column)
        elif key:
            is_new = layout.headings.quantities[key] not in column.given
            (section.keys if is_new else section.looser)[index] = key
    return columns


def _with_unit(heading: str, cells: Sequence[Cell], headings: Headings) -> str:
    """A heading with no unit takes the one that its cells all carry, as "Grade" over "0.26%"."""
    top = [cell for cell in cells[:ROWS_SEEN_FOR_UNITS] if cell]
    # "Station" heads the names of places, unless it stands over a surveyor's stations.
    if not heading or (headings.key_of(heading) and not all(map(is_station, top))):
        return heading
    units = {numeral_and_unit(str(cell))[1] for cell in top}
    completed = f"{heading} {units.pop()}" if len(units) == 1 else heading
    return completed if headings.key_of(completed) else heading


def continues(origin: Origin, section: Section, main: Section, layout: Layout) -> bool:
    """Whether a further section holds more of the table, and is not a summary of it."""
    if section.header == main.header:
        section.keys, section.twins, section.looser = main.keys, main.twins, main.looser
        return True
    rows_of_numbers = sum(any(map(holds_number, row.cells)) for row in islice(section.rows(), 2))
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
