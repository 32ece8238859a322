"""Studies of shipments go by the same harm, model, plans and speeds as `risk`."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import ridedown as rd
from tests.conftest import by_kind
from tests.reading.lines import collection, feature

TANKS = {"count": 30, "kind": "tank", "weight_tons": 130, "design": "DOT-111"}
TOWN = {
    "name": "Town",
    "commodity": "ethanol",
    "trains_per_year": 200,
    "train": [TANKS],
    "route": [{"miles": 10, "speed_mph": 40, "population_per_sq_mi": 500}],
}


def column(result, key, rows="rows"):
    return [row[key] for row in result.data[rows]]


def residents(*shipments, **options):
    return rd.risk(*shipments, **options).data["expected_residents"]


def test_a_sweep_goes_by_residents_and_keeps_the_older_counts_in_its_files():
    found = rd.study.sweep(TOWN, vary={"population_per_sq_mi": [0, 500]})
    nobody, some = found.data["rows"]
    assert found.data["measure"] == "expected_residents"
    assert [nobody["expected_residents"], some["expected_residents"]] == approx(
        [0, residents(TOWN)]
    )
    assert some["expected_people_exposed"] == approx(500 * some["expected_cars_releasing"])
    assert found.headline.startswith("The expected yearly number of residents")
    shown = found._answer.tables[0].columns
    assert not {"expected_people_exposed", "expected_casualties"} & shown.keys()
    assert {"residents", "people-exposed", "cars-releasing"} <= set(found.figures)
    zoned = rd.study.main_effects(
        TOWN | {"hazard": {"area_sq_mi": 2}}, factor={"trains_per_year": 50}
    )
    (effect,) = zoned.data["effects"]
    assert effect["expected_residents_ratio"] == approx(effect["expected_people_affected_ratio"])
    assert effect["expected_residents_ratio"] == approx(0.25)


def test_a_files_own_severity_holds_unless_it_is_overridden():
    own = TOWN | {"severity": "1d"}
    found = rd.study.sweep(own, vary={"speed_mph": 40})
    assert found.data["severity"] == ["1d"]
    assert column(found, "expected_residents") == approx([residents(TOWN, severity="1d")])
    both = rd.study.sweep(own, vary={"speed_mph": 40}, severity=["tg", "1d"])
    assert column(both, "plan") == ["Town under tg", "Town under 1d"]
    assert column(both, "expected_residents") == approx([residents(TOWN), residents(own)])
    assert "tg" not in both.headline


def test_the_files_of_a_plan_are_added_up():
    unit, manifest = (
        TOWN | {"plan": "A"},
        TOWN | {"plan": "A", "name": "Few", "trains_per_year": 50},
    )
    found = rd.study.sweep(unit, TOWN | {"name": "B"}, manifest, vary={"speed_mph": [25, 40]})
    assert column(found, "plan") == ["A", "A", "B", "B"]
    slow, fast = residents(TOWN, set={"route.speed_mph": 25}), residents(TOWN)
    assert column(found, "expected_residents") == approx([1.25 * slow, 1.25 * fast, slow, fast])
    with pytest.raises(rd.InputError) as refused:
        rd.study.sweep(unit, manifest, vary={"plan": "A,B"})
    assert refused.value.notice.kind == "plan_varied"


@pytest.mark.parametrize(("trains", "is_close"), [(240, True), (260, False)])
def test_a_lead_under_a_fifth_is_too_close_to_call(trains, is_close):
    busier = TOWN | {"name": "Busy", "trains_per_year": trains}
    headline = rd.study.sweep(TOWN, busier, vary={"speed_mph": [25, 40]}).headline
    assert "Town is the lowest" in headline
    assert ("too close to call" in headline) == is_close


def test_a_speed_tried_on_a_route_with_none_stays_a_ceiling():
    segment = {"miles": 10, "population_per_sq_mi": 500, "track_class": 4}
    untimed = TOWN | {"route": [segment]}
    found = rd.study.main_effects(untimed, factor={"speed_mph": [25, 80]})
    slower, unbound = column(found, "expected_residents_ratio", "effects")
    assert slower == approx(residents(untimed, set={"speed_limit_mph": 25}) / residents(untimed))
    assert unbound == approx(1, rel=0.01)
    assert "speed_is_ceiling" in by_kind(found)
    partly = TOWN | {"route": [segment, *TOWN["route"]]}
    assert "speed_method_changes" in by_kind(rd.study.sweep(partly, vary={"speed_mph": 30}))


def test_the_usual_factors_leave_a_pressure_car_as_it_is():
    chlorine = TANKS | {"design": None, "commodity": "chlorine", "release_probability": 0.02}
    found = rd.study.main_effects(TOWN | {"train": [TANKS, chlorine | {"count": 2}]})
    assert "train.design" not in column(found, "factor", "effects")
    assert "train.design" in column(rd.study.main_effects(TOWN), "factor", "effects")


def test_each_level_on_a_real_route_has_its_own_path_and_its_own_neighbours():
    south, middle, north, west = [-90, 40], [-90, 40.1], [-90, 40.2], [-90.1, 40.1]
    longitude, latitude = np.mgrid[-90.3:-89.69:0.02, 39.8:40.41:0.02].reshape(2, -1)
    in_town = np.hypot(longitude - middle[0], latitude - middle[1]) < 0.025
    people = {"population": np.where(in_town, 2000, 10), "latitude": latitude}
    real = TOWN | {
        "route": collection(feature([south, middle, north]), feature([south, west, north])),
        "population": pd.DataFrame(people | {"longitude": longitude}),
        "path": {"origin": south, "destination": north},
    }
    for vary in (
        {"path.choose": ["shortest", "lowest-risk"], "speed_limit_mph": [30]},
        {"hazard.radius_miles": [0.5, 4], "delay_s": [5]},
    ):
        points = [dict(zip(vary, levels, strict=True)) for levels in product(*vary.values())]
        expected = [residents(real, set=point) for point in points]
        assert expected[0] != approx(expected[1], rel=0.2)
        assert column(rd.study.sweep(real, vary=vary), "expected_residents") == approx(expected)
