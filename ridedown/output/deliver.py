"""Run a command and send its answer where the options ask."""

import json
import shlex
import sys
from collections.abc import Callable
from pathlib import Path

from ridedown.output.answer import Answer
from ridedown.output.files import check_folder, write_all
from ridedown.output.formats import csv_text
from ridedown.output.plotting import png
from ridedown.output.report import report_html
from ridedown.output.result import Result
from ridedown.output.shell import SHELL, Shell
from ridedown.output.terminal import print_answer, say
from ridedown.output.units import Units


def command_line() -> str:
    return shlex.join(["ridedown", *sys.argv[1:]])


def deliver(command: Callable[[], Result], as_json: bool, out: Path | None) -> int:
    """Files first, so that a failure to write leaves standard output empty. Gives the exit code."""
    if out is not None:
        check_folder(out)
    token = SHELL.set(Shell(out))
    try:
        result = command()
    finally:
        SHELL.reset(token)
    answer, units = result._answer, result._units
    contents = {path: text.encode() for path, text in answer.deliverables.items()}
    if out is not None:
        results = _result_files(answer, units)
        contents |= {out / name: content for name, content in results.items()}
    write_all(contents, result._inputs)

    if as_json:
        print(json.dumps(result.data, indent=2, allow_nan=False))
    elif answer.verbatim is not None:
        if out is None:
            # Meant for redirection into a file, which must be UTF-8 whatever the terminal is.
            sys.stdout.buffer.write(answer.verbatim.encode())
    else:
        print_answer(answer, units)
    sys.stdout.flush()
    for warning in answer.warnings:
        say(f"warning: {warning}")
    for path in answer.deliverables:
        say(f"Wrote {path}")
    if out is not None:
        say(f"Wrote {len(contents) - len(answer.deliverables)} files; open {out / 'report.html'}")
    return answer.exit_code


def _result_files(answer: Answer, units: Units) -> dict[str, bytes]:
    images = {figure.name: png(figure.draw) for figure in answer.figures}
    tables = answer.tables + answer.file_tables()
    texts = {f"{table.file}.csv": csv_text(table, units) for table in tables if table.file}
    # The byte-order mark makes Excel read accented names correctly.
    texts = {name: text if text.isascii() else f"\ufeff{text}" for name, text in texts.items()}
    texts |= answer.attachments
    texts["report.html"] = report_html(answer, images, units, command_line())
    return {
        **{name: text.encode(errors="replace") for name, text in texts.items()},
        **{f"{name}.png": image for name, image in images.items()},
    }
