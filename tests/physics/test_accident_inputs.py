"""Train sheets, car numbers, profiles, and changing one key of a scenario that has them."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from kinematics import InputError, Scenario
from kinematics.inputs import set_key
from kinematics.inputs.kinds import vehicle_kind
from kinematics.inputs.track import Track
from kinematics.inputs.train import Consist, Vehicle
from kinematics.inputs.train_sheet import TrainSheet
from kinematics.inputs.validity import scenario_notices
from kinematics.on_track import train_on_track
from kinematics.units import FT, TONS
from tests.conftest import by_kind

SHEET = {
    "head_locomotives": 2,
    "locomotives_after_cars": [109],
    "loads": 140,
    "empties": 9,
    "trailing_tons": 17955,
    "length_ft": 9300,
    "tank_cars": ["26-29", 36],
}


def points(*pairs, keys=("distance_ft", "elevation_ft")):
    return [dict(zip(keys, pair, strict=False)) for pair in pairs]


TRACK = {"profile": points((0, 800), (20_000, 900)), "derailment_at_ft": 12_000}
GIVEN = {"speed_mph": 42, "first_derailed_car": 23, "train_sheet": SHEET, "track": TRACK}
ACCIDENT = Scenario(**GIVEN, handling={"service_brake": 0.3}, observed={"cars_derailed": 38})


def test_a_sheet_puts_locomotives_and_tank_cars_where_it_says():
    consist = ACCIDENT.consist
    assert (np.flatnonzero(consist.is_locomotive) + 1).tolist() == [1, 2, 112]
    assert consist.car_numbers[consist.is_loaded_tank].tolist() == [26, 27, 28, 29, 36]
    assert (ACCIDENT.point_of_derailment, ACCIDENT.grade_percent) == (25, 0.5)
    assert ACCIDENT.replace({"first_derailed_car": 110}).point_of_derailment == 113
    load, _ = by_kind(ACCIDENT.train_sheet.assumptions())["assumed_weights"].facts["weights"]
    assert load.facts["weight"] == TONS(round((17955 - 9 * 32.5) / 140, 1))


def test_cars_of_known_loading_keep_it_and_the_other_empties_are_spread():
    known = {"empty_cars": ["1-5", 26], "loaded_cars": ["6-25", "27-109"]}
    consist = Consist.of(TrainSheet(**SHEET | known).train())
    empties = consist.car_numbers[~consist.loaded & ~consist.is_locomotive]
    assert empties.tolist() == [1, 2, 3, 4, 5, 115, 125, 135, 145]


@given(st.integers(0, 200), st.integers(1, 200), st.floats(25, 280), st.floats(10, 100))
def test_a_rebuilt_train_reproduces_its_totals(loads, empties, load_tons, empty_tons):
    tons, length_ft = loads * load_tons + empties * empty_tons, 65 * (loads + empties + 3)
    sheet = TrainSheet(
        rear_locomotives=3, loads=loads, empties=empties, trailing_tons=tons, length_ft=length_ft
    )
    totals = Consist.of(sheet.train()).totals
    assert (totals.locomotives, totals.loads, totals.empties) == (3, loads, empties)
    assert (totals.trailing_tons, totals.length_ft) == approx((tons, length_ft))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"train_sheet.trailing_tons": 1795}, "too light for 140 loads"),
        ({"train_sheet.trailing_tons": 179_550}, "too heavy"),
        ({"train_sheet.length_ft": 930}, "4.8 ft for each"),
        ({"train_sheet.loads": 0, "train_sheet.empties": 0}, "no cars"),
        ({"train_sheet.loads": 995}, "limit is 1,000"),
        ({"train_sheet.locomotives_after_cars": [150]}, "names car 150"),
        ({"train_sheet.tank_cars": ["140-999999999"]}, "names car 999999999"),
        ({"train_sheet.tank_cars": "1-145"}, "145 loaded cars, but loads = 140"),
        ({"train_sheet.loaded_cars": "11-149,1-2"}, "141 loaded cars, but loads = 140"),
        ({"train_sheet.empty_cars": "1-10"}, "10 empty cars, but empties = 9"),
        ({"train_sheet.empty_cars": 4, "train_sheet.loaded_cars": "1-9"}, "both name car 4"),
        ({"train_sheet.tank_cars": ["many"]}, "expected a car number"),
        ({"first_derailed_car": 150}, "from 1 to 149"),
        ({"track.derailment_at_ft": 5000}, "does not reach under the train: it starts 5,000 ft"),
        ({"track.derailment_milepost": 5}, "not on the profile"),
        ({"track.profile": points((0, 1), (9e4, 1), (8e4, 1))}, "point 3 turns back"),
        ({"track.profile": points((0, 1), (9e4,))}, "point 2 gives no elevation"),
        ({"track.profile": points((0, 1))}, "two or more"),
        ({"handling.service_brake": 30}, "share of full pressure"),
    ],
)
def test_what_cannot_be_is_refused_with_its_cause(changes, message):
    with pytest.raises(ValueError, match=message):
        ACCIDENT.replace(changes)


@pytest.mark.parametrize(
    "second", [{"point_of_derailment": 23}, {"grade_percent": 1}, {"train": [{"weight_tons": 99}]}]
)
def test_two_ways_of_saying_one_thing_must_agree(second):
    with pytest.raises(ValueError, match="keep one"):
        Scenario(**GIVEN, **second)


@pytest.mark.parametrize("exclude_unset", [False, True])
@pytest.mark.parametrize("scenario", [ACCIDENT, ACCIDENT.resolved()])
def test_a_dump_reloads_and_can_still_be_changed(scenario, exclude_unset):
    document = json.loads(scenario.model_dump_json(exclude_unset=exclude_unset))
    assert Scenario(**document).resolved().model_dump() == ACCIDENT.resolved().model_dump()
    set_key(document, "train_sheet.head_locomotives", 3)
    set_key(document, "point_of_derailment", 40)
    changed = Scenario(**document)
    assert (changed.vehicle_count, changed.point_of_derailment) == (153, 40)


def test_setting_a_key_replaces_its_alternative():
    level = ACCIDENT.replace({"grade_percent": -1})
    assert (level.track, level.grade_percent) == (None, -1)
    assert level.replace({"track": TRACK}).grade_percent == 0.5
    cut_out = ACCIDENT.replace({"train.brake_force_lb": 0})
    assert (cut_out.train_sheet, cut_out.consist.brake_force_lb.max()) == (None, 0)
    designs = {
        (group.kind, group.design) for group in ACCIDENT.replace({"train.design": "DOT-117"}).train
    }
    assert designs == {("locomotive", None), ("car", None), ("tank", "DOT-117")}


def test_the_train_stands_on_its_profile():
    placed = train_on_track(ACCIDENT.replace({"track.derailment_at_ft": 19_000}))
    assert (placed.front_ft[24], placed.front_elevation_ft[24]) == approx((0, 895))
    assert placed.front_ft[0] - placed.rear_ft[-1] == approx(9300)
    assert np.isnan(placed.front_elevation_ft).tolist() == (placed.front_ft > 1000).tolist()
    assert placed.profile.elevation_ft == approx(895 + 0.005 * placed.profile.distance_ft)


def test_an_entry_is_picked_by_name_or_number():
    route = [
        {"name": name, "speed_kmh": 9} for name in ("St. Paul yard", "MP 1.5", "St. Paul yard")
    ]
    set_key({"route": route}, "route.speed_mph", 50)
    set_key({"route": route}, "route.st. paul yard.speed_mph", 25)
    set_key({"route": route}, "route.3.speed_mph", 10)
    assert [list(segment.values())[1:] for segment in route] == [[25], [50], [10]]
    with pytest.raises(
        InputError,
    ) as refused:
        set_key({"route": route}, "route.Chicago.speed_mph", 25)
    assert refused.value.notice.facts["known"] == ["St. Paul yard", "MP 1.5"]


def test_falling_posts_grades_and_metres_give_the_same_profile():
    by_grade = points(
        (11, 1, -2), (10, -0.5), (8,), keys=("milepost", "grade_percent", "curve_degrees")
    )
    metric = points(
        (0, 0, 2),
        (1.609344, 16.09344),
        (4.828032, 0),
        keys=("distance_km", "elevation_m", "curve_degrees"),
    )
    for track in (
        Track(profile=by_grade, derailment_milepost=9),
        Track(profile=metric, derailment_at_m=3218.688),
    ):
        assert track.from_pod.distance_ft == approx([-10_560, -5280, 5280])
        assert track.from_pod.elevation_ft == approx([0, 52.8, 0])
        assert track.from_pod.curve_degrees.tolist() == [2, 0, 0]


def test_a_spike_warns():
    assert "profile_spikes" not in by_kind(scenario_notices(ACCIDENT))
    spiked = points((0, 800), (9000, 800), (9010, 804), (20_000, 800))
    notices = by_kind(scenario_notices(ACCIDENT.replace({"track.profile": spiked})))
    facts = notices["profile_spikes"].facts
    assert (facts["under_train"], facts["rise"], facts["run"]) == (1, FT(4), FT(10))


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(("grade_percent", "disagree"), [(0.5, False), (-0.5, True)])
def test_a_charts_grades_are_checked_against_its_elevations(is_reversed, grade_percent, disagree):
    keys = ("distance_ft", "elevation_ft", "grade_percent")
    chart = points((0, 800, 0), (9000, 800, grade_percent), (25_000, 880), keys=keys)
    scenario = ACCIDENT.replace({"track.profile": chart, "track.reversed": is_reversed})
    assert ("profile_grades_disagree" in by_kind(scenario_notices(scenario))) == disagree


@pytest.mark.parametrize(
    ("changes", "could_change_answer"),
    [
        ({"speed_mph": 66}, True),
        ({"grade_percent": -2}, True),
        ({"train.weight_lb": 315_000}, True),
        ({"train.length_ft": 90}, True),
        ({"train.length_ft": 61.67}, False),
    ],
)
def test_only_an_input_well_outside_the_validated_range_warns(changes, could_change_answer):
    usual = Scenario(speed_mph=40, train=[{"count": 50, "weight_tons": 130}])
    assert scenario_notices(usual) == []
    (notice,) = scenario_notices(usual.replace(changes))
    assert (notice.kind, notice.facts["value"].value) == (
        "outside_validated_range",
        *changes.values(),
    )
    assert notice.could_change_answer == could_change_answer


def test_railroad_spellings():
    cars = ["Autorack", "Intermodal", "well car", "Reefers", "center-beam", "C113", "Non-tank car"]
    assert {vehicle_kind(name) for name in cars} == {"car"}
    assert [vehicle_kind(name) for name in ("T108", "Tank cars", "D127")] == [
        "tank",
        "tank",
        "locomotive",
    ]
    caboose = Vehicle(**Vehicle(kind="Caboose", weight_tons=25).model_dump(exclude_unset=True))
    assert (caboose.kind, caboose.caboose) == ("car", True)
    assert ACCIDENT.replace({"brakes.system": "Distributed Power"}).brakes.system == "two-way"


def test_the_cars_that_go_into_the_pile_set_its_force():
    loads, empties = {"count": 30, "weight_tons": 131.5}, {"count": 70, "weight_tons": 30}

    def force_lb(train, position=1):
        scenario = Scenario(speed_mph=40, train=train, point_of_derailment=position)
        return scenario.resolved().blockage.force_lb

    assert (force_lb([loads, empties]), force_lb([empties, loads])) == (450e3, 120e3)
    along = [force_lb([loads, empties], position) for position in range(1, 40)]
    assert 0 <= -np.diff(along).max() < -np.diff(along).min() < 21e3


def test_two_locomotives_may_follow_one_car():
    consist = ACCIDENT.replace({"train_sheet.locomotives_after_cars": [109, 109]}).consist
    assert (np.flatnonzero(consist.is_locomotive) + 1).tolist() == [1, 2, 112, 113]
    assert consist.length_ft.sum() == approx(9300)


def test_one_elevation_anywhere_fixes_the_height_of_a_profile_of_grades():
    profile = points((0, 1), (1000, -0.5), (3000,), keys=("distance_ft", "grade_percent"))
    profile[1]["elevation_ft"] = 500
    track = Track(profile=profile, derailment_at_ft=0)
    assert track.from_pod.elevation_ft == approx([490, 500, 490])


def test_a_part_of_a_profile_keeps_each_curve_where_it_starts():
    rows = (0, 0, 2), (1000, 0, 5), (2000, 0, 0), (3000, 0)
    profile = points(*rows, keys=("distance_ft", "elevation_ft", "curve_degrees"))
    part = Track(profile=profile, derailment_at_ft=0).from_pod.between(500, 2500)
    assert part.distance_ft.tolist() == [500, 1000, 2000, 2500]
    assert part.curve_degrees.tolist() == [2, 5, 0, 0]
