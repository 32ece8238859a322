"""`replay`: an accident as it happened, and its tank cars."""

import pickle
import re

import numpy as np
import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import ROOT, by_kind

SHEET = ROOT / "ridedown" / "examples" / "train-sheet.toml"
TANK = {"kind": "tank", "weight_tons": 130, "design": "DOT-111"}
CAR = {"weight_tons": 130}
CARS = CAR | {"count": 40}
LOCOMOTIVE = {"kind": "locomotive", "weight_tons": 200}


def replayed(*train, **keys):
    return rd.replay({"speed_mph": 40, "train": list(train), **keys})


def test_a_train_sheet_is_said_back_with_car_numbers_and_what_was_assumed(cli):
    found = cli.json("replay", SHEET)
    train, first = found["train"], found["vehicles"][0]
    assert (train["locomotives"], train["cars"], train["loaded_tank_cars"]) == (4, 118, 19)
    assert (train["trailing_tons"], train["length_ft"]) == (approx(13100), approx(7400))
    assert (first["car_number"], first["position"]) == (18, 18 + 3)
    assert found["observed"] == {"cars_derailed": 33, "tank_cars_releasing": 5}
    printed = " ".join(cli("replay", SHEET).out.split())
    assert "Car 18 (position 21) derails first" in printed
    assert "the empties are spread evenly" in printed


@pytest.mark.parametrize("starter", ["scenario.toml", "train-sheet.toml"])
def test_a_starter_runs_with_no_warning_and_a_short_headline(starter):
    result = rd.replay(SHEET.with_name(starter))
    low, high = result.data["cars_derailed_interval"]
    assert result.warnings == []
    assert low < result.data["cars_derailed"] < high
    assert f"{low} to {high}" in result.headline
    assert result.headline.count(". ") <= 2


@pytest.mark.parametrize(
    ("observed", "kind"), [(4, "fewer_than_range"), (30, None), (70, "more_than_range")]
)
def test_a_count_outside_the_range_is_said_and_its_releases_lead(observed, kind):
    result = replayed(TANK | {"count": 90}, observed={"cars_derailed": observed})
    tanks, notices = result.data["tank_cars"], by_kind(result)
    assert set(notices) == ({kind} if kind else set())
    leading = tanks["observed_string"] if kind else tanks
    assert f"{leading['derailed']} loaded tank cars" in result.headline
    assert f"about {round(leading['expected_releasing'])} " in result.headline
    assert result.tables["tank-cars"]["derailed"][0] == leading["derailed"]


def test_a_train_that_must_derail_to_its_end_has_no_range_to_speak_of():
    result = replayed(CAR | {"count": 20}, brakes={"system": "none"}, blockage={"force_lb": 0})
    assert result.data["cars_derailed_interval"] == [20, 20]
    assert "in ten" not in result.headline


@pytest.mark.parametrize(
    ("train", "brakes", "is_noted"),
    [
        ([LOCOMOTIVE, CARS, LOCOMOTIVE], {}, True),
        ([CARS, LOCOMOTIVE, CARS], {"car_force_lb": 7000}, True),
        ([LOCOMOTIVE, LOCOMOTIVE, CARS], {}, False),
        ([LOCOMOTIVE, CARS, LOCOMOTIVE], {"system": "conventional"}, False),
    ],
)
def test_a_remote_locomotive_with_no_brake_system_earns_a_note(train, brakes, is_noted):
    result = replayed(*train, brakes=brakes)
    assert ("two_way_may_apply" in by_kind(result), result.warnings) == (is_noted, [])


def test_handling_is_in_the_history_the_plot_and_the_energy_budget():
    result = rd.replay(SHEET, set={"handling.acceleration_mph_per_s": -0.3})
    budget, history = result.data["energy_budget"], result.tables["history"]
    gained = sum(budget[f"{key}_ft_lb"] for key in ("initial", "gravity", "handling"))
    lost = sum(budget[f"{key}_ft_lb"] for key in ("brakes", "blockage", "resistance"))
    assert gained - lost == approx(result.data["energy_ft_lb"], abs=1e-3 * gained)
    assert budget["handling_ft_lb"] < 0 < history["handling_force_lb"].iloc[0]
    labels = result.figures["forces"].axes[0].get_legend_handles_labels()[1]
    assert {"Dynamic brake", "Resistance and curves"} <= set(labels)


@pytest.mark.parametrize("head_end", [False, True])
def test_the_train_is_plotted_on_its_profile(head_end):
    (ax,) = rd.replay(SHEET, head_end=head_end).figures["profile"].axes
    drawn_ft = {
        line.get_label(): np.nansum(np.abs(np.diff(line.get_xdata()))) for line in ax.lines[1:4]
    }
    assert drawn_ft["Locomotive"] == approx(4 * 73)
    assert sum(drawn_ft.values()) == approx(7400)


def test_the_tank_cars_add_up():
    found = rd.replay(SHEET).data
    tanks, pmf = found["tank_cars"], np.array(found["tank_cars"]["releases_pmf"])
    chances = {
        vehicle["car_number"]: vehicle["release_probability"]
        for vehicle in found["vehicles"]
        if "release_probability" in vehicle
    }
    assert list(chances) == [*range(21, 27), 31, *range(38, 42)]
    assert (tanks["derailed"], len(pmf), pmf.sum()) == (11, 12, approx(1))
    assert tanks["expected_releasing"] == approx(sum(chances.values()))
    assert tanks["expected_releasing"] == approx(pmf @ np.arange(12), rel=1e-4)
    low, high = tanks["releasing_interval"]
    assert max(pmf[:low].sum(), pmf[high + 1 :].sum()) <= 0.05 < pmf[: low + 1].sum()
    assert f"about {round(tanks['expected_releasing'])} are likely" in found["headline"]
    assert f"({low} to {high}); 5 did." in found["headline"]
    assert tanks["cars_hit_hardest"] == [*range(21, 27), 31]


def test_in_a_runaway_the_later_tank_cars_are_hit_hardest():
    train = TANK, CAR | {"count": 30}, TANK, CAR | {"count": 60}
    result = replayed(*train, speed_mph=20, grade_percent=-2, brakes={"system": "none"}, delay_s=99)
    assert result.data["tank_cars"]["cars_hit_hardest"] == [32]
    assert "Car 32 is hit hardest" in result.headline


def test_the_observed_string_may_reach_tank_cars_that_the_computed_one_does_not():
    train = CAR | {"count": 10}, TANK | {"count": 50}
    result = replayed(*train, speed_mph=8, observed={"cars_derailed": 14})
    tanks = result.data["tank_cars"]
    assert (tanks["derailed"], tanks["releases_pmf"], tanks["expected_gallons"]) == (0, [1], 0)
    assert tanks["observed_string"]["derailed"] == 4
    assert tanks["observed_string"]["expected_releasing"] > 0
    assert "held 4 loaded tank cars" in result.headline


def test_a_case_warns_of_what_it_had_to_assume(cli):
    assert cli.notices("replay", "east-palestine")["case_caution"].could_change_answer


def test_an_unknown_design_loses_only_the_releases():
    result = replayed(TANK | {"count": 60, "design": "DOT-105"})
    tanks = result.data["tank_cars"]
    assert (tanks["derailed"], tanks["expected_releasing"]) == (result.data["cars_derailed"], None)
    assert by_kind(result)["releases_not_estimated"].could_change_answer
    assert "release" not in result.headline


def test_a_design_is_questioned_only_if_its_cars_derail():
    unnamed = {"kind": "tank", "weight_tons": 130}
    assert "taken as DOT-117" in replayed(unnamed, CAR | {"count": 90}).warnings[0]
    assert replayed(CAR | {"count": 90}, unnamed).warnings == []


def test_a_tank_car_is_never_cut_from_the_terminal(cli):
    lines = cli("replay", SHEET, "--set", "speed_mph=64", "--set", "delay_s=12").out.splitlines()
    cars = [int(line.split()[1]) for line in lines if line.split()[2:3] == ["tank"]]
    assert cars[-8:] == list(range(66, 74))


def test_the_headline_is_in_the_users_units():
    result = rd.replay(SHEET, units="si")
    assert "70.8 km/h" in result.headline
    assert "mph" not in result.headline


def test_a_case_with_no_published_result_shows_its_note_instead(cli):
    printed = cli("replay", "east-palestine").out
    assert "The report's model" not in printed
    assert "This is a fit" not in printed
    assert "This is a fit" in cli("replay", "minot").out
    assert cli.json("replay", "east-palestine")["report"] is None


def test_fra_records_need_an_incident_number(cli, small_files):
    assert cli.refusal("replay", "fra.csv").kind == "needs_incident"
    assert cli.refusal("replay", "minot", "--year", 2002).kind == "needs_incident"


@pytest.mark.parametrize("head_end", [False, True])
def test_under_si_no_us_unit_is_left_and_the_result_pickles(tmp_path, head_end):
    changes = {"speed_mph": 70, "handling.acceleration_mph_per_s": -2}
    result = pickle.loads(
        pickle.dumps(rd.replay(SHEET, head_end=head_end, set=changes, units="si"))
    )
    page = result.save(tmp_path).read_text("utf-8")
    text = re.sub(r"<(script|style).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    assert len(result.warnings) >= 2
    assert (
        re.findall(r"\d (?:mph|ft|lb|tons|kips|gal)\b|\((?:mph|ft|lb|tons|kips|gal)\)", text) == []
    )
