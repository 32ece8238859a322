"""The command line. Each command imports its own code, which keeps `--help` quick."""

import atexit
import gc
import io
import logging
import sys
from typing import Annotated

import typer

from ridedown import __version__
from ridedown.cli import accidents, risk, severity, studies

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    # Plain help loads in a fraction of the time.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.add_typer(accidents.app)
app.add_typer(studies.app, name="study")
app.add_typer(severity.app)
app.add_typer(risk.app)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ridedown {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Freight-train derailments: the ride-down, its severity, and the risk of a hazmat release.

    Start with: ridedown replay aliceville
    """


def main() -> None:
    # Loading numba makes a great many objects that all stay alive. Searching them for garbage,
    # then and again at exit, would take a third of a replay's time.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    notices = logging.getLogger("kinematics")
    notices.setLevel(logging.INFO)
    notices.handlers = [logging.StreamHandler()]
    try:
        app(prog_name="ridedown")
    except (ValueError, OSError) as error:
        if (message := _bad_input(error)) is None:
            raise
        from ridedown.output.terminal import say

        say(f"error: {message}")
        sys.exit(2)


def _bad_input(error: Exception) -> str | None:
    """What to tell the user, or None if the fault is ours."""
    from pydantic import ValidationError

    from kinematics import InputError
    from ridedown.reading.errors import describe

    if isinstance(error, ValidationError):
        location, problem = describe(error)
        return ": ".join(filter(None, (".".join(map(str, location)), problem)))
    return str(error) if isinstance(error, InputError | OSError) else None
