import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from kinematics import Scenario, simulate, simulate_many
from tests.reference import track_of

vehicles = st.fixed_dictionaries(
    {
        "count": st.integers(1, 40),
        "kind": st.sampled_from(["car", "tank", "locomotive"]),
        "weight_lb": st.floats(40e3, 430e3),
        "length_ft": st.floats(30, 100),
    }
)
ordinary = st.builds(
    Scenario,
    train=st.lists(vehicles, min_size=1, max_size=5),
    speed_mph=st.floats(5, 80),
    grade_percent=st.floats(-2, 2),
    delay_s=st.floats(-3, 20),
)
extreme = st.builds(
    Scenario,
    train=st.lists(vehicles, min_size=1, max_size=25),
    speed_mph=st.floats(0, 200, exclude_min=True),
    grade_percent=st.floats(-10, 10),
    delay_s=st.floats(-600, 3600),
    brakes=st.fixed_dictionaries(
        {
            "system": st.sampled_from(["conventional", "two-way", "ecp", "none"]),
            "build_up_s": st.floats(0, 600),
            "car_force_lb": st.floats(0, 2e5),
        }
    ),
    blockage=st.fixed_dictionaries({"force_lb": st.floats(0, 2e7), "ramp_s": st.floats(0, 600)}),
    resistance=st.fixed_dictionaries({"scale": st.floats(0, 20)}),
    handling=st.fixed_dictionaries(
        {"acceleration_mph_per_s": st.none() | st.floats(-5, 5), "service_brake": st.floats(0, 1)}
    ),
)
# Back from the POD, with cliffs: a step may have no length.
rough_track = st.lists(
    st.tuples(st.floats(0, 300), st.floats(-30, 30), st.floats(0, 20)), min_size=1, max_size=30
).map(lambda steps: track_of(*_surveyed(np.array([*steps, (2e5, 0, 0)]))))


def _surveyed(steps):
    back_ft = np.append(0, np.cumsum(steps[:, 0]))
    return -back_ft[::-1], np.append(0, steps[:, 1])[::-1], 0, np.append(0, steps[:, 2])[::-1]


@given(extreme)
@example(Scenario(train=[{"weight_lb": 1e4}], speed_mph=5e-324, delay_s=-600))
@example(
    Scenario(
        train=[{"count": 1000, "weight_lb": 1e5}],
        speed_mph=0.01,
        brakes={"system": "none"},
        blockage={"force_lb": 0},
        resistance={"scale": 0},
    )
)
def test_every_run_ends_within_the_train(scenario):
    check_ends_within_the_train(scenario)


@given(extreme, rough_track)
def test_every_run_on_any_track_ends_within_the_train(scenario, track):
    check_ends_within_the_train(scenario.replace({"track": track}))


def check_ends_within_the_train(scenario):
    run = simulate(scenario)
    assert 0 <= run.cars_past_pod <= scenario.residual_length
    assert len(run.vehicles.position) == run.cars_derailed
    assert np.isfinite([*vars(run.history).values()]).all()
    assert 0 <= run.energy_ft_lb < np.inf
    assert run.vehicles.energy_ft_lb.min() >= 0


@pytest.mark.parametrize(
    ("name", "rising_cars"),
    [
        ("speed_mph", np.linspace(5, 80, 16)),
        ("delay_s", np.linspace(-5, 25, 16)),
        ("grade_percent", np.linspace(2, -2, 16)),
        ("blockage_force_lb", np.linspace(9e5, 0, 16)),
        ("car_force_lb", np.linspace(2e4, 0, 16)),
        ("resistance_scale", np.linspace(3, 0, 16)),
    ],
)
@given(scenario=ordinary)
def test_monotonic(name, rising_cars, scenario):
    assert np.diff(simulate_many(scenario, **{name: rising_cars}).cars_past_pod).min() > -1e-3


@given(ordinary)
def test_faster_brake_systems_never_derail_more(scenario):
    systems = ("ecp", "two-way", "conventional", "none")
    cars = [
        simulate(scenario.replace({"brakes.system": system})).cars_past_pod for system in systems
    ]
    assert np.diff(cars).min() > -1e-3


@given(ordinary)
def test_filling_in_the_defaults_changes_nothing(scenario):
    filled = Scenario.model_validate(scenario.resolved().model_dump())
    assert simulate(filled).cars_past_pod == simulate(scenario).cars_past_pod
