"""Units, numbers and sentences as users read them."""

from pathlib import Path

import pytest
from pytest import approx

from kinematics import units as measures
from kinematics import words
from kinematics.statistics import Interval, leaders, ranks
from kinematics.words import readable, trimmed
from ridedown.output.columns import US, Column, Units
from ridedown.output.keys import setting

SI = Units(si=True)


# The factors are NIST's, from Special Publication 811.
@pytest.mark.parametrize(
    ("key", "measured_in", "label", "si_key", "si_per_us"),
    [
        ("energy_saved_ft_lb", "FT_LB", "million ft-lb", "energy_saved_j", 1.355818),
        ("blockage.force_lb", "FORCE_LB", "kips", "blockage.force_kn", 0.004448222),
        ("force_lb_interval", "FORCE_LB", "kips", "force_kn_interval", 0.004448222),
        ("weight_lb", "WEIGHT_LB", "kips", "weight_kg", 0.4535924),
        ("trailing_tons", "TONS", "tons", "trailing_tonnes", 0.9071847),
        ("acceleration_mph_per_s", "MPH_PER_S", "mph/s", "acceleration_kmh_per_s", 1.609344),
        ("miles_treated", "MILES", "miles", "km_treated", 1.609344),
        ("shift_ft", "FT", "ft", "shift_m", 0.3048),
        ("gallons_per_mile", "GALLONS PER_MILE", "gal per mile", "litres_per_km", 2.352146),
        ("gallons_per_year", "GALLONS PER_YEAR", "gal per year", "litres_per_year", 3.785412),
        ("population_per_sq_mi", "PER_SQ_MI", "per sq mi", "population_per_sq_km", 0.3861022),
        ("area_sq_mi", "SQ_MI", "sq mi", "area_sq_km", 2.589988),
        (
            "derailments_per_million_train_miles",
            "PER_MILLION_TRAIN_MILES",
            "per million train-miles",
            "derailments_per_million_train_km",
            0.6213712,
        ),
        ("minutes_added", "MINUTES", "min", "minutes_added", 1),
        ("curve_degrees", "DEGREES", "degrees", "curve_degrees", 1),
    ],
)
def test_a_column_in_both_systems(key, measured_in, label, si_key, si_per_us):
    column = Column(key, "Heading", *(getattr(measures, name) for name in measured_in.split()))
    assert US.label(column) == f"Heading ({label})"
    assert US.stored(column, 2.0) == (key, 2.0)
    assert SI.stored(column, 2.0) == (si_key, approx(2 * si_per_us))


def test_an_input_key_stays_in_the_unit_that_it_was_typed_in():
    typed = Column.of_input("blockage.force_kips")
    assert (US.label(typed), SI.stored(typed, 5)) == ("Blockage force (kips)", (typed, 5))
    assert SI.amount(typed, 5) == "22.2 kN"
    assert SI.label(Column.of_input("speed_mph")) == "Speed (km/h)"
    assert SI.label(Column.of_input("pistons")) == "Pistons"


def test_ranks_share_a_tie():
    values = {"a": 1.0, "b": 2.0, "c": 2.0001, "d": 3.0}
    assert ranks(values, lowest_first=True) == {"a": 1, "b": 2, "c": 2, "d": 4}
    assert leaders({"a": 1.0, "b": 2.0, "c": 2.0001}, lowest_first=False) == ["b", "c"]
    assert leaders({"a": 0.0, "b": 1e-12, "c": 0.0}, lowest_first=True) == ["a", "c"]


def test_an_interval_holds_nine_in_ten():
    assert Interval.of(range(101)) == Interval(median=50, low=5, high=95)


def test_runs_of_numbers():
    assert words.in_runs([31, *range(21, 27)]) == "21 to 26 and 31"
    assert words.in_runs([1, 3, 5, 7, 9, 10], most=3) == "1, 3 and 4 more"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (6.354e-6, "0.00000635"),
        (3e-15, "3.00e-15"),
        (9.996, "10.0"),
        (-0.0, "0"),
        (999.96, "1,000"),
        (123456.7, "123,457"),
        (999_999.7, "1 million"),
        (-4.567e9, "-4.57 billion"),
        (1_000_001, "1,000,001"),
        (Interval(12.0, 8.0, 15.5), "12 (8 to 15.5)"),
        (Interval(2.3, 2.2999, 2.3001), "2.30"),
        ((2.3, 2.3001), "2.30"),
        (float("nan"), "–"),
    ],
)
def test_readable(value, text):
    assert readable(value) == text


def test_a_given_number_keeps_its_whole_digits():
    assert [trimmed(number, 4) for number in (0.5, 0.0, 1234567.2, 2e-5)] == [
        "0.5",
        "0",
        "1,234,567",
        "0.00002",
    ]


def test_parts_of_sentences():
    assert [words.counted(n, "person", "people") for n in (1, 0)] == ["1 person", "0 people"]
    assert [words.joined("ABCDE"[:n], most=3) for n in (0, 1, 2, 4, 5)] == [
        "",
        "A",
        "A and B",
        "A, B, C and D",
        "A, B, C and 2 more",
    ]
    chances = (0, 1e-30, 1 / 4321, 4e-7, 0.254, 0.9999, 1)
    assert [*map(words.one_in, chances)] == [
        "zero",
        "less than 1 in a trillion",
        "1 in 4,300",
        "1 in 2.5 million",
        "25%",
        "over 99%",
        "100%",
    ]


@pytest.mark.parametrize(
    ("key", "value", "units", "text"),
    [
        ("brakes.system", "ecp", US, "ECP brakes"),
        ("speed_mph", 25, SI, "a speed of 40.23 km/h"),
        ("speed_kmh", 60, SI, "a speed of 60 km/h"),
        ("blockage_force_kips", 500, US, "a blockage force of 500 kips"),
        ("grade_percent", -0.5, US, "a grade of -0.5%"),
        ("train.2.weight_tons", 100, US, "a vehicle weight of group 2 of 200 kips"),
        ("train.design", "DOT-117", US, "the tank car design set to DOT-117"),
    ],
)
def test_a_setting_in_plain_words(key, value, units, text):
    assert setting(key, value, units) == text


def test_a_command_says_back_what_it_read(cli):
    Path("cars.csv").write_text(
        "count,kind,weight_tons,length_ft\n2,locomotive,200,75\n30,car,100,50\n"
    )
    command = ("replay", "minot", "--set", "train=cars.csv", "--units", "si")
    line = "Read the train from cars.csv: 32 vehicles (30 cars), 3,084 t, 502.9 m."
    assert line in cli(*command, "--out", "out").out.splitlines()
    assert line in Path("out/report.html").read_text("utf-8")
    (read,) = cli.json(*command)["read"]
    assert (read["weight_tons"], read["length_m"]) == (3400, approx(1650 * 0.3048))

    Path("route.csv").write_text("miles,speed_mph,grade_percent\n10,30,-0.5\n20,30,1.25\n")
    printed = cli("risk", "1-u-g-t", "2-u-d-t", "--set", "route=route.csv").out
    assert "route from route.csv: 2 segments, 30 miles, grade -0.5% to 1.25%." in printed
    assert "train from each of 1-u-g-t.toml and 2-u-d-t.toml: 105 vehicles" in printed
