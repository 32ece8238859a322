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
    densities, which = np.unique(population_per_sq_mi, return_inverse=True)
    frequency = np.zeros((len(densities), releases_frequency.shape[1]))
    np.add.at(frequency, which, releases_frequency)
    per_sq_mi = np.outer(densities, np.arange(frequency.shape[1]))
    happens = (frequency > 0) & (per_sq_mi > 0)
    per_sq_mi, frequency = per_sq_mi[happens], frequency[happens]
    hazards = [hazard for hazard in hazards if hazard.area_sq_mi and hazard.probability]
    if not hazards or not happens.any():
        return np.zeros(0), np.zeros(0)

    levels = np.unique(np.outer(np.unique(per_sq_mi), [hazard.area_sq_mi for hazard in hazards]))
    if len(levels) > CURVE_POINTS:
        wanted = np.geomspace(levels[0], levels[-1], CURVE_POINTS)
        levels = np.unique(levels[np.minimum(np.searchsorted(levels, wanted), len(levels) - 1)])
    at_level = np.zeros(len(levels))
    for hazard in hazards:
        reached = np.searchsorted(levels, per_sq_mi * hazard.area_sq_mi, side="right") - 1
        at_level += hazard.probability * np.bincount(reached, frequency, len(levels))
    return levels, at_least(at_level)
