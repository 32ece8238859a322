"""What each release offered: its snippets, names, flags, JSON keys, CSV columns and stored files.

The files were recorded from those releases. Add a folder for a later one; never edit them.
"""

import inspect
import json
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from ridedown.output import folder
from tests.conftest import ROOT
from tests.synthetic_fra import geometric_reports, write

RELEASES = sorted((ROOT / "tests" / "stored").glob("release-*"))


def recorded(section):
    """Runs a test on each entry of that section, of every release."""
    entries = [
        pytest.param(release, name, offered, id=f"{release.name} {name}")
        for release in RELEASES
        for name, offered in json.loads((release / "surface.json").read_text("utf-8"))
        .get(section, {})
        .items()
    ]
    return pytest.mark.parametrize(("release", "name", "offered"), entries)


def public(dotted):
    package, _, name = dotted.rpartition(".")
    return getattr(import_module(package), name)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_snippets_of_its_manual_run(release, tmp_path):
    (tmp_path / "fra").mkdir()
    write(tmp_path / "fra" / "invented.csv", geometric_reports(200))
    done = subprocess.run(
        [sys.executable, release / "api-snippets.txt"], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@recorded("names")
def test_its_names_are_still_public(release, name, offered):
    module = import_module(name)
    assert set(offered.split()) <= {found for found in module.__all__ if hasattr(module, found)}


@recorded("members")
def test_its_classes_keep_their_members(release, name, offered):
    found = public(name)
    fields = {field for base in found.__mro__ for field in inspect.get_annotations(base)}
    assert set(offered.split()) - fields - set(dir(found)) == set()


@recorded("parameters")
def test_its_functions_keep_their_parameters(release, name, offered):
    """A name that ends in = could only be given by keyword. The others also keep their order."""
    parameters = list(inspect.signature(public(name)).parameters)
    in_order = [word for word in offered.split() if not word.endswith("=")]
    assert parameters[: len(in_order)] == in_order
    assert set(offered.replace("=", "").split()) <= set(parameters)


@recorded("flags")
def test_its_flags_are_still_offered(cli, release, name, offered):
    assert set(offered.split()) - set(cli(*name.split(), "--help").out.split()) == set()


def key_paths(value, above=""):
    """Every key as `outer/inner`. The entries of a list share their paths."""
    if isinstance(value, list):
        return {path for entry in value for path in key_paths(entry, above)}
    if not isinstance(value, dict):
        return set()
    inner = (key_paths(item, f"{above}{key}/") for key, item in value.items())
    return {f"{above}{key}" for key in value}.union(*inner)


@recorded("runs")
def test_its_files_open_and_give_its_json_keys_and_csv_columns(
    cli, monkeypatch, small_files, release, name, offered
):
    monkeypatch.setattr(folder, "drawn", lambda draw: None)
    monkeypatch.setattr(folder, "images", lambda *_: {"png": b""})
    shutil.copytree(release, ".", dirs_exist_ok=True)
    found = cli.json(*name.split(), "--out", "out")
    assert set(offered["json"].split(", ")) - key_paths(found) == set()
    for file, header in offered["csv"].items():
        columns = Path("out", file).read_text("utf-8-sig").splitlines()[0].split(",")
        assert set(header.split(",")) - set(columns) == set(), file
