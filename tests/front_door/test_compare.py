"""`compare`: what-ifs beside the real event."""

from pathlib import Path

import pytest
from pytest import approx

import ridedown as rd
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
    assert "“Same” would have changed nothing." in result.headline


def test_the_draws_are_held_to_a_known_count():
    known = compared("aliceville", "speed_mph=30").data
    assert known["real"]["cars_derailed"] == dict.fromkeys(NOTHING, 26)
    unknown = compared(rd.load("aliceville"), "speed_mph=30")
    derailed = unknown.data["real"]["cars_derailed"]
    assert derailed["high"] - derailed["low"] > 8
    assert unknown.headline.startswith("With no count observed")


def test_one_draw_is_the_difference_of_two_replays():
    found = compared(UNIT_TRAIN, "brakes.system=ecp", samples=1).data
    draw = {key: each["median"] for key, each in found["drawn"].items()}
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
    asked = ["Fast: speed_mph=55", "Tanks: train.design=DOT-117", "Slow: speed_mph=30"]
    result = compared(SHEET, asked)
    fast, tanks, slow = result.data["what_ifs"]
    assert fast["cars_spared"]["high"] < 0 < slow["cars_spared"]["low"]
    assert tanks["cars_spared"] == NOTHING
    cars = "{median:.1f} vehicles ({low:.1f} to {high:.1f})".format(**slow["cars_spared"])
    places = [
        result.headline.index(words)
        for words in (
            f"“Slow” would have spared {cars}",
            f"“Tanks” would have spared {tanks['releases_spared']['median']:.1f} releases",
            f"“Fast” would have made things worse, by {-fast['cars_spared']['median']:.1f} veh",
        )
    ]
    assert places == sorted(places)


def test_a_long_headline_keeps_the_safest_and_names_the_worse():
    asked = [f"speed_mph={speed}" for speed in (43, 42, 41, 40, 39, 38)]
    asked += ["Tanks: train.design=DOT-117", "Fast: speed_mph=50"]
    headline = compared(SHEET, asked).headline
    assert "“Tanks” would have spared" in headline
    assert headline.endswith("3 more, of which “Fast” would have made things worse.")


def test_a_train_that_derails_whole_either_way_spares_only_energy():
    short = {"speed_mph": 60, "train": [{"count": 3, "weight_tons": 130}]}
    result = compared(short, "speed_kmh=90", units="si")
    (row,) = result.data["what_ifs"]
    assert "“A speed of 90 km/h” would have derailed about as many" in result.headline
    assert f"{row['energy_saved_j']['median'] / 1e6:.1f} MJ less" in result.headline
    assert row["releases_spared"] == NOTHING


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
