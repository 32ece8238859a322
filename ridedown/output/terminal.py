"""Tables on standard output; warnings and progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ridedown.output.answer import Answer
from ridedown.output.cells import Cells, Texts, cells_of, printable
from ridedown.output.columns import Units
from ridedown.output.inputs import read_lines
from ridedown.output.shell import SHELL

if TYPE_CHECKING:
    from rich.console import Console

MOST_ROWS = 30
PIPED_WIDTH = 140
# Each row's texts, and whether it is bold.
Rows = list[tuple[list[str], bool]]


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
    columns, notes = cells.columns, [cells.footnote]
    if sum(map(_least_width, columns)) > console.width and not all(c.is_minor for c in columns):
        columns = [column for column in columns if not column.is_minor]
        notes.append(cells.constants)
        if any(column.is_minor and not column.is_constant for column in cells.columns):
            notes.append("A wider window shows more columns.")
    rows: Rows = []
    for row, (marked, after_gap) in enumerate(zip(cells.marked, cells.after_gap, strict=True)):
        if after_gap:
            rows.append((["...", *[""] * (len(columns) - 1)], False))
        rows.append(([column.texts[row] for column in columns], marked))
    console.print(f"\n{cells.title}", style="bold")
    if not _printed_unwrapped(console, columns, rows):
        _print_wrapped(console, columns, rows)
    for note in filter(None, notes):
        console.print(note, style="dim", soft_wrap=not console.is_terminal)


def _printed_unwrapped(console: "Console", columns: list[Texts], rows: Rows) -> bool:
    """A plain table that fits needs none of rich's layout, which is slow enough to notice."""
    lines = [([column.heading for column in columns], True), *rows]
    widths = [max(map(len, texts)) for texts in zip(*(texts for texts, _ in lines), strict=True)]
    width = sum(widths) + 2 * (len(widths) - 1)
    everything = "".join(text for texts, _ in lines for text in texts).replace("–", "-")
    is_plain = everything.isascii() and everything.isprintable()
    if width > console.width or console.options.ascii_only or not is_plain:
        return False
    for index, (texts, is_bold) in enumerate(lines):
        padded = (
            text.rjust(room) if column.is_number else text.ljust(room)
            for text, room, column in zip(texts, widths, columns, strict=True)
        )
        console.out("  ".join(padded), style="bold" if is_bold else None)
        if index == 0:
            console.out("─" * width)
    return True


def _print_wrapped(console: "Console", columns: list[Texts], rows: Rows) -> None:
    from rich import box
    from rich.table import Table

    drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in columns:
        drawn.add_column(
            column.heading, justify="right" if column.is_number else "left", overflow="fold"
        )
    for texts, is_bold in rows:
        drawn.add_row(*texts, style="bold" if is_bold else None)
    console.print(drawn)


def _least_width(column: Texts) -> int:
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
