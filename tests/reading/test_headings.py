"""Several columns for one quantity."""

import pytest
from pytest import approx

from ridedown.reading.batches import read_batch
from ridedown.reading.intake import Intake
from ridedown.reading.trace import read_trace
from tests.reading.files import read_into, refused, route_of, rows_of, saved, train_of


@pytest.mark.parametrize(
    ("columns", "miles"),
    [
        ("miles,km|10,16.09|2.5,4.02", [10, 2.5]),
        ("km,miles|16.09,10|4.02,2.5", [10, 2.5]),
        ("km,miles|16.09344,10|4.02336,2.5", [10, 2.5]),
        ("km,miles|17,10.46|8,5.2", [10.46, 5.2]),
        ("miles,km|10,16.83|5,8.37", [16.83 / 1.609344, 8.37 / 1.609344]),
        ("miles,km|10,|,4.02336", [10, 2.5]),
        ("Length (mi),Length (ft)|10,52800|2.5,13200", [10, 2.5]),
        ("miles,Length (km)|10,16.1|2.5,4.0", [10, 2.5]),
        ("miles,miles|10,10|2.5,2.5", [10, 2.5]),
        ("miles,Length (mi)|,10|,2.5", [10, 2.5]),
    ],
)
def test_columns_that_agree_give_the_value_that_was_not_rounded(columns, miles):
    header, *rows = columns.split("|")
    route, notices = route_of(f"{header},speed_mph\n" + "".join(f"{row},40\n" for row in rows))
    assert (route.miles, notices) == (approx(miles, rel=1e-9), {})


def test_they_may_agree_in_any_table():
    header = "kind,Type,Tons,weight_kg,length_ft,length_m,loaded,L/E"
    (car,), notices = train_of(f"{header}\ntank,Tank,131,118841,59,18,yes,L\n")
    assert (car.weight_lb, car.length_ft, notices) == (approx(262_000, abs=1), 59, {})
    trace = saved("time_s,speed_kmh,speed_mph,m/s\n0,64.4,40,17.88\n1,62.8,39,17.43\n")
    assert read_trace(trace, Intake()).speed_mph.tolist() == [40, 39]
    batch = saved("speed_mph,speed_kmh,cars,weight_tons,weight_kips\n30,48,50,131,262\n")
    assert read_batch(batch, Intake()).amounts("speed_mph").tolist() == [30]


@pytest.mark.parametrize(
    ("table", "row"),
    [
        ("weight_tons,weight_lb\n131,262000\n131,286000\n", 3),
        ("weight_tons,weight_tonnes\n131,131\n", 2),
        ("count,count,Tons\n60,60,99\n3,4,99\n", 3),
        ("brake_force_kips,brake_force_lb,Tons\n1,600,99\n", 2),
        ("kind,Kind,Tons\ncar,car,99\ncar,tank,99\n", 3),
    ],
)
def test_equally_exact_columns_that_disagree_are_refused_by_row(table, row):
    problem = refused(train_of, table)
    assert (problem.kind, rows_of(problem)) == ("quantity_twice", [row])


@pytest.mark.parametrize(
    ("loose", "cell", "exact"),
    [
        ("Type", "Unit train", "kind"),
        ("Type", "Box car", "kind"),
        ("Cars", "100", "count"),
        ("Qty", "a few", "count"),
        ("Train length (ft)", "5900", "length_ft"),
    ],
)
def test_an_exact_heading_beats_a_loose_one(loose, cell, exact):
    (car,), notices = train_of(f"{loose},kind,count,length_ft,Tons\n{cell},tank,2,59,131\n")
    assert (car.kind, car.count, car.length_ft) == ("tank", 2, 59)
    assert notices["column_overruled"].facts == {"heading": loose, "used": exact}


def test_texts_agree_by_what_they_stand_for():
    train, notices = train_of("Type,Car Type,Tons,ft\nLoco,D127,210,73\nTank car,T108,131,59\n")
    assert ([car.kind for car in train], notices) == (["locomotive", "tank"], {})
    trace = saved("Time,Timestamp,mph\n2:20:05 PM,2024-03-05 14:20:05,40\n")
    assert read_trace(trace, Intake()).time_s.tolist() == [14 * 3600 + 20 * 60 + 5]


def test_pressures_agree_in_any_unit():
    curve = "time_s,pressure_psi,pressure_kpa,pressure_bar\n0,0,0,0\n5,39,269,2.69\n9,78,538,5.38\n"
    scenario, _ = read_into("aliceville", "brakes.curve", curve)
    assert scenario.brakes.curve == ((0, 0), (5, 0.5), (9, 1))


def test_a_loose_column_fills_no_blank():
    train, notices = train_of("count,Cars,Tons\n2,2,131\n,100,131\n")
    assert [group.count for group in train] == [2, 1]
    assert "column_overruled" in notices
