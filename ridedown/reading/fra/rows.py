"""The rows of an FRA Form 6180.54 download."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from pathlib import Path

from kinematics.inputs import InputError
from ridedown.arguments import TableSource
from ridedown.reading.fra.columns import (
    CODES,
    LONG_NAMES,
    REQUIRED,
    check_columns,
    columns_of,
    spellings_of,
    squashed,
)
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_name
from ridedown.reading.tables.cells import Cell, Unsaved
from ridedown.reading.tables.grid import open_grid
from ridedown.reading.tables.numerals import holds_number
from ridedown.reading.tables.origin import Origin

MAX_BYTES = 4_000_000_000
Fields = dict[str, Cell]


def tables_of(sources: Sequence[TableSource], intake: Intake) -> list[TableSource]:
    """A folder means all its files."""
    paths: dict[Path, Path] = {}
    for named in (Path(each) for each in sources if is_name(each)):
        inside = sorted(named.glob("[!.]*")) if named.is_dir() else [named]
        for path in (each for each in inside if not each.is_dir()):
            if path.resolve() in paths:
                intake.note(f"{path} was named twice and is read once.")
            paths[path.resolve()] = path
    return [*paths.values(), *(each for each in sources if not is_name(each))]


def fra_rows(
    source: TableSource,
    needed: Collection[str],
    intake: Intake,
    more: Mapping[str, str] | None = None,
) -> Iterator[tuple[Origin, int, Fields | None]]:
    """Each row's fields by their legacy names, or None if it has the wrong number of cells.

    `more` gives further fields with their portal names. Those in `needed` must be there.
    """
    long_names = LONG_NAMES | dict(more or {})
    spellings = spellings_of(long_names)
    known = {spelling for each in spellings.values() for spelling in each}

    def is_known(heading: Cell) -> bool:
        return squashed(str(heading)) in known

    with open_grid(source, "FRA", is_known, intake, MAX_BYTES) as grid:
        origin = grid.origin
        if above := [number for number, cells in grid.above if any(map(holds_number, cells))]:
            intake.note(f"{origin.place(*above)}: left out, as numbers above the header.")
        columns: dict[str, int] = {}
        for number, cells in chain([grid.header], grid.rows):
            # Downloads that were joined end to end each keep their header.
            if not columns or (
                not any(map(holds_number, cells)) and sum(map(is_known, cells)) > len(CODES)
            ):
                columns = columns_of(origin, cells, spellings)
                check_columns(origin, columns, [*REQUIRED, *needed], long_names, intake)
                width = len(cells)
                least_width = 1 + max(columns[name] for name in REQUIRED)
            elif grid.delimiter and (
                len(cells) < least_width or "".join(map(str, cells[width:])).strip()
            ):
                yield origin, number, None
            elif not grid.delimiter and (
                unsaved := [
                    c for i, c in enumerate(cells) if type(c) is Unsaved and i in columns.values()
                ]
            ):
                raise InputError(f"{origin.place(number)}: {unsaved[0].problem}")
            else:
                yield origin, number, {n: cells[i] for n, i in columns.items() if i < len(cells)}
