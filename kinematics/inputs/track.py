"""The track under the train: its rise and fall, its curves, and where on it the train derails."""

import re
from functools import cached_property
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from kinematics.inputs.base import Input, InputError, Number, Range
from kinematics.line import (
    Posts,
    Scale,
    ScaleName,
    direction_of,
    gaps_filled,
    running_total,
    turning_point,
)
from kinematics.profile import Profile
from kinematics.units import FT, FT_PER_MILE, Floats

MAX_PROFILE_POINTS = 200_000
# A profile may fall this far short of the train's end, as one of rounded mileposts does.
SHORTFALL_FT = 1.0
_FT_IN = {"ft": 1.0, "miles": FT_PER_MILE, "milepost": FT_PER_MILE}
_POINT_SCALES: dict[str, ScaleName] = {
    "distance_ft": "ft",
    "distance_miles": "miles",
    "milepost": "milepost",
}
_POD_SCALES: dict[str, ScaleName] = {
    "derailment_at_ft": "ft",
    "derailment_at_miles": "miles",
    "derailment_milepost": "milepost",
}


class ProfilePoint(Input):
    """One row of a profile. Its grade and its curve hold from here to the next row."""

    distance_ft: Number | None = None
    distance_miles: Number | None = None
    milepost: Number | None = None
    elevation_ft: Number | None = None
    grade_percent: Number | None = None
    curve_degrees: Number | None = None

    # Wide, because a surveyed profile is noisy: a spike earns a warning instead.
    ranges: ClassVar[dict[str, Range]] = {
        "elevation_ft": Range(-40_000, 40_000),
        "grade_percent": Range(-1000, 1000),
        "curve_degrees": Range(-60, 60, hint="Give the degree of curve, not its radius."),
    }

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        _place(self, _POINT_SCALES)
        return self


_STATIONS = {"derailment_at_ft": r"\d+\+\d\d(\.\d*)?", "derailment_at_m": r"\d+\+\d{3}(\.\d*)?"}


def _place(given: Input, scales: dict[str, ScaleName]) -> tuple[str, float]:
    """The one key that says where something is, and its value in feet."""
    found = [key for key in scales if getattr(given, key) is not None]
    if not found:
        raise InputError.of("no_place", "give one of {keys:,}", keys=list(scales))
    if len(found) > 1:
        raise InputError.of("two_places", "give only one of {keys:,}", keys=found)
    return found[0], getattr(given, found[0]) * _FT_IN[scales[found[0]]]


class Track(Input):
    """A profile, and the place of the derailment on the profile's own scale.

    The rows are in the order of travel, unless `reversed`. Either way a grade is positive uphill
    from its row to the next.
    """

    profile: Annotated[tuple[ProfilePoint, ...], Field(max_length=MAX_PROFILE_POINTS)]
    derailment_at_ft: Number | None = None
    derailment_at_miles: Number | None = None
    derailment_milepost: Number | None = None
    reversed: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_stations(cls, given: Any) -> Any:
        """A surveyor writes 10,050 ft as 100+50, and 26,050 m as 26+050."""
        for key, station in _STATIONS.items():
            if isinstance(given, dict) and re.fullmatch(station, text := str(given.get(key))):
                return given | {key: text.replace("+", "")}
        return given

    @model_validator(mode="after")
    def _derails_on_the_profile(self) -> Self:
        if len(self.profile) < 2:
            raise InputError.of("short_profile", "a profile needs two or more points")
        first_ft, last_ft = self.from_pod.distance_ft[[0, -1]]
        if first_ft > SHORTFALL_FT or last_ft < -SHORTFALL_FT:
            raise InputError.of(
                "derailment_off_profile",
                "the derailment, at {pod}, is not on the profile, which runs "
                "from {first} to {last}",
                pod=self.scale.post_at(0),
                first=self.scale.post_at(first_ft),
                last=self.scale.post_at(last_ft),
            )
        return self

    @cached_property
    def scale(self) -> Scale:
        """The profile's own scale, whose origin is the point of derailment."""
        key, first_ft = _place(self.profile[0], _POINT_SCALES)
        last_ft = _place(self.profile[-1], _POINT_SCALES)[1]
        direction = direction_of(np.array([first_ft, last_ft])) * (-1 if self.reversed else 1)
        return Scale(_POINT_SCALES[key], _place(self, _POD_SCALES)[1], direction)

    def _of_points(self, key: str) -> Floats:
        """In the order of travel, and NaN where it is blank."""
        values = np.array([getattr(point, key) for point in self.profile], float)
        return values[::-1] if self.reversed else values

    def _of_stretches(self, key: str) -> Floats:
        """A stretch takes its grade and curve from the earlier of its two rows."""
        return self._of_points(key)[1:] if self.reversed else self._of_points(key)[:-1]

    @property
    def grades_percent(self) -> Floats:
        """The stated grade of each stretch, as the train meets it."""
        return self._of_stretches("grade_percent") * (-1 if self.reversed else 1)

    def _row(self, point: int) -> int:
        """The number of a point in the profile as it was given, from its index in travel."""
        return len(self.profile) - point if self.reversed else point + 1

    @cached_property
    def from_pod(self) -> Profile:
        """The profile as arrays, measured from the point of derailment."""
        distance_ft = self.scale.past_origin_ft(self._posts_ft())
        curve_degrees = np.append(np.abs(np.nan_to_num(self._of_stretches("curve_degrees"))), 0.0)
        return Profile(distance_ft, self._elevations_ft(distance_ft), curve_degrees)

    def _posts_ft(self) -> Floats:
        key = _place(self.profile[0], _POINT_SCALES)[0]
        posts_ft = self._of_points(key) * _FT_IN[self.scale.name]
        if np.isnan(posts_ft).any():
            raise _blank(self._row(int(np.isnan(posts_ft).argmax())), key)
        if (turn := turning_point(posts_ft)) is not None:
            raise InputError.of(
                "turns_back",
                "profile point {number} turns back, from {posts}; "
                "list the points in the order of travel",
                number=self._row(turn),
                posts=Posts(self.scale.name, tuple(posts_ft[turn - 1 : turn + 1] / FT_PER_MILE)),
            )
        if posts_ft[0] == posts_ft[-1]:
            raise InputError.of(
                "no_length", "the profile has no length: every point has the same {key}", key=key
            )
        return posts_ft

    def _elevations_ft(self, distance_ft: Floats) -> Floats:
        """A point that only starts or ends a curve may leave its elevation blank."""
        elevation_ft, grade_percent = self._of_points("elevation_ft"), self.grades_percent
        known = ~np.isnan(elevation_ft)
        if known[0] and known[-1]:
            return gaps_filled(distance_ft, elevation_ft)
        if (blank := np.isnan(grade_percent)).any():
            if blank.all():
                number = self._row(len(known) - 1 if known[0] else 0)
            else:
                stretch = int(blank.argmax())
                number = min(self._row(stretch), self._row(stretch + 1))
            raise _blank(number, "elevation_ft", "grade_percent")
        climb_ft = running_total(np.diff(distance_ft) * grade_percent / 100)
        return climb_ft + ((elevation_ft - climb_ft)[known][0] if known.any() else 0.0)

    def check_reaches(self, behind_ft: float = 0.0, ahead_ft: float = 0.0) -> None:
        """Refuse a train that stands this far behind or ahead of the POD, and off the profile."""
        first_ft, last_ft = self.from_pod.distance_ft[[0, -1]]
        for end, side, needed_ft, given_ft, sign in (
            ("starts", "behind", behind_ft, -first_ft, -1),
            ("ends", "ahead of", ahead_ft, last_ft, 1),
        ):
            if needed_ft > given_ft + SHORTFALL_FT:
                raise InputError.of(
                    "profile_too_short",
                    "the profile does not reach under the train: it {end} {given:5} {side} the "
                    "point of derailment, and the train stands {needed:5} {side} it. "
                    "Extend the profile to {post}",
                    end=end,
                    side=side,
                    given=FT(round(abs(given_ft))),
                    needed=FT(round(needed_ft)),
                    post=self.scale.post_at(sign * needed_ft),
                )


def _blank(number: int, *keys: str) -> InputError:
    return InputError.of(
        "blank_point", "profile point {number} gives no {keys:or}", number=number, keys=keys
    )
