"""`ridedown severity`, from Python."""

import pickle
import re

import pytest
from pytest import approx

import ridedown as rd
from kinematics import InputError, Scenario, simulate
from severity_models import Conditions, get_model
from tests.conftest import by_kind

TRAIN = [{"count": 2, "kind": "locomotive", "weight_tons": 210}, {"count": 90, "weight_tons": 130}]
SCENARIO = {"speed_mph": 35, "train": TRAIN, "first_derailed_car": 11}


def track(*elevations_ft):
    """Three points, with the derailment at the last."""
    points = zip((0, 2500, 5000), elevations_ft, strict=True)
    profile = [{"distance_ft": at, "elevation_ft": height} for at, height in points]
    return {"track": {"profile": profile, "derailment_at_ft": 5000}}


def mean(model, **keys):
    return rd.severity(SCENARIO | keys, model=model).data["models"][model]["mean"]


@pytest.mark.parametrize(
    "keys",
    [
        track(150, 200, 100),
        {"handling": {"service_brake": 0.8}},
        {"handling": {"acceleration_mph_per_s": -0.6}},
    ],
)
def test_the_ride_down_feels_the_profile_and_the_handling(keys):
    assert mean("1d", **keys) == simulate(Scenario(**SCENARIO, **keys)).cars_derailed
    assert mean("1d", **keys) != mean("1d")
    assert abs(mean("physics-pile-up", **keys) - mean("physics-pile-up")) > 0.5


def test_a_straight_profile_is_its_grade_and_a_bent_one_is_not_its_mean():
    assert mean("physics", **track(150, 125, 100)) == approx(mean("physics", grade_percent=-1))
    bent = track(100, 200, 100)
    mean_grade = Scenario(**SCENARIO, **bent).grade_percent
    # As the train runs on, its rear comes over the crest and stops holding it back.
    assert mean("physics", **bent) > 1.05 * mean("physics", grade_percent=mean_grade)


def test_a_profile_must_reach_under_the_train_at_the_position_asked_about():
    conditions = Conditions.of(Scenario(**SCENARIO, **track(150, 125, 100)))
    with pytest.raises(InputError, match="profile"):
        get_model("physics").pmf(conditions, 1)


def test_a_model_that_cannot_use_the_handling_says_so():
    braking = SCENARIO | {"handling": {"service_brake": 0.5}}
    assert not by_kind(rd.severity(braking))["input_ignored"].could_change_answer
    notice = by_kind(rd.severity(braking, model="tg"))["input_ignored"]
    assert notice.could_change_answer
    assert notice.facts == {"model": "tg", "ignored": ["grade", "brakes", "train handling"]}


def test_an_ignored_grade_is_a_warning_only_if_there_is_one():
    level, steep = (
        rd.severity(SCENARIO | {"grade_percent": grade}, model="tg") for grade in (0, -1)
    )
    assert not by_kind(level)["input_ignored"].could_change_answer
    assert by_kind(steep)["input_ignored"].could_change_answer


def test_a_result_pickles():
    result = rd.severity("minot")
    assert pickle.loads(pickle.dumps(result)).data == result.data


def test_minot_is_a_manifest_train_although_its_cars_are_averaged():
    assert rd.severity("minot").data["train_type"] == "manifest"


def test_the_headline_is_true_to_the_table_and_names_the_inferred_type():
    scenario = Scenario(**SCENARIO, observed={"cars_derailed": 17})
    result = rd.severity(scenario, model=["tg", "physics"], pile_up_only=True)
    table = result.tables["summary"]
    *said, observed = map(float, re.findall(r"\d+(?:\.\d)?", result.headline))
    assert (said, observed) == (approx(list(table["mean"]), abs=0.5), 17)
    assert not {"tg", "physics"} & set(re.findall(r"\w+", result.headline))
    assert "pile-up" in result.headline
    assert "a loaded unit train" in result.headline
    tail = result.tables["severity"].query("vehicles >= 17")["tg probability"].sum()
    assert table["chance_of_observed_or_more"][0] == approx(tail)


def test_a_model_object_goes_by_its_name():
    class Pair:
        def pmf(self, conditions, point_of_derailment):
            return [0, 1] + [0] * (len(conditions.consist) - point_of_derailment - 1)

    assert rd.severity(SCENARIO, model=Pair()).data["models"]["Pair"]["mean"] == 2


def test_the_median_and_the_95th_percentile_are_counts_of_vehicles():
    class UpToSeven:
        def pmf(self, conditions, point_of_derailment):
            return [1 / 7] * 7 + [0] * (len(conditions.consist) - point_of_derailment - 6)

    found = rd.severity(SCENARIO, model=UpToSeven()).data["models"]["UpToSeven"]
    assert (found["median"], found["p95"]) == (4, 7)
