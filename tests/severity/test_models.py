import numpy as np
import pytest
from pytest import approx

from kinematics import InputError, Scenario, simulate_many
from severity_models import Conditions, get_model, model_names, pmf_by_pod
from severity_models.conditions import infer_train_type
from severity_models.interface import pmf_by_segment
from validation_cases.accident_tables import load_table

LOCOMOTIVES = {"count": 2, "kind": "locomotive", "weight_lb": 415e3}


def conditions(cars=100, weight_lb=263e3, cause=None, **keys):
    train = [LOCOMOTIVES, {"count": cars, "weight_lb": weight_lb}]
    return Conditions.of(Scenario(**{"speed_mph": 40, "train": train, **keys}), cause=cause)


def means(name, given):
    matrix = pmf_by_pod(get_model(name), given)
    return matrix @ np.arange(1, len(matrix) + 1)


@pytest.mark.parametrize("name", model_names())
@pytest.mark.parametrize("speed_mph", [0.1, 30, 200])
def test_distributions_from_a_residual_length_of_1_to_1000(name, speed_mph):
    given, model = conditions(998, speed_mph=speed_mph, cause="wind"), get_model(name)
    matrix = model.pmf_by_pod(given)
    assert matrix.min() >= 0
    assert matrix.sum(axis=1) == approx(1, abs=1e-9)
    assert model.pmf(given, 1000) == approx([1])
    assert model.pmf(given, 400) == approx(matrix[399, :601])


@pytest.mark.parametrize(
    ("name", "cause", "logit"),
    [
        ("tg", None, -0.952 - 0.0306 * 40 - 0.0018 * 93 - 0.00239 * 131.5 - 0.339),
        ("tg-no-outliers", None, -0.586 - 0.0702 * 40 - 0.00206 * 93 - 0.00293 * 131.5 - 0.321),
        ("tg-by-type", None, -1.739 - 0.039 * 40 - 0.00256 * 93),
        ("tg-by-type-no-outliers", None, -1.38 - 0.0759 * 40 - 0.00459 * 93),
        ("tg-yard", None, -1.561 - 0.00175 * 102),
        ("tg-liu-2014", None, 1.2153 - 1.2064 * np.log(40) + 0.0039 * np.log(93) - 0.3124),
        ("tg-bagheri-2011", "broken rail", -2.013 + 0.093 - 0.032 * 40),
        ("tg-bagheri-2011", "e53c", -2.013 + 0.093 - 0.032 * 40 + 1.108),
        ("tg-bagheri-2011", None, -2.013 + 0.093 - 0.032 * 40 + 0.444),
    ],
)
def test_tg_mean_is_liu_2014_eq_a4(name, cause, logit):
    ends = 1 / (1 + np.exp(-logit))
    expected = 1 / ends - 93 * (1 - ends) ** 93 / (1 - (1 - ends) ** 93)
    assert means(name, conditions(cause=cause))[9] == approx(expected)


@pytest.mark.parametrize("cause", [None, "broken rail", "bearing failure", "wind"])
@pytest.mark.parametrize(("cars", "weight_lb"), [(8, 263e3), (120, 286e3), (80, 60e3), (30, 150e3)])
@pytest.mark.parametrize("grade_percent", [-2, 0, 1])
def test_the_pile_up_grows_with_speed(cause, cars, weight_lb, grade_percent):
    by_speed = [
        means(
            "physics-pile-up",
            conditions(cars, weight_lb, cause, speed_mph=speed_mph, grade_percent=grade_percent),
        )
        for speed_mph in [1, 2, 3, 4, *range(5, 81, 5)]
    ]
    assert np.diff(by_speed, axis=0).min() > -1e-9
    assert by_speed[-1][0] > by_speed[0][0]


@pytest.mark.parametrize("speed_mph", [3, 10, 25, 50])
def test_the_mean_rises_on_a_downgrade_and_falls_with_stronger_brakes(speed_mph):
    level = means("physics", conditions(speed_mph=speed_mph))
    for worse, changes in (
        (1, {"grade_percent": -1}),
        (-1, {"grade_percent": 1}),
        (-1, {"brakes": {"car_force_lb": 12_000}}),
        (-1, {"brakes": {"system": "ecp"}}),
        (1, {"brakes": {"system": "none"}}),
    ):
        change = worse * (means("physics", conditions(speed_mph=speed_mph, **changes)) - level)
        assert change.min() > -1e-4
        assert change[0] > 0 or (speed_mph == 3 and "brakes" in changes)


def test_what_ifs_carry_through_in_full_and_leave_the_pile_up_chance_alone():
    stated = {"delay_s": 5, "blockage": {"force_lb": 400e3}}
    level, downhill = (conditions(400, grade_percent=grade, **stated) for grade in (0, -1))
    train = [LOCOMOTIVES, {"count": 400, "weight_lb": 263e3}]
    cars = simulate_many(
        Scenario(speed_mph=40, train=train, **stated), grade_percent=[0, -1]
    ).cars_past_pod
    pile_ups = [means("physics-pile-up", given)[0] for given in (level, downhill)]
    assert pile_ups[1] / pile_ups[0] == approx(cars[1] / cars[0], rel=0.02)
    assert get_model("physics").pmf(level, 1)[0] == approx(get_model("physics").pmf(downhill, 1)[0])


def test_car_order_matters_to_physics_and_not_to_tg():
    loads, empties = {"count": 40, "weight_lb": 286e3}, {"count": 40, "weight_lb": 60e3}
    ahead, behind = (
        conditions(train=[LOCOMOTIVES, *cars]) for cars in ((loads, empties), (empties, loads))
    )
    assert means("physics", behind)[0] > 1.05 * means("physics", ahead)[0]
    assert means("tg", behind) == approx(means("tg", ahead))


def test_causes_by_name_or_code():
    rail, bearing = (
        means("physics", conditions(cause=cause))[0] for cause in ("Broken_Rails", "E53C")
    )
    assert rail > means("physics", conditions())[0] > bearing
    with pytest.raises(InputError, match="broken rail"):
        conditions(cause="brokn rail")


def test_the_pile_up_branch_is_at_least_as_close_to_table_33_as_tg():
    rows = [row for row in load_table("table-33") if row.train.weight_lb > 110e3]

    def error(name):
        given = [Scenario(**row.scenario.model_dump(exclude={"blockage"})) for row in rows]
        predicted = [
            means(name, Conditions.of(scenario, train_type="loaded-unit"))[0] for scenario in given
        ]
        return np.mean(np.abs(np.subtract(predicted, [row.observed for row in rows])))

    assert error("physics-pile-up") <= error("tg")


@pytest.mark.parametrize(
    ("groups", "expected"),
    [
        ([(38, 263e3, "car"), (2, 60e3, "car")], "loaded-unit"),
        ([(39, 263e3, "car")], "manifest"),
        ([(50, 60e3, "tank")], "empty-unit"),
        ([(80, 263e3, "car"), (20, 263e3, "tank")], "manifest"),
        ([(50, 263e3, "car"), (1, 263e3, "tank"), (50, 263e3, "car")], "manifest"),
        ([(91, 263e3, "car"), (9, 263e3, "tank")], "manifest"),
        ([(5, 60e3, "car"), (40, 263e3, "tank")], "loaded-unit"),
        ([(5, 263e3, "car"), (60, 60e3, "tank")], "empty-unit"),
        ([(50, 263e3, "tank"), (50, 60e3, "tank")], "manifest"),
    ],
)
def test_train_type(groups, expected):
    train = [dict(zip(("count", "weight_lb", "kind"), group, strict=True)) for group in groups]
    assert infer_train_type(Scenario(speed_mph=1, train=train).consist) == expected


@pytest.mark.parametrize(
    "answer", [lambda n: np.ones(n), lambda n: [1.0], lambda n: np.full(n, np.nan)]
)
def test_a_faulty_user_model_is_caught(answer):
    class Faulty:
        def pmf(self, given, point_of_derailment):
            return answer(len(given.consist) - point_of_derailment + 1)

    with pytest.raises(InputError, match="severity model"):
        pmf_by_pod(Faulty(), conditions(5))


class Uniform:
    def pmf(self, given, point_of_derailment):
        length = len(given.consist) - point_of_derailment + 1
        weights = np.linspace(1, given.speed_mph + given.grade_percent, length)
        return weights / weights.sum()


@pytest.mark.parametrize("name", ["tg", "tg-bagheri-2011", "1d", "physics", Uniform()])
def test_many_segments_at_once_are_the_same_as_one_at_a_time(name):
    model, speeds, grades = get_model(name), [10, 25, 25, 60], [0, -1.5, 1, 0.2]
    together = pmf_by_segment(model, conditions(40, cause="T207"), speeds, grades)
    for matrix, speed, grade in zip(together, speeds, grades, strict=True):
        alone = conditions(40, cause="T207", speed_mph=speed, grade_percent=grade)
        assert np.array_equal(matrix, pmf_by_pod(model, alone))
