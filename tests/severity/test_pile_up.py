"""The range on a replay's count."""

import numpy as np

from kinematics import Scenario, simulate_many
from severity_models import Conditions, get_model
from severity_models.pile_up import cars_derailed_interval
from tests.reference import random_case

UNIT_TRAIN = Scenario(speed_mph=40, train=[{"count": 100, "weight_tons": 135}])


def test_the_range_leaves_out_no_more_than_a_twentieth_on_each_side_and_no_less_than_it_must():
    low, high = cars_derailed_interval(UNIT_TRAIN)
    pmf = get_model("physics-pile-up").pmf(Conditions.of(UNIT_TRAIN), 1)
    size = np.arange(1, 101)
    assert pmf[size < low].sum() < 0.05 < pmf[size <= low].sum()
    assert pmf[size > high].sum() < 0.05 < pmf[size >= high].sum()


def test_the_range_follows_the_speed_the_grade_and_a_given_delay():
    usual = np.array(cars_derailed_interval(UNIT_TRAIN))
    for worse in ({"speed_mph": 50}, {"grade_percent": -1}, {"delay_s": 20}):
        assert (cars_derailed_interval(UNIT_TRAIN.replace(worse)) > usual).all()


def test_the_range_holds_the_replay_and_fits_in_the_train():
    rng = np.random.default_rng(0)
    for _ in range(40):
        scenario = Scenario(**random_case(rng))
        low, high = cars_derailed_interval(scenario)
        assert 1 <= low <= simulate_many(scenario).cars_derailed <= high <= scenario.residual_length
