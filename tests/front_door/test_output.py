"""Reports and files: complete, safe, and written whole or not at all."""

import csv
import json
from pathlib import Path

import pytest

from ridedown.output import plotting

AWKWARD = r"=SUM(A1) <b>[red]$\x$</script>"


@pytest.mark.parametrize(
    "command",
    [
        "replay aliceville",
        "replay cherry-valley --set grade_percent=-8 --units si",
        "cases",
        "example scenario",
        "validate",
        "batch table-34",
        "fit minot",
        "fit aliceville brainerd lac-megantic",
        "study main-effects minot --factor brakes.system=ecp,none",
        "study sweep minot wagner --vary speed_kmh=20:90:4",
        "study sweep minot --vary speed_mph=10:60:3 --vary blockage.force_lb=1e5:6e5:9",
        "study sweep minot --vary speed_mph=20,40 --vary brakes.system=ecp,none",
        "study uncertainty minot --samples 50",
        "study sobol minot --samples 16",
        "study consist aliceville --train minot",
        "severity minot --pile-up-only",
        "score fra.csv --model tg --model 1d",
        "calibrate fra.csv --model tg",
        "risk shipment --set hazard.area_sq_km=2 --set route.population_per_sq_km=50 --units si",
        "risk shipment --set train.release_probability=0",
        "risk 1-u-g-t 6-mbdah --severity tg --severity physics",
        "place corridor",
    ],
)
def test_every_command_prints_a_table_and_writes_a_report(cli, small_files, command):
    assert cli(*command.split(), "--out", "out").code == 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    pngs, svgs = (
        {path.stem for path in Path("out").glob(pattern)} for pattern in ("*.png", "*.svg")
    )
    assert pngs == svgs
    assert bool(pngs) == (command.split()[0] not in ("cases", "example"))
    assert bool(pngs) <= ("<img " in page or 'id="replay"' in page)
    parts = [
        'class="answer"',
        'id="inputs"',
        'id="sources"',
        f"ridedown {command} --out out",
    ]
    places = [page.index(part) for part in parts]
    assert places == sorted(places)
    assert "http://" not in page
    assert "https://" not in page
    assert "version" in cli.json(*command.split())


def test_the_report_marks_defaults_and_only_defaults(cli):
    cli("replay", "aliceville", "--out", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    given, filled_in = page.partition("Settings given")[2].split("Not given, so filled in")
    assert "<td>Blockage force</td><td>500 kips</td>" in given
    assert "<td>Brake force of a car</td><td>7.8 kips</td>" in filled_in
    assert "brakes.car_force_lb" not in given
    assert "blockage.force_lb" not in filled_in


def test_names_stay_text(cli):
    train = [{"count": 9, "weight_tons": 100, "name": AWKWARD + "\x1b[2J"}]
    Path("a.json").write_text(json.dumps({"name": AWKWARD, "speed_mph": 20, "train": train}))
    printed = cli("replay", "a.json", "--out", "out").out
    assert AWKWARD in printed
    assert "\x1b" not in printed
    assert "<b>" not in Path("out/report.html").read_text(encoding="utf-8")
    assert cli("study", "sweep", "a.json", "--vary", "speed_mph=10,20", "--out", "out").code == 0
    assert (
        next(csv.DictReader(Path("out/sweep.csv").read_text().splitlines()))["scenario"]
        == f"'{AWKWARD}"
    )
    assert plotting.plain("_$x$") == r" _\$x\$"


def snapshot():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def test_an_input_is_never_overwritten(cli):
    Path("vehicles.csv").write_text("count,weight_tons\n30,100\n")
    cli("example", "corridor", "--out", ".")
    Path("corridor.toml").write_text(Path("corridor.toml").read_text() + "# mine\n")
    before = snapshot()
    assert "is an input" in cli.error(
        "replay", "minot", "--set", "train=vehicles.csv", "--out", "."
    )
    assert "is an input" in cli.error("place", "corridor.toml", "--write", "corridor.toml")
    assert "edited" in cli.error("example", "corridor", "--out", ".")
    assert "not a folder" in cli.error("cases", "--out", "vehicles.csv")
    assert snapshot() == before


@pytest.mark.parametrize(
    ("fault", "code"), [(OSError(28, "No space left"), 2), (KeyboardInterrupt(), 130)]
)
@pytest.mark.parametrize("folder", ["out", "new/deeper"])
def test_a_failure_while_writing_leaves_earlier_output_as_it_was(
    cli, monkeypatch, fault, code, folder
):
    cli("replay", "wagner", "--out", "out")
    before, write_bytes = snapshot(), Path.write_bytes

    def failing(path, content):
        write_bytes(path, content[:10] if "report" in path.name else content)
        if "report" in path.name:
            raise fault

    monkeypatch.setattr(Path, "write_bytes", failing)
    assert cli("replay", "minot", "--out", folder).code == code
    assert snapshot() == before
    assert not Path("new").exists()


@pytest.mark.parametrize("moment", ["moving the old file", "placing the new one"])
def test_a_locked_file_is_named_and_leaves_the_earlier_results_whole(cli, monkeypatch, moment):
    cli("example", "consist", "--out", "out")
    before, replace = snapshot(), Path.replace

    # Windows refuses to rename or replace a file that a spreadsheet has open.
    def locked(path, target):
        is_new = path.suffix == ".part" and Path(target).name == "report.html"
        if is_new if moment == "placing the new one" else path.name == "report.html":
            raise PermissionError(13, "Permission denied", str(path))
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", locked)
    for name in ("consist", "route"):
        message = cli.error("example", name, "--out", "out")
        assert f"cannot replace {Path('out/report.html')}: Permission denied" in message
        assert snapshot() == before
