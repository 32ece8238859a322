"""Parts of the severity models against calculations that share no code with them."""

import numpy as np
import pytest
from pytest import approx

from kinematics import Scenario, simulate
from severity_models import Conditions, get_model
from severity_models.conditions import infer_train_type
from severity_models.derailments import Derailments
from severity_models.fitted import Coefficients, FittedModel, FittedParameters
from severity_models.forms import EQ_5_4_TERMS
from severity_models.records import Records, Report
from severity_models.scoring import CHUNK_RECORDS, by_severity, score


def fitted_run_in_ft():
    return np.exp(get_model("physics").parameters.without_cause.terms["ln_run_in_ft"]["constant"])


def slow_train(**keys):
    train = [{"count": 80, "weight_tons": 130}]
    return Scenario(speed_mph=6, train=train, blockage={"force_lb": 4e5}, **keys)


def ridden_down(scenario):
    derailments = Derailments.at(Conditions.of(scenario), np.array([1]))
    return get_model("physics").ride_downs(derailments).cars_past_pod


def test_a_downgrade_shortens_the_run_in_as_a_falling_body_s():
    # 6 mph is 8.8 ft/s, and a 2% grade adds 0.6435 ft/s each second.
    delay_s = np.roots([0.6435 / 2, 8.8, -fitted_run_in_ft()]).max()
    scenario = slow_train(grade_percent=-2)
    expected = simulate(scenario.replace({"delay_s": delay_s})).cars_past_pod
    assert ridden_down(scenario) == approx([expected], rel=1e-3)


def test_a_cause_s_name_weighs_its_codes_by_their_records():
    terms = {"string_ends": dict.fromkeys(EQ_5_4_TERMS, 0.0) | {"constant": -1.0}}
    effects = {"string_ends": {"T2": 0.1, "T207": 0.4, "T220": -0.8}}
    parameters = FittedParameters(
        model="tg",
        years=None,
        records=40,
        without_cause=Coefficients(terms=terms),
        with_cause=Coefficients(terms=terms, causes=effects),
        records_by_cause={"T207": 30, "T220": 10},
    )
    scenario = Scenario(speed_mph=30, train=[{"count": 50, "weight_tons": 100}])
    pmf = FittedModel(parameters).pmf(Conditions.of(scenario, cause="T2"), 1)
    logit = -1 + 0.1 + 0.75 * 0.4 - 0.25 * 0.8
    assert pmf[1] / pmf[0] == approx(1 / (1 + np.exp(logit)))


class UpToFour:
    def pmf(self, conditions, point_of_derailment):
        return [0.25] * 4 + [0] * (len(conditions.consist) - point_of_derailment - 3)


def test_the_expected_number_above_each_size_is_a_count():
    records = Records.of([Report(2010, 30, 5000, 5, 3, 50, 0, 2)] * 8)
    assert score(UpToFour(), records).expected_above[:6] == approx([8, 6, 4, 2, 0, 0])


def test_the_expected_number_above_each_size_counts_every_record_of_a_long_file():
    count = CHUNK_RECORDS + 8
    records = Records.of([Report(2010, 30, 5000, 5, 3, 50, 0, 2)] * count)
    assert score(UpToFour(), records).expected_above[:3] / count == approx([1, 0.75, 0.5])


@pytest.mark.parametrize(
    ("loads", "tons", "delay_s", "ramp_s"), [(100, 130, 9, 3), (50, 80, 4, 1.5), (0, 32, 4.5, 1.5)]
)
def test_on_a_record_the_ride_down_takes_the_report_s_table_36(loads, tons, delay_s, ramp_s):
    records = Records.of([Report(2010, 45, 100 * tons, 1, 3, loads, 100 - loads, 0)])
    train = [{"count": 100, "weight_tons": tons, "length_ft": 59, "loaded": loads > 0}]
    blockage = {"force_lb": 400_000, "ramp_s": ramp_s}
    run = simulate(Scenario(speed_mph=45, train=train, delay_s=delay_s, blockage=blockage))
    assert score(get_model("1d"), records).by_record["mean"] == [run.cars_derailed]


@pytest.mark.parametrize(
    ("tanks", "buffers", "kind"),
    [(36, 6, "loaded-unit"), (36, 7, "manifest"), (91, 10, "loaded-unit"), (89, 11, "manifest")],
)
def test_a_tank_unit_train_has_six_buffers_or_a_tenth(tanks, buffers, kind):
    train = [
        {"count": buffers, "weight_tons": 100},
        {"count": tanks, "kind": "tank", "weight_tons": 130},
    ]
    assert infer_train_type(Scenario(speed_mph=30, train=train).consist) == kind


def test_power_shortens_the_run_in_by_the_train_s_own_acceleration():
    # 6 mph is 8.8 ft/s, and 0.75 mph a second is 1.1 ft/s each second.
    delay_s = np.roots([1.1 / 2, 8.8, -fitted_run_in_ft()]).max()
    scenario = slow_train(handling={"acceleration_mph_per_s": 0.75})
    expected = simulate(scenario.replace({"delay_s": delay_s})).cars_past_pod
    assert ridden_down(scenario) == approx([expected], rel=1e-3)


def test_a_given_brake_delay_is_kept_and_only_the_blockage_s_is_fitted():
    scenario = slow_train(brakes={"delay_s": 1})
    expected = simulate(scenario.replace({"blockage.delay_s": fitted_run_in_ft() / 8.8}))
    assert ridden_down(scenario) == approx([expected.cars_past_pod], rel=1e-3)


def test_each_band_of_severity_holds_both_its_ends():
    derailed = np.array([1, 5, 6, 10, 25, 26])
    bands = {name: derailed[members].tolist() for name, members in by_severity(derailed).items()}
    assert bands == {"1-5": [1, 5], "6-10": [6, 10], "21-25": [25], "26+": [26]}
