"""What the chain returns. Every figure is for all of a shipment's trains."""

from dataclasses import dataclass

from kinematics.reprs import short_repr
from kinematics.units import Floats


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


@short_repr
@dataclass(frozen=True)
class SegmentRisks:
    """One entry a segment, in route order. People are None without a hazard area.

    A spill is a derailment in which any car releases.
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


@short_repr
@dataclass(frozen=True)
class Exceedance:
    """The expected number of derailments that reach each level or more."""

    level: Floats
    frequency: Floats


@short_repr
@dataclass(frozen=True)
class ShipmentRisk:
    """`position_probability` is per mainline derailment, by position in the departing train.

    The exceedance curves cover mainline and yards; the F–N curve, `people`, the mainline alone.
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

    @property
    def expected_people_affected(self) -> float | None:
        by_segment = self.segments.expected_people_affected
        return None if by_segment is None else float(by_segment.sum())
