"""What `place` says, and what it hands back."""

import re
from pathlib import Path

import pytest
from pytest import approx

import ridedown as rd
from severity_models import get_model
from tests.risk.marshalling import letters, shipment, spelt, train_of


def given(text, **keys):
    return shipment(spelt(text), **keys)


@pytest.mark.parametrize(
    ("text", "opening", "verb"),
    [
        ("LcccccTTcccccc", "The new consist", "cuts"),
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
        ("LrccccccccTT", {}, "meets it, and leaves the expected number of tank cars releasing"),
        ("LTTccc", {"buffer_cars": 2}, "breaks your 2-car buffer"),
        ("LcccccTTccccc", {"severity": "physics"}, "may not be the best of all"),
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
    for words in ("release model is energy", "train type is manifest", "loaded flat car"):
        assert words in said
    assert Path("mine-placed.toml").exists()
