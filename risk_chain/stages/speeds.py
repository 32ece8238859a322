"""The speed at which trains derail, which is seldom the speed that the timetable allows.

Under `derailment_speed = "recorded"`, a segment's derailments have the speeds that FRA recorded on
its class of track, each cut down to the segment's own speed and to any limit.
"""

from functools import cache

import numpy as np

from kinematics.inputs import published
from kinematics.units import Floats, Ints

# 49 CFR 213.9, for freight trains. Entry 0 is class 1.
CLASS_LIMITS_MPH = np.array([10.0, 25.0, 40.0, 60.0, 80.0])
# A limit that was given in km/h may be this much over.
ROUNDING_MPH = 0.5
# With neither a class nor a speed. More mainline derailments are on it than on any other class.
USUAL_CLASS = 4
# Excepted track has the limit of class 1. The classes above 5 have too few records of their own.
_TAKEN_AS = {"X": 1, **{str(number): min(number, 5) for number in range(1, 10)}}


def speed_class(track_class: str | None) -> int:
    """The class from 1 to 5 whose speeds a class of track has; 0 if it is not one of FRA's."""
    return _TAKEN_AS.get(track_class or "", 0)


def assumed_class(speed_mph: Floats) -> Ints:
    """The lowest class that allows each speed. NaN is no speed."""
    allowing = np.searchsorted(CLASS_LIMITS_MPH[:-1], speed_mph - ROUNDING_MPH) + 1
    return np.where(np.isnan(speed_mph), USUAL_CLASS, allowing)


@cache
def recorded(number: int) -> tuple[Floats, Floats]:
    """That class's speeds in mph, and the share of its derailments at each."""
    table = published("risk_chain", "derailment_speeds")
    speeds_mph, counts = np.array([table["speeds_mph"], table[f"class_{number}"]])
    return speeds_mph[counts > 0], counts[counts > 0] / counts.sum()


def cut_down(number: int, ceiling_mph: Floats) -> tuple[Floats, Floats]:
    """That class's speeds, with a row for each ceiling, and the share at each column."""
    speeds_mph, shares = recorded(number)
    return np.minimum(speeds_mph, ceiling_mph[:, None]), shares
