"""The track under the train: its rise and fall, its curves, and where on it the train derails."""

from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from kinematics.inputs.base import Input, InputError, Number, Range
from kinematics.profile import Profile
from kinematics.units import FT_PER_MILE, Floats

MAX_PROFILE_POINTS = 200_000
# A profile may fall this far short of the train's end, as one of rounded mileposts does.
SHORTFALL_FT = 1.0
_POINT_PLACES = {"distance_ft": 1.0, "distance_miles": FT_PER_MILE, "milepost": FT_PER_MILE}
_POD_PLACES = {
    "derailment_at_ft": 1.0,
    "derailment_at_miles": FT_PER_MILE,
    "derailment_milepost": FT_PER_MILE,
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
        _place(self, _POINT_PLACES)
        return self


def _place(given: Input, keys: dict[str, float]) -> tuple[str, float]:
    """The one key that says where something is, and its value in feet."""
    found = [key for key in keys if getattr(given, key) is not None]
    if len(found) != 1:
        raise InputError(f"give {'only ' if found else ''}one of {', '.join(found or keys)}")
    return found[0], getattr(given, found[0]) * keys[found[0]]


@dataclass(frozen=True)
class Scale:
    """The profile's own scale. `direction` is −1 where it falls in the order of travel."""

    key: str
    pod_ft: float
    direction: float

    def name_of(self, past_pod_ft: float) -> str:
        """A place as the profile would give it, such as "milepost 49.5"."""
        value = (self.pod_ft + self.direction * past_pod_ft) / _POINT_PLACES[self.key]
        if self.key == "distance_ft":
            return f"{value:,.0f} ft"
        return f"{'milepost' if self.key == 'milepost' else 'mile'} {value:,.2f}"


class Track(Input):
    """A profile in the order of travel, and the place of the derailment on the profile's scale."""

    profile: Annotated[tuple[ProfilePoint, ...], Field(max_length=MAX_PROFILE_POINTS)]
    derailment_at_ft: Number | None = None
    derailment_at_miles: Number | None = None
    derailment_milepost: Number | None = None

    @model_validator(mode="after")
    def _derails_on_the_profile(self) -> Self:
        if len(self.profile) < 2:
            raise InputError("a profile needs two or more points")
        first_ft, last_ft = self.from_pod.distance_ft[[0, -1]]
        if first_ft > SHORTFALL_FT or last_ft < -SHORTFALL_FT:
            raise InputError(
                f"the derailment, at {self.scale.name_of(0)}, is not on the profile, which runs "
                f"from {self.scale.name_of(first_ft)} to {self.scale.name_of(last_ft)}"
            )
        return self

    @property
    def scale(self) -> Scale:
        (key, first_ft), (_, last_ft) = (_place(self.profile[i], _POINT_PLACES) for i in (0, -1))
        return Scale(key, _place(self, _POD_PLACES)[1], 1.0 if last_ft >= first_ft else -1.0)

    def column(self, key: str) -> Floats:
        """One key of every point, NaN where it is blank."""
        return np.array([getattr(point, key) for point in self.profile], float)

    @cached_property
    def from_pod(self) -> Profile:
        """The profile as arrays, measured from the point of derailment."""
        distance_ft = self._distances_ft()
        curve_degrees = np.abs(np.nan_to_num(self.column("curve_degrees")))
        return Profile(distance_ft, self._elevations_ft(distance_ft), curve_degrees)

    def _distances_ft(self) -> Floats:
        scale = self.scale
        places = self.column(scale.key)
        if np.isnan(places).any():
            raise InputError(f"profile point {_first(np.isnan(places))} gives no {scale.key}")
        distance_ft = scale.direction * (places * _POINT_PLACES[scale.key] - scale.pod_ft)
        if (backward := np.diff(distance_ft) < 0).any():
            number = _first(backward)
            raise InputError(
                f"profile point {number + 1} turns back, from {scale.key} {places[number - 1]:.10g}"
                f" to {places[number]:.10g}; list the points in the order of travel"
            )
        if distance_ft[0] == distance_ft[-1]:
            raise InputError(f"the profile has no length: every point has the same {scale.key}")
        return distance_ft

    def _elevations_ft(self, distance_ft: Floats) -> Floats:
        """A point that only starts or ends a curve may leave its elevation blank."""
        elevation_ft, grade_percent = self.column("elevation_ft"), self.column("grade_percent")[:-1]
        known = ~np.isnan(elevation_ft)
        if known[0] and known[-1]:
            between_ft = np.interp(distance_ft, distance_ft[known], elevation_ft[known])
            return np.where(known, elevation_ft, between_ft)
        if np.isnan(grade_percent).any():
            by_grades = not np.isnan(grade_percent).all()
            blank = _first(np.isnan(grade_percent)) if by_grades or not known[0] else len(known)
            raise InputError(f"profile point {blank} gives no elevation_ft or grade_percent")
        climb_ft = np.append(0.0, np.cumsum(np.diff(distance_ft) * grade_percent / 100))
        return climb_ft + ((elevation_ft - climb_ft)[known][0] if known.any() else 0.0)

    def check_reaches(self, behind_ft: float = 0.0, ahead_ft: float = 0.0) -> None:
        """Refuse a train that stands this far behind or ahead of the POD, and off the profile."""
        first_ft, last_ft = self.from_pod.distance_ft[[0, -1]]
        for end, side, needed_ft, given_ft, sign in (
            ("starts", "behind", behind_ft, -first_ft, -1),
            ("ends", "ahead of", ahead_ft, last_ft, 1),
        ):
            if needed_ft > given_ft + SHORTFALL_FT:
                raise InputError(
                    f"the profile does not reach under the train: it {end} {abs(given_ft):,.0f} ft "
                    f"{side} the point of derailment, and the train stands {needed_ft:,.0f} ft "
                    f"{side} it. Extend the profile to {self.scale.name_of(sign * needed_ft)}"
                )


def _first(flags: np.ndarray) -> int:
    return int(np.argmax(flags)) + 1
