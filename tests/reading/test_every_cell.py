"""Every cell that holds a number is used, or is named in a warning."""

import random
import re
import tracemalloc
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from kinematics.inputs import InputError
from ridedown.examples import example_files
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import ROUTE
from ridedown.reading.tables.table import read_table
from tests.reading.files import loaded, refusal, route, saved, train, workbook

HEADER = ["name", "miles", "speed_mph"]


def miles(table):
    segments, warnings = route(table)
    return [segment.miles for segment in segments], warnings


def rearranged(rng, as_workbook):
    """A clean route, cut into sections and cluttered. Each number in it is unique."""
    numbers = iter(rng.sample(range(101, 1999), 400))
    rows, hidden, segments = [], [], []

    def number():
        return next(numbers) / 10

    for _ in range(rng.randrange(3)):
        rows.append(rng.choice([["Line survey"], [], ["Sheet", number()], [number(), number()]]))
    for _ in range(rng.randint(1, 3)):
        header = [*HEADER, *rng.sample(["population_per_sq_mi", "Bridges", ""], rng.randrange(3))]
        rng.shuffle(header)
        rows += rng.choice([[], [[]], [[], ["Next subdivision"]]])
        if rng.random() < 0.3:
            units = {"miles": ("Length", "(mi)"), "speed_mph": ("Speed", "(mph)")}
            rows += map(list, zip(*(units.get(each, (each, "")) for each in header), strict=True))
        else:
            rows.append(header)
        for index in range(rng.randint(1, 5)):
            rows.append([f"S{len(rows)}" if each == "name" else number() for each in header])
            if as_workbook and index and rng.random() < 0.2:
                hidden.append(len(rows))
            else:
                segments.append(rows[-1][header.index("miles")])
            total = [{"name": "Subtotal", "miles": number()}.get(each, "") for each in header]
            rows += rng.choice([[], [], [], [[]], [total], [["Checked by the roadmaster"]]])
    return rows, hidden, segments


def rows_named(warnings):
    named = set()
    for listed in re.findall(r"rows? ((?:\d+(?:, | and | to )?)+):", warnings):
        for first, last in re.findall(r"(\d+)(?: to (\d+))?", listed):
            named.update(range(int(first), int(last or first) + 1))
    return named


@pytest.mark.parametrize("seed", range(120))
def test_no_number_of_a_rearranged_table_goes_missing(seed):
    rng, as_workbook = random.Random(seed), seed % 4 == 0
    rows, hidden, expected_miles = rearranged(rng, as_workbook)
    delimiter = rng.choice(",;\t")
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
    segments, warnings = route(workbook(rows, hidden=hidden) if as_workbook else text)

    assert [segment.miles for segment in segments] == expected_miles
    used = {value for segment in segments for value in segment.model_dump().values()}
    header = []
    for number, row in enumerate(rows, 1):
        header = row if "name" in row else header
        for index, cell in enumerate(row):
            if isinstance(cell, float) and cell not in used and number not in rows_named(warnings):
                assert header[index] == "Bridges"
                assert "not used: Bridges" in warnings


def test_sections_may_differ_in_their_columns_and_units():
    table = "North\nkm,speed_kmh\n8,40\n24,60\n\nSouth\nspeed_mph,grade_percent,miles\n30,-1,7\n"
    found, warnings = miles(table)
    assert found == approx([4.971, 14.913, 7], abs=1e-3)
    assert "grade_percent is blank, in rows 3 and 4" in warnings


def test_a_section_that_cannot_be_read_is_refused_not_dropped():
    table = "miles,speed\n100,25\n50,25\n\nmiles,speed_mph,grade_percent\n20,25,-0.5\n"
    assert "'speed' needs a known unit" in refusal(route, table)


def test_a_summary_over_a_consist_is_no_vehicle():
    table = (
        "Cars,Tons,Length (ft)\n60,7860,3540\n\ncount,kind,weight_tons,length_ft\n60,car,131,59\n"
    )
    vehicles, warnings = train(table)
    assert [each.count for each in vehicles] == [60]
    assert "row 2: left out" in warnings


def test_hidden_rows_are_left_out_by_name():
    rows = [HEADER, ["A", 4, 25], ["Old", 300, 25], ["Older", 200, 25], ["B", 9, 25]]
    found, warnings = miles(workbook(rows, hidden=[3, 4]))
    assert found == [4, 9]
    assert "sheet 'Data', rows 3 and 4: hidden" in warnings


def test_other_sheets_with_numbers_are_named_even_if_hidden():
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, [HEADER, ["A", 4, 25]]), (book.create_sheet("West"), [[7]])):
        for row in rows:
            sheet.append(row)
    book["West"].sheet_state = "hidden"
    book.save("a.xlsx")
    assert "left out 'West'" in route(Path("a.xlsx"))[1]


@pytest.mark.parametrize("row", [["=3*20", "tank", 131], ["=A2", "=B2", "=C2"]])
def test_a_formula_with_no_stored_value_is_refused(row):
    message = refusal(train, workbook([["count", "kind", "weight_tons"], [1, "loco", 200], row]))
    assert "sheet 'Data', row 3" in message
    assert "cell A3" in message
    assert "save it" in message


def test_an_unsaved_formula_in_a_totals_row_does_no_harm():
    found, warnings = miles(workbook([HEADER, ["A", 4, 25], ["Total", "=SUM(B2:B2)"]]))
    assert (found, "row 3: left out" in warnings) == ([4], True)


@pytest.mark.parametrize(
    ("stored", "style"), [(0.25, '0.00" %"'), (0.25, r"0.00\%"), (0.25, "0.0_%"), (0.0025, "0.00%")]
)
def test_a_percent_sign_scales_only_if_the_sheet_scales(stored, style):
    rows = [["miles", "speed_mph", "grade_percent"], [5, 30, stored]]
    assert route(workbook(rows, {"C2": style}))[0][0].grade_percent == approx(0.25)


def test_a_merged_cell_holds_for_each_of_its_rows_unless_it_is_a_length():
    rows = [["miles", "speed_mph", "track_class"], [5, 30, 3], [8]]
    segments, _ = route(workbook(rows, merged=["B2:B3", "C2:C3"]))
    assert [(each.speed_mph, each.track_class) for each in segments] == [(30, "3")] * 2
    rows[2] = [None, 40]
    assert "row 3, miles" in refusal(route, workbook(rows, merged=["A2:A3"]))


@pytest.mark.parametrize(
    "header",
    [
        [["Length", "Speed", "Grade"], ["(km)", "(km/h)", "(‰)"]],
        [["Section Length (m)", "Speed Limit (Km/Hr)", "Slope (%)"]],
        [["km", "speed_kmh", "grade_percent"], ["km", "km/h", "%"]],
    ],
)
def test_headers_of_one_line_or_two_behind_a_sheet_of_notes(header):
    row = [2000 if "(m)" in header[0][0] else 2, 80, 5 if "(‰)" in header[-1] else 0.5]
    (segment,), warnings = route(workbook([*header, row]))
    found = (segment.miles, segment.speed_mph, segment.grade_percent)
    assert (found, warnings) == (approx((1.2427, 49.71, 0.5), rel=1e-4), "")


def test_a_heading_may_span_two_columns():
    assert miles("Milepost,,Speed\nFrom,To,mph\n3,10,40\n") == ([7], "")


def test_a_units_row_may_not_contradict_its_heading():
    assert "rows 1 and 2" in refusal(route, "miles,speed_mph\n(km),(mph)\n3,40\n")


def test_subtotals_do_not_count_against_the_limit_of_rows():
    table = "name,miles,speed_mph\n" + "A,2,30\nSubtotal,2,\n" * 1001
    found, warnings = miles(table)
    assert (sum(found), len(warnings.splitlines())) == (2002, 1)


def test_an_oversized_table_is_refused_before_its_rows_are_kept():
    name = saved("miles,speed_mph\n" + "1.25,30.5\n" * 30_001)
    layout = replace(ROUTE, max_rows=30_000)
    assert layout.columns
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of 30,000 rows"):
        read_table(name, layout, Intake())
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # The rows themselves would take 8 MB.
    assert peak_bytes < 2_500_000


@pytest.mark.parametrize(
    ("example", "key", "expected"),
    [
        ("consist", "train", ""),
        ("route", "route", ""),
        ("pressure", "brakes.curve", "table.csv: the peak, 77, is taken as full brake pressure."),
    ],
)
def test_the_bundled_tables_draw_no_doubts(example, key, expected):
    (text,) = example_files(example).values()
    assert loaded("shipment", key, text)[1] == expected
