"""Every name for a cause, against every table that takes one."""

import csv

import numpy as np
import pytest
from pytest import approx

from kinematics import Scenario
from kinematics.inputs import published
from severity_models import Conditions, get_model
from severity_models.causes import cause_codes, cause_groups, first_match, group_of, plain_names

TABLES = published("risk_chain", "tables")
TRAIN = Scenario(speed_mph=40, train=[{"count": 80, "weight_tons": 130}])

# Bagheri's severity effect (his Table 5), his POD class (Table 3) and Liu's POD group (Table 1).
EXPECTED = {
    "broken rail": (0.0, "T", "broken rail"),
    "joint bar": (0.0, "T", None),
    "rail or joint": (0.0, "T", None),
    "track geometry": (0.171, "T1", "track geometry"),
    "buckled track": (0.171, "T1", None),
    "wide gauge": (0.171, "T1", None),
    "roadbed": (0.419, "T", None),
    "switch": (0.715, "T", None),
    "bearing failure": (1.108, "E", "bearing failure"),
    "broken axle": (1.108, "E", None),
    "broken wheel": (1.108, "E", "broken wheel"),
    "axle or wheel": (1.108, "E", None),
    "car defect": (0.841, "E", None),
    "brake defect": (0.841, "E", None),
    "coupler": (0.841, "E", None),
    "truck": (0.841, "E", None),
    "train handling": (0.444, None, "train handling"),
    "overspeed": (0.444, None, None),
    "use of switches": (0.444, None, None),
    "weather": (0.444, None, None),
    "wind": (0.444, None, None),
    "lading": (0.444, None, None),
    "obstruction": (0.444, None, None),
    "Broken Rails or Welds": (0.0, "T", "broken rail"),
    "Track Geometry (excl. Wide Gauge)": (0.171, "T1", "track geometry"),
    "Broken Wheels (Car)": (1.108, "E", "broken wheel"),
    "Bearing Failure (Car)": (1.108, "E", "bearing failure"),
    "Train Handling (excl. Brakes)": (0.444, None, "train handling"),
    "Other Wheel Defects (Car)": (1.108, "E", None),
    "Loco Electrical and Fires": (0.444, "E", None),
}


def pod_group(model, cause):
    rows = TABLES["points_of_derailment"]
    return first_match(cause, [row["group"] for row in rows if row["model"] == model])


@pytest.mark.parametrize("cause", [*EXPECTED, *plain_names().keys() - EXPECTED.keys()])
def test_a_name_finds_its_class_in_each_published_table(cause):
    effect, bagheri_class, liu_group = EXPECTED[cause]
    pmf = get_model("tg-bagheri-2011").pmf(Conditions.of(TRAIN, cause=cause), 1)
    logit = np.log(pmf[0] / pmf[1] - 1)
    assert logit == approx(-2.013 + 0.001 * 80 - 0.032 * 40 + effect)
    assert pod_group("bagheri-2011", cause) == bagheri_class
    found = pod_group("liu-2014", cause)
    assert (found and found.lower().split(" (")[0]) == liu_group


def test_a_plain_name_matches_the_narrower_group_that_it_is_short_for():
    groups = ["Train Handling (excl. Brakes)"]
    assert first_match("train handling", groups) == first_match("H503", groups) == groups[0]
    assert first_match("H511", groups) is first_match("Brake Operation (Main Line)", groups) is None


def test_each_group_of_the_rate_table_is_a_cause_with_codes_of_its_own():
    assert set(cause_groups()) == {row["cause"] for row in TABLES["causes"]}
    for name, codes in cause_groups().items():
        assert cause_codes(name) == cause_codes(name.upper()) == codes
        assert {group_of(code) for code in codes} == {name}
        assert get_model("physics").pmf(Conditions.of(TRAIN, cause=name), 1).sum() == approx(1)


def test_the_groups_hold_fra_s_codes_and_no_others(fra_folder):
    with (fra_folder / "cause-codes.csv").open(encoding="utf-8-sig") as file:
        listed = {row["Code"].strip() for row in csv.DictReader(file)} - {""}
    assert {code for codes in cause_groups().values() for code in codes} == listed
    for starts in plain_names().values():
        assert all(any(code.startswith(start) for code in listed) for start in starts)
