"""What `physics` promises about speed, grade, brakes and weight, on seeded random trains."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from pytest import approx

from kinematics import Scenario
from severity_models import Conditions, get_model, pmf_by_pod
from severity_models.interface import pmf_by_segment

LOCOMOTIVE = {"kind": "locomotive", "weight_tons": 212.5, "length_ft": 73}
MODELS = st.sampled_from(["physics", "physics-pile-up"])
CAUSES = st.sampled_from([None, None, "broken rail", "bearing failure", "wind", "H5", "E61C"])
SPEEDS = st.floats(5, 80)
GRADES = st.just(0) | st.floats(-3, 2)
BLOCK = st.fixed_dictionaries(
    {
        "count": st.integers(1, 50),
        "weight_tons": st.floats(22, 143),
        "length_ft": st.floats(45, 90),
    }
)
# The ride-down is good to 0.01 car, and a tail can magnify that.
SLACK = 2e-3
QUICKLY = settings(max_examples=80, phases=[Phase.generate])


@st.composite
def trains(draw):
    blocks = st.lists(BLOCK, min_size=1, max_size=3)
    head, rear = draw(st.integers(1, 4)), draw(st.integers(0, 2))
    return [LOCOMOTIVE | {"count": head}, *draw(blocks), *[LOCOMOTIVE] * rear]


def conditions(train, speed_mph=40, cause=None, **keys):
    return Conditions.of(Scenario(train=train, speed_mph=speed_mph, **keys), cause=cause)


def tails(matrices):
    return np.cumsum(matrices[..., ::-1], axis=-1)[..., ::-1]


def never_falls(values, slack=SLACK):
    """Against every earlier value, in proportion, so that the far tails count as much as any."""
    return (values >= np.maximum.accumulate(values) * (1 - slack)).all()


@QUICKLY
@given(trains(), GRADES, CAUSES)
def test_no_tail_falls_faster_than_speed_to_the_minus_0_3(train, grade_percent, cause):
    speeds, asked = np.linspace(5, 80, 16), conditions(train, cause=cause)
    found = tails(pmf_by_segment(get_model("physics"), asked, speeds, grade_percent))
    assert never_falls(found * speeds[:, None, None] ** 0.3)
    pile_ups = pmf_by_segment(get_model("physics-pile-up"), asked, speeds, grade_percent)
    assert never_falls(tails(pile_ups))


@QUICKLY
@given(MODELS, trains(), SPEEDS, CAUSES)
def test_every_tail_rises_on_a_steeper_downgrade(name, train, speed_mph, cause):
    grades, asked = np.linspace(3, -4, 15), conditions(train, cause=cause)
    assert never_falls(tails(pmf_by_segment(get_model(name), asked, speed_mph, grades)))


@QUICKLY
@given(MODELS, trains(), SPEEDS, GRADES, CAUSES)
def test_every_tail_rises_with_worse_brakes(name, train, speed_mph, grade_percent, cause):
    best_first = [
        {"system": "ecp", "car_force_lb": 12_000},
        {"system": "ecp"},
        {"system": "two-way"},
        {"system": "conventional"},
        {"system": "conventional", "car_force_lb": 4000},
        {"system": "none"},
    ]
    asked = (
        conditions(train, speed_mph, cause, grade_percent=grade_percent, brakes=brakes)
        for brakes in best_first
    )
    assert never_falls(tails(np.array([pmf_by_pod(get_model(name), given) for given in asked])))


def means_by_weight(name, train, scales, **keys):
    def scaled(group, scale):
        return group if "kind" in group else group | {"weight_tons": group["weight_tons"] * scale}

    asked = (conditions([scaled(group, scale) for group in train], **keys) for scale in scales)
    return np.array([tails(pmf_by_pod(get_model(name), given)).sum(axis=1) for given in asked])


@QUICKLY
@given(trains(), SPEEDS, GRADES, CAUSES)
def test_the_mean_never_falls_as_the_cars_get_heavier(train, speed_mph, grade_percent, cause):
    keys = {"speed_mph": speed_mph, "grade_percent": grade_percent, "cause": cause}
    scales = np.geomspace(0.4, 1.2, 8)
    assert never_falls(means_by_weight("physics", train, scales, **keys), slack=1e-6)
    # The pile-up alone promises this only where no locomotive follows the cars.
    if "kind" not in train[-1]:
        assert never_falls(means_by_weight("physics-pile-up", train, scales, **keys))


@pytest.mark.parametrize("cause", [None, "broken rail"])
@pytest.mark.parametrize("speed_mph", [10, 45])
def test_nothing_jumps_where_a_car_starts_to_count_as_loaded(speed_mph, cause):
    train = [LOCOMOTIVE | {"count": 3}, {"count": 100, "weight_tons": 55}]
    empty, loaded = means_by_weight("physics", train, [1, 1.001], speed_mph=speed_mph, cause=cause)
    assert loaded == approx(empty, rel=0.002)


def test_a_train_that_nothing_stops_goes_wholly_into_the_pile_and_gets_there_smoothly():
    def chance_of_all(force_lb):
        train = [LOCOMOTIVE, {"count": 40, "weight_tons": 130}]
        keys = {"brakes": {"system": "none"}, "blockage": {"force_lb": force_lb}}
        asked = conditions(train, 55, grade_percent=-0.5, **keys)
        return get_model("physics-pile-up").pmf(asked, 2)[-1]

    chances = np.array([chance_of_all(force_lb) for force_lb in np.linspace(400e3, 0, 201)])
    assert chances[0] < 0.05
    assert chances[-1] > 0.999
    assert -1e-6 < np.diff(chances).min() < np.diff(chances).max() < 0.06
