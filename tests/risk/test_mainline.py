"""Each input reaches its own stage of the mainline, by hand calculations."""

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

from kinematics import Scenario, simulate
from risk_chain import Shipment, assess
from risk_chain.energy.law import shipped_fit
from risk_chain.stages.positions import length_memberships

TANK = {"kind": "tank", "weight_tons": 143}
MILE = {"miles": 1, "speed_mph": 40}


class Strings:
    """So many vehicles derail for each 10 mph, or as many as there are."""

    def __init__(self, vehicles):
        self.vehicles = vehicles

    def pmf(self, conditions, point_of_derailment):
        length = len(conditions.consist) - point_of_derailment + 1
        return np.eye(length)[min(round(self.vehicles * conditions.speed_mph / 10), length) - 1]


def evenly(train, route, **keys):
    """Bearing failures are equally likely at every position."""
    return Shipment(train=train, route=route, pod_model="liu-2014", cause="bearing failure", **keys)


def test_a_segments_own_cause_comes_before_the_shipments():
    front = evenly(
        [TANK, {"count": 49, "weight_tons": 100}], [MILE, MILE | {"cause": "broken rail"}]
    )
    found = assess(front, Strings(1)).segments
    by_bearing, by_rail = found.expected_tank_cars_derailed / found.expected_derailments
    assert by_bearing == approx(1 / 50)
    assert by_rail > 3 / 50


def test_positions_are_weighed_by_each_segments_derailments():
    route = [{"miles": 1, "speed_mph": 10}, {"miles": 3, "speed_mph": 30}]
    found = assess(evenly([TANK | {"count": 5}], route), Strings(1)).position_probability
    one_long, three_long = np.array([1, 1, 1, 1, 1]) / 5, np.array([1, 2, 3, 3, 3]) / 5
    assert found == approx(one_long / 4 + 3 * three_long / 4)


def test_the_rate_by_cause_ignores_the_track_class():
    route = [MILE, MILE | {"track_class": 1}]
    by_class, by_cause = (
        assess(
            Shipment(train=[TANK], route=route, derailment_rate=rate)
        ).segments.expected_derailments
        for rate in ("auto", "cause")
    )
    assert by_class[1] > 10 * by_class[0]
    assert by_cause == approx([by_class[0]] * 2)


def test_a_41_car_train_is_bagheris_blend_of_short_and_medium():
    assert length_memberships(41) == approx({"short": 0.68, "medium": 0.32, "long": 0})


@pytest.mark.parametrize(("speed_mph", "chance"), [(25, 0.043), (40, 0.068), (50, 0.109)])
def test_a_dot_117_passes_through_the_chances_recovered_from_table_80(speed_mph, chance):
    route = [MILE | {"speed_mph": speed_mph}]
    found = assess(Shipment(train=[TANK], route=route, release={"model": "speed"})).total
    assert found.expected_cars_releasing / found.expected_tank_cars_derailed == approx(chance, 0.01)


def test_a_string_carries_the_energy_of_its_own_cars():
    """One vehicle derails. The tank car is second, and is heavier than the car ahead."""
    train = [{"weight_tons": 30}, TANK, {"count": 38, "weight_tons": 100}]
    given = evenly(train, [MILE | {"speed_mph": 10}], release={"model": "energy"})
    model = Strings(1)
    model.ignores = ("grade",)

    def energy_a_ton(speed_mph, cars, tons):
        run = simulate(Scenario(speed_mph=speed_mph, train=[{"count": cars, "weight_tons": tons}]))
        return run.energy_ft_lb / (run.cars_past_pod * tons)

    relative = 143 * energy_a_ton(10, 39, 3973 / 40) / (11 * 143 * energy_a_ton(25, 100, 143))
    chance = stats.norm.cdf(
        special.ndtri(0.043) + shipped_fit().law.energy_slope * np.log(relative)
    )
    found = assess(given, model).total
    assert found.expected_cars_releasing / found.expected_tank_cars_derailed == approx(chance, 1e-3)


def test_a_long_train_fades_into_its_class_as_a_short_one_does():
    # 109 cars are as far above the medium train's 75 as Bagheri's 41 are below.
    assert length_memberships(109) == approx({"short": 0, "medium": 0.32, "long": 0.68})


def test_a_vehicle_keeps_its_position_when_those_ahead_are_set_off():
    train = [TANK | {"count": 2, "block": "A"}, TANK | {"count": 2}]
    mile = {"miles": 1, "speed_mph": 10, "derailments_per_million_train_miles": 1}
    found = assess(evenly(train, [mile | {"set_off": "A"}, mile]), Strings(1))
    # Half the derailments take one of four cars, and half take one of the rear two.
    assert found.position_probability == approx([1 / 8, 1 / 8, 3 / 8, 3 / 8])


def test_a_block_stays_behind_when_the_next_is_set_off():
    train = [TANK | {"block": "A"}, TANK | {"block": "B"}, {"count": 2, "weight_tons": 100}]
    mile = MILE | {"speed_mph": 10}
    route = [mile | {"set_off": "A"}, mile | {"set_off": "B"}, mile]
    found = assess(evenly(train, route), Strings(1)).segments
    tank_share = found.expected_tank_cars_derailed / found.expected_derailments
    assert tank_share == approx([2 / 4, 1 / 3, 0])


def test_a_tank_cars_capacity_counts_by_its_chance_to_release():
    weak = TANK | {"capacity_gallons": 10_000, "release_probability": 0.3}
    strong = TANK | {"capacity_gallons": 30_000, "release_probability": 0.1}
    found = assess(evenly([weak, strong], [MILE | {"speed_mph": 10}]), Strings(1)).total
    # Three releases in four are the small car's. A car of 30,000 gallons loses 12,854.25.
    capacity_gallons = 0.75 * 10_000 + 0.25 * 30_000
    a_car_gallons = found.expected_gallons / found.expected_cars_releasing
    assert a_car_gallons == approx(12_854.25 * capacity_gallons / 30_000)
