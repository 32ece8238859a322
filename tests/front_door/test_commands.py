import csv
import json
from pathlib import Path

import pytest
from pytest import approx

import ridedown as rd
from ridedown.examples import descriptions


def test_replay_gives_the_promised_keys_and_reusable_inputs(cli):
    found = cli.json("replay", "Lac-Mégantic")
    assert found == cli.json("replay", "lac-megantic")
    assert (found["cars_derailed"], found["outcome"]) == (62, "stopped")
    assert {"energy_ft_lb", "stop_time_s", "distance_ft", "version"} < found.keys()
    assert (found["vehicles"][0]["position"], found["vehicles"][0]["speed_mph"]) == (1, approx(65))
    Path("again.json").write_text(json.dumps(found["inputs"]))
    assert cli.json("replay", "again.json")["cars_past_pod"] == found["cars_past_pod"]


def test_set_overrides_a_key_in_any_unit(cli):
    found = cli.json(
        "replay", "aliceville", "--set", "delay_s=6", "--set", "blockage.force_kips=500"
    )
    assert found["cars_past_pod"] == approx(25, abs=0.2)  # the report's text, section 5.3.3.1
    assert "stays 0" in cli("replay", "casselton", "--set", "delay_s=9").err


def test_a_tuned_case_stays_a_fit_when_another_key_is_set(cli):
    changed = cli.json("replay", "aliceville", "--set", "train.design=DOT-117")
    assert changed["inputs"]["fitted"] == ["delay_s", "blockage.force_lb"]
    assert "This is a fit" in changed["headline"]


@pytest.mark.parametrize(("key", "station"), [("ft", "120+50"), ("m", "3+672.84")])
def test_a_station_places_the_derailment(key, station):
    profile = [{"distance_ft": 0, "elevation_ft": 0}, {"distance_ft": 20_000, "elevation_ft": 9}]
    track = {"profile": profile, f"derailment_at_{key}": station}
    assert rd.load("minot", set={"track": track}).track.derailment_at_ft == approx(12_050)


def test_a_what_if_keeps_its_cases_caution(cli):
    typed = "compare east-palestine --what-if speed_mph=30 --samples 20"
    assert "case_caution" in cli.notices(*typed.split())


def test_si_units(cli):
    found = cli.json("replay", "minot", "--units", "si", "--out", "out")
    assert found["energy_j"] == approx(found["energy_ft_lb"] * 1.3558179)
    first = next(csv.DictReader(Path("out/history.csv").read_text().splitlines()))
    assert float(first["speed_kmh"]) == approx(41 * 1.609344)
    assert "66 km/h" in cli("replay", "minot", "--units", "si").out


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("replay alicevile", "Did you mean 'aliceville'"),
        ("replay missing.toml", "no such file"),
        ("replay minot --set speed_mph=nan", "speed_mph = nan"),
        ("replay minot --set speed_mph=0", "above 0"),
        ("replay minot --set train=[]", "empty"),
        ("replay minot --set point_of_derailment=110", "from 1 to 109"),
        ("replay minot --set blockage.forse_lb=1", "Did you mean 'force_lb'"),
        ("replay minot --set train.1.count=1001", "1,000"),
        ("replay minot --set train.4.count=1", "entry from 1 to 1"),
        ("replay minot --set speed_mph", "KEY=VALUE"),
        ("replay minot --head-end", "no vehicle ahead"),
        ("example nothing", "unknown example"),
        ("fit minot --observed 500", "no delay can give"),
        ("fit lynchburg", "--observed"),
        ("severity minot --model phisics", "Did you mean 'physics'"),
        ("severity minot --cause gremlins", "broken rail"),
        ("severity minot --train-type long", "loaded-unit"),
        ("risk shipment --set train.design=DOT-999", "DOT-117, DOT-111, CPC-1232"),
        ("risk shipment --set pod_model=bagheri-2011", "needs a track or equipment cause"),
        ("place shipment", "too few buffer cars"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(cli, command, message):
    assert message in cli.error(*command.split())


def test_outside_the_validated_range_runs_with_a_warning(cli):
    outcome = cli("replay", "minot", "--set", "speed_mph=79")
    assert (outcome.code, outcome.err.count("warning: A speed of 79 mph")) == (0, 1)


def test_fit_says_when_no_delay_gives_the_count(cli):
    outcome = cli("fit", "aliceville", "--observed", 2)
    assert (outcome.code, "No delay gives 2" in outcome.out) == (1, True)


def test_joint_calibration_is_tested_only_on_accidents_that_it_did_not_see(cli):
    found = cli.json("fit", "aliceville", "brainerd", "lac-megantic")
    assert found["table_33"]["accidents"] == 70 - 3


def test_risk_gives_the_promised_keys_and_says_what_tg_ignores(cli):
    found = cli.json("risk", "6-mbdah", "--releases", "independent")
    assert found["mainline"]["expected_gallons"] == approx(1.07, rel=0.02)
    assert found["yards"]["expected_tank_cars_derailed"] == approx(4.16e-3, rel=0.02)
    assert found["total"]["expected_casualties"] == approx(6.35e-6, rel=0.02)
    assert sum(found["mainline"]["releases_pmf"]) == approx(1)
    given = "risk", "6-mbdah", "--set", "route.grade_percent=-1"
    ignored = cli.notices(*given)["input_ignored"]
    assert (ignored.facts["ignored"], ignored.could_change_answer) == (["grade", "brakes"], True)


def test_plans_are_ranked_as_in_table_79(cli):
    cli("example", "table-70", "--out", "plans")
    runs = cli.json("risk", *sorted(Path("plans").glob("*.toml")), "--releases", "independent")[
        "runs"
    ]
    assert [run["rank"] for run in runs] == [3, 4, 5, 7, 2, 1, 8, 6]


@pytest.mark.parametrize("file", ["new.toml", "new.json"])
def test_risk_accepts_what_place_writes(cli, file):
    placed = cli.json("place", "corridor", "--write", file)
    assert cli.json("risk", file)["mainline"]["expected_gallons"] == approx(
        placed["after"]["expected_gallons"]
    )
    assert placed["after"]["expected_gallons"] < placed["before"]["expected_gallons"]
    assert "In-train forces" in cli("place", file).out


def test_a_severity_model_from_the_users_own_file(cli):
    Path("mine.py").write_text(
        "class Pair:\n    def pmf(self, c, pod):\n"
        "        rest = len(c.consist) - pod + 1\n"
        "        return [size == min(2, rest) for size in range(1, rest + 1)]\n"
    )
    assert (
        cli.json("severity", "minot", "--model", "mine.py:Pair")["models"]["mine.py:Pair"]["mean"]
        == 2
    )


@pytest.mark.parametrize(
    "name", [name for name in descriptions() if name not in ("table-70", "two-routes")]
)
def test_every_example_runs_by_its_name_as_by_its_file(cli, name):
    ((file, text),) = cli.json("example", name)["files"].items()
    assert cli("example", name).out == text
    command = {
        "consist": "replay minot --set train={}",
        "pressure": "replay minot --set brakes.curve={}",
        "route": "risk shipment --set route={}",
        "trace": "fit aliceville --trace {}",
        "batch": "batch {}",
    }.get(name, "risk {}" if "[[route]]" in text else "replay {}")
    if name.endswith("head-end"):
        command += " --head-end"
    by_name = cli.json(*command.format(name).split())
    Path(file).write_text(text, encoding="utf-8")
    by_file = cli.json(*command.format(file).split())
    figures = {"cars_past_pod", "stop_time_s", "total", "delay_s", "rows"} & by_file.keys()
    assert figures
    assert [by_name[key] for key in figures] == [by_file[key] for key in figures]


def test_a_users_file_beats_the_starter_of_its_name(cli):
    Path("consist").write_text("count,kind,weight_tons\n7,car,100\n")
    assert cli.json("replay", "minot", "--set", "train=consist")["read"][0]["vehicles"] == 7
