"""A long route is held as columns, and still behaves as a tuple of checked segments."""

import pickle

import numpy as np
import pytest
from pydantic import TypeAdapter, ValidationError

from risk_chain.inputs.route import MOST_CHECKED_SINGLY, Route, RouteField, Segment

ROWS = MOST_CHECKED_SINGLY + 10
checked = TypeAdapter(RouteField).validate_python
one_by_one = TypeAdapter(tuple[Segment, ...]).validate_python


def long_route():
    rows = [{"km": 1 + index / 7, "speed_mph": 10 + index % 50} for index in range(ROWS)]
    rows[3] |= {"grade_percent": -1, "track_class": "Class 4", "name": "Ames", "set_off": "A, B"}
    rows[4] |= {"start_elevation_m": 100, "end_elevation_m": 90.5, "track_class": 2}
    rows[5] |= {"coordinates": [[-93.6, 42.0], [-93.5, 42.1]], "cause": "broken rail"}
    return rows


def test_a_long_route_builds_no_segment_and_equals_its_segments(monkeypatch):
    segments, built = one_by_one(long_route()), []
    construct = Segment.model_construct
    monkeypatch.setattr(
        Segment, "model_construct", lambda **row: built.append(row) or construct(**row)
    )
    route = checked(long_route())
    assert route.speed_mph.tolist() == [segment.speed_mph for segment in segments]
    assert (route.set_offs, route.rise_ft[4]) == ({3: ["A", "B"]}, pytest.approx(-9.5 / 0.3048))
    assert "_segments" not in vars(route)
    assert len(built) < 5
    assert (route[3], route[-1], route[4:6]) == (segments[3], segments[-1], segments[4:6])
    assert route == segments == pickle.loads(pickle.dumps(route))
    assert (hash(route), route + segments[:1]) == (hash(segments), segments + segments[:1])


@pytest.mark.parametrize(
    "fault",
    [
        {"km": 0},
        {"km": None},
        {"miles": 1},
        {"speed_mph": 900},
        {"speed_mph": True},
        {"speed": 40},
        {"grade_percent": float("nan")},
        {"from_milepost": float("inf")},
        {"population_per_sq_mi": -1},
        {"population_per_sq_mi": 10**400},
        {"cause": "gremlins"},
        {"start_elevation_m": 10},
        {"start_elevation_m": 10, "end_elevation_m": 11, "grade_percent": 1},
        {"coordinates": [[42.0, -93.6], [42.1, -93.5]]},
        {"coordinates": [[-93.6, 42.0]]},
        {"coordinates": [[-93.6, 42.0], [-93.5]]},
        {"coordinates": [-93.6, 42.0]},
        {"coordinates": 7},
    ],
)
def test_a_long_route_is_refused_as_its_segment_would_be(fault):
    rows = long_route()
    rows[400] |= fault
    errors = []
    for check in (checked, one_by_one):
        with pytest.raises(ValidationError) as raised:
            check(rows)
        errors.append([raised.value.errors()[0][part] for part in ("loc", "msg")])
    assert errors[0] == errors[1]
    assert errors[0][0][0] == 400


def test_numbers_written_as_text_are_still_read():
    rows = long_route()
    rows[7] |= {"speed_mph": "33", "name": 12}
    assert checked(rows) == one_by_one(rows)


def test_columns_are_checked_when_they_are_taken():
    route = Route.from_columns(np.ones(3), speed_mph=40, track_class=[4, None, "x"])
    assert checked(route).track_class.tolist() == ["4", None, "X"]
    with pytest.raises(ValidationError) as raised:
        checked(route.with_columns(speed_mph=[40, -5, 40]))
    assert raised.value.errors()[0]["loc"] == (1,)
