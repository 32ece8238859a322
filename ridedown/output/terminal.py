"""Tables on standard output; warnings and progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ridedown.output.answer import Answer
from ridedown.output.cells import cells_of, printable
from ridedown.output.shell import SHELL
from ridedown.output.units import Units

MOST_ROWS = 30
PIPED_WIDTH = 140


def print_answer(answer: Answer, units: Units) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table

    width = None if sys.stdout.isatty() else PIPED_WIDTH
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    console.print(printable(answer.title), style="bold", soft_wrap=True)
    console.print(printable(answer.headline), soft_wrap=not console.is_terminal)
    for table in (table for table in answer.tables if table.reach == "terminal"):
        cells = cells_of(table, units, MOST_ROWS)
        drawn = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
        for heading, is_number in zip(cells.headings, cells.is_number, strict=True):
            drawn.add_column(heading, justify="right" if is_number else "left", overflow="fold")
        for row in cells.rows:
            drawn.add_row(*row)
        console.print(f"\n{printable(table.title)}", style="bold")
        console.print(drawn)
        if cells.footnote:
            console.print(cells.footnote, style="dim")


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
