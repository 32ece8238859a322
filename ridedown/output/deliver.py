"""Run a command for the command line, and send its answer where the options ask."""

import shlex
import sys
from collections.abc import Callable
from pathlib import Path

from ridedown.output.files import check_folder, left_over, write_all
from ridedown.output.result import Result
from ridedown.output.shell import SHELL, Shell
from ridedown.output.terminal import print_answer, say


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
        from ridedown.output.folder import folder_contents

        typed = shlex.join(["ridedown", *sys.argv[1:]])
        contents |= folder_contents(out, answer, units, typed, {})
        answer.warnings += [notice.words() for notice in left_over(out, contents)]
    write_all(contents, result._inputs)

    for warning in answer.warnings:
        say(f"warning: {warning}")
    if as_json:
        from ridedown.output.formats import json_pieces

        sys.stdout.writelines(json_pieces(answer, units))
    elif answer.verbatim is not None:
        if out is None:
            # Meant for redirection into a file, which must be UTF-8 whatever the terminal is.
            sys.stdout.buffer.write(answer.verbatim.encode())
    else:
        print_answer(answer, units)
    sys.stdout.flush()
    for note in answer.notes:
        say(f"note: {note}")
    for path in answer.deliverables:
        say(f"Wrote {path}")
    if out is not None:
        say(f"Wrote {len(contents) - len(answer.deliverables)} files; open {out / 'report.html'}")
    return answer.exit_code
