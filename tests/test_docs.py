"""The README and the manual: their commands and snippets run, and their tables are current."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from docs.generate.blocks import PAGES, current, from_every_module
from kinematics import Scenario
from kinematics.inputs.train import Vehicle
from kinematics.inputs.train_sheet import TrainSheet
from risk_chain import Shipment
from risk_chain.inputs.route import Segment
from tests.conftest import ROOT
from tests.synthetic_fra import geometric_reports, write

FENCE = re.compile(r"(?:<!-- file: (\S+) -->\n)?```(\w+)\n(.*?)```", re.DOTALL)
RUNNABLE = [page for page in PAGES if re.search("```(sh|python)", page.read_text("utf-8"))]


@pytest.mark.parametrize("page", RUNNABLE, ids=lambda page: page.name)
def test_commands_and_snippets_run(page, tmp_path):
    (tmp_path / "fra").mkdir()
    write(tmp_path / "fra" / "invented.csv", geometric_reports(200))
    scripts = {"sh": "", "python": ""}
    for file, language, code in FENCE.findall(page.read_text("utf-8")):
        if file:
            (tmp_path / file).write_text(code, "utf-8")
        elif language in scripts:
            scripts[language] += code
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command in (["bash", "-ec", scripts["sh"]], [sys.executable, "-c", scripts["python"]]):
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr


def test_generated_tables_are_current():
    fresh, written = from_every_module("blocks"), current()
    assert {name: written[name] for name in fresh} == fresh, "stale: run `make docs`"
    assert all(written.values())


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r'(?:\]\(|src=")([^)"#]*)(?:#([\w-]+))?', page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_reference_names_every_input_key():
    reference = (ROOT / "docs" / "inputs.md").read_text("utf-8")
    keys = [
        key
        for model in (Scenario, Vehicle, TrainSheet, Shipment, Segment)
        for key in model.model_fields
    ]
    assert [key for key in keys if f"`{key}" not in reference] == []
