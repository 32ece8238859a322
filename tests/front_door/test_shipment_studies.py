"""Studies of shipments go by the same harm, model, plans and speeds as `risk`."""

import pytest
from pytest import approx

import ridedown as rd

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
