"""How the parts of an answer are shown, tried on answers made for the purpose."""

import json
import re
import tomllib
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ridedown as rd
from kinematics.notices import Notice
from kinematics.statistics import Interval
from kinematics.units import GALLONS
from ridedown.commands.request import Request
from ridedown.output import formats, plotting, terminal
from ridedown.output.answer import Answer, Figure, Product, Table, Tile
from ridedown.output.cells import cells_of
from ridedown.output.columns import DISTANCE, US, Column, Units
from ridedown.output.deliver import deliver
from ridedown.output.inputs import input_tables
from tests.front_door.test_browser import browser  # noqa: F401

SI = Units(si=True)
PLANS = Table(
    "Plans",
    {
        "model": ["tg", "tg"],
        "plan": ["North", "South"],
        Column("p95", "Worst in 20"): [4, 5],
        "casualties": [2.5e-6, 1.25e-5],
        "unused": [None, None],
    },
)


def result_of(units=US, data=None, **parts):
    return Request(units).result(Answer("Title", "Headline.", data or {}, **parts))


def test_streamed_json_equals_data(monkeypatch):
    monkeypatch.setattr(formats, "ROWS_AT_A_TIME", 2)
    spread = Interval(10.0, 0.0, np.float64(20))
    columns = {
        DISTANCE: np.array([10, np.nan, np.inf]),
        Column("gallons", "Spill", GALLONS): [spread] * 3,
        "n": range(3),
        "name": ["plain", "Mégantic", "\ud800"],
    }
    table = Table("", columns, "rows")
    data = {"rows": table, "runs": [{"none": Table("", {}), "late": lambda: table}], 7: "é"}
    result = result_of(SI, data, tables=[table])
    assert (
        json.loads("".join(formats.json_pieces(result._answer, SI)).encode("ascii")) == result.data
    )
    assert [row["distance_m"] for row in result.data["rows"]] == [approx(3.048), None, None]
    assert result.data["rows"][0]["litres"] == approx(
        {"median": 37.85412, "low": 0, "high": 75.70824}
    )
    assert result.tables["rows"]["litres_high"][0] == approx(75.70824)


def test_streaming_never_holds_all_the_rows(monkeypatch):
    monkeypatch.setattr(formats, "ROWS_AT_A_TIME", 100)
    answer = Answer("", "", {"rows": Table("", {"cars": np.linspace(0, 1, 10_000)})})
    tracemalloc.start()
    length = sum(map(len, formats.json_pieces(answer, US)))
    peak_bytes = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak_bytes < length / 4


def test_csv_holds_no_control_characters():
    table = Table("", {"name\x07": ["a\x00b\x1b[2J", "two\r\nlines", "\t=1+1", "Mégantic"]})
    lines = formats.csv_text(table, US).split("\n")
    assert lines == ["name\ufffd", "a\ufffdb\ufffd[2J", "two lines", "' =1+1", "Mégantic", ""]


def test_marked_rows_are_never_cut():
    table = Table("", {"position": range(1, 101)}, marked=[n in (2, 60, 61) for n in range(1, 101)])
    cells = cells_of(table, US, 3)
    assert cells.columns[0].texts == ["1", "2", "3", "60", "61"]
    assert cells.marked == [False, True, False, True, True]
    assert cells.after_gap == [False, False, False, True, False]


def test_a_column_that_varies_only_past_the_cut_is_not_called_constant():
    table = Table("", {"a": [1, 1, 2], "b": [1, 1, 1], "c": [1, 2, 3], "d": [1, 2, 3]})
    assert cells_of(table, US, 2).constants == "The same in every row. B: 1."


def test_headings_and_tiny_numbers():
    columns = {column.heading: column.texts for column in cells_of(PLANS, US, 9).columns}
    assert list(columns) == ["Model", "Plan", "Worst in 20", "Casualties, in millionths"]
    assert columns["Casualties, in millionths"] == ["2.50", "12.5"]


def test_a_narrow_terminal_drops_constant_columns_first(monkeypatch, capsys):
    monkeypatch.setattr(terminal, "PIPED_WIDTH", 32)
    terminal.print_answer(Answer("", "", {}, tables=[PLANS]), US)
    printed = capsys.readouterr().out
    assert re.search(r"^South +5 +12.5", printed, re.MULTILINE)
    assert "Model: tg" in " ".join(printed.split())


@pytest.mark.parametrize("width", [1200, 390])
def test_the_page_leads_with_the_answer(tmp_path, browser, width):  # noqa: F811
    def draw():
        return plotting.axes(None)

    report = result_of(
        notices=[Notice.note("aside", "By the way."), Notice.warning("doubt", "Mind <this>.")],
        tiles=[Tile("23", "vehicles derail")],
        figures=[Figure("twice", "Hidden", draw, on_page=False), Figure("first", "Shown", draw)],
        tables=[PLANS, Table("Later", {"detail": ["folded"]})],
        attachments={"route.geojson": lambda: "{}"},
    ).save(tmp_path)
    assert {"twice.png", "twice.svg", "route.geojson"} < {path.name for path in tmp_path.iterdir()}
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto(report.as_uri())
    seen = page.inner_text("main")
    places = [
        seen.index(text)
        for text in ("Headline.", "Mind <this>.", "23", "Shown", "North", "By the way.")
    ]
    assert places == sorted(places)
    assert ("Hidden" in seen, "folded" in seen) == (False, False)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    constant = page.get_by_role("columnheader", name="Model")
    assert constant.is_visible() == (width == 1200)
    if width == 390:
        page.get_by_label("Show every column").check()
        assert constant.is_visible()


@pytest.mark.parametrize(
    ("write", "stem", "out", "written"),
    [
        (None, None, None, []),
        (None, "made", None, ["made.toml"]),
        (None, "made", "out", ["out/new.toml"]),
        (None, None, "out", ["out/new.toml"]),
        ("mine.json", "made", "out", ["mine.json"]),
    ],
)
def test_where_the_command_line_puts_a_product(cli, capsys, write, stem, out, written):
    scenario = rd.replay("minot")._answer.inputs[0][0]
    product = Product(scenario, "new.toml", write, stem, comment="Assumed:\nnothing")
    deliver(lambda: result_of(product=product), True, out and Path(out))
    assert json.loads(capsys.readouterr().out)["file"] == next(iter(written), None)
    assert [path.as_posix() for path in Path().rglob("*.[tj]???")] == written
    for file in written:
        assert rd.replay(file)._answer.inputs[0][0] == scenario


def test_python_holds_a_product_until_it_is_saved(cli):
    scenario = rd.replay("minot")._answer.inputs[0][0]
    result = result_of(product=Product(scenario, "new.toml", stem="made", comment="Assumed"))
    assert (result.product, result.data["file"], list(Path().iterdir())) == (scenario, None, [])
    result.save("out")
    text = Path("out/new.toml").read_text()
    assert (text.splitlines()[0], tomllib.loads(text)["speed_mph"]) == ("# Assumed", 41)


def listed(document):
    ((given, resolved),) = (rd.risk if "route" in document else rd.replay)(document)._answer.inputs
    return {table.title: table for table in input_tables(given, resolved(), US)}


def test_long_lists_of_inputs_are_summarised():
    train = [{"kind": kind, "weight_tons": 100 + n} for kind in ("car", "tank") for n in range(30)]
    line = [[-100, 40], [-100.1, 40]]
    route = [{"miles": 1 + n, "speed_mph": 30, "coordinates": line} for n in range(50)]
    tables = listed({"train": train, "route": route})
    groups = tables["The train, front to rear"]
    assert groups.columns["positions"] == ["1–30", "31–60"]
    assert groups.columns["weight_lb"] == ["200 to 258"] * 2
    assert groups.note == "Filled in wherever not given: length, axles, loading and tank design."
    summary = dict(zip(*tables["Route: 50 rows, in summary"].columns.values(), strict=True))
    assert (summary["Length (miles)"], summary["Coordinates"]) == ("1 to 50", "100 points")


def test_nested_inputs_are_listed():
    sheet = {"head_locomotives": 2, "loads": 40, "trailing_tons": 5000, "tank_cars": ["6-9", 12]}
    profile = [{"distance_ft": 200 * n, "elevation_ft": n} for n in range(60)]
    track = {"profile": profile, "derailment_at_ft": 6000}
    tables = listed({"speed_mph": 30, "train_sheet": sheet, "track": track})
    given = {row["key"]: row["value"] for row in tables["Settings given"].rows()}
    assert given["train_sheet.trailing_tons"] == "5,000 tons"
    assert "12" in given["train_sheet.tank_cars"]
    assert "rebuilt" in tables["The train, front to rear"].note
    assert len(tables["Track profile: 60 rows, in summary"]) < 5


def test_a_name_keeps_its_colour():
    styles = plotting.palette(["North", "South", "North"])
    assert [style["color"] for style in styles.values()] == [plotting.BLUE, plotting.VERMILION]
