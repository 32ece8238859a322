"""`compare`: what-ifs beside the real event."""

import re
from pathlib import Path

import pytest
from pytest import approx

import ridedown as rd
from kinematics import Scenario, simulate
from tests.conftest import ROOT, by_kind

SHEET = ROOT / "ridedown" / "examples" / "train-sheet.toml"
SPARED = ("cars_spared", "energy_saved_ft_lb", "releases_spared")
NOTHING = {"median": 0, "low": 0, "high": 0}
UNIT_TRAIN = {"speed_mph": 40, "train": [{"count": 90, "kind": "tank", "weight_tons": 130}]}


def compared(source, what_if, **options):
    return rd.compare(source, what_if=what_if, **{"samples": 100} | options)


@pytest.mark.parametrize(
    ("source", "same"),
    [
        (SHEET, "speed_mph=44"),
        ("aliceville", "delay_s=4"),
        ("casselton", "brakes.system=conventional"),
        (UNIT_TRAIN, "grade_percent=0"),
    ],
    ids=["train sheet", "tuned delay", "two delays", "no count"],
)
def test_a_what_if_that_changes_nothing_spares_exactly_nothing(source, same):
    result = compared(source, f"Same: {same}")
    (row,) = result.data["what_ifs"]
    assert [row[key] for key in SPARED] == [NOTHING] * 3
    assert result.headline == "“Same” would have changed nothing."
    assert not any(figure.on_page for figure in result._answer.figures)


def test_the_draws_are_held_to_a_known_count():
    known = compared("aliceville", "speed_mph=30").data
    assert known["real"]["cars_derailed"] == dict.fromkeys(NOTHING, 26)
    unknown = compared(rd.load("aliceville"), "speed_mph=30")
    derailed = unknown.data["real"]["cars_derailed"]
    assert derailed["high"] - derailed["low"] > 8


def test_one_draw_is_the_difference_of_two_replays():
    found = compared(UNIT_TRAIN, "brakes.system=ecp", samples=1).data
    draw = {key: drawn["median"] for key, drawn in found["drawn"].items()}
    drawn = {"delay_s": draw["delay_s"], "blockage.force_lb": draw["blockage_force_lb"]}
    real = rd.replay(UNIT_TRAIN, set=drawn).data
    ecp = rd.replay(UNIT_TRAIN, set=drawn | {"brakes.system": "ecp"}).data
    assert [found["what_ifs"][0][key]["median"] for key in SPARED] == approx(
        [
            real["cars_past_pod"] - ecp["cars_past_pod"],
            real["energy_ft_lb"] - ecp["energy_ft_lb"],
            real["tank_cars"]["expected_releasing"] - ecp["tank_cars"]["expected_releasing"],
        ]
    )


def test_a_what_if_does_not_depend_on_its_neighbours():
    (alone,) = compared(SHEET, "speed_mph=30").data["what_ifs"]
    among = compared(SHEET, ["brakes.system=ecp", "speed_mph=30"], threads=1).data["what_ifs"]
    assert among[1] == alone


def test_the_headline_is_true_to_the_table():
    result = compared(SHEET, ["ECP: brakes.system=ecp", "30 mph: speed_mph=30"])
    ecp, slow = (row["cars_spared"]["median"] for row in result.data["what_ifs"])
    assert result.headline == (
        f"At 30 mph, about {slow:.0f} fewer vehicles would have derailed. ECP brakes would have "
        f"spared about {ecp:.0f}."
    )
    assert result.warnings == []


def test_a_long_list_gives_the_best_two_the_worst_and_the_safest():
    asked = [f"speed_mph={speed}" for speed in (43, 42, 41, 40, 39, 38)]
    result = compared(SHEET, [*asked, "Tanks: train.design=DOT-117", "Fast: speed_mph=50"])
    *_, second, best, tanks, fast = result.data["what_ifs"]
    assert fast["cars_spared"]["high"] < 0
    assert tanks["cars_spared"] == NOTHING
    best, second, fast = (abs(row["cars_spared"]["median"]) for row in (best, second, fast))
    real, tanks = (row["expected_releasing"]["median"] for row in (result.data["real"], tanks))
    assert result.headline == (
        f"At 38 mph, about {best:.0f} fewer vehicles would have derailed. A speed of 39 mph would "
        f"have spared about {second:.0f}, and “Fast” would have added about {fast:.0f}. With "
        f"“Tanks”, the expected releases would have fallen from about {real:.0f} to "
        f"about {tanks:.0f}, though that figure is our least certain."
    )


def test_a_train_that_derails_whole_either_way_spares_only_energy():
    short = {"speed_mph": 60, "train": [{"count": 3, "weight_tons": 130}]}
    result = compared(short, "speed_kmh=90", units="si")
    (row,) = result.data["what_ifs"]
    assert result.headline == (
        "At 90 km/h, about as many vehicles would have derailed, with "
        f"{row['energy_saved_j']['median'] / 1e6:.2g} MJ less into the pile."
    )
    assert row["releases_spared"] == NOTHING


@pytest.mark.parametrize(
    ("lack", "what_if"),
    [
        ({"system": "none"}, "brakes.system=ecp"),
        ({"system": "none"}, "brakes.system=two-way, speed_mph=30"),
        ({"car_force_lb": 0}, "brakes.system=ecp, brakes.car_force_lb=9000"),
        ({"delay_s": 600}, "brakes.delay_s=2"),
    ],
)
def test_brakes_are_not_credited_with_what_any_brakes_would_do(lack, what_if):
    real = UNIT_TRAIN | {"blockage": {"delay_s": 6}, "delay_s": 6}
    found = compared(real | {"brakes": lack}, what_if, samples=1)
    drawn = {key: interval["median"] for key, interval in found.data["drawn"].items()}
    delay_s = drawn.get("blockage_delay_s", drawn["delay_s"])
    luck = {"blockage.force_lb": drawn["blockage_force_lb"], "blockage.delay_s": delay_s}
    without, ordinary = (
        simulate(Scenario(**real).replace(luck | brakes)).cars_past_pod
        for brakes in ({"brakes.system": "none"}, {"brakes.delay_s": delay_s})
    )
    notice = by_kind(found)["real_event_had_no_brakes"]
    assert (notice.could_change_answer, notice.facts["cars"]) == (True, approx(without - ordinary))
    assert "had no brakes" in found.headline


def test_only_a_what_if_on_missing_brakes_draws_that_warning():
    idle = by_kind(compared("lac-megantic", ["Hard: brakes.car_force_lb=12000", "speed_mph=30"]))
    assert idle["still_no_brakes"].places == ("Hard",)
    assert "real_event_had_no_brakes" not in idle
    assert "real_event_had_no_brakes" not in by_kind(compared("minot", "brakes.system=ecp"))


@pytest.mark.parametrize(
    ("what_if", "is_other_design"),
    [
        ("train.design=DOT-117", True),
        ("train.1.release_probability=0.05", True),
        ("train.design=CPC-1232, speed_mph=30", True),
        ({"train": [{"count": 90, "kind": "tank", "weight_tons": 130}]}, True),
        ("train.1.design=DOT 111A100W1, speed_mph=30", False),
        ("speed_mph=55", False),
    ],
)
def test_another_design_gets_no_range_that_leaves_out_its_own_effect(what_if, is_other_design):
    tanks = {"count": 15, "kind": "tank", "weight_tons": 130, "design": "DOT-111"}
    real = {"speed_mph": 40, "train": [tanks | {"count": 40}, tanks | {"design": "DOT-117"}]}
    found = compared(real, what_if)
    (row,) = found.data["what_ifs"]
    assert row["other_design"] == ("design_effect_uncertain" in by_kind(found)) == is_other_design
    for key in ("releases_spared", "expected_releasing"):
        assert (row[key]["low"] == row[key]["high"]) == is_other_design


def test_a_design_for_a_train_with_no_tank_cars_is_questioned():
    assert "no_tank_cars" in by_kind(compared("minot", "train.design=DOT-117"))
    assert "no_tank_cars" not in by_kind(compared(UNIT_TRAIN, "train.design=DOT-111"))


def test_no_release_is_shown_with_a_range(cli):
    printed = cli("compare", SHEET, "--what-if", "Slow:speed_mph=30", "--samples", 50).out
    (row,) = [line for line in printed.splitlines() if line.startswith("Slow")]
    assert re.search(r"\) +[\d.]+ +[\d.]+$", row)


@pytest.mark.parametrize(
    "what_if",
    [
        "Both: brakes.system=distributed power, speed_mph=30",
        "Both:speed_mph = 30; brakes.system=two-way",
        "Both: brakes.system=DP and speed_mph=30",
        "Both: speed_mph=30 brakes={system='two-way', car_force_lb=7800}",
        {"Both": ["speed_mph=30", "brakes.system=two-way"]},
        {"Both": "speed_mph=30, brakes.system=two-way"},
        [{"Both": {"speed_mph": 30, "brakes": {"system": "two-way"}}}],
    ],
)
def test_several_changes_can_be_written_in_many_ways(what_if):
    (plain,) = compared("minot", {"speed_mph": 30, "brakes.system": "two-way"}).data["what_ifs"]
    (row,) = compared("minot", what_if).data["what_ifs"]
    assert plain["name"] == "A speed of 30 mph and two-way brakes"
    assert (row["name"], row["cars_spared"]) == ("Both", plain["cars_spared"])


def test_further_files_are_what_ifs_of_the_first(cli):
    Path("slow.toml").write_text(SHEET.read_text().replace("speed_mph = 44", "speed_mph = 30"))
    found = cli.json("compare", SHEET, "slow.toml", "--what-if", "slow: speed_mph=30")
    file, typed = found["what_ifs"]
    assert (file["name"], typed["name"], found["warnings"]) == ("slow", "slow (2)", [])
    assert [file[key] for key in SPARED] == [typed[key] for key in SPARED]
    assert "another_accident" in by_kind(rd.compare("minot", "wagner", samples=9))


def test_an_unknown_design_in_the_real_event_loses_only_the_releases():
    result = compared(SHEET, "speed_mph=30", set={"train_sheet.design": "DOT-105"})
    (row,) = result.data["what_ifs"]
    assert (row["releases_spared"], row["cars_spared"]["low"] > 0) == (None, True)
    assert by_kind(result)["releases_unknown"].could_change_answer


@pytest.mark.parametrize(
    ("arguments", "kind", "place"),
    [
        ("minot", "no_what_if", ""),
        ("minot --what-if ecp", "not_a_setting", "--what-if ecp"),
        ("minot --what-if Slow:sped_mph=3", "unknown_name", "“Slow”"),
        ("minot --what-if Slow:train.9.count=3", None, "“Slow”, train.9.count"),
        ("aliceville --what-if A:train.design=DOT-711", None, "“A”: unknown tank design"),
        ("minot --what-if speed_mph=9 --set observed.cars_derailed=200", None, "1 to 109"),
        ("cherry-valley --what-if speed_mph=9", "head_end_stop", ""),
    ],
)
def test_bad_input_names_its_cause(cli, arguments, kind, place):
    refusal = cli.refusal("compare", *arguments.split())
    assert kind in (None, refusal.kind)
    assert place in refusal.words(flags=True)


def test_a_what_if_gives_its_share_of_the_releases_and_owns_up_to_another_pile():
    moved = {"Rear": {"train_sheet.tank_cars": ["100-110"]}}
    found = compared(SHEET, moved)
    (row,) = found.data["what_ifs"]
    assert row["releases_spared"] == found.data["real"]["expected_releasing"]
    real_lb, moved_lb = (
        rd.load(SHEET, set=changes).resolved().blockage.force_lb for changes in ({}, moved["Rear"])
    )
    notice = by_kind(found)["other_pile"]
    assert (notice.places, notice.facts["share"]) == (
        ("Rear",),
        approx(abs(moved_lb / real_lb - 1)),
    )
    assert "other_pile" not in by_kind(compared(SHEET, moved, set={"blockage.force_kips": 450}))


def test_two_delays_keep_their_distance_in_the_draws_and_in_a_what_if():
    real = UNIT_TRAIN | {"brakes": {"delay_s": 20}, "blockage": {"delay_s": 0}}
    found = compared(real, ["delay_s=26", "delay_s=20"], samples=1).data
    drawn = {key: interval["median"] for key, interval in found["drawn"].items()}
    assert drawn["brake_delay_s"] - drawn["blockage_delay_s"] == approx(20)
    later, same = found["what_ifs"]
    changes = {"brakes.delay_s": 26, "blockage.delay_s": 6}
    replayed = rd.replay(real, set=changes | {"blockage.force_lb": drawn["blockage_force_lb"]})
    assert later["energy_ft_lb"]["median"] == approx(replayed.data["energy_ft_lb"])
    assert same["cars_spared"] == NOTHING
