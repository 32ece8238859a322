import numpy as np
import pytest
from pytest import approx

from risk_chain import Shipment, assess
from severity_models import register, registry

TANKS = {"count": 20, "kind": "tank", "weight_tons": 143}
CARS = {"count": 40, "weight_tons": 100}
SEGMENTS = [
    {"miles": 10, "speed_mph": 20, "track_class": 2, "population_per_sq_mi": 1000},
    {
        "miles": 90,
        "speed_mph": 50,
        "grade_percent": -1,
        "track_class": 4,
        "population_per_sq_mi": 10,
    },
]


def shipment(**keys):
    return Shipment(**{"train": [CARS, TANKS], "route": SEGMENTS, **keys})


class OneVehicle:
    def pmf(self, conditions, point_of_derailment):
        return np.eye(len(conditions.consist) - point_of_derailment + 1)[0]


def test_a_user_model_gives_the_risk_worked_by_hand(monkeypatch):
    builders = dict(registry._builders())
    monkeypatch.setattr(registry, "_builders", lambda: builders)
    register("one-vehicle", OneVehicle())
    uniform = shipment(
        trains=3, pod_model="liu-2014", cause="bearing failure", hazard={"area_sq_mi": 2}
    )
    risk = assess(uniform, "one-vehicle")
    derailments = 3 * np.array(
        [10 * (0.25 * 6.06e-6 + 0.75 * 92.7e-9 * 60), 90 * (0.25 * 0.53e-6 + 0.75 * 7.8e-9 * 60)]
    )
    releases = derailments * (20 / 60) * 0.043
    assert risk.segments.expected_derailments == approx(derailments)
    assert risk.segments.expected_gallons == approx(releases * 12_854.25)
    assert risk.expected_people_affected == approx(releases @ [2000, 20])
    assert risk.total.probability_of_release == approx(1 - np.exp(-releases.sum()))
    assert risk.people.level.tolist() == [20, 2000]
    assert risk.people.frequency == approx([releases.sum(), releases[0]])


@pytest.mark.parametrize("speed_dependent", [False, True])
def test_a_route_is_the_sum_of_its_segments(speed_dependent):
    keys = {
        "release": {"speed_dependent": speed_dependent},
        "train": [TANKS, CARS, TANKS | {"design": "dot 111"}],
    }
    whole = assess(shipment(**keys), "physics")
    parts = [assess(shipment(route=[segment], **keys), "physics") for segment in SEGMENTS]
    assert whole.gallons.frequency == approx(
        sum(part.gallons.frequency for part in parts), rel=1e-12, abs=0
    )


@pytest.mark.parametrize("change", [{"route.grade_percent": -1.4}, {"brakes.system": "none"}])
def test_grade_and_brakes_change_physics_but_not_tg(change):
    def ratio(severity):
        before, after = (
            assess(given, severity).total for given in (shipment(), shipment().replace(change))
        )
        return after.expected_gallons / before.expected_gallons

    assert ratio("physics") > 1.02
    assert ratio("tg") == 1


def test_speed_dependent_release_probability():
    def probability(design, speed_mph):
        given = shipment(train=[TANKS | {"design": design}], release={"speed_dependent": True})
        risk = assess(given.replace({"route.speed_mph": 60, "speed_limit_mph": speed_mph})).total
        return risk.expected_cars_releasing / risk.expected_tank_cars_derailed

    assert probability("DOT-111", 50) == approx(0.486, abs=5e-4)
    assert probability("DOT-117", 25) == approx(0.043)
    for speed_mph in (10, 33, 45, 60, 80):
        chances = [probability(name, speed_mph) for name in ("DOT-117", "CPC-1232", "DOT-111")]
        assert chances == sorted(chances)
    assert probability("CPC-1232", 50) == approx(
        1 - 0.936 ** (np.log(0.514) / np.log(0.730)), rel=3e-3
    )


def test_replaced_tables_are_used():
    tables = {
        "designs": [{"design": "Mine", "release_probability": 1}],
        "quantities": [
            {"gallons": 1000.5, "probability": 0.5},
            {"litres": 75_000, "probability": 0.5},
        ],
        "casualties": [{"gallons": 1000, "casualties": 2}],
        "fire_share": 0.5,
    }
    risk = assess(shipment(train=[TANKS | {"design": "mine"}], tables=tables)).total
    gallons = risk.expected_tank_cars_derailed * (1000.5 + 75_000 / 3.785411784) / 2
    assert (risk.expected_gallons, risk.expected_casualties) == approx((gallons, gallons / 1000))


def test_a_block_that_is_set_off_adds_no_further_risk():
    route = [SEGMENTS[0] | {"set_off": "A"}, SEGMENTS[1]]
    segments = assess(shipment(train=[CARS, TANKS | {"block": "A"}], route=route)).segments
    assert segments.expected_gallons[0] > 0 == segments.expected_gallons[1]
    assert segments.expected_derailments[1] == approx(90 * (0.25 * 0.53e-6 + 0.75 * 7.8e-9 * 40))


def test_a_train_with_no_tank_car_releases_nothing():
    risk = assess(shipment(train=[CARS], yards={}))
    assert risk.total.releases_pmf.tolist() == [1]
    assert risk.total.expected_derailments > 0 == risk.total.expected_gallons


def test_a_tank_cars_capacity_counts_by_its_chance_to_derail():
    small, large = (TANKS | {"count": 1, "capacity_gallons": size} for size in (10_000, 30_000))
    risk = assess(shipment(train=[small, CARS, large, CARS]))
    front, middle = risk.position_probability[[0, 41]]
    capacity_gallons = (10_000 * front + 30_000 * middle) / (front + middle)
    a_car_gallons = risk.total.expected_gallons / risk.total.expected_cars_releasing
    assert abs(capacity_gallons - 20_000) > 2000
    assert a_car_gallons == approx(12_854.25 * capacity_gallons / 30_000)


def test_a_ton_mile_cause_goes_by_the_trains_gross_tons():
    causes = [{"cause": "Mine", "metric": "ton-mile", "unit": 1, "manifest": 1}]
    given = shipment(train_type="manifest", derailment_rate="cause", tables={"causes": causes})
    gross_tons = 40 * 100 + 20 * 143
    assert assess(given).total.expected_derailments == approx(0.14e-9 * gross_tons * 100)


def test_a_unit_train_has_two_terminals_whatever_the_yards_between():
    risk = assess(shipment(train=[TANKS | {"count": 100}], yards={"intermediate": 3}))
    by_train, by_car = 126.31e-6, 1.22e-6 * 100
    assert risk.yards.expected_derailments == approx(2 * (0.628 * by_train + 0.372 * by_car))


def test_releases_in_a_yard_are_as_dependent_as_on_the_mainline():
    given = shipment(train=[CARS, TANKS | {"count": 2}], yards={}, release={"dependence": 0.5})
    yards, chance = assess(given).yards, 0.35 * 0.043
    both_release = chance * (0.5 + chance) / (0.5 + 1)
    assert yards.releases_pmf[2] == approx(yards.tank_cars_pmf[2] * both_release)


def test_the_quicker_way_keeps_the_means():
    given = shipment(train=[TANKS, CARS, TANKS | {"design": "DOT-111"}])
    rough, fine = (assess(given, "physics", means_only=only).total for only in (True, False))
    assert rough.expected_cars_releasing == approx(fine.expected_cars_releasing, rel=0.005)


def test_the_curve_of_cars_releasing_counts_the_yards_too():
    risk = assess(shipment(yards={}))
    # A count's mean is the sum of its tails. A yard's chance of release is 35% of the mainline's.
    derailed = risk.mainline.expected_tank_cars_derailed, risk.yards.expected_tank_cars_derailed
    assert risk.cars_releasing.frequency.sum() == approx(np.dot(derailed, [0.043, 0.35 * 0.043]))
