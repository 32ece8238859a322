"""The size of each train, route and curve that was read, for the command to say back."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from kinematics.inputs.scenario import TrainFile
from kinematics.units import FT_PER_MILE, Floats
from ridedown.reading.errors import Location
from ridedown.reading.intake import Intake

if TYPE_CHECKING:
    from risk_chain.inputs.route import Route


def record_sizes(
    model: TrainFile, inline: str | None, tables: Mapping[Location, str], intake: Intake
) -> None:
    """`tables` names the files. What stood in the document is recorded under `inline`, if any."""
    if source := tables.get(("train",), inline):
        totals = model.consist.totals
        intake.record(
            source,
            "train",
            vehicles=model.vehicle_count,
            cars=totals.cars,
            weight_tons=totals.gross_tons,
            length_ft=totals.length_ft,
        )
    if (route := getattr(model, "route", None)) and (source := tables.get(("route",), inline)):
        intake.record(
            source,
            "route",
            segments=len(route),
            miles=float(route.miles.sum()),
            **_grade_range(_grades_percent(route)),
        )
    if (track := getattr(model, "track", None)) and (
        source := tables.get(("track", "profile"), inline)
    ):
        run_ft, rise_ft = np.diff(track.from_pod.distance_ft), np.diff(track.from_pod.elevation_ft)
        intake.record(
            source,
            "track profile",
            points=len(track.profile),
            miles=float(run_ft.sum() / FT_PER_MILE),
            **_grade_range(100 * rise_ft[run_ft > 0] / run_ft[run_ft > 0]),
            grade_under_train_percent=getattr(model, "grade_percent", 0.0),
            direction=track.scale.direction,
        )
    if (curve := model.brakes.curve) and (source := tables.get(("brakes", "curve"), inline)):
        duration_s = curve[-1][0] - curve[0][0]
        intake.record(source, "pressure curve", points=len(curve), duration_s=duration_s)


def _grade_range(grades_percent: ArrayLike) -> dict[str, float]:
    return {
        "lowest_grade_percent": float(np.min(grades_percent)),
        "highest_grade_percent": float(np.max(grades_percent)),
    }


def _grades_percent(route: "Route") -> Floats:
    surveyed_percent = 100 * route.rise_ft / (route.miles * FT_PER_MILE)
    return np.where(route.gives("start_elevation_ft"), surveyed_percent, route.grade_percent)
