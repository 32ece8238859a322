"""A complete row is never dropped on a guess, and a total is never counted in silence."""

import pytest

from tests.reading.files import refused, route_of, rows_of, said, train_of

NAMED = "name,length_miles,speed_mph|Ashby,10,40|Boone,12,50|"


def read(rows):
    route, notices = route_of(rows.replace("|", "\n") + "\n")
    return route.miles.tolist(), said(notices)


@pytest.mark.parametrize(
    "name",
    ["Totnes", "Tottenham", "All Saints", "Full Moon Bay", "Sum Creek", "Long Distance Jct", ""],
)
def test_a_row_with_its_own_speed_is_a_segment_though_it_equals_the_sum(name):
    assert read(f"{NAMED}{name},22,30|Elm,7,30") == ([10, 12, 22, 7], {"may_be_total": [4]})


def test_so_it_is_in_a_table_with_no_names():
    assert read("miles,speed_mph|10,40|10,25|20,40") == ([10, 10, 20], {"may_be_total": [4]})


def test_a_row_as_long_as_the_one_above_is_no_sum():
    assert read("name,miles,speed_mph|Ashby,10,40|Totnes,10,50|Elm,7,30") == ([10, 10, 7], {})


@pytest.mark.parametrize(
    "name", ["Total", "Port Arthur Total", "Total - Port Arthur", "Total Track", "Sum", "Max"]
)
@pytest.mark.parametrize(("miles", "after"), [(3, ""), (12, ""), (15, "|Elm,7,30")])
def test_a_place_may_be_named_total(name, miles, after):
    found, notices = read(f"{NAMED}{name},{miles},10{after}")
    assert (found[:3], notices) == ([10, 12, miles], {"named_like_total": [4]})


@pytest.mark.parametrize(
    ("row", "notices"),
    [
        ("Total,22,45", {"totals_left_out": [4]}),
        ("North Line Total,22,45", {"totals_left_out": [4]}),
        ("Port Total,3,", {"totals_left_out": [4], "wrong_total": [4]}),
        ("Total,30,45", {"totals_left_out": [4], "wrong_total": [4]}),
        ("Subtotal,3,45", {"totals_left_out": [4], "wrong_total": [4]}),
        ("Average,11,45", {"totals_left_out": [4]}),
        ("Weighted average,11,45", {"totals_left_out": [4]}),
        ("Whole route,22,45", {"sum_left_out": [4]}),
        ("All segments,22,45", {"sum_left_out": [4]}),
        (",22,", {"sum_left_out": [4]}),
    ],
)
def test_a_row_that_shows_itself_a_total_is_left_out(row, notices):
    assert read(NAMED + row) == ([10, 12], notices)


def test_a_total_counts_a_segment_that_looked_like_one():
    found = read(f"{NAMED}Totnes,22,30|,44,")
    assert found == ([10, 12, 22], {"may_be_total": [4], "sum_left_out": [5]})


def test_a_place_as_long_as_the_one_row_above_is_no_total():
    found = read("name,length_miles,speed_mph|A,9,40|Port Total,9,10|B,2,40")
    assert found == ([9, 9, 2], {"named_like_total": [3]})


def test_a_row_over_the_same_posts_again_is_their_total():
    found = read("From MP,To MP,speed_mph|0,10,30|10,25,30|0,25,30")
    assert found == ([10, 15], {"sum_left_out": [4]})


@pytest.mark.parametrize(
    "rows",
    [
        "name,miles,track_class|A,10,3|B,10,4|,20,2",
        "name,miles,grade_percent|A,10,0.2|B,10,0.1|,20,0.5",
        "name,From MP,To MP,miles,speed_mph|A,0,10,10,40|B,10,20,10,25|Port Total,20,40,20,30",
    ],
)
def test_a_row_with_track_of_its_own_is_no_total(rows):
    assert read(rows)[0] == [10, 10, 20]


def test_the_total_of_one_row():
    assert read("name,length_miles,speed_mph|A,9,40|Total,9,40") == ([9], {"totals_left_out": [3]})


def test_subtotals_by_name_and_their_total():
    rows = f"{NAMED}North Total,22,45|Elm,7,30|Fir,2,30|South Total,9,30|Total,31,40"
    assert read(rows) == ([10, 12, 7, 2], {"totals_left_out": [4, 7, 8]})


@pytest.mark.parametrize(
    ("rows", "doubts"),
    [
        ("Car ID,Type,Tons,ft|ABC 1,Loco,210,73|AAAX 2,Tank,131,59|AAAX 3,Tank,131,59", {}),
        ("Type,Tons,ft|Loco,210,73|Loco,210,73|Tank,131,59|Tank,131,59", {}),
        ("Type,Tons,ft|Flat,40,60|Flat,40,60|Well,80,120", {"may_be_total": [4]}),
        ("Tons,ft,Owner|131,59,Shell|131,59,Esso|131,59,Total", {"named_like_total": [4]}),
        ("Car ID,Tons,ft,Owner|A,35,59,Shell|B,131,59,Total", {"named_like_total": [3]}),
    ],
)
def test_like_cars_are_no_total(rows, doubts):
    train, notices = train_of(rows.replace("|", "\n"))
    assert len(train) == rows.count("|")
    assert {kind: rows for kind, rows in said(notices).items() if rows} == doubts


@pytest.mark.parametrize("last", [",80,120,", "Flat,80,120,Total of all"])
def test_a_last_row_with_no_kind_or_with_a_label_is_refused_as_the_total(last):
    problem = refused(train_of, f"Type,Tons,ft,name\nFlat,40,60,\nFlat,40,60,\n{last}\n")
    assert (problem.kind, rows_of(problem)) == ("unlabelled_total", [4])
