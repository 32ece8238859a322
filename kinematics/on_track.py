"""Where each vehicle stands on the profile as the derailment begins, for drawing."""

from dataclasses import dataclass

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.track import SHORTFALL_FT
from kinematics.profile import Profile
from kinematics.reprs import short_repr
from kinematics.units import Floats

MARGIN_SHARE = 0.15


@short_repr
@dataclass(frozen=True)
class TrainOnTrack:
    """One entry a vehicle, front to rear, in feet past the POD; those behind it are negative.

    An elevation is NaN where the head end stands beyond the profile. `profile` is the part under
    the train, with a little more at each end.
    """

    front_ft: Floats
    rear_ft: Floats
    front_elevation_ft: Floats
    rear_elevation_ft: Floats
    profile: Profile


def train_on_track(scenario: Scenario) -> TrainOnTrack:
    if scenario.track is None:
        raise InputError.of("no_profile", "the scenario has no track profile")
    profile = scenario.track.from_pod
    behind_ft = np.append(0.0, np.cumsum(scenario.consist.length_ft))
    coupler_ft = behind_ft[scenario.point_of_derailment - 1] - behind_ft
    is_on = coupler_ft <= profile.distance_ft[-1] + SHORTFALL_FT
    elevation_ft = np.where(is_on, profile.elevation_at(coupler_ft), np.nan)
    margin_ft = MARGIN_SHARE * behind_ft[-1]
    return TrainOnTrack(
        front_ft=coupler_ft[:-1],
        rear_ft=coupler_ft[1:],
        front_elevation_ft=elevation_ft[:-1],
        rear_elevation_ft=elevation_ft[1:],
        profile=profile.between(coupler_ft[-1] - margin_ft, coupler_ft[0] + margin_ft),
    )
