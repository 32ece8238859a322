"""What release 0.1.0 offered: its snippets, names, flags, JSON keys and CSV columns.

The files were recorded from that release. Add a folder for a later one; never edit them.
"""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from ridedown.output import folder
from tests.conftest import ROOT

RELEASE = ROOT / "tests" / "stored" / "release-0.1.0"
SURFACE = json.loads((RELEASE / "surface.json").read_text("utf-8"))


def test_the_snippets_of_its_manual_run():
    done = subprocess.run(
        [sys.executable, RELEASE / "api-snippets.txt"], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize(("package", "names"), SURFACE["names"].items(), ids=list(SURFACE["names"]))
def test_its_names_are_still_public(package, names):
    module = import_module(package)
    assert set(names.split()) <= {name for name in module.__all__ if hasattr(module, name)}


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_its_flags_are_still_offered(cli, command):
    offered = cli(*command.split(), "--help").out.split()
    assert set(SURFACE["flags"][command].split()) - set(offered) == set()


def key_paths(value, above=""):
    """Every key as `outer/inner`. The entries of a list share their paths."""
    if isinstance(value, list):
        return {path for each in value for path in key_paths(each, above)}
    if not isinstance(value, dict):
        return set()
    inner = (key_paths(each, f"{above}{key}/") for key, each in value.items())
    return {f"{above}{key}" for key in value}.union(*inner)


@pytest.mark.parametrize("command", SURFACE["runs"])
def test_its_json_keys_and_csv_columns_are_still_given(cli, monkeypatch, small_files, command):
    monkeypatch.setattr(folder, "drawn", lambda draw: None)
    monkeypatch.setattr(folder, "images", lambda *_: {"png": b""})
    released = SURFACE["runs"][command]
    found = cli.json(*command.split(), "--out", "out")
    assert set(released["json"].split(", ")) - key_paths(found) == set()
    for name, header in released["csv"].items():
        columns = Path("out", name).read_text("utf-8-sig").splitlines()[0].split(",")
        assert set(header.split(",")) - set(columns) == set(), name
