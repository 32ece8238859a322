"""Tables that are one step away from a shape that the reader knows."""

import datetime
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import by_kind
from tests.reading.files import refused, route_of, rows_of, said, train_of, workbook
from tests.synthetic_fra import geometric_reports, write


@pytest.mark.parametrize(
    ("rows", "miles", "kind", "numbers"),
    [
        ("A,11|B,22|North Sub,33|C,4|D,9|South Sub,13|E,3|F,8", 103, "may_be_total", [4, 7]),
        ("Entire line,37|A,25|B,12", 37, "sum_left_out", [2]),
        ("Ames to Boone,37|A,25|B,12", 74, "may_be_total", [2]),
    ],
)
def test_a_row_that_may_be_a_sum_is_named(rows, miles, kind, numbers):
    found, notices = route_of("name,length_miles,mph\n" + rows.replace("|", ",30\n") + ",30\n")
    assert sum(segment.miles for segment in found) == miles
    assert said(notices) == {kind: numbers}


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Grain (tons)", (0, 100)),
        ("Product (gal)", (0, 29_000)),
        ("Loads", (0, 60)),
        ("How many", (2, 60)),
        ("Standing", (20, 10)),
        ("DOT class", ("", "111A100W1")),
    ],
)
def test_a_column_that_could_change_the_train_is_refused(heading, cells):
    rows = "locomotive,210,{}\ntank,33,{}\n".format(*cells)
    problem = refused(train_of, f"kind,weight_tons,{heading}\n{rows}")
    assert (problem.kind, problem.facts["heading"]) == ("column_not_understood", heading)


@pytest.mark.parametrize("heading", ["capacity_tons", "Capacity", "Load limit (lb)", "Order"])
def test_a_column_that_could_not_is_only_named(heading):
    found, notices = train_of(f"kind,weight_tons,{heading}\ncar,130,110\ncar,40,120\n")
    assert [car.weight_lb for car in found] == [260_000, 80_000]
    assert notices["unused_columns"].facts["headings"] == [heading]


@pytest.mark.parametrize(
    ("column", "style", "agrees"),
    [
        ("B", '0" km/h"', False),
        ("C", '0.0"‰"', False),
        ("B", '0\\ "mph"', True),
        ("A", '0" ea"', True),
    ],
)
def test_a_unit_that_a_cell_shows_must_agree_with_its_heading(column, style, agrees):
    book = workbook([["miles", "speed_mph", "grade_percent"], [12, 40, 2]], {f"{column}2": style})
    if agrees:
        (segment,) = route_of(book, "route.xlsx")[0]
        assert (segment.miles, segment.speed_mph) == (12, 40)
    else:
        problem = refused(route_of, book, "route.xlsx")
        assert (problem.kind, rows_of(problem)) == ("other_unit", [2])


def stamp(second, form):
    """The clocks go back an hour 20 s into the trace."""
    now = datetime.datetime(2024, 11, 3, 1, 59, 40) + datetime.timedelta(seconds=second)
    local, late = now - datetime.timedelta(hours=second >= 20), second >= 20
    return {
        "offsets": f"{local:%Y-%m-%dT%H:%M:%S}{'-05:00' if late else '-04:00'}",
        "zones": f"{local:%H:%M:%S} {'EST' if late else 'EDT'}",
        "packed": f"{now:%H%M%S}".lstrip("0"),
    }[form]


@pytest.mark.parametrize("form", ["offsets", "zones", "packed"])
def test_a_trace_keeps_its_order_whatever_its_clock(form):
    history = rd.replay("aliceville").tables["history"]
    speeds = np.interp(range(45), history.time_s, history.speed_mph).round().astype(int)

    def fitted(heading, times):
        rows = "".join(f"{time},{speed}\n" for time, speed in zip(times, speeds, strict=True))
        Path("trace.csv").write_text(f"{heading},speed_mph\n{rows}")
        found = rd.fit("aliceville", trace="trace.csv").data
        return found["delay_s"], found["blockage_force_lb"]

    heading = "Time (HHMMSS)" if form == "packed" else "Time"
    assert fitted(heading, [stamp(second, form) for second in range(45)]) == approx(
        fitted("time_s", range(45))
    )


def test_overlapping_fra_downloads_are_named():
    reports = geometric_reports(30)
    files = write(Path("a.csv"), reports[:20]), write(Path("b.csv"), reports[15:])
    repeats = by_kind(rd.score(*files, model="tg"))["repeated_records"]
    assert repeats.facts == {"name": "b.csv", "count": 5}


def test_files_left_from_an_earlier_run_are_named(cli):
    cli("cases", "--out", "out")
    assert "earlier run" not in cli("cases", "--out", "out").err
    assert "also holds cases.csv, from an earlier run" in cli("example", "--out", "out").err


@pytest.mark.parametrize(
    ("heading", "stations", "length_ft"),
    [
        ("Station (ft)", ("100+00", "152+80"), 5280),
        ("Station", ("Sta. 9+50.25", "STA 12+00"), 249.75),
        ("Sta.", ("-1+50", "0+25"), 175),
        ("Chainage (m)", ("26+000", "26+304.8"), 1000),
        ("Chainage", ("K0+000", "K0+304.800"), 1000),
        ("km_post", ("26+000", "km 29+048"), 10_000),
    ],
)
def test_a_surveyors_stations(heading, stations, length_ft):
    route, _ = route_of("{},speed_mph\n{},40\n{},40\n".format(heading, *stations))
    assert route.miles * 5280 == approx([length_ft])


@pytest.mark.parametrize(
    ("heading", "station"), [("Station (ft)", "26+000"), ("Chainage (m)", "1+00"), ("MP", "12+26")]
)
def test_a_station_in_another_unit_is_refused(heading, station):
    problem = refused(route_of, f"{heading},speed_mph\n0,40\n{station},40\n")
    assert (problem.kind, rows_of(problem)) == ("ambiguous_station", [3])
