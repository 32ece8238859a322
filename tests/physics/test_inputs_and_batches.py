import numpy as np
import pytest
from pytest import approx

from kinematics import InputError, Scenario, batch, simulate, simulate_many
from kinematics.brakes import brake_onset_s, farthest_from_vent_ft
from kinematics.inputs.variables import with_values
from tests.reference import random_case

CAR = {"count": 50, "weight_lb": 263e3, "length_ft": 59}
PLAIN = Scenario(speed_mph=40, train=[CAR])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"speed_mph": float("nan")}, "speed_mph = nan"),
        ({"speed_mph": float("inf")}, "speed_mph = inf"),
        ({"speed_mph": 0}, "above 0"),
        ({"speed_mph": -5}, "above 0"),
        ({"speed_mph": True}, "expected a number"),
        ({"speed_kmh": 60}, "twice"),
        ({"sped_mph": 60}, "Did you mean 'speed_mph'"),
        ({"train": []}, "empty"),
        ({"point_of_derailment": 51}, "from 1 to 50"),
        ({"grade_percent": 26}, "per mille"),
        ({"train": [CAR] * 21}, "limit is 1,000"),
        ({"train": [CAR | {"count": 10**9}]}, "at most 1,000"),
        ({"train": [CAR | {"weight_lb": 143}]}, "weight_tons"),
        ({"train": [{"weight_tons": 286000}]}, "weight_lb"),
        ({"train": [CAR | {"length_ft": 5.9}]}, "length_m"),
        ({"train": [{"weight": 143}]}, "needs a unit"),
        ({"brakes": {"curve": [[0, 90], [2, 0]]}}, "brake-pipe"),
        ({"format": 2}, "reads format 1"),
    ],
)
def test_bad_values_are_refused(changes, message):
    with pytest.raises(ValueError, match=message):
        Scenario.model_validate({"speed_mph": 40, "train": [CAR]} | changes)


def test_unit_twins_convert():
    metric = Scenario(
        speed_kmh=64.37376,
        train=[{"weight_tonnes": 90.718474, "length_m": 18.288}],
        blockage={"force_kn": 2224.1108},
    )
    found = metric.speed_mph, metric.train[0].weight_lb, metric.train[0].length_ft
    assert (*found, metric.blockage.force_lb) == approx((40, 200e3, 60, 500e3))


@pytest.mark.parametrize(
    ("weight_lb", "length_ft", "force_lb"),
    [(263e3, 56, 450e3), (263e3, 53, 400e3), (57e3, 60, 114e3)],
)
def test_defaults_follow_section_5_3_3_11(weight_lb, length_ft, force_lb):
    train = [{"count": 9, "weight_lb": weight_lb, "length_ft": length_ft}]
    train.append({"kind": "Loco", "weight_lb": 415e3, "length_ft": 73})
    filled = Scenario(speed_mph=50, train=train, brakes={"delay_s": 1}).resolved()
    assert filled.blockage.force_lb == approx(force_lb)
    assert (filled.brakes.delay_s, filled.blockage.delay_s) == approx((1, 7))


def test_two_way_brakes_vent_at_the_rear_and_at_locomotives():
    cars = {"count": 100, "weight_lb": 263e3, "length_ft": 60}
    locomotive = {"kind": "locomotive", "weight_lb": 415e3, "length_ft": 80}
    scenario = Scenario(
        speed_mph=40, train=[cars | {"count": 20}, locomotive, cars], brakes={"system": "two-way"}
    )
    assert farthest_from_vent_ft(scenario.consist)[[0, 21]] == approx([3020, 3000])
    assert brake_onset_s(scenario.consist, scenario.brakes)[0] == approx(2 + 168 / 1150 + 1)


def varied(runs):
    rng = np.random.default_rng(0)
    return {
        "speed_mph": rng.uniform(5, 80, runs),
        "grade_percent": rng.uniform(-2, 2, runs),
        "point_of_derailment": rng.integers(1, 61, runs),
        "delay_s": rng.uniform(0, 16, runs),
        "blockage_force_lb": rng.uniform(1e5, 7e5, runs),
    }


def test_a_batch_equals_its_replays():
    scenario, arrays = Scenario(**random_case(np.random.default_rng(3), 60)), varied(100)
    runs = simulate_many(scenario, **arrays)
    for index in range(100):
        one = simulate(
            with_values(scenario, {key: values[index].item() for key, values in arrays.items()})
        )
        assert (one.cars_past_pod, one.energy_ft_lb) == (
            runs.cars_past_pod[index],
            runs.energy_ft_lb[index],
        )


def test_threads_and_chunks_do_not_change_results(monkeypatch):
    scenario, arrays = Scenario(**random_case(np.random.default_rng(3), 60)), varied(40_000)
    one_thread = simulate_many(scenario, threads=1, **arrays).energy_ft_lb
    monkeypatch.setattr(batch, "CHUNK_RUNS", 777)
    assert np.array_equal(one_thread, simulate_many(scenario, threads=2, **arrays).energy_ft_lb)


def test_arrays_broadcast_and_the_default_delay_follows_the_speed():
    runs = simulate_many(PLAIN, speed_mph=[[20], [60]], point_of_derailment=[1, 10, 50])
    alone = simulate(PLAIN.replace({"speed_mph": 60, "point_of_derailment": 10}))
    assert runs.cars_past_pod.shape == (2, 3)
    assert runs.cars_past_pod[1, 1] == alone.cars_past_pod
    assert simulate_many(PLAIN, speed_mph=[]).cars_derailed.shape == (0,)


@pytest.mark.parametrize(
    "arrays",
    [
        {"speed_mph": [30, np.nan]},
        {"speed_mph": [30, 0]},
        {"delay_s": np.inf},
        {"blockage_force_lb": -1},
        {"point_of_derailment": [0]},
        {"point_of_derailment": [51]},
        {"point_of_derailment": [1.5]},
        {"speed": [30]},
        {"speed_mph": [30, 40], "delay_s": [1, 2, 3]},
        {"speed_mph": np.full((10**5, 1), 30), "delay_s": np.ones(10**5)},
    ],
)
def test_bad_arrays_are_refused(arrays):
    with pytest.raises(InputError):
        simulate_many(PLAIN, **arrays)


def test_a_rear_locomotive_vents_the_pipe_ahead_from_its_middle():
    locomotive = {"kind": "locomotive", "weight_lb": 415e3, "length_ft": 80}
    consist = Scenario(speed_mph=40, train=[CAR, locomotive]).consist
    assert farthest_from_vent_ft(consist)[0] == approx((50 * 59 + 40) / 2)
