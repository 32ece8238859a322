"""Tables on standard output; warnings and progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ridedown.output.answer import Answer
from ridedown.output.cells import Cells, Column, cells_of, printable
from ridedown.output.said_back import read_lines
from ridedown.output.shell import SHELL
from ridedown.output.units import Units

if TYPE_CHECKING:
    from rich.console import Console

MOST_ROWS = 30
PIPED_WIDTH = 140


def print_answer(answer: Answer, units: Units) -> None:
    from rich.console import Console

    width = None if sys.stdout.isatty() else PIPED_WIDTH
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    console.print(printable(answer.title), style="bold", soft_wrap=True)
    console.print(printable(answer.headline), soft_wrap=not console.is_terminal)
    for line in read_lines(answer.read, units):
        console.print(printable(line), style="dim", soft_wrap=not console.is_terminal)
    for table in answer.tables:
        if table.reach == "terminal" and len(table):
            _print_table(console, cells_of(table, units, MOST_ROWS))


def _print_table(console: "Console", cells: Cells) -> None:
    from rich import box
    from rich.table import Table

    columns, notes = cells.columns, [cells.footnote]
    if sum(map(_least_width, columns)) > console.width and not all(c.is_minor for c in columns):
        columns = [each for each in columns if not each.is_minor]
        notes.append(cells.constants)
        if any(each.is_minor and not each.is_constant for each in cells.columns):
            notes.append("A wider window shows more columns.")
    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for each in columns:
        drawn.add_column(
            each.heading, justify="right" if each.is_number else "left", overflow="fold"
        )
    for row, (marked, after_gap) in enumerate(zip(cells.marked, cells.after_gap, strict=True)):
        if after_gap:
            drawn.add_row("...")
        drawn.add_row(*(each.texts[row] for each in columns), style="bold" if marked else None)
    console.print(f"\n{cells.title}", style="bold")
    console.print(drawn)
    for note in filter(None, notes):
        console.print(note, style="dim")


def _least_width(column: Column) -> int:
    """The width that breaks no word, with the gap to the next column."""
    return 2 + max(
        len(word) for text in (column.heading, *column.texts) for word in text.split(" ")
    )


def say(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


@contextmanager
def progress_bar(label: str, total: int | None) -> Iterator[Callable[[int], None]]:
    """Yields a function that advances the bar. Only the command line draws it, on a terminal."""
    if SHELL.get() is None or not sys.stderr.isatty():
        yield lambda done: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=total)
        yield lambda done: bar.advance(task, done)
