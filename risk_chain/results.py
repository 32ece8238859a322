"""What the chain returns. Every figure is for all of a shipment's trains."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from kinematics.reprs import short_repr
from kinematics.units import Floats
from risk_chain.stages.fire import burn_distance_ft
from risk_chain.stages.gallons import Spills, gallons_reached


@short_repr
@dataclass(frozen=True)
class Risk:
    """The two distributions are per derailment, with index 0 for none."""

    expected_derailments: float
    expected_tank_cars_derailed: float
    expected_cars_releasing: float
    expected_gallons: float
    expected_casualties: float
    probability_of_release: float
    tank_cars_pmf: Floats
    releases_pmf: Floats
    expected_fires: float = 0.0


@short_repr
@dataclass(frozen=True)
class SegmentRisks:
    """One entry a segment, in route order. A spill is a derailment in which any car releases.

    Residents are the people in the evacuation zone, counted once for each spill: the expected zone
    times the density. People affected are counted again for each releasing car, and are None
    without a hazard area. Residents, deaths and injuries are None without a population. Deaths and
    injuries are from fires of flammable liquid, and are also None for a train of gases alone.
    """

    miles: Floats
    speed_mph: Floats
    expected_derailments: Floats
    expected_tank_cars_derailed: Floats
    expected_cars_releasing: Floats
    expected_gallons: Floats
    expected_casualties: Floats
    expected_people_affected: Floats | None
    expected_spills: Floats | None = None
    grade_under_train_percent: Floats | None = None
    expected_zone_sq_mi: Floats | None = None
    expected_residents: Floats | None = None
    expected_deaths: Floats | None = None
    expected_injuries: Floats | None = None


@short_repr
@dataclass(frozen=True)
class Exceedance:
    """The expected number of derailments that reach each level or more."""

    level: Floats
    frequency: Floats

    @classmethod
    def pooled(cls, curves: Sequence["Exceedance"]) -> "Exceedance":
        """The sum of several curves. Between its levels, each is read at the next one up."""
        levels = np.unique(np.concatenate([curve.level for curve in curves]))
        frequencies = [
            np.append(curve.frequency, 0.0)[np.searchsorted(curve.level, levels)]
            for curve in curves
        ]
        return cls(levels, np.sum(frequencies, axis=0))


class Cleared(NamedTuple):
    """A zone, the reach of its commodity, and the expected spills on the mainline that clear it."""

    area_sq_mi: float
    reach_ft: float
    spills: float


@dataclass(frozen=True)
class GivenARelease:
    """What to plan for. One spill in two reaches the median, and one in ten the larger size.

    `burn_distance_ft` is an estimate for those two spills, were they to burn as a pool: from its
    centre to the farthest second-degree burn. It goes by the spills of flammable liquid alone, and
    is None if there are none.
    """

    median_gallons: float
    one_in_ten_gallons: float
    probability_of_fire: float
    burn_distance_ft: tuple[float, float] | None


@short_repr
@dataclass(frozen=True)
class ShipmentRisk:
    """`position_probability` is per mainline derailment, by position in the departing train.

    The exceedance curves cover mainline and yards; the F–N curves, the mainline alone. Of those,
    `residents` counts a person once for each spill, and `people` once for each releasing car.
    """

    mainline: Risk
    yards: Risk
    total: Risk
    yard_activities: dict[str, Risk]
    segments: SegmentRisks
    position_probability: Floats
    cars_releasing: Exceedance
    gallons: Exceedance
    people: Exceedance | None
    release_model: str = "constant"
    residents: Exceedance | None = None
    zones: Sequence[Cleared] = field(default=(), repr=False)
    spills: Sequence[Spills] = field(default=(), repr=False, compare=False)
    pools: Sequence[Spills] = field(default=(), repr=False, compare=False)

    @property
    def expected_people_affected(self) -> float | None:
        return _total(self.segments.expected_people_affected)

    @property
    def expected_residents(self) -> float | None:
        return _total(self.segments.expected_residents)

    @property
    def expected_deaths(self) -> float | None:
        return _total(self.segments.expected_deaths)

    @property
    def expected_injuries(self) -> float | None:
        return _total(self.segments.expected_injuries)

    @property
    def given_a_release(self) -> GivenARelease | None:
        return given_a_release([self])


def given_a_release(risks: Sequence[ShipmentRisk]) -> GivenARelease | None:
    """Over all the spills of these shipments, yards included. None if nothing can release."""
    spills = [part for risk in risks for part in risk.spills]
    pools = [part for risk in risks for part in risk.pools]
    if not _frequency(spills):
        return None
    fires, burns_ft = sum(risk.total.expected_fires for risk in risks), None
    gallons = _median_and_one_in_ten(spills)
    if _frequency(pools):
        are_all_pools = list(map(id, pools)) == list(map(id, spills))
        burning = gallons if are_all_pools else _median_and_one_in_ten(pools)
        median_ft, one_in_ten_ft = map(burn_distance_ft, burning)
        burns_ft = median_ft, one_in_ten_ft
    return GivenARelease(*gallons, fires / _frequency(spills), burns_ft)


def _frequency(spills: Sequence[Spills]) -> float:
    return sum(float(part.by_count[1:].sum()) for part in spills)


def _median_and_one_in_ten(spills: Sequence[Spills]) -> tuple[float, float]:
    frequency = _frequency(spills)
    median, one_in_ten = gallons_reached(spills, [0.5 * frequency, 0.1 * frequency])
    return median, one_in_ten


def _total(by_segment: Floats | None) -> float | None:
    return None if by_segment is None else float(by_segment.sum())
