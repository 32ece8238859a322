"""`cases` and `example`."""

from pytest import approx

import ridedown as rd


def test_the_headlines_count_their_rows():
    cases = rd.cases()
    stops = cases.tables["cases"]["observed_cars_derailed"].isna()
    counts = (
        f"Of the {len(stops)} bundled cases, {sum(~stops)} are derailments and {sum(stops)} are"
    )
    assert cases.headline.startswith(counts)
    assert "the file consist.csv" in rd.example("consist").headline
    assert "8 files" in rd.example("table-70").headline


def test_the_cases_are_listed_in_si(cli):
    cases = {row["case"]: row for row in cli.json("cases", "--units", "si")["cases"]}
    assert cases["aliceville"]["speed_kmh"] == approx(39 * 1.609344)


def test_an_unknown_example_is_refused_with_the_nearest(cli):
    refusal = cli.refusal("example", "shipmnt")
    assert (refusal.kind, refusal.facts["nearest"]) == ("unknown_name", "shipment")
