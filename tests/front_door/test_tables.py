"""Tables as spreadsheets save them."""

import datetime
import gc
import gzip
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ridedown as rd
from ridedown.reading import text
from tests.conftest import by_kind
from tests.reading.files import rows_of, said, saved, workbook
from tests.reference import speeds_mph, unit_train_case

CLEAN = (
    "count,kind,weight_lb,length_ft,name\n2,locomotive,415000,73,Tête\n30,tank,263000,59.3,Oil\n"
)
EXPECTED = [(2, "locomotive", 415000, 73, "Tête"), (30, "tank", 263000, 59.3, "Oil")]
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
RECORDS = json.dumps([dict(zip(CLEAN.split()[0].split(","), row, strict=True)) for row in EXPECTED])


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def with_consist(content):
    return "replay", "aliceville", "--set", f"train={saved(content)}"


def with_route(content):
    return "risk", "shipment", "--set", f"route={saved(content)}"


SAME = {
    "tabs": CLEAN.replace(",", "\t"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
    "zip": zipped(**{"a/consist.csv": CLEAN, "__MACOSX/._consist.csv": "x"}),
    "xlsx": workbook([["Train 7"], [], CLEAN.split()[0].split(","), *EXPECTED]),
    "json": RECORDS,
    "json in utf-16": RECORDS.encode("utf-16"),
    "a title in brackets": "[Train 7]\n" + CLEAN,
    "semicolons": SEMICOLONS,
    "grouped with points": "sep=;\n" + SEMICOLONS.replace("000;", ".000;"),
    "grouped with commas": CLEAN.replace("263000", '"263,000"'),
    "grouped with spaces": CLEAN.replace("263000", "263\u202f000"),
    "title and blank rows": "Consist, 7 May\n\n" + CLEAN.replace("\n", "\n,,,,\n"),
    "extra column": CLEAN.replace("\n", ",Owner\n"),
    "trailing commas": CLEAN.replace("Oil", "Oil,").replace("Tête", "Tête,"),
    "headings": CLEAN.replace(
        "count,kind,weight_lb,length_ft", "Qty, TYPE ,Gross Weight (lbs),LENGTH FT"
    ),
    "kinds": CLEAN.replace("locomotive", "LOCO").replace("tank", "Tank car"),
    "units in the cells": CLEAN.replace("weight_lb", "Weight").replace("000,", "000 lb,"),
    "footnote": CLEAN + "Source: the wheel report\n",
}


@pytest.mark.parametrize("form", SAME)
def test_an_ordinary_file_reads_as_the_clean_one(cli, form):
    train = cli.json(*with_consist(SAME[form]))["inputs"]["train"]
    assert [tuple(row[key] for key in CLEAN.split()[0].split(",")) for row in train] == EXPECTED


def test_a_polars_frame_reads_as_its_file_does(cli):
    polars = pytest.importorskip("polars")
    content = CLEAN.replace("name", "name,axles,loaded").replace("Tête", "Tête,6,")
    name = saved(content.replace("Oil", "Oil,,true"))
    frame = polars.read_csv(name, schema_overrides={"length_ft": polars.Float32})
    trains = [rd.load("aliceville", set={"train": source}).train for source in (frame, name)]
    assert trains[0] == trains[1]
    assert (trains[0][1].length_ft, trains[0][1].loaded) == (59.3, True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("form", ["tabs", "gzip", "zip", "xlsx"])
def test_every_file_is_closed(cli, form):
    saved('speed_mph = 30\ntrain = "table.csv"', "a.toml")
    saved(SAME[form])
    assert rd.replay("a.toml").data["inputs"]["speed_mph"] == 30
    saved(CLEAN.replace("Oil", "Oil,1") + "1,car,60000,50,\n" * 100)
    with pytest.raises(rd.InputError):
        rd.replay("a.toml")
    gc.collect()


@pytest.mark.parametrize("heading", ["Weight (tons)", "WEIGHT_TONS", " weight tons ", "WeightTons"])
def test_headings_keep_their_unit(cli, heading):
    assert (
        cli.json(*with_consist(f"{heading}\n143\n"))["inputs"]["train"][0]["weight_lb"] == 286_000
    )


@pytest.mark.parametrize(
    "row", ["32,Total,678000,132.3,", "32,,678000,132.3,TOTAL:", "Grand total,,678000,,"]
)
def test_a_totals_row_is_not_a_car(cli, row):
    assert len(cli.json(*with_consist(CLEAN + row))["inputs"]["train"]) == 2
    assert said(cli.notices(*with_consist(CLEAN + row)))["totals_left_out"] == [4]


def test_a_car_named_total_is_a_car(cli):
    assert (
        cli.json(*with_consist(CLEAN.replace("Oil", "Total")))["inputs"]["train"][1]["count"] == 30
    )


REFUSED = {
    "no unit": (CLEAN.replace("weight_lb", "weight"), "needs_unit", []),
    "unknown unit": (CLEAN.replace("length_ft", "Length (yd)"), "needs_unit", []),
    "two units": ("weight_lb,weight_tons\n286000,131\n", "quantity_twice", [2]),
    "misspelt": (CLEAN.replace("length_ft", "lenght_ft"), "misspelt_column", []),
    "two ways": ("count;weight_lb\n30;263,000\n", "ambiguous_number", [2]),
    "two ways among commas": (SEMICOLONS.replace("263000", "263,000"), "ambiguous_number", [3]),
    "unquoted comma": (CLEAN.replace("263000", "263,000"), "too_many_cells", [3]),
    "not a number": (CLEAN.replace("59.3", "NaN"), "not_a_number", [3]),
    "infinite": (CLEAN.replace("59.3", "1e999"), "not_a_number", [3]),
    "nearly infinite": ("weight_tons\n1e308\n", "not_a_number", [2]),
    "blank weight": (CLEAN.replace("263000", ""), "blank_cell", [3]),
    "unlabelled total": ("weight_tons\n100\n120\n220\n", "unlabelled_total", [4]),
    "blank kind": (CLEAN + "32,,678000,132.3,\n1,car,60000,50,\n", "blank_cell", [4]),
    "rear to front": ("position,weight_tons\n2,100\n1,200\n", "out_of_order", [3]),
    "open quote": (CLEAN.replace("Tête", '"Tête'), "open_quote", [2]),
    "no rows": (CLEAN.split()[0], "no_rows", []),
    "empty": ("", "empty_file", []),
    "too many rows": ("weight_tons\n" + "100\n" * 1001, "too_many_rows", []),
    "endless line": (CLEAN + "x," * 500_001 + "\n" + CLEAN, "long_line", []),
    "cut short": (gzip.compress(CLEAN.encode())[:-12], "damaged_file", []),
    "two files": (zipped(a=CLEAN, b=CLEAN), "not_one_file", []),
    "old excel": (b"\xd0\xcf\x11\xe0" + bytes(600), "wrong_format", []),
    "web page": ("<html><table><tr><td>weight_tons", "wrong_format", []),
    "json cut short": (RECORDS[:-9], "wrong_format", []),
    "json of another shape": ('{"data": []}', "wrong_format", []),
    "json with a bad value": (RECORDS.replace("59.3", "[]"), "not_a_number", [2]),
    "json with a huge number": (RECORDS.replace("59.3", "9" * 400), "not_a_number", [2]),
    "broken workbook": (zipped(**{"[Content_Types].xml": "<"}), "damaged_file", []),
}


@pytest.mark.parametrize("form", REFUSED)
def test_a_doubtful_file_is_refused_with_its_cause(cli, form):
    content, kind, rows = REFUSED[form]
    problem = cli.refusal(*with_consist(content))
    assert (problem.kind, rows_of(problem)) == (kind, rows)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (("59.3", "long"), "table.csv, row 3, length_ft = 'long'"),
        (("263000", "143"), "table.csv, row 3: weight_lb = 143"),
        (("30,", "1000000000,"), "table.csv, row 3: count = 1000000000"),
        (("weight_lb", "weight"), "weight_lb, weight_kips, weight_tons"),
    ],
)
def test_the_message_names_the_file_the_row_and_the_value(cli, change, named):
    assert named in cli.error(*with_consist(CLEAN.replace(*change)))


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(a=content)])
def test_the_decompressed_size_is_limited(cli, pack):
    padded = pack(CLEAN.encode() + (b" " * 100_000 + b"\n") * (text.MAX_BYTES // 100_000))
    for arguments in (with_consist(padded), ("replay", saved(padded, "a.toml"))):
        problem = cli.refusal(*arguments)
        assert (problem.kind, problem.facts["megabytes"]) == ("too_large", 64)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_in_any_encoding_finds_its_consist(cli, encoding):
    Path("work").mkdir()
    saved(CLEAN, "work/consist.csv")
    saved(
        'name = "Mégantic"\r\nspeed_mph\xa0= 30\r\ntrain = "consist.csv"\r\n'.encode(encoding),
        "work/a.toml",
    )
    inputs = cli.json("replay", "work/a.toml")["inputs"]
    assert (inputs["name"], inputs["speed_mph"], len(inputs["train"])) == ("Mégantic", 30, 2)


@pytest.mark.parametrize(
    "route",
    [
        "From MP,To MP,Speed (mph),Grade (%)\n120.5,110,40,-0.5\n110,80,50,1\n",
        "milepost,speed_mph,grade_percent\n120.5,40,−0.5\n110,50,1\n80,,\n",
        workbook(
            [["Length (mi)", "Speed (mph)", "Grade"], [10.5, 40, -0.005], [30, 50, 0.01]],
            {"C2": "0.0%", "C3": "0%"},
        ),
    ],
    ids=["two posts", "one post", "percent cells"],
)
def test_routes(cli, route):
    found = cli.json(*with_route(route))
    assert [(row["miles"], row["grade_percent"]) for row in found["segments"]] == [
        (10.5, -0.5),
        (30, 1),
    ]


@pytest.mark.parametrize(
    ("row", "column"),
    [
        ("-3,40,4", "miles"),
        ("3,fast,4", "speed_mph"),
        ("3,40,12", "track_class"),
    ],
)
def test_a_bad_route_row_is_refused_by_row_and_column(cli, row, column):
    message = cli.error(*with_route(f"miles,speed_mph,track_class\n5,30,Class 3\n{row}\n"))
    assert "table.csv, row 3" in message
    assert column in message


def test_a_pressure_curve_in_psi_or_as_a_fraction(cli):
    curves = (
        "time_s,pressure\n1,0\n6,0.75\n11,1\n",
        "Time (s);Pressure (psi)\n1;0\n6;58,5\n11;78\n",
    )
    for curve in curves:
        found = cli.json("replay", "aliceville", "--set", f"brakes.curve={saved(curve)}")
        assert found["inputs"]["brakes"]["curve"] == [[1, 0], [6, 0.75], [11, 1]]


def test_a_published_table_can_come_from_a_file(cli):
    table = saved("Gallons,Probability\n10000,25%\n20000,75%\n")
    total = cli.json("risk", "shipment", "--set", f"tables.quantities={table}")["total"]
    assert total["expected_gallons"] == approx(17_500 * total["expected_cars_releasing"])


def test_a_batch_table_with_the_reports_own_headings(cli):
    table = (
        "Date\tLocation\tSpeed (mph)\tNo. Cars behind POD\tNo. Trailing Locos\tAvg. Car "
        "Weight (kips)\t"
        "Avg. Car Length (feet)\tGrade\tBlockage Force (lbs)\tObserved Severity\t1-D Model "
        "Severity\t"
        "Delay Time to Match (s)\n6/22/2018\tDoon, "
        "IA\t47\t95\t1\t279\t57.1\t0.40%\t450,000\t35\t35.9\t5.7\n"
    )
    found = cli.json("batch", saved(table))
    assert found["rows"][0]["cars_past_pod"] == approx(35.9, abs=0.5)
    assert found["warnings"] == []


def synthetic_trace(run_up_s=0):
    speeds = speeds_mph(unit_train_case(), np.arange(50.0)).round()
    return list(enumerate([39.0] * run_up_s + speeds.tolist()))


def on_the_clock(samples):
    start = datetime.datetime(2013, 11, 7, 23, 59, 45)
    return [((start + datetime.timedelta(seconds=time_s)).time(), mph) for time_s, mph in samples]


@pytest.mark.parametrize(
    ("samples", "options", "rule"),
    [
        (on_the_clock(synthetic_trace()), {}, "crosses_midnight"),
        (on_the_clock(synthetic_trace())[::-1], {}, "sorted"),
        (synthetic_trace() * 2, {}, "averaged"),
        ([(time_s - 300, mph) for time_s, mph in synthetic_trace(300)], {}, "run_up"),
        (on_the_clock(synthetic_trace(300)), {"offset": "00:04:45"}, "crosses_midnight"),
        (synthetic_trace(300), {"observed": 26}, "long_run_up"),
    ],
    ids=["midnight", "reversed", "repeated", "negative times", "offset", "run-up with a count"],
)
@pytest.mark.parametrize("as_workbook", [False, True])
def test_traces(cli, samples, options, rule, as_workbook):
    rows = [("Time", "Speed (mph)"), *samples]
    content = workbook(rows) if as_workbook else "".join(f"{time},{mph}\n" for time, mph in rows)
    found = rd.fit("aliceville", trace=saved(content), **options)
    assert found.data["delay_s"] == approx(6, abs=0.5)
    assert found.data["blockage_force_lb"] == approx(500e3, rel=0.05)
    assert rule in by_kind(found)


def test_a_run_up_with_nothing_to_time_it_gives_the_force_and_says_so(cli):
    content = "time_s,speed_mph\n" + "".join(
        f"{time},{mph}\n" for time, mph in synthetic_trace(300)
    )
    found = cli.json("fit", "aliceville", "--trace", saved(content))
    low_lb, high_lb = found["blockage_force_lb_interval"]
    assert 400e3 < low_lb < 500e3 < high_lb < 600e3
    assert "long_run_up" in cli.notices("fit", "aliceville", "--trace", "table.csv")
