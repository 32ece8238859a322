"""Rows of keyed, typed values from any table that a user brings."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any, Self

from kinematics.inputs import Input, InputError, Range, accepted_keys
from kinematics.units import canonical
from ridedown.commands.signature import TableSource
from ridedown.reading.columns import Columns
from ridedown.reading.grid import Cell, Grid, open_grid
from ridedown.reading.intake import Intake
from ridedown.reading.numerals import decimal_mark, read_number, readings, unit_of

ROWS_SEEN_FOR_UNITS = 5
_TOTALS = re.compile(
    r"(grand |sub-? ?|train |route )?(totals?|sum|average|summe|gesamt)"
    r"( (train|cars|vehicles|route|miles|km|weight|length))?( ?\(.*\))?:?",
    re.IGNORECASE,
)
_NOTHING = {"-", "–", "—", "n/a", "na", "#n/a", "null", "none"}
_FLAGS = dict.fromkeys(("true", "yes", "y", "1", "x", "loaded", "load", "l", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("false", "no", "n", "0", "empty", "e", "falsch", "faux"), False)


@dataclass(frozen=True)
class Layout:
    """One kind of table. The collections hold canonical keys.

    `defaulted` keys have a default that a blank cell takes, with a warning.
    """

    what: str
    columns: Columns
    max_rows: int
    required: Collection[str] = ()
    numbers: Collection[str] = ()
    flags: Collection[str] = ()
    defaulted: Collection[str] = ()
    ranges: Mapping[str, Range] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        what: str,
        model: type[Input],
        max_rows: int,
        aliases: Mapping[str, str] | None = None,
        more_numbers: Sequence[str] = (),
        optional: Collection[str] = (),
    ) -> Self:
        """The layout whose columns are a model's keys."""
        keys = {spelt: key for spelt, (key, _) in accepted_keys(model).items()}
        fields = model.model_fields
        types = {key: str(each.annotation) for key, each in fields.items()}
        return cls(
            what,
            Columns(keys | {key: key for key in more_numbers}, aliases or {}),
            max_rows,
            required=[key for key in fields if fields[key].is_required() and key not in optional],
            numbers=[key for key in fields if re.search(r"\b(int|float)\b", types[key])]
            + list(more_numbers),
            flags=[key for key in fields if "bool" in types[key]],
            defaulted=[key for key in fields if fields[key].default not in (None, "", False)]
            + [key for key in fields if type(fields[key].default) is float],
            ranges=model.ranges,
        )


@dataclass(frozen=True)
class Row:
    """`values` are by key as the header spelt its unit. A blank cell has no entry."""

    place: str
    values: dict[str, Any]


def read_table(source: TableSource, layout: Layout, intake: Intake) -> list[Row]:
    with open_grid(source, layout.what, layout.columns.recognises, intake) as grid:
        path = grid.name
        top = list(islice(grid.rows, ROWS_SEEN_FOR_UNITS))
        grid = replace(grid, rows=chain(top, grid.rows))
        header = [_with_unit(index, name, top, layout) for index, name in enumerate(grid.header)]
        try:
            keys = layout.columns.match(header, layout.required)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        body = _data_rows(path, grid, keys, layout, intake)
    if unknown := [name for index, name in enumerate(grid.header) if name and index not in keys]:
        intake.note(f"{path}: these columns were not used: {', '.join(unknown[:20])}.")
    numeric = {key for key in keys.values() if layout.columns.keys[key] in layout.numbers}
    mark = decimal_mark(
        cell for _, cells in body for key in numeric if isinstance(cell := cells[key], str)
    )
    rows, blanks = [], {}
    for number, cells in body:
        values = {}
        for key, cell in cells.items():
            quantity = layout.columns.keys[key]
            try:
                value = _typed(cell, key, layout, mark, grid.delimiter)
                if value is None and quantity in layout.required:
                    raise InputError("expected a value")
            except InputError as error:
                shown = str(cell)[:60]
                raise InputError(f"{path}, row {number}, {key} = '{shown}': {error}") from None
            if value is not None:
                values[key] = value
            elif quantity in layout.defaulted and key not in blanks:
                blanks[key] = number
        rows.append(Row(f"{path}, row {number}", values))
    for key, number in blanks.items():
        intake.note(f"{path}: where {key} is blank, first in row {number}, its default is used.")
    return rows


def _with_unit(
    index: int, heading: str, top: list[tuple[int, Sequence[Cell]]], layout: Layout
) -> str:
    """A heading with no unit takes the one that its cells all carry, as "Grade" over "0.26%"."""
    units = {unit_of(str(cells[index])) for _, cells in top if index < len(cells) and cells[index]}
    completed = f"{heading} {units.pop()}" if len(units) == 1 else heading
    is_known = layout.columns.key_of
    return completed if is_known(completed) and not is_known(heading) else heading


def _data_rows(
    path: str, grid: Grid, keys: Mapping[int, str], layout: Layout, intake: Intake
) -> list[tuple[int, dict[str, Cell]]]:
    body: list[tuple[int, dict[str, Cell]]] = []
    for number, row in grid.rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        if cells == grid.header or _is_comment(cells, keys):
            continue
        keyed = {key: cells[index] if index < len(cells) else "" for index, key in keys.items()}
        if reason := _not_data(cells, keyed):
            intake.note(f"{path}, row {number}: left out, as {reason}.")
        elif grid.delimiter and any(cells[len(grid.header) :]):
            raise InputError(
                f"{path}, row {number}: {len(cells)} cells under {len(grid.header)} headings. "
                f"Put quotes round any value that holds a '{grid.delimiter}'"
            )
        else:
            body.append((number, keyed))
        if len(body) > layout.max_rows or len(intake.notes) > 1000:
            raise InputError(f"{path} has more than the limit of {layout.max_rows:,} rows")
    if not body:
        raise InputError(f"{path} has a header but no rows: the table is empty")
    return body


def _is_comment(cells: Sequence[Cell], keys: Mapping[int, str]) -> bool:
    """A name may start with #, but then the rest of its row holds a number."""
    return str(cells[0]).startswith(("#", "```")) and not any(
        readings(str(cell)) for index, cell in enumerate(cells) if index and index in keys
    )


def _not_data(cells: Sequence[Cell], keyed: Mapping[str, Cell]) -> str | None:
    labels = [cell for cell in cells if isinstance(cell, str) and _TOTALS.fullmatch(cell)]
    # A tank car may well be named Total; its kind shows that it is a car.
    if labels and keyed.get("kind", "") in ("", *labels):
        return "a totals row"
    filled = [cell for cell in cells if cell != ""]
    is_sentence = isinstance(filled[0], str) and len(filled[0].split()) > 2
    if len(filled) == 1 and (is_sentence or re.match(r"[A-Za-z ]+:", str(filled[0]))):
        return "a note"
    return None


def _typed(cell: Cell, key: str, layout: Layout, mark: str | None, delimiter: str) -> Any:
    quantity = layout.columns.keys[key]
    text = cell if isinstance(cell, str) else f"{cell:.15g}"
    if not text:
        return None
    if quantity not in layout.numbers and quantity not in layout.flags:
        # The apostrophe that keeps a spreadsheet from running a name as a formula.
        return re.sub(r"^'(?=[=+\-@])", "", text)
    if text.casefold() in _NOTHING:
        return None
    if quantity in layout.flags:
        if text.casefold() not in _FLAGS:
            raise InputError("expected yes or no")
        return _FLAGS[text.casefold()]
    if not isinstance(cell, str):
        return cell

    def plausible(value: float) -> bool:
        allowed = layout.ranges.get(quantity)
        return allowed is None or allowed.holds(value * canonical(key)[1])

    return read_number(text, key, mark, delimiter, plausible)
