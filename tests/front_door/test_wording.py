"""Units, numbers and sentences as users read them."""

from pathlib import Path

import pytest
from pytest import approx

import ridedown as rd
from ridedown.output import words
from ridedown.output.numerals import readable, trimmed
from ridedown.output.units import US, Units

SI = Units(si=True)


@pytest.mark.parametrize(
    ("key", "label", "si_key", "si_per_us"),
    [
        ("energy_saved_ft_lb", "Energy saved (million ft-lb)", "energy_saved_j", 1.355818),
        ("blockage.force_lb", "Blockage force (kips)", "blockage.force_kn", 0.004448222),
        ("force_lb_interval", "Force interval (kips)", "force_kn_interval", 0.004448222),
        ("trailing_tons", "Trailing (tons)", "trailing_tonnes", 0.9071847),
        ("acceleration_mph_per_s", "Acceleration (mph per s)", "acceleration_kmh_per_s", 1.609344),
        ("miles_treated", "Length treated (miles)", "km_treated", 1.609344),
        ("gallons_saved_per_mile", "Release saved (gal per mile)", "litres_saved_per_km", 2.352146),
        ("gallons_per_year", "Release (gal per year)", "litres_per_year", 3.785412),
        ("population_per_sq_mi", "Population (per sq mi)", "population_per_sq_km", 0.3861022),
        ("area_sq_mi", "Area (sq mi)", "area_sq_km", 2.589988),
        (
            "derailments_per_million_train_miles",
            "Derailments (per million train-miles)",
            "derailments_per_million_train_km",
            0.6213712,
        ),
        ("minutes_added", "Time added (min)", "minutes_added", 1),
        ("return_period_years", "Return period (years)", "return_period_years", 1),
        ("curve_degrees", "Curve (degrees)", "curve_degrees", 1),
        ("speed_kmh", "Speed (km/h)", "speed_kmh", 1),
        ("cars_releasing_saved", "Cars releasing saved", "cars_releasing_saved", 1),
        ("cars_per_mph", "Cars per mph", "cars_per_mph", 1),
        ("pistons", "Pistons", "pistons", 1),
    ],
)
def test_a_key_says_its_unit(key, label, si_key, si_per_us):
    assert US.label(key) == label
    assert US.stored(key, 2.0) == (key, 2.0)
    assert SI.stored(key, 2.0) == (si_key, approx(2 * si_per_us))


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
        ({"median": 12.0, "low": 8.0, "high": 15.5}, "12 (8 to 15.5)"),
        (float("nan"), "–"),
    ],
)
def test_readable(value, text):
    assert readable(value) == text


def test_a_given_number_keeps_its_whole_digits():
    assert [trimmed(each, 4) for each in (0.5, 0.0, 1234567.2, 2e-5)] == [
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
    assert words.leaders({"a": 1.0, "b": 2.0, "c": 2.0001}) == ["b", "c"]
    assert words.leaders({"a": 0.0, "b": 1e-12, "c": 0.0}, lowest=True) == ["a", "c"]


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
    assert words.setting(key, value, units) == text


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


# With no brakes and no pile to stop it, every car of a train derails.
UNSTOPPED = {"brakes.system": "none", "blockage.force_lb": 0}


@pytest.mark.parametrize(
    ("rows", "headline"),
    [
        (["A,1,"], "In the one derailment, 1 vehicle derails."),
        (["A,5,", "B,5,"], "In each of the 2 derailments, 5 vehicles derail."),
        (
            ["A,9,6", "B,3,", "C,9,10"],
            "In the 3 derailments, 3 to 9 vehicles derail, and 7.0 on average. The largest are "
            "“A” and “C”. In the 2 with a known count, the computed count differs from the "
            "observed one by 2.0 vehicles on average.",
        ),
    ],
)
def test_the_batch_headline_is_true_to_its_rows(cli, rows, headline):
    lines = ["name,cars_behind_pod,observed,speed_mph,weight_tons"]
    Path("b.csv").write_text("\n".join(lines + [f"{row},40,100" for row in rows]))
    assert rd.batch("b.csv", set=UNSTOPPED).headline == headline


def test_a_bundled_batch_is_called_a_fit():
    assert "a fit and not a test" in rd.batch("table-34").headline
