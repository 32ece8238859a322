"""The size of each train, route and curve that was read, for the command to say back."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from kinematics.inputs.scenario import TrainFile
from kinematics.units import LB_PER_TON
from ridedown.reading.errors import Location
from ridedown.reading.intake import Intake

if TYPE_CHECKING:
    from risk_chain.inputs.shipment import Segment

FT_PER_MILE = 5280


def say_back(
    model: TrainFile, inline: str | None, places: Mapping[Location, str], intake: Intake
) -> None:
    """`places` names the tables. What stood in the document is recorded under `inline`, if any."""
    if source := places.get(("train",), inline):
        consist = model.consist
        intake.record(
            source,
            "train",
            vehicles=len(consist),
            cars=int((~consist.is_locomotive).sum()),
            weight_tons=float(consist.weight_lb.sum() / LB_PER_TON),
            length_ft=float(consist.length_ft.sum()),
        )
    if (route := getattr(model, "route", None)) and (source := places.get(("route",), inline)):
        intake.record(
            source,
            "route",
            segments=len(route),
            miles=sum(segment.miles for segment in route),
            **_grade_range([_grade_percent(segment) for segment in route]),
        )
    if (curve := model.brakes.curve) and (source := places.get(("brakes", "curve"), inline)):
        duration_s = curve[-1][0] - curve[0][0]
        intake.record(source, "pressure curve", points=len(curve), duration_s=duration_s)


def _grade_range(grades_percent: Sequence[float]) -> dict[str, float]:
    return {
        "lowest_grade_percent": min(grades_percent),
        "highest_grade_percent": max(grades_percent),
    }


def _grade_percent(segment: "Segment") -> float:
    if segment.start_elevation_ft is None or segment.end_elevation_ft is None:
        return segment.grade_percent
    rise_ft = segment.end_elevation_ft - segment.start_elevation_ft
    return 100 * rise_ft / (segment.miles * FT_PER_MILE)
