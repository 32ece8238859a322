"""Reports and files: complete, safe, and written whole or not at all."""

import csv
import json
from pathlib import Path

import pytest

from ridedown.output import plotting
from tests.synthetic_fra import geometric_reports, write

AWKWARD = r"=SUM(A1) <b>[red]$\x$</script>"


@pytest.mark.parametrize(
    ("command", "plots"),
    [
        ("replay aliceville", 3),
        ("replay cherry-valley --set grade_percent=-8 --units si", 2),
        ("cases", 0),
        ("example scenario", 0),
        ("validate", 4),
        ("batch table-34", 4),
        ("fit minot", 1),
        ("fit aliceville brainerd lac-megantic", 4),
        ("study main-effects minot --factor brakes.system=ecp,none", 1),
        ("study sweep minot wagner --vary speed_kmh=20:90:4", 2),
        ("study sweep minot --vary speed_mph=10:60:3 --vary blockage.force_lb=1e5:6e5:9", 2),
        ("study sweep minot --vary speed_mph=20,40 --vary brakes.system=ecp,none", 2),
        ("study uncertainty minot --samples 50", 3),
        ("study sobol minot --samples 16", 1),
        ("study consist aliceville --train minot", 1),
        ("severity minot --pile-up-only", 1),
        ("score fra.csv --model tg --model 1d", 2),
        ("calibrate fra.csv --model tg", 2),
        (
            "risk shipment --set hazard.area_sq_km=2 --set route.population_per_sq_km=50 "
            "--units si",
            5,
        ),
        ("risk shipment --set train.release_probability=0", 4),
        ("risk 1-u-g-t 6-mbdah --severity tg --severity physics", 6),
        ("place corridor", 2),
    ],
)
def test_every_command_prints_a_table_and_writes_a_report(cli, command, plots):
    write(Path("fra.csv"), geometric_reports(60))
    assert cli(*command.split(), "--out", "out").code == 0
    page = Path("out/report.html").read_text(encoding="utf-8")
    assert len(list(Path("out").glob("*.png"))) == page.count("<img ") == plots
    parts = [
        'class="answer"',
        'id="inputs"',
        'id="sources"',
        f"ridedown {command} --out out",
    ]
    places = [page.index(part) for part in parts]
    assert places == sorted(places)
    assert "http" not in page.replace("http-equiv", "")
    assert "version" in cli.json(*command.split())


def test_the_report_marks_defaults_and_only_defaults(cli):
    cli("replay", "aliceville", "--out", "out")
    page = Path("out/report.html").read_text(encoding="utf-8")
    given, filled_in = page.partition("Settings given")[2].split("Not given, so filled in")
    assert "<td>Blockage force</td><td>500 kips</td><td>blockage.force_lb</td>" in given
    assert "<td>7.8 kips</td><td>brakes.car_force_lb</td>" in filled_in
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
