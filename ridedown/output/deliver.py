"""Run a command and send its answer where the options ask."""

import shlex
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from ridedown import __version__
from ridedown.output.answer import Answer
from ridedown.output.files import check_folder, write_all
from ridedown.output.formats import csv_text, json_text
from ridedown.output.report import report_html
from ridedown.output.terminal import print_answer, say
from ridedown.output.units import Units
from ridedown.plots.style import png
from ridedown.reading.intake import Intake


@dataclass(frozen=True)
class Request:
    """The options that every command takes, and what the command has read so far."""

    as_json: bool = False
    out: Path | None = None
    units: Units = field(default_factory=Units)
    settings: list[str] = field(default_factory=list)
    intake: Intake = field(default_factory=Intake)


def command_line() -> str:
    return shlex.join(["ridedown", *sys.argv[1:]])


def deliver(request: Request, command: Callable[[Request], Answer]) -> int:
    """Files first, so that a failure to write leaves standard output empty. Gives the exit code."""
    if request.out is not None:
        check_folder(request.out)
    answer = command(request)
    answer.warnings = list(dict.fromkeys(request.intake.notes + answer.warnings))
    contents = {path: text.encode() for path, text in answer.deliverables.items()}
    if request.out is not None:
        results = _result_files(answer, request.units)
        contents |= {request.out / name: content for name, content in results.items()}
    write_all(contents, request.intake.paths)

    if request.as_json:
        about = {"warnings": answer.warnings, "version": __version__}
        print(json_text(answer.data | about, request.units))
    elif answer.verbatim is not None:
        if request.out is None:
            # Meant for redirection into a file, which must be UTF-8 whatever the terminal is.
            sys.stdout.buffer.write(answer.verbatim.encode())
    else:
        print_answer(answer, request.units)
    sys.stdout.flush()
    for warning in answer.warnings:
        say(f"warning: {warning}")
    for path in answer.deliverables:
        say(f"Wrote {path}")
    if request.out is not None:
        say(
            f"Wrote {len(contents) - len(answer.deliverables)} files; open "
            f"{request.out / 'report.html'}"
        )
    return answer.exit_code


def _result_files(answer: Answer, units: Units) -> dict[str, bytes]:
    images = {figure.name: png(figure.draw) for figure in answer.figures}
    texts = {f"{table.file}.csv": csv_text(table, units) for table in answer.tables if table.file}
    # The byte-order mark makes Excel read accented names correctly.
    texts = {name: text if text.isascii() else f"\ufeff{text}" for name, text in texts.items()}
    texts |= answer.attachments
    texts["report.html"] = report_html(answer, images, units, command_line())
    return {
        **{name: text.encode(errors="replace") for name, text in texts.items()},
        **{f"{name}.png": image for name, image in images.items()},
    }
