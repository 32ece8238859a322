"""`cases` and `example`."""

import pytest
from pytest import approx

import ridedown as rd
from ridedown.commands.catalogue import FIRST_EXAMPLES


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


def test_the_list_fits_on_one_screen_and_the_json_has_every_name(cli):
    assert len(cli("example").out.splitlines()) <= 24
    assert {"aliceville", "1-u-g-t", *FIRST_EXAMPLES} <= cli.json("example")["examples"].keys()


@pytest.mark.parametrize(
    "command", [*FIRST_EXAMPLES.values(), "risk corridor", "risk liu-2014", "risk table-70"]
)
def test_a_listed_command_runs_with_no_warning(cli, command):
    notices = cli.notices(*command.split()).values()
    assert [notice.kind for notice in notices if notice.could_change_answer] == []
