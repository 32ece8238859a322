"""Stage 8: the people in the zone that a spill clears (Kawprasert and Barkan 2010).

*Residents* are counted once for each spill. *People affected* follow that paper's Eq. 1, which
counts a zone again for each releasing car.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kinematics.units import Floats
from risk_chain.inputs.commodities import NEAR_FT, Commodity
from risk_chain.inputs.shipment import Hazard, radius_ft
from risk_chain.inputs.tables import Tables
from risk_chain.stages.fire import chance_of_any
from risk_chain.stages.releases import at_least

CURVE_POINTS = 300


class Zones(NamedTuple):
    """The zones that a derailment may clear, and how to find the chance of each.

    Each row of `counts` is an event: that some releasing car *counts*, where a car of each
    commodity (columns) counts with the chance given. A row of 1s is any spill at all. The chances
    of these events, times `shares`, are the chances of the zones. A zone's people are those who
    live within `reaches_ft` of the track: the farthest that its commodity is ever cleared.
    """

    areas_sq_mi: Floats
    reaches_ft: Floats
    counts: Floats
    shares: Floats


def own_zones(hazards: Sequence[Hazard], commodities: int) -> Zones:
    areas_sq_mi = np.array([hazard.area_sq_mi for hazard in hazards])
    shares = np.array([[hazard.probability for hazard in hazards]])
    reaches_ft = np.array([radius_ft(area_sq_mi) or NEAR_FT for area_sq_mi in areas_sq_mi])
    return Zones(areas_sq_mi, reaches_ft, np.ones((1, commodities)), shares)


def guidebook_zones(commodities: Sequence[Commodity], tables: Tables) -> Zones:
    """A derailment clears the largest zone of what releases. Day and night are equally likely.

    So it clears a given area or more if one of the commodities A releases, whose zones are always
    that large, or if there is a fire, F, and one of B releases, whose zones are that large in a
    fire. B includes A, so the chance is P(B) − P(B or F) + P(A or F).
    """
    # By day and by night; with no fire and with one; for each commodity.
    zones_sq_mi = np.array(
        [
            [[cargo.zone_sq_mi(fire, night) for cargo in commodities] for fire in (False, True)]
            for night in (False, True)
        ]
    )
    areas_sq_mi, ignites = np.unique(zones_sq_mi), ignition_chances(commodities, tables)
    reaching: dict[tuple[float, ...], Floats] = defaultdict(lambda: np.zeros(len(areas_sq_mi)))
    for index, area_sq_mi in enumerate(areas_sq_mi):
        for always, in_a_fire in (zones_sq_mi >= area_sq_mi).astype(float):
            reaching[tuple(in_a_fire)][index] += 0.5
            reaching[tuple(np.maximum(in_a_fire, ignites))][index] -= 0.5
            reaching[tuple(np.maximum(always, ignites))][index] += 0.5
    events = [counts for counts, terms in reaching.items() if any(counts) and terms.any()]
    shares = [-np.diff(reaching[counts], append=0.0) for counts in events]
    reach_ft = {
        area_sq_mi: cargo.reach_ft
        for cargo, own_sq_mi in zip(commodities, zones_sq_mi.T, strict=True)
        for area_sq_mi in own_sq_mi.flat
    }
    reaches_ft = np.array([reach_ft[area_sq_mi] for area_sq_mi in areas_sq_mi])
    return Zones(areas_sq_mi, reaches_ft, np.array(events), np.array(shares))


def ignition_chances(commodities: Sequence[Commodity], tables: Tables) -> Floats:
    return np.array([tables.fire_share if cargo.burns else 0.0 for cargo in commodities])


def mean_zone_sq_mi(commodity: Commodity, cars_releasing: ArrayLike, tables: Tables) -> Floats:
    """The guidebook's, when so many cars of one commodity release."""
    zones = guidebook_zones([commodity], tables)
    events = chance_of_any(zones.counts[:, 0], np.asarray(cars_releasing)[..., None])
    return events @ zones.shares @ zones.areas_sq_mi


def people_affected(
    cars_releasing: Floats, population_per_sq_mi: Floats, hazards: Sequence[Hazard]
) -> Floats:
    mean_area_sq_mi = sum(hazard.probability * hazard.area_sq_mi for hazard in hazards)
    return cars_releasing * mean_area_sq_mi * population_per_sq_mi


def residents_curve(
    by_zone: Floats, population_per_sq_mi: Floats, areas_sq_mi: Floats
) -> tuple[Floats, Floats]:
    """The F–N curve, from each segment's (rows) frequency of each zone."""
    outcomes = [_Outcome(area, zone, 1.0) for zone, area in enumerate(areas_sq_mi)]
    return _fn_curve(by_zone, population_per_sq_mi, outcomes)


def people_affected_curve(
    by_count: Floats, population_per_sq_mi: Floats, hazards: Sequence[Hazard]
) -> tuple[Floats, Floats]:
    """The F–N curve, from each segment's (rows) frequency of each number of cars releasing."""
    outcomes = [
        _Outcome(cars * hazard.area_sq_mi, cars, hazard.probability)
        for cars in range(by_count.shape[1])
        for hazard in hazards
    ]
    return _fn_curve(by_count, population_per_sq_mi, outcomes)


class _Outcome(NamedTuple):
    """An area that is affected in a share of the derailments of one column of frequencies."""

    area_sq_mi: float
    column: int
    share: float


def _fn_curve(
    frequency: Floats, population_per_sq_mi: Floats, outcomes: Sequence[_Outcome]
) -> tuple[Floats, Floats]:
    """N, and the expected number of derailments that affect N people or more.

    The curve is exact at each N that it lists; when more than CURVE_POINTS are possible, it lists
    that many, evenly spread in the logarithm.
    """
    lived_on = np.flatnonzero(population_per_sq_mi)
    lived_on = lived_on[np.argsort(population_per_sq_mi[lived_on])]
    densities, happens = population_per_sq_mi[lived_on], frequency.sum(axis=0) > 0
    outcomes = [one for one in outcomes if one.area_sq_mi and one.share and happens[one.column]]
    if not (len(densities) and outcomes):
        return np.zeros(0), np.zeros(0)

    levels = _thinned(np.outer(_thinned(densities), [one.area_sq_mi for one in outcomes]))
    at_level = np.zeros(len(levels))
    # A column at a time, so that a long route needs no second copy of its frequencies.
    for area_sq_mi, column, share in outcomes:
        reached = np.searchsorted(levels, densities * area_sq_mi, "right") - 1
        at_level += share * np.bincount(reached, frequency[lived_on, column], len(levels))
    return levels[at_level > 0], at_least(at_level)[at_level > 0]


def _thinned(values: Floats) -> Floats:
    """The distinct values in order: CURVE_POINTS at most, with the least and the greatest."""
    distinct = np.unique(values)
    if len(distinct) <= CURVE_POINTS:
        return distinct
    wanted = np.geomspace(distinct[0], distinct[-1], CURVE_POINTS)
    return np.unique(distinct[np.minimum(np.searchsorted(distinct, wanted), len(distinct) - 1)])
