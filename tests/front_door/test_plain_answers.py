"""Answers say what a user needs in order to act on them, or to see a slip in the input."""

from pathlib import Path

import pytest

import ridedown as rd
from tests.conftest import by_kind

TANKS = {"count": 80, "kind": "tank", "design": "DOT-111", "weight_tons": 131.5}
SHEET = {"head_locomotives": 2, "loads": 80, "empties": 40, "trailing_tons": 11_500}
SCENARIO = {"speed_mph": 40, "first_derailed_car": 10, "train_sheet": SHEET}


def warnings(result):
    return " ".join(result.warnings)


def test_a_setting_that_one_file_cannot_take_names_that_file():
    with pytest.raises(rd.InputError, match=r"river-route.*route\.Harlow"):
        rd.risk("two-routes", set={"route.Harlow.speed_mph": 25})


def test_handling_that_the_locomotives_cannot_give_is_questioned():
    def slowing(rate):
        return rd.replay(SCENARIO, set={"handling.acceleration_mph_per_s": rate})

    # 11,915 tons need 652 kips. Resistance gives 37 + 14 + 9, and the locomotives weigh 830.
    assert "71% of their weight" in warnings(slowing(-0.6))
    assert "of their weight" not in warnings(slowing(-0.2))
    assert slowing("coasting").data["cars_past_pod"] == rd.replay(SCENARIO).data["cars_past_pod"]
    with pytest.raises(rd.InputError, match="by its effect, as acceleration_mph_per_s"):
        rd.replay(SCENARIO, set={"handling.dynamic_brake": 6})


@pytest.mark.parametrize(("rise_ft", "words"), [(200, "climbing 1%"), (-200, "descending 1%")])
def test_the_way_that_the_train_is_going_is_said_back(cli, rise_ft, words):
    Path("chart.csv").write_text(f"distance_ft,elevation_ft\n0,900\n20000,{900 + rise_ft}\n")
    settings = "--set", "track.profile=chart.csv", "--set", "track.derailment_at_ft=12000"
    assert f"{words} toward higher posts" in cli("replay", "minot", *settings).out
    turned = cli("replay", "minot", *settings, "--set", "track.reversed=true").out
    assert words not in turned
    assert "1% toward lower posts" in turned


def test_a_key_added_at_the_end_of_a_file_is_sent_to_its_top(cli):
    Path("mine.toml").write_text(cli("example", "county").out + 'plan = "County"\n')
    assert cli.refusal("risk", "mine.toml").kind == "key_under_a_section"


@pytest.mark.parametrize("name", ["casselton", "train-sheet", "shipment"])
def test_our_own_levels_draw_no_warning(name):
    found = rd.study.main_effects(name)
    assert found.warnings == []
    assert "delay_unused" not in by_kind(found)


def test_a_study_quotes_no_number_too_small_to_mean_anything():
    swept = rd.study.sweep("shipment", vary={"trains": [1, 4]})
    assert "is 75% lower with a number of trains of 1 than" in swept.headline
    assert rd.study.main_effects("shipment", factor={"trains": [3]}).headline.endswith("% higher.")


def test_the_levels_of_main_effects_are_saved_in_the_users_units():
    found = rd.study.main_effects("minot", factor={"speed_mph": [25]}, units="si")
    row = found.tables["main-effects"].iloc[0]
    assert (row["factor"], row["level"]) == ("speed_kmh", pytest.approx(40.2336))
    assert found.data["effects"][0]["level"] == 25


def test_a_copy_of_a_bundled_accident_can_be_fitted_as_its_name_can(cli):
    Path("mine.toml").write_text(cli("example", "minot").out)
    assert cli.json("fit", "mine.toml")["delay_s"] == cli.json("fit", "minot")["delay_s"]


def test_a_fit_says_that_it_makes_two_delays_one():
    apart = {"brakes.delay_s": 20, "blockage.delay_s": 0}
    assert "delays_made_one" in by_kind(rd.fit(SCENARIO, observed=25, set=apart))
    assert "delays_made_one" not in by_kind(rd.fit(SCENARIO, observed=25))


def test_a_trace_that_cannot_be_checked_against_a_head_end_is_noted():
    assert not by_kind(rd.fit("aliceville", trace="trace"))[
        "head_end_unchecked"
    ].could_change_answer


def test_a_train_with_every_brake_cut_out_has_no_brakes():
    cut_out = {"speed_mph": 30, "train": [TANKS | {"brake_force_lb": 0}]}
    assert "no_brakes" in by_kind(rd.study.sweep(cut_out, vary={"brakes.system": ["ecp"]}))


@pytest.mark.parametrize(
    ("kind", "broken", "kept"),
    [
        ("needs_two_way", {"route.speed_mph": 30.4}, {"route.speed_kmh": 48.3}),
        ("high_hazard_speed", {"route.speed_kmh": 81}, {"route.speed_kmh": 80.5}),
        (
            "excepted_track",
            {"route.track_class": "X", "train.1.count": 5, "train.2.commodity": "ethanol"},
            {"route.track_class": "X", "train.1.count": 5},
        ),
    ],
)
def test_a_rule_is_told_of_from_its_very_limit(kind, broken, kept):
    empty = TANKS | {"count": 1, "weight_tons": 35}
    shipment = {"train": [TANKS, empty], "route": [{"miles": 5, "speed_mph": 10}]}
    assert kind in by_kind(rd.risk(shipment, set=broken))
    assert kind not in by_kind(rd.risk(shipment, set=kept))


def test_an_object_is_no_release_model():
    with pytest.raises(rd.InputError):
        rd.score("fra.csv", release_model=object())
