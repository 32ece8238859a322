"""Stage 8: people inside the hazard area (Kawprasert and Barkan 2010, Eq. 1).

As in that equation, each releasing car counts its own area, with no allowance for overlap.
"""

from collections.abc import Sequence

import numpy as np

from kinematics.units import Floats
from risk_chain.inputs.shipment import Hazard
from risk_chain.stages.releases import at_least

CURVE_POINTS = 300


def people_affected(
    cars_releasing: Floats, population_per_sq_mi: Floats, hazards: Sequence[Hazard]
) -> Floats:
    mean_area_sq_mi = sum(hazard.probability * hazard.area_sq_mi for hazard in hazards)
    return cars_releasing * mean_area_sq_mi * population_per_sq_mi


def fn_curve(
    releases_frequency: Floats, population_per_sq_mi: Floats, hazards: Sequence[Hazard]
) -> tuple[Floats, Floats]:
    """N, and the expected number of derailments that affect N people or more.

    `releases_frequency` has a row for each segment. The curve is exact at each N that it lists;
    when more than CURVE_POINTS are possible, it lists that many, evenly spread in the logarithm.
    """
    hazards = [hazard for hazard in hazards if hazard.area_sq_mi and hazard.probability]
    lived_on = np.flatnonzero(population_per_sq_mi)
    lived_on = lived_on[np.argsort(population_per_sq_mi[lived_on])]
    densities = population_per_sq_mi[lived_on]
    counts = np.flatnonzero(releases_frequency[:, 1:].any(axis=0)) + 1
    if not (hazards and len(densities) and len(counts)):
        return np.zeros(0), np.zeros(0)

    areas_sq_mi = [hazard.area_sq_mi for hazard in hazards]
    levels = _thinned(np.outer(np.outer(_thinned(densities), counts), areas_sq_mi))
    at_level = np.zeros(len(levels))
    # A count at a time, so that a long route needs no second copy of its frequencies.
    for count in counts:
        frequency = releases_frequency[lived_on, count]
        for hazard in hazards:
            reached = np.searchsorted(levels, densities * count * hazard.area_sq_mi, "right") - 1
            at_level += hazard.probability * np.bincount(reached, frequency, len(levels))
    return levels[at_level > 0], at_least(at_level)[at_level > 0]


def _thinned(values: Floats) -> Floats:
    """The distinct values in order: CURVE_POINTS at most, with the least and the greatest."""
    distinct = np.unique(values)
    if len(distinct) <= CURVE_POINTS:
        return distinct
    wanted = np.geomspace(distinct[0], distinct[-1], CURVE_POINTS)
    return np.unique(distinct[np.minimum(np.searchsorted(distinct, wanted), len(distinct) - 1)])
