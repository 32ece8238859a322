"""`validate`: the published values, the accidents that nothing was tuned to, and its own words."""

import csv
import pickle
import re

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import ridedown
from kinematics import Scenario
from kinematics.inputs import published
from kinematics.studies import main_effects
from ridedown.reading.fra import fra_rows, other_than
from ridedown.reading.incidents import incident_of
from ridedown.reading.intake import Intake
from risk_chain import assess, place
from severity_models.records import Report, Screen
from tests import reference
from tests.conftest import ROOT
from validation_cases import CASE_NAMES, load_case, ride_down
from validation_cases.accident_tables import load_table
from validation_cases.checker import check
from validation_cases.plans import load_plans
from validation_cases.reported import ordinary_errors, replay_errors

FIELD = ROOT.parent / "shared" / "field" / "investigated.csv"


@pytest.fixture(scope="module")
def result():
    return ridedown.validate()


def test_every_published_value_is_reproduced(result):
    checks = result.data["checks"]
    assert [check for check in checks if check["status"] == "miss"] == []
    assert [check["what"].partition(":")[0] for check in checks if check["status"] == "shown"] == [
        "Aliceville",
        "Brainerd",
        "Wagner",
        "Casselton",
        "Minot",
        "East Palestine",
        "Chance of death at thermal doses of 1,000, 2,000 and 3,500",
    ]


def test_what_we_tuned_on_is_never_called_independent(result):
    kinds = {check["what"]: check["kind"] for check in result.data["checks"]}
    tuned = ("19 tank trains", "70 unit trains: mean error", "Mount Carbon: chance of 20")
    tuned += ("70 unit trains: how many lie", "8 investigated accidents: how many lie")
    assert [kind for what, kind in kinds.items() if what.startswith(tuned)] == ["fit"] * 5
    in_report = {row["date"] for table in ("table_33", "table_34") for row in result.data[table]}
    dates = {row["date"] for row in result.data["investigated"]["accidents"]}
    assert (len(dates), dates & in_report) == (8, set())


def test_the_investigated_accidents_set_no_parameter():
    allowed = {"name", "speed_mph", "train_sheet", "observed", "case"}
    allowed |= {"first_derailed_car", "point_of_derailment"}
    assert load_case("east-palestine").scenario.model_fields_set <= allowed
    assert all(
        set(entry) <= allowed for entry in published("validation_cases", "investigated").values()
    )


@pytest.mark.skipif(not FIELD.exists(), reason="needs the table of investigated accidents")
def test_the_investigated_accidents_follow_the_stated_rule():
    rows = {row["date"]: row for row in csv.DictReader(FIELD.read_text("utf-8").splitlines())}
    entries = published("validation_cases", "investigated").values()
    scenarios = {
        entry["case"]["date"]: Scenario(**{key: entry[key] for key in entry.keys() - {"case"}})
        for entry in entries
    }
    for date, scenario in scenarios.items():
        row, totals = rows[date], scenario.consist.totals
        first = int(row["first_derailed"] or row["form54_first_position"])
        first += int(row["head_locos"]) * (row["position_basis"] == "cars")
        assert scenario.point_of_derailment == first
        assert scenario.speed_mph == float(row["speed_mph"] or row["form54_speed_mph"])
        assert totals.trailing_tons == approx(float(row["tons"] or row["form54_trailing_tons"]))
        assert totals.length_ft == approx(float(row["length_ft"] or totals.length_ft))
        assert (totals.cars, totals.empties) == (int(row["cars"]), int(row["empties"] or 0))
        assert scenario.observed.cars_derailed == int(row["cars_derailed"])


def test_the_headline_is_true_to_the_tables(result):
    accidents, checks = result.tables["investigated"], result.data["checks"]
    errors = [
        (accidents[key] - accidents.observed).abs().mean() for key in ("cars_past_pod", "tg_cars")
    ]
    ordinary = result.data["ordinary_reports"]
    errors += [ordinary["replay"], ordinary["always_the_median"]]
    assert re.findall(r"by (\d+\.\d)", result.headline) == [f"{error:.1f}" for error in errors]
    kinds = [check["kind"] for check in checks if check["status"] == "pass"]
    assert re.findall(r"\d+", result.headline)[:2] == [
        str(len(kinds)),
        str(kinds.count("independent")),
    ]


def test_east_palestine_has_ntsb_s_final_figures_and_its_stop_is_independent(result):
    scenario = load_case("east-palestine").scenario
    totals = scenario.consist.totals
    assert (scenario.speed_mph, totals.locomotives, totals.cars, totals.empties) == (43, 3, 149, 9)
    assert (totals.trailing_tons, totals.length_ft) == approx((17_977, 9_309))
    seconds, feet = (row for row in result.data["checks"] if row["what"].startswith("East Pal"))
    assert (seconds["kind"], seconds["expected"], feet["expected"]) == ("independent", [38], [1157])
    stop = ridedown.replay("east-palestine", head_end=True, set={"speed_mph": 41}).data
    assert seconds["computed"] + feet["computed"] == approx(
        [stop["stop_time_s"], stop["distance_ft"]]
    )


def test_the_coverage_counts_the_accidents_in_their_ranges(result):
    accidents = result.data["investigated"]["accidents"]
    held = {
        row["name"]: row["in_fitted_records"]
        for row in accidents
        if row["cars_derailed_interval"][0] <= row["observed"] <= row["cars_derailed_interval"][1]
    }
    _, investigated, unseen = result.data["range_coverage"]
    assert (investigated["held"], unseen["held"]) == (len(held), len(held) - sum(held.values()))
    assert (investigated["is_fit"], unseen["is_fit"]) == (True, False)
    for row in accidents:
        in_fra_s_records = "2001" <= row["date"] < "2019" and "TSB Canada" not in row["source"]
        assert row["in_fitted_records"] == in_fra_s_records


def test_the_errors_on_ordinary_reports_by_hand():
    """Twice only the last vehicle can derail, so the replay is right."""
    last = Report(2010, 50, 6000, 52, 1, 50, 0, 2, loaded_derailed=1)
    # At a crawl the replay stops within a car or two, where 31 derailed.
    crawl = last._replace(speed_mph=1, point_of_derailment=10, derailed=31, loaded_derailed=31)
    found = replay_errors([last, last, crawl])
    assert (found.median_count, found.always_the_median) == (1, 10)
    assert (found.replay, found.in_range) == (approx(10, abs=0.4), approx(2 / 3))


def test_the_stored_errors_on_ordinary_reports_are_still_true(fra_folder):
    reports = [
        incident_of(fields).report
        for year in range(15, 19)
        for _, _, fields in fra_rows(
            fra_folder / f"yearly/RailAccidents{year}.csv.gz", [], Intake()
        )
        if fields and not other_than(fields)
    ]
    found = replay_errors([report for report in reports if not Screen().reason_to_skip(report)])
    stored = ordinary_errors()
    assert vars(found) == approx(vars(stored), abs=0.05)
    assert found.in_range == approx(stored.in_range, abs=0.005)


def test_a_miss_leads_the_headline_and_is_listed(cli, monkeypatch):
    wrong = ride_down.computed() | {"table-34-within-half": 17}
    monkeypatch.setattr(ride_down, "computed", lambda: wrong)
    outcome = cli("validate")
    assert outcome.code == 1
    assert outcome.out.splitlines()[1].startswith("1 check misses, ")
    assert "19 tank trains" in outcome.out.partition("Checks that miss")[2]


def test_every_row_is_listed(result):
    assert (len(result.data["table_33"]), len(result.data["table_34"])) == (70, 19)
    unmatched = [row["name"] for row in result.data["table_34"] if not row["matches_report"]]
    assert unmatched == ["Gogama, ON"]
    assert pickle.loads(pickle.dumps(result)).data == result.data


def test_no_us_unit_is_left_under_si():
    result = ridedown.validate(units="si")
    texts = [result.headline, *(table.to_csv() for table in result.tables.values())]
    texts += [
        load_case(name).remark.words(si=True) + load_case(name).caution for name in CASE_NAMES
    ]
    us_unit = r"(?i)(?<![a-z])(mph|ft|feet|miles?|lb|kips?|gal|gallons?)(?![a-z])|\d tons"
    assert re.findall(us_unit, " ".join(texts)) == []
    # 232 million ft-lb at 1.3558 J entry.
    expected = dict(result.tables["checks-ride-down"][["check", "expected"]].values)
    assert float(expected["Aliceville with delays of 6 s: energy (MJ)"]) == approx(314.55, abs=0.01)


def test_the_constant_model_gives_a_spill_its_binomial_chance(result):
    spills = result.data["spills"]
    for spill, chance in zip(spills, (0.043, 0.043, 0.043, 0.064, 0.266), strict=True):
        tail = stats.binom.sf(spill["releasing"] - 1, spill["derailed"], chance)
        assert spill["constant_chance"] == approx(tail, rel=1e-6, abs=0)


def test_the_unit_trains_score_worse_as_printed(result):
    printed, corrected = result.data["table_33_scores"]
    assert printed["matching_report"] == corrected["matching_report"] - 4
    assert printed["mean_absolute_error"] > corrected["mean_absolute_error"]


def test_a_case_is_parsed_once_and_need_not_be_in_the_report():
    case = load_case("East Palestine")
    assert case.scenario is case.scenario
    assert (case.observed["cars_derailed"], case.report) == (38, {})


@pytest.mark.parametrize(
    ("key", "level", "change"),
    [
        ("blockage.delay_s", 0, {"blockage": {"force_lb": 450e3, "delay_s": 0, "ramp_s": 1}}),
        ("blockage.force_lb", 6e5, {"blockage": {"force_lb": 6e5, "delay_s": 8, "ramp_s": 1}}),
        ("grade_percent", -1, {"grade_percent": -1}),
        (
            "brakes.car_force_lb",
            4000,
            {
                "train": [
                    {"kind": "car", "weight_lb": 263e3, "length_ft": 59, "brake_force_lb": 4e3}
                ]
            },
        ),
    ],
)
def test_effects_that_the_report_only_draws_agree_with_the_separate_solver(key, level, change):
    rows, ratios = load_table("table-34")[::4], []
    for row in rows:
        baseline = reference.unit_train_case(8, 450e3, row.train.speed_mph)
        baseline["blockage"]["ramp_s"] = 1
        baseline["train"] = [{"kind": "car", "weight_lb": 263e3, "length_ft": 59}]
        changed, unchanged = (
            reference.solve(case | {"train": case["train"] * row.train.cars_behind_pod}, 1e-7, 1)
            for case in (baseline | change, baseline)
        )
        ratios.append(changed / unchanged)
    (effect,) = main_effects([row.scenario for row in rows], {key: [level]})
    assert effect.cars_ratio == approx(np.mean(ratios), abs=1e-3)


@pytest.mark.parametrize(
    ("entry", "passing", "missing"),
    [
        ({"values": "1.000 2.000"}, [1.01, 2.03], [1.01, 2.05]),
        ({"values": "0.0003"}, 0.00034, 0.00036),
        ({"values": "10", "tolerance": 1.5}, 8.6, 8.4),
        ({"values": "10", "share": 0.03}, 10.29, 10.31),
        ({"values": "60", "bound": "at least"}, 60, 59),
        ({"values": "3.50", "bound": "at most"}, 3.4, 3.51),
        ({"values": "1"}, 1, float("nan")),
    ],
)
def test_the_checker_can_fail(entry, passing, missing):
    entry |= {"what": "", "source": ""}
    assert (check("", entry, passing).status, check("", entry, missing).status) == ("pass", "miss")


def test_printed_and_corrected_values_are_both_kept():
    assert (len(load_table("table-33")), len(load_table("table-34"))) == (70, 19)
    (wagner,) = (row for row in load_table("table-33") if row.train.name.startswith("Wagner"))
    assert (wagner.printed["cars_behind_pod"], wagner.train.cars_behind_pod) == (104, 17)


def test_physics_ranks_the_eight_plans_as_the_report_does():
    casualties = [assess(plan, "physics").total.expected_casualties for plan in load_plans()]
    # Table 79.
    assert stats.rankdata(casualties).tolist() == [3, 4, 5, 7, 2, 1, 8, 6]


def test_liu_s_three_measures_compare_as_the_manual_says():
    """In his Table 3, slowing helps least, and all three leave 11% of the releases."""

    def releasing(changes, is_placed=False):
        shipment = ridedown.load("liu-2014", set=changes)
        if is_placed:
            shipment = place(shipment.replace({"placement": "by-position"}), "tg-liu-2014").shipment
        return assess(shipment, "tg-liu-2014").mainline.expected_cars_releasing

    slower, stronger = {"route.speed_mph": 40}, {"train.design": "CPC-1232"}
    assert releasing({}) > releasing(slower) > releasing({}, True) > releasing(stronger)
    assert releasing(slower | stronger, True) / releasing({}) == approx(0.11, abs=0.03)
