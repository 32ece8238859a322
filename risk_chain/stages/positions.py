"""Stage 3: the chance that the vehicle at each position derails."""

from functools import lru_cache

import numpy as np

from kinematics.units import Floats, Ints
from severity_models import Conditions, SeverityModel, pmf_by_pod


def derailed_strings(pod: Floats, severity: SeverityModel, conditions: Conditions) -> Floats:
    """P(the string starts at row + 1 and is column + 1 vehicles long | derailment)."""
    return pod[:, None] * pmf_by_pod(severity, conditions)


@lru_cache(maxsize=8)
def last_index(vehicles: int) -> Ints:
    """The index of the last vehicle of each string."""
    return np.add.outer(np.arange(vehicles), np.arange(vehicles))


def position_probabilities(strings: Floats) -> Floats:
    """Report Eq. 3-10: a vehicle derails if the string starts at or ahead of it and reaches it."""
    vehicles = len(strings)
    at_least_this_long = np.cumsum(strings[:, ::-1], axis=1)[:, ::-1]
    reached = np.bincount(last_index(vehicles).ravel(), at_least_this_long.ravel())
    return np.minimum(reached[:vehicles], 1.0)
