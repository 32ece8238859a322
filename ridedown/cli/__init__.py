"""The command line. It is a thin shell over the functions of `ridedown.api`."""

import atexit
import gc
import io
import logging
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from ridedown import api, study
from ridedown.cli.build import add_command
from ridedown.installation import OverwrittenError
from ridedown.version import __version__


def _app(typed: Sequence[str]) -> typer.Typer:
    app = typer.Typer(
        callback=_about,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        # Plain help loads in a fraction of the time.
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    studies = typer.Typer(help=study.__doc__, no_args_is_help=True, rich_markup_mode=None)
    app.add_typer(studies, name="study")
    for function in api.COMMANDS:
        add_command(app, function, typed)
    for name in study.__all__:
        add_command(studies, getattr(study, name), typed)
    return app


def _print_version(asked: bool) -> None:
    if asked:
        print(f"ridedown {__version__}")
        raise typer.Exit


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
    # We share work among our own threads. More of them in the linear algebra would only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    notices = logging.getLogger("kinematics")
    notices.setLevel(logging.INFO)
    notices.handlers = [logging.StreamHandler()]
    try:
        _app(sys.argv[1:])(prog_name="ridedown")
    except OverwrittenError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except (ValueError, OSError) as error:
        from kinematics import InputError
        from ridedown.output.terminal import say

        if not isinstance(error, InputError | OSError):
            raise
        say(f"error: {error}")
        sys.exit(2)
    finally:
        notices.handlers = []
