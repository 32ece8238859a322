"""What each row of a table is: a header, data, a total, a note, or something above the table."""

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import chain, pairwise, zip_longest

from kinematics.inputs import InputError
from ridedown.reading.tables.cells import Cell, Grid, Line, is_comment
from ridedown.reading.tables.columns import UNITS, Columns, words
from ridedown.reading.tables.numerals import holds_number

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
_MAY_BE_TOTAL = re.compile(r"tot|sum|av[eg]|mean|gesamt", re.IGNORECASE)
LONGEST_LABEL = 80


class Role(Enum):
    HEADER = auto()
    DATA = auto()
    TOTAL = auto()
    NOTE = auto()
    ABOVE = auto()


def rows_by_role(grid: Grid, columns: Columns) -> Iterator[tuple[Role, int, Sequence[Cell]]]:
    """Every row that holds a number gets a role. Only titles and comments are passed over."""
    lines = map(_trimmed, chain(grid.above, [grid.header], grid.rows, [(0, [])]))
    header: Sequence[Cell] = ()
    kind_at: list[int] = []
    header_ends = previous = -1
    for (number, cells), (next_number, below) in pairwise(lines):
        after_a_blank, previous = number > previous + 1, number
        if number == header_ends:
            continue
        has_number = any(map(holds_number, cells))
        if not has_number or number == grid.header[0]:
            try:
                joined = _two_line_header(cells, below, columns)
            except InputError as error:
                raise InputError(f"{grid.origin.place(number, next_number)}: {error}") from None
            if joined or number == grid.header[0] or _is_header(cells, header, columns):
                header_ends = next_number if joined else number
                header = joined or [str(cell) for cell in cells]
                kind_at = [
                    i for i, each in enumerate(header) if columns.key_of(str(each)) == "kind"
                ]
                yield Role.HEADER, number, header
                continue
            is_title = sum(cell != "" for cell in cells) == 1 and _is_header(below, header, columns)
            is_a_rule = not any(words(str(cell)[:LONGEST_LABEL]) for cell in cells)
            if not header or is_title or is_a_rule or str(cells[0]).startswith(("#", "```")):
                continue
        kind = [cells[index] for index in kind_at if index < len(cells) and cells[index] != ""]
        if not header:
            yield Role.ABOVE, number, cells
        elif _is_total(cells, kind):
            yield Role.TOTAL, number, cells
        elif not has_number and _is_note(cells, len(header) > 1 and not kind, after_a_blank):
            yield Role.NOTE, number, cells
        else:
            yield Role.DATA, number, cells


def _trimmed(line: Line) -> Line:
    return line[0], [cell.strip() if type(cell) is str else cell for cell in line[1]]


def _is_header(cells: Sequence[Cell], current: Sequence[Cell], columns: Columns) -> bool:
    if not cells or is_comment(cells) or any(map(holds_number, cells)):
        return False
    return cells == current or sum(columns.recognises(str(cell)) for cell in cells if cell) >= 2


def _two_line_header(
    upper: Sequence[Cell], lower: Sequence[Cell], columns: Columns
) -> list[str] | None:
    """Headings over a row of units, or "Milepost" over "From" and "To"."""
    if not lower or is_comment(upper) or any(map(holds_number, lower)):
        return None
    header, spanning, conflict = [], "", None
    for top, bottom in zip_longest(map(str, upper), map(str, lower), fillvalue=""):
        spanning, bottom = top or spanning, bottom.strip("-–—")
        joined = f"{top} {bottom}".strip()
        choices = [joined, f"{spanning} {bottom}" if bottom else ""]
        if columns.key_of(top) and _is_unit(bottom) and UNITS & set(words(top)):
            if words(bottom)[-1] not in words(top):
                conflict = f"the column '{top}' has the unit '{bottom}' under it; keep one unit"
            choices = [top]
        choices += [top, bottom] if not _is_unit(bottom) or columns.key_of(top) else []
        header.append(next((each for each in choices if columns.key_of(each)), joined))

    def known(headings: Sequence[Cell]) -> int:
        return sum(columns.key_of(str(each)) is not None for each in headings)

    units = [_is_unit(str(cell)) for cell in lower if str(cell).strip("-–—")]
    is_units_row = 2 * sum(units) > len(units) and known(header) >= known(lower)
    is_title = sum(cell != "" for cell in upper) < len(units)
    if is_units_row and not is_title and any(columns.recognises(str(cell)) for cell in upper):
        if conflict:
            raise InputError(conflict)
        return header
    is_one_header = sum(cell != "" for cell in upper) > 1
    return header if is_one_header and known(header) > max(known(upper), known(lower)) else None


def _is_unit(text: str) -> bool:
    found = set(words(text[:LONGEST_LABEL]))
    return bool(found) and found <= UNITS | {"per", "sqmi", "sqkm", "hh", "mm", "ss"}


def _is_total(cells: Sequence[Cell], kind: Sequence[Cell]) -> bool:
    texts = [cell for cell in cells if isinstance(cell, str)]
    if not _MAY_BE_TOTAL.search(" ".join(texts)):
        return False
    first = next(cell for cell in cells if cell != "")
    labels = [
        text
        for text in texts
        if len(text) <= LONGEST_LABEL
        and (_LEADING_TOTALS if text is first else _TOTALS).fullmatch(text)
    ]
    # A tank car may well be named Total; its kind shows that it is a car.
    return bool(labels) and all(each in labels for each in kind)


def _is_note(cells: Sequence[Cell], may_be_short: bool, after_a_blank: bool) -> bool:
    """One cell of words: a sentence, a label with a colon, or the title of a part of the table."""
    text, *others = (str(cell) for cell in cells if cell != "")
    length = len(text.split())
    is_title = may_be_short and (length > 1 or after_a_blank)
    is_prose = length > 2 or re.match(r"[A-Za-z ]+:", text) is not None
    return not others and (is_prose or is_title)
