"""Every cell that holds a number is used, or is named in a warning."""

import random
import tracemalloc
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from ridedown.examples import example_files
from ridedown.reading.intake import Intake
from ridedown.reading.tables import Layout, read_table
from tests.reading.files import (
    read_into,
    refused,
    route_of,
    rows_of,
    said,
    saved,
    train_of,
    workbook,
)

HEADER = ["name", "miles", "speed_mph"]


def miles(table):
    segments, notices = route_of(table)
    return [segment.miles for segment in segments], notices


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
            rows += map(list, zip(*(units.get(name, (name, "")) for name in header), strict=True))
        else:
            rows.append(header)
        for index in range(rng.randint(1, 5)):
            rows.append([f"S{len(rows)}" if name == "name" else number() for name in header])
            if as_workbook and index and rng.random() < 0.2:
                hidden.append(len(rows))
            else:
                segments.append(rows[-1][header.index("miles")])
            total = [{"name": "Subtotal", "miles": number()}.get(name, "") for name in header]
            rows += rng.choice([[], [], [], [[]], [total], [["Checked by the roadmaster"]]])
    return rows, hidden, segments


@pytest.mark.parametrize("seed", range(120))
def test_no_number_of_a_rearranged_table_goes_missing(seed):
    rng, as_workbook = random.Random(seed), seed % 4 == 0
    rows, hidden, expected_miles = rearranged(rng, as_workbook)
    delimiter = rng.choice(",;\t")
    text = "".join(delimiter.join(map(str, row)) + "\n" for row in rows)
    segments, notices = route_of(workbook(rows, hidden=hidden) if as_workbook else text)

    assert [segment.miles for segment in segments] == expected_miles
    used = {value for segment in segments for value in segment.model_dump().values()}
    named = {number for rows in said(notices).values() for number in rows}
    header = []
    for number, row in enumerate(rows, 1):
        header = row if "name" in row else header
        for index, cell in enumerate(row):
            if isinstance(cell, float) and cell not in used and number not in named:
                assert header[index] == "Bridges"
                assert notices["unused_columns"].facts["headings"] == ["Bridges"]


def test_sections_may_differ_in_their_columns_and_units():
    table = "North\nkm,speed_kmh\n8,40\n24,60\n\nSouth\nspeed_mph,grade_percent,miles\n30,-1,7\n"
    found, notices = miles(table)
    assert found == approx([4.971, 14.913, 7], abs=1e-3)
    assert said(notices) == {"default_used": [3, 4]}


def test_a_section_that_cannot_be_read_is_refused_not_dropped():
    table = "miles,speed\n100,25\n50,25\n\nmiles,speed_mph,grade_percent\n20,25,-0.5\n"
    assert refused(route_of, table).kind == "needs_unit"


def test_a_summary_over_a_consist_is_no_vehicle():
    table = (
        "Cars,Tons,Length (ft)\n60,7860,3540\n\ncount,kind,weight_tons,length_ft\n60,car,131,59\n"
    )
    vehicles, notices = train_of(table)
    assert [group.count for group in vehicles] == [60]
    assert said(notices) == {"numbers_outside": [2]}


def test_hidden_rows_are_left_out_by_name():
    rows = [HEADER, ["A", 4, 25], ["Old", 300, 25], ["Older", 200, 25], ["B", 9, 25]]
    found, notices = miles(workbook(rows, hidden=[3, 4]))
    assert found == [4, 9]
    assert str(notices["hidden_rows"].places[0]) == "table.csv, sheet 'Data', rows 3 and 4"


def test_other_sheets_with_numbers_are_named_even_if_hidden():
    book = openpyxl.Workbook()
    for sheet, rows in ((book.active, [HEADER, ["A", 4, 25]]), (book.create_sheet("West"), [[7]])):
        for row in rows:
            sheet.append(row)
    book["West"].sheet_state = "hidden"
    book.save("a.xlsx")
    assert route_of(Path("a.xlsx"))[1]["other_sheets"].facts["others"] == ["'West'"]


@pytest.mark.parametrize("row", [["=3*20", "tank", 131], ["=A2", "=B2", "=C2"]])
def test_a_formula_with_no_stored_value_is_refused(row):
    problem = refused(train_of, workbook([["count", "kind", "weight_tons"], [1, "loco", 200], row]))
    assert (problem.kind, rows_of(problem), problem.facts) == (
        "unsaved_formula",
        [3],
        {"address": "A3"},
    )


def test_an_unsaved_formula_in_a_totals_row_does_no_harm():
    found, notices = miles(workbook([HEADER, ["A", 4, 25], ["Total", "=SUM(B2:B2)"]]))
    assert (found, said(notices)) == ([4], {"totals_left_out": [3]})


@pytest.mark.parametrize(
    ("stored", "style"), [(0.25, '0.00" %"'), (0.25, r"0.00\%"), (0.25, "0.0_%"), (0.0025, "0.00%")]
)
def test_a_percent_sign_scales_only_if_the_sheet_scales(stored, style):
    rows = [["miles", "speed_mph", "grade_percent"], [5, 30, stored]]
    assert route_of(workbook(rows, {"C2": style}))[0][0].grade_percent == approx(0.25)


def test_a_merged_cell_holds_for_each_of_its_rows_unless_it_is_a_length():
    rows = [["miles", "speed_mph", "track_class"], [5, 30, 3], [8]]
    segments, _ = route_of(workbook(rows, merged=["B2:B3", "C2:C3"]))
    assert [(part.speed_mph, part.track_class) for part in segments] == [(30, "3")] * 2
    rows[2] = [None, 40]
    problem = refused(route_of, workbook(rows, merged=["A2:A3"]))
    assert (problem.kind, rows_of(problem)) == ("merged_cell", [3])


@pytest.mark.parametrize(
    "header",
    [
        [["Length", "Speed", "Grade"], ["(km)", "(km/h)", "(‰)"]],
        [["Section Length (m)", "Speed (Km/Hr)", "Slope (%)"]],
        [["km", "speed_kmh", "grade_percent"], ["km", "km/h", "%"]],
    ],
)
def test_headers_of_one_line_or_two_behind_a_sheet_of_notes(header):
    row = [2000 if "(m)" in header[0][0] else 2, 80, 5 if "(‰)" in header[-1] else 0.5]
    (segment,), notices = route_of(workbook([*header, row]))
    found = (segment.miles, segment.speed_mph, segment.grade_percent)
    assert (found, notices) == (approx((1.2427, 49.71, 0.5), rel=1e-4), {})


def test_a_heading_may_span_two_columns():
    assert miles("Milepost,,Speed\nFrom,To,mph\n3,10,40\n") == ([7], {})


def test_a_units_row_may_not_contradict_its_heading():
    problem = refused(route_of, "miles,speed_mph\n(km),(mph)\n3,40\n")
    assert (problem.kind, rows_of(problem)) == ("two_units", [1, 2])


def test_subtotals_do_not_count_against_the_limit_of_rows():
    table = "name,miles,speed_mph\n" + "A,2,30\nSubtotal,2,\n" * 1001
    found, notices = miles(table)
    assert (sum(found), list(notices)) == (2002, ["totals_left_out"])


def test_an_oversized_table_is_refused_before_its_rows_are_kept():
    name = saved("miles,speed_mph\n" + "1.25,30.5\n" * 30_001)
    layout = Layout("route", 30_000, units={"miles": {}, "speed_mph": {}})
    tracemalloc.start()
    assert refused(read_table, name, layout, Intake()).facts["limit"] == 30_000
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    # The rows themselves would take 8 MB.
    assert peak_bytes < 2_500_000


@pytest.mark.parametrize(
    ("example", "key", "expected"),
    [
        ("consist", "train", []),
        ("route", "route", []),
        ("pressure", "brakes.curve", ["peak_is_full"]),
    ],
)
def test_the_bundled_tables_draw_no_doubts(example, key, expected):
    (text,) = example_files(example).values()
    notices = read_into("shipment", key, text)[1]
    assert list(notices) == expected
    assert not any(notice.could_change_answer for notice in notices.values())
