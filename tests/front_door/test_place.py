"""What `place` says, and what it hands back."""

import re
from pathlib import Path

import pytest
from pytest import approx

import ridedown as rd
from severity_models import get_model
from tests.conftest import by_kind
from tests.risk.marshalling import letters, shipment, spelt, train_of


def given(text, **keys):
    return shipment(spelt(text), **keys)


@pytest.mark.parametrize(
    ("text", "opening", "verb"),
    [
        ("LcccccTTcccccc", "The best consist", "cuts"),
        ("LTTccccccccccc", "The given consist breaks the buffer rule.", "cuts"),
        ("LccccTTTTTT", "The given consist breaks the buffer rule.", "raises"),
    ],
)
def test_the_headline_gives_the_change_in_the_table(text, opening, verb):
    result = rd.place(given(text), units="si")
    before, after = result.tables["risk"].cars_releasing
    found = re.search(r"(cuts|raises) .* tank cars releasing .* by ([\d.]+)%", result.headline)
    assert (result.headline.startswith(opening), found[1]) == (True, verb)
    assert float(found[2]) == approx(100 * abs(after / before - 1), rel=0.05)
    assert (after < before, result.data["reduction"] > 0) == (verb == "cuts",) * 2


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("LcccccccccTT", {}, "Keep the given consist, which meets the buffer rule. No other"),
        ("LcccccccccTT", {"severity": "physics"}, "None that we tried"),
        ("LrccccccccTT", {}, "meets it, and leaves the number of tank cars releasing"),
        ("LTTccc", {"buffer_cars": 2}, "breaks your 2-car buffer"),
        ("LcccccTTccccc", {"severity": "physics"}, "The best consist that we found"),
    ],
)
def test_the_headline_claims_no_more_than_is_so(text, options, words):
    assert words in rd.place(given(text), **options).headline


def test_the_people_affected_are_in_the_table_when_they_are_the_aim():
    town = given("LcccccTTcccccc", hazard={"area_sq_mi": 0.5})
    result = rd.place(town, objective="people", set={"route.population_per_sq_mi": 900})
    before, after = result.tables["risk"].people_affected
    assert result.data["reduction"] == approx(1 - after / before)
    assert "people affected" in result.headline


def test_it_takes_a_mapping_and_a_model_and_hands_back_the_shipment(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mapping = given("LTTccccccK").model_dump(mode="json", exclude_unset=True)
    result = rd.place(mapping, severity=get_model("tg"))
    assert letters(train_of(result.product)) == "LcccTTcccK"
    assert (result.data["file"], list(tmp_path.iterdir())) == (None, [])
    result.save("out")
    assert rd.load("out/placed.toml") == result.product


def test_it_names_its_models_and_what_it_does_not_check(cli):
    Path("mine.json").write_text(given("LcccccTTc").model_dump_json(exclude_unset=True))
    said = " ".join(cli("place", "mine.json", "--severity", "physics").out.split())
    for words in ("Release model: energy", "Train type: manifest", "only the buffers"):
        assert words in said
    assert Path("mine-placed.toml").exists()


def test_a_files_own_severity_is_used_unless_another_is_given():
    named = given("LcccccTTcccccc", severity="physics")
    assert rd.place(named).data["release_model"] == "energy"
    assert rd.place(named, severity="tg").data["release_model"] == "constant"


def test_fewer_cars_releasing_but_more_residents_is_warned_of():
    """The weak ethanol car takes the safest place from the strong chlorine car."""
    keys = {"train.7.commodity": "ethanol", "route.population_per_sq_mi": 100}
    keys |= {"train.8.commodity": "chlorine", "train.8.release_probability": 0.01}
    town = given("LcccccTU").replace(keys)
    by_releases, by_people = rd.place(town), rd.place(town, objective="people")
    before, after = by_releases.tables["risk"].residents
    assert by_kind(by_releases)["more_residents"].facts["rise"] == approx(after / before - 1)
    assert (by_people.data["objective"], by_people.data["reduction"]) == ("residents", 0)
    assert by_people.data["after"]["objective_value"] == approx(before)
