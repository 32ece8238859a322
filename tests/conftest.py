import json
import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import settings

from kinematics.notices import Notice
from ridedown import Result
from ridedown.cli import main
from ridedown.commands.request import Request
from tests.synthetic_fra import geometric_reports, write

ROOT = Path(__file__).parent.parent
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150
)
settings.load_profile("seeded")


def by_kind(notices):
    """A Result's notices, or a list of them, with the first of each kind."""
    notices = notices._answer.notices if isinstance(notices, Result) else notices
    return {notice.kind: notice for notice in reversed(notices)}


@dataclass
class Outcome:
    code: int
    out: str
    err: str


class Cli:
    """Runs the command line in this process, in a fresh folder."""

    def __init__(self, monkeypatch, capsys):
        self.monkeypatch, self.capsys = monkeypatch, capsys

    def __call__(self, *arguments):
        self.monkeypatch.setattr(sys, "argv", ["ridedown", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = self.capsys.readouterr()
        # Whichever test first needs a kernel is told that it is being compiled.
        return Outcome(ended.value.code or 0, out, re.sub(r"(?m)^Compiling .*\n", "", err))

    def json(self, *arguments):
        outcome = self(*arguments, "--json")
        assert outcome.code == 0, outcome.err
        return json.loads(outcome.out)

    def notices(self, *arguments):
        """The notices of a run that succeeds, by kind."""
        seen, deliver_result = [], Request.result
        with self.monkeypatch.context() as patch:
            patch.setattr(
                Request, "result", lambda *given: seen.append(given[1]) or deliver_result(*given)
            )
            self.json(*arguments)
        return by_kind(seen[-1].notices)

    def refusal(self, *arguments):
        """The notice behind the one line that bad input earns."""
        seen, words = [], Notice.words
        with self.monkeypatch.context() as patch:
            patch.setattr(Notice, "words", lambda *a, **k: (words(*a, **k), seen.append(a[0]))[0])
            self.error(*arguments)
        return seen[-1]

    def error(self, *arguments):
        """The one line that bad input earns."""
        outcome = self(*arguments)
        assert (outcome.code, outcome.out) == (2, ""), outcome
        (line,) = outcome.err.splitlines()
        return line


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    return Cli(monkeypatch, capsys)


@pytest.fixture
def small_files(cli):
    """Sixty invented FRA records and a recorder trace, in the working folder."""
    write(Path("fra.csv"), geometric_reports(60))
    shutil.copy(ROOT / "ridedown" / "examples" / "trace.csv", ".")


@pytest.fixture(scope="session")
def fra_folder():
    folder = Path(os.environ.get("RIDEDOWN_FRA", ROOT.parent / "shared" / "fra"))
    if not (folder / "yearly").is_dir():
        pytest.skip("no FRA records: set RIDEDOWN_FRA to a folder that holds yearly/")
    return folder
