"""The five studies: their Python forms, their headlines against their data, and shipments."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ridedown as rd
from kinematics import InputError, Scenario, simulate, studies
from kinematics.studies import Distribution
from kinematics.words import readable
from tests.conftest import by_kind

TRAIN = [{"count": 60, "kind": "tank", "weight_tons": 130}]
PLAIN = {"name": "Plain", "speed_mph": 40, "train": TRAIN}
AS_IT_HAPPENED = {
    "name": "Sag",
    "speed_mph": 42,
    "first_derailed_car": 23,
    "train_sheet": {"head_locomotives": 2, "loads": 70, "empties": 10, "trailing_tons": 9400},
    "track": {
        "derailment_at_ft": 9000,
        "profile": [
            {"distance_ft": 0, "elevation_ft": 900},
            {"distance_ft": 7000, "elevation_ft": 850},
            {"distance_ft": 14_000, "elevation_ft": 870},
        ],
    },
    "handling": {"acceleration_mph_per_s": -0.1, "service_brake": 0.2},
    "observed": {"cars_derailed": 27},
}
SHIPMENT = {"name": "Line", "train": TRAIN, "route": [{"miles": 100, "speed_mph": 45}]}
TWO_DELAYS = PLAIN | {"brakes": {"delay_s": 20}, "blockage": {"delay_s": 0}}
TOO_MANY = "too_many_points"
# Nothing stops a train at 40 mph within one car.
IMPOSSIBLE = PLAIN | {"name": "Odd", "observed": {"cars_derailed": 1}}


def column(result, key, rows="rows"):
    return [row[key] for row in result.data[rows]]


def ends(result, key, scenario=None):
    rows = [row for row in result.data["rows"] if scenario in (None, row["scenario"])]
    return [row[key] for row in rows if row["statistic"] in ("p5", "p95")]


def span(values, scale=1):
    return " to ".join(readable(value * scale, 2) for value in values)


def cars(scenario, **changes):
    return simulate(Scenario.model_validate(scenario).replace(changes)).cars_past_pod


@pytest.mark.parametrize(
    "vary",
    [
        {"speed_mph": range(10, 61, 25)},
        {"speed_mph": np.linspace(10, 60, 3)},
        {"speed_mph": pd.Series([10, 35, 60])},
        {"speed_mph": (np.int64(speed) for speed in (10, 35, 60))},
        {"speed_mph": "10:60:3"},
        {"speed_mph": ["10", 35, 60.0]},
        "speed_mph=10,35,60",
    ],
)
def test_levels_come_in_any_python_form(vary):
    found = rd.study.sweep(PLAIN, vary=vary)
    assert column(found, "speed_mph") == [10, 35, 60]
    expected = [cars(PLAIN, speed_mph=speed) for speed in (10, 35, 60)]
    assert found.tables["sweep"]["cars_past_pod"].tolist() == approx(expected)


def test_scenarios_may_be_mappings_models_and_frames():
    frame = pd.DataFrame({"speed_mph": [40], "cars_behind_pod": [60], "weight_tons": [130]})
    expected = cars(PLAIN, **{"blockage.force_lb": 400_000})
    found = rd.study.sweep(PLAIN, Scenario(**PLAIN), frame, vary={"blockage_force_kips": 400})
    assert column(found, "cars_past_pod") == approx([expected] * 3)
    nested = rd.study.sweep(PLAIN, vary={"brakes": {"system": "ecp"}})
    assert column(nested, "brakes.system") == ["ecp"]


def test_a_distribution_or_its_text():
    found = [
        rd.study.uncertainty(PLAIN, vary=vary, samples=50).data["rows"]
        for vary in (
            {"delay_s": Distribution("normal", (8, 3))},
            {"delay_s": "normal:8,3"},
            ["delay_s=normal(8,3)"],
        )
    ]
    assert found[0] == found[1] == found[2]


@pytest.mark.parametrize(
    ("study", "sources", "options", "kind", "named"),
    [
        ("sweep", [PLAIN], {}, "inputs_to_sweep", "vary="),
        ("sweep", [PLAIN], {"vary": {"speed_mph": []}}, "level_count", "speed_mph"),
        ("sweep", [PLAIN], {"vary": {"speed_mph": range(10**12)}}, "level_count", "1,000,000"),
        ("sweep", [PLAIN], {"vary": {"speed_mph": [10, None]}}, "wrong_type", "NoneType"),
        ("sweep", [PLAIN], {"vary": {"speed_mph": [10, np.nan]}}, None, "speed_mph"),
        ("sweep", [PLAIN], {"vary": {"speed_mph": np.ones((2, 2))}}, "wrong_type", "list"),
        ("sweep", [PLAIN], {"vary": "speed_mph=0:60:7"}, None, "above 0"),
        ("sweep", [PLAIN], {"vary": "delay_s=soon"}, None, "delay_s"),
        ("sweep", [PLAIN], {"vary": "sped_mph=1,2"}, "unknown_name", "speed_mph"),
        ("sweep", [PLAIN], {"vary": ["delay_s=1", "delay_s=2"]}, "given_twice", "delay_s"),
        ("sweep", [PLAIN], {"vary": "speed_mph=9", "severity": "tg"}, "option_for_shipments", ""),
        ("sweep", [PLAIN, SHIPMENT], {"vary": "speed_mph=9"}, "mixed_subjects", "Line.*Plain"),
        ("sweep", [PLAIN], {"vary": ["speed_mph=1:9:9999", "delay_s=0:9:9999"]}, TOO_MANY, ""),
        ("sweep", ["table-70"], {"vary": "speed_mph=9:60:300"}, TOO_MANY, "2,400"),
        ("sweep", [SHIPMENT], {"vary": "train.design=DOT-111,x"}, None, "'x'"),
        ("sweep", [SHIPMENT], {"vary": "route.7.miles=1"}, None, "^Line, route.7.miles: "),
        ("sweep", [SHIPMENT], {"vary": ["speed_kmh=9", "route.speed_mph=9"]}, "same_input", ""),
        ("sweep", [SHIPMENT], {"vary": "severity=tg,1d", "severity": "tg"}, "same_input", ""),
        ("sobol", [PLAIN], {"vary": {"delay_s": [0, 9]}}, "wrong_type", "Distribution"),
        ("sobol", [PLAIN], {"vary": "delay_s=0:9"}, "too_few_inputs", ""),
        ("sobol", [SHIPMENT], {}, "takes_derailments", "Line"),
        ("uncertainty", ["table-70"], {}, "takes_derailments", "table-70"),
        ("consist", [SHIPMENT], {}, "takes_derailments", "Line"),
        ("uncertainty", [PLAIN], {"vary": "delay_s=normal:1"}, "bad_distribution", "mean, sd"),
        ("uncertainty", [PLAIN], {"known_count": "use"}, "no_known_count", ""),
        ("uncertainty", [IMPOSSIBLE], {}, "count_out_of_reach", "^Odd: .*known_count='ignore'"),
        ("uncertainty", ["minot"], {"samples": 10**8}, "samples_out_of_range", "10,000,000"),
        ("main_effects", [SHIPMENT], {"set": "train.release_probability=0"}, "zero_baseline", ""),
        ("consist", [AS_IT_HAPPENED], {"train": "wagner"}, None, "Sag with wagner.*1 to 19"),
    ],
)
def test_bad_input_names_its_cause(study, sources, options, kind, named):
    with pytest.raises(InputError, match=named or None) as refused:
        getattr(rd.study, study)(*sources, **options)
    assert kind in (None, refused.value.notice.kind)


def test_every_study_keeps_the_two_delays_apart():
    replayed = simulate(Scenario(**TWO_DELAYS))
    later = cars(TWO_DELAYS, **{"brakes.delay_s": 25, "blockage.delay_s": 5})
    swept = rd.study.sweep(TWO_DELAYS, vary={"delay_s": [20, 25]})
    assert column(swept, "cars_past_pod") == approx([replayed.cars_past_pod, later])
    assert by_kind(swept)["delays_kept_apart"].facts["gap"].value == 20
    effects = rd.study.main_effects(TWO_DELAYS, factor={"delay_s": 25})
    assert column(effects, "cars_ratio", "effects") == approx([later / replayed.cars_past_pod])
    spread = rd.study.uncertainty(TWO_DELAYS, samples=300)
    low, high = ends(spread, "energy_ft_lb")
    assert low < replayed.energy_ft_lb < high
    samples = spread.tables["samples"]
    assert (samples["brake_delay_s"] - samples["blockage_delay_s"]).tolist() == approx([20] * 300)
    assert "delays_kept_apart" in by_kind(rd.study.sobol(TWO_DELAYS, samples=4))
    empty = column(rd.study.consist(TWO_DELAYS), "cars_past_pod")[-1]
    assert empty == approx(cars(TWO_DELAYS, **{"train.weight_tons": 32.5}))


def test_a_shipment_keeps_its_two_delays_apart():
    def delayed(brake_s, blockage_s):
        return SHIPMENT | {"brakes": {"delay_s": brake_s}, "blockage": {"delay_s": blockage_s}}

    (row,) = rd.study.sweep(delayed(20, 0), vary={"delay_s": 25}, severity="1d").data["rows"]
    total = rd.risk(delayed(25, 5), severity="1d").data["total"]
    assert row["expected_tank_cars_derailed"] == approx(total["expected_tank_cars_derailed"])


def test_a_study_of_derailments_says_that_it_cannot_see_the_design():
    found = rd.study.sweep("aliceville", vary={"train.design": ["DOT-111", "DOT-117"]})
    assert by_kind(found)["releases_not_studied"].could_change_answer


def test_a_study_of_brakes_says_when_there_were_none():
    found = rd.study.main_effects("lac-megantic", "minot", factor={"brakes.system": "ecp"})
    (notice,) = [notice for notice in found._answer.notices if notice.kind == "no_brakes"]
    assert (notice.places, notice.could_change_answer) == (("Lac-Mégantic",), True)


def test_only_the_users_own_wide_levels_draw_a_warning():
    usual = by_kind(rd.study.main_effects(PLAIN))["outside_validated_range"]
    own = by_kind(rd.study.main_effects(PLAIN, factor="grade_percent=1"))["outside_validated_range"]
    assert (usual.facts == own.facts, usual.could_change_answer) == (True, False)
    assert own.could_change_answer


def test_main_effects_with_no_arguments_is_table_35():
    effects = rd.study.main_effects().data["effects"]
    assert [effect["cars_ratio"] for effect in effects[:2]] == approx([0.86, 1.10], abs=0.01)
    assert len(effects) == 14


def test_every_study_takes_an_accident_as_it_happened():
    given = cars(AS_IT_HAPPENED)
    swept = rd.study.sweep(AS_IT_HAPPENED, vary={"first_derailed_car": [23, 60], "speed_mph": 42})
    assert column(swept, "cars_past_pod")[0] == approx(given)
    effects = rd.study.main_effects(AS_IT_HAPPENED)
    assert column(effects, "cars_past_pod", "baseline") == approx([given])
    assert "grade_replaces_profile" in by_kind(effects)
    assert "grade_percent" not in column(rd.study.sobol(AS_IT_HAPPENED, samples=8), "input")
    held = rd.study.uncertainty(AS_IT_HAPPENED, vary={"handling.service_brake": "0:1"}, samples=50)
    assert set(np.ceil(held.tables["samples"]["cars_past_pod"])) == {27}
    assert column(rd.study.consist(AS_IT_HAPPENED), "cars_past_pod")[0] == approx(given)
    # Car 23 is position 25, and stays there in a train with no locomotives.
    other = rd.study.consist(AS_IT_HAPPENED, train=PLAIN)
    expected = cars(AS_IT_HAPPENED, train=TRAIN, point_of_derailment=25)
    assert column(other, "cars_past_pod")[1] == approx(expected)


def test_consist_takes_files_and_frames_for_several_scenarios(cli):
    Path("light.csv").write_text("count,weight_tons\n60,40\n")
    frame = pd.DataFrame({"count": [60], "weight_tons": [40]})
    found = rd.study.consist("aliceville", "minot", "wagner", train=["light.csv", frame, frame])
    energies = np.reshape(column(found, "energy_ratio"), (3, 4))
    assert energies[:, 1] == approx(energies[:, 3])
    assert len(set(column(found, "train"))) == 4
    assert found.headline.startswith("On average over the 3 scenarios, the most energy goes into")
    assert f"({readable(energies[:, 1].mean(), 2)} times as much as given)" in found.headline


def test_consist_headline_names_ties():
    found = rd.study.consist("aliceville", units="si")
    given, loaded, _, empty = column(found, "energy_j")
    assert given == approx(loaded)
    assert found.headline == (
        "The most energy goes into the pile with the train as given and the loaded unit train "
        f"(about {round(given / 1e6, -1):.0f} MJ), and the least with the empty unit train "
        f"(about {empty / 1e6:.0f} MJ)."
    )
    assert "the same energy" in rd.study.consist("minot", train="minot").headline


def test_main_effects_rank_by_the_change_from_the_baseline():
    factor = ["brakes.system=two-way,ecp", "speed_mph=25"]
    found = rd.study.main_effects("minot", factor=factor)
    *brakes, speed = column(found, "cars_ratio", "effects")
    assert speed < min(brakes) < 1
    (baseline,) = column(found, "cars_past_pod", "baseline")
    assert found.headline == (
        "The largest effect comes with a speed of 25 mph: the number of vehicles derailed is "
        f"{1 - speed:.0%} lower (about {speed * baseline:.0f} in place of {baseline:.0f})."
    )
    assert "40.23 km/h" in rd.study.main_effects("minot", factor=factor, units="si").headline


def test_main_effects_average_over_the_scenarios_as_the_lower_function_does():
    factor = {"speed_mph": [60], "delay_s": [3, 5]}
    found = rd.study.main_effects("minot", "wagner", factor=factor)
    expected = studies.main_effects([rd.load("minot"), rd.load("wagner")], factor)
    assert found.data["effects"] == [approx(vars(effect)) for effect in expected]
    assert found.headline.startswith("On average over the 2 scenarios, the largest effect")
    assert found.headline.endswith(f"is {expected[0].cars_ratio - 1:.0%} higher.")


@pytest.mark.parametrize(
    ("factor", "headline"),
    [
        ({"speed_mph": 40, "resistance.scale": 1}, r"No level tried makes any difference to the"),
        ({"speed_kmh": 80}, r"With a speed of 80 km/h, the number .* is \d+% higher \("),
        (
            {"blockage.force_kips": 300, "blockage.force_lb": 300_000, "resistance.scale": 1.1},
            r"These tie .*: (a blockage force of 300 kips \(\d+% higher\)( and |\.$)){2}",
        ),
    ],
)
def test_main_effects_with_no_effect_one_level_and_a_tie(factor, headline):
    assert re.match(headline, rd.study.main_effects(PLAIN, factor=factor).headline)


def test_a_sweeps_headline_gives_its_ends_over_every_file():
    found = rd.study.sweep("minot", "wagner", vary={"speed_mph": [50, 20], "delay_s": [0, 8]})
    values = column(found, "cars_past_pod")
    assert (np.argmin(values), np.argmax(values)) == (6, 1)
    assert found.headline == (
        f"Over the 2 scenarios, the number of vehicles derailed runs from {readable(values[6], 2)} "
        "for Wagner with a speed of 20 mph and a delay of 0 s, to "
        f"{readable(values[1], 2)} for Minot with a speed of 50 mph and a delay of 8 s. "
        "At each level tried, Wagner is the lowest."
    )
    lines = found.figures["cars"].axes[0].lines
    colours = [line.get_color() for line in lines]
    assert colours[0] == colours[1] != colours[2] == colours[3]
    assert lines[0].get_xydata().tolist() == [[20, values[2]], [50, values[0]]]


@pytest.mark.parametrize(
    ("sources", "vary", "headline"),
    [
        ([PLAIN], {"brakes.system": "ecp"}, r"With ECP brakes, the number .* is about \d+\.$"),
        (
            [PLAIN],
            {"train.design": "DOT-111,DOT-117"},
            r"The .* is about \d+\. Changing the tank car",
        ),
        ([PLAIN], {"name": "a,b", "speed_mph": [9, 20]}, r".* 9 mph, to .* 20 mph\. Changing the"),
        ([PLAIN, "wagner"], {"name": "a,b"}, r".* for Wagner, to .* for Plain\. .* no differ"),
        (
            ["wagner"],
            {"speed_mph": [9, 150, 160]},
            r".* to 19 with .* 150 mph \(and at 1 other point",
        ),
        ([PLAIN, PLAIN], {"speed_mph": [9, 20]}, r".*for Plain \(1\) .* other point\)\.$"),
    ],
)
def test_a_sweeps_headline_with_one_level_no_effect_and_ties(sources, vary, headline):
    assert re.match(headline, rd.study.sweep(*sources, vary=vary).headline)


def test_sobol_names_the_leader_of_each_scenario():
    vary = {"delay_s": "0:4", "brakes.car_force_lb": "4000:12000"}
    found = rd.study.sobol("minot", "wagner", vary=vary, samples=64)
    minot_delay, minot_brakes, wagner_delay, wagner_brakes = column(found, "total_order")
    assert (minot_brakes > minot_delay, wagner_delay > wagner_brakes) == (True, True)
    assert found.headline == (
        f"For Minot, the brake force of a car matters most, with a part in {minot_brakes:.0%} of "
        "the variance in the number of vehicles derailed. For Wagner, the delay matters most, "
        f"with a part in {wagner_delay:.0%} of the variance."
    )


def test_sobol_with_a_tie_and_with_no_effect():
    # The cars and the locomotives are alike, and their brake forces span the same range.
    pair = [{"weight_tons": 100, "count": 30, "kind": kind} for kind in ("car", "locomotive")]
    vary = {"brakes.car_force_lb": "10000:20000", "brakes.locomotive_ratio": "0.05:0.1"}
    tied = rd.study.sobol(PLAIN | {"train": pair}, vary=vary, samples=2)
    (first_low, first_high), (second_low, second_high) = column(tied, "total_order_interval")
    assert max(first_low, second_low) < min(first_high, second_high)
    assert "matter most, and are too close to rank" in tied.headline
    vary = {"brakes.locomotive_ratio": "0.1:0.2", "brakes.delay_s": "200:300"}
    assert rd.study.sobol(PLAIN, vary=vary, samples=8).headline.startswith("None of these inputs")


def test_a_known_count_is_honoured_and_the_rest_is_shown(cli):
    found = rd.study.uncertainty("aliceville", samples=300, units="si")
    assert set(np.ceil(found.tables["samples"]["cars_past_pod"])) == {26}
    assert found.headline == (
        f"Given that 26 vehicles derailed, {span(ends(found, 'energy_j'), 1e-6)} MJ went into the "
        f"pile. That count fits a delay of {span(ends(found, 'delay_s'))} s and a blockage force "
        f"of {span(ends(found, 'blockage_force_kn'))} kN. Each range holds nine runs in ten."
    )
    printed = cli("study", "uncertainty", "aliceville", "--samples", 50).out
    assert not re.search("Vehicles derailed|p95|_", printed)


def test_a_batch_rows_count_is_honoured():
    frame = pd.DataFrame(
        {"speed_mph": 40, "cars_behind_pod": 60, "weight_tons": 130, "observed": [20, None]}
    )
    found = rd.study.uncertainty(frame, samples=100)
    assert np.ceil(ends(found, "cars_past_pod", "train 1")).tolist() == [20, 20]
    assert f"{span(ends(found, 'energy_ft_lb', 'train 1'), 1e-6)} million" in found.headline
    assert f"{span(np.ceil(ends(found, 'cars_past_pod', 'train 2')))} for train 2" in found.headline


def test_the_range_without_the_count_can_be_asked_for():
    found = rd.study.uncertainty("aliceville", known_count="ignore", samples=300)
    expected = studies.uncertainty(rd.load("aliceville"), samples=300).cars_past_pod
    assert ends(found, "cars_past_pod") == approx(np.percentile(expected, [5, 95]))
    assert f"{span(np.ceil(ends(found, 'cars_past_pod')))} vehicles derail" in found.headline
    assert "not held to the 26" in found.headline
    assert found.warnings == []
    assert "draws_leave_out_model_error" in by_kind(found)


def test_a_what_if_on_a_bundled_accident_is_not_held_to_its_count():
    vary = {"speed_mph": Distribution("uniform", (20, 50))}
    found = rd.study.uncertainty("aliceville", vary=vary, samples=100)
    expected = studies.uncertainty(rd.load("aliceville"), vary, samples=100)
    assert found.tables["samples"]["cars_past_pod"].tolist() == approx(expected.cars_past_pod)
    assert "not held to the 26" in found.headline
    assert by_kind(found)["count_not_used"].facts["names"] == ["Aliceville"]
    slower = rd.study.uncertainty("aliceville", set={"speed_mph": 20}, samples=10)
    assert column(slower, "used", "known_counts") == [False]

    samples = rd.study.uncertainty("aliceville", vary=vary, known_count="use", samples=100)
    samples = samples.tables["samples"]
    assert set(np.ceil(samples["cars_past_pod"])) == {26}
    assert samples[["speed_mph", "delay_s", "blockage_force_lb"]].std().min() > 1


def test_a_count_that_nothing_gives_does_not_lose_the_other_scenarios():
    too_many = PLAIN | {"name": "Long", "observed": {"cars_derailed": 61}}
    found = rd.study.uncertainty(too_many, "minot", samples=50)
    assert column(found, "used", "known_counts") == [False, True]
    assert by_kind(found)["count_dropped"].places == ("Long",)
    assert found.headline.endswith("The runs of Long are not held to the real count.")


def test_an_unlikely_count_is_flagged():
    found = rd.study.uncertainty(PLAIN, set={"observed.cars_derailed": 45}, samples=20)
    assert column(found, "chance", "known_counts")[0] < 0.002
    assert by_kind(found)["unlikely_count"].facts["observed"] == 45


def test_the_speed_study_of_the_reports_tables_80_and_81(cli):
    command = "study sweep table-70 --vary speed_mph=25,40,50 --set release.model=speed"
    found = cli.json(*command.split(), "--severity", "tg", "--releases", "independent")
    rows = pd.DataFrame(found["rows"]).groupby("plan")
    # The two release chances above 25 mph were fitted to plan 6's mainline row alone.
    mainline = {
        "2 U-D-T": [6.76e-6, 1.38e-5, 2.37e-5],
        "6 MBDAH": [3.63e-6, 7.89e-6, 1.53e-5],
        "7 MMDEF": [8.24e-6, 1.72e-5, 3.13e-5],
    }
    total = {
        "6 MBDAH": [6.35e-6, 1.06e-5, 1.80e-5],
        "5 MBDAF": [7.48e-6, 1.17e-5, 1.91e-5],
        "2 U-D-T": [7.74e-6, 1.48e-5, 2.47e-5],
        "8 MMDEH": [1.20e-5, 2.10e-5, 3.52e-5],
        "7 MMDEF": [1.49e-5, 2.39e-5, 3.80e-5],
    }
    for key, printed in (
        ("mainline_expected_casualties", mainline),
        ("expected_casualties", total),
    ):
        for plan, values in printed.items():
            assert rows.get_group(plan)[key].tolist() == approx(values, rel=0.015), (key, plan)
    # The printed totals at 50 mph are 6% apart.
    assert re.search(r"6 MBDAH is the lowest, but its lead falls to [56]\.\d%", found["headline"])


@pytest.mark.parametrize(
    ("key", "level"),
    [
        ("route.speed_mph", 30),
        ("speed_limit_kmh", 50),
        ("train.design", "DOT-111"),
        ("brakes.system", "ecp"),
        ("yards.type", "flat"),
    ],
)
def test_a_point_of_a_shipment_equals_a_run_of_risk(key, level):
    total = rd.risk("6-mbdah", set={key: level}, severity="1d").data["total"]
    (row,) = rd.study.sweep("6-mbdah", vary={key: level}, severity="1d").data["rows"]
    shared = row.keys() & total.keys()
    assert len(shared) == 6
    assert {key: row[key] for key in shared} == approx({key: total[key] for key in shared})


def test_a_plain_speed_is_the_speed_that_the_train_runs_at():
    def casualties(shipment, key):
        return column(rd.study.sweep(shipment, vary={key: [30, 50]}), "expected_casualties")

    limited, free = SHIPMENT | {"speed_limit_mph": 30}, casualties(SHIPMENT, "route.speed_mph")
    assert free[0] < free[1]
    assert casualties(limited, "speed_mph") == free
    assert casualties(limited, "route.speed_mph") == [free[0]] * 2


def test_a_sweep_says_when_plans_cannot_be_compared_fairly():
    plans = SHIPMENT, SHIPMENT | {"name": "Yearly", "trains_per_year": 1}
    found = rd.study.sweep(*plans, vary={"speed_mph": 30})
    assert "a year" not in found.headline
    assert "periods_differ" in by_kind(found)


def test_main_effects_of_a_shipment():
    found = rd.study.main_effects(SHIPMENT, factor={"trains": 3, "miles": 50, "yards.type": "hump"})
    assert column(found, "expected_casualties_ratio", "effects")[:2] == approx([3, 0.5])
    assert (
        "number of trains of 3: the expected number of casualties is 200% higher" in found.headline
    )
    assert by_kind(found)["yards_added"].could_change_answer
    assert "yards.type" in column(rd.study.main_effects("6-mbdah"), "factor", "effects")


@pytest.mark.parametrize(
    ("study", "options"),
    [
        (rd.study.sweep, {"vary": {"resistance.scale": 1}}),
        (rd.study.sweep, {"vary": {"train.design": "DOT-111,DOT-117"}}),
        (rd.study.main_effects, {"factor": {"speed_mph": 40, "resistance.scale": 1}}),
        (rd.study.sobol, {"vary": ["brakes.locomotive_ratio=0:1", "brakes.delay_s=200:300"]}),
    ],
)
def test_a_plot_of_no_change_stays_off_the_page(study, options):
    found = study(PLAIN, **options)
    assert found.figures
    assert not any(figure.on_page for figure in found._answer.figures)


def test_a_result_that_never_varies_gets_no_range():
    short = {"speed_mph": 60, "train": [{"count": 3, "weight_tons": 130}]}
    found = rd.study.uncertainty(short, set={"blockage.force_lb": 0}, samples=50)
    assert ", 3 vehicles derail and " in found.headline
    assert "cars_past_pod" not in found._answer.tables[0].columns
    assert "cars" not in [figure.name for figure in found._answer.figures if figure.on_page]


@pytest.mark.parametrize(
    ("study", "options"),
    [
        (rd.study.sweep, {"vary": {"brakes.system": "ecp,none"}}),
        (rd.study.main_effects, {}),
        (rd.study.uncertainty, {"samples": 20}),
        (rd.study.sobol, {"samples": 8}),
        (rd.study.consist, {}),
    ],
)
def test_several_files_share_the_first_chart(study, options):
    found = study("minot", PLAIN, **options)
    (ax,) = found.figures[next(iter(found.figures))].axes
    labels = [
        *ax.get_legend_handles_labels()[1],
        *(tick.get_text() for tick in ax.get_yticklabels()),
    ]
    assert {"Minot", "Plain"} <= set(labels)
    assert "_" not in "".join([found.headline, *labels, ax.get_xlabel()])
