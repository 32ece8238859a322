"""Shipments in a study: the whole chain, run once for each combination of some levels."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from kinematics.notices import InputError
from kinematics.studies.sweep import (
    Level,
    Levels,
    Point,
    Swept,
    check_size,
    every_point,
    refuse_twins,
)
from kinematics.units import canonical
from risk_chain.chain import assess
from risk_chain.decisions.harm import Harm, total_harm
from risk_chain.inputs.release import Releases
from risk_chain.inputs.route import Segment
from risk_chain.inputs.shipment import Shipment
from risk_chain.results import ShipmentRisk
from severity_models import SeverityModel

MAX_POINTS = 2_000
MAX_SEGMENTS_IN_ALL = 500_000


def usual_factors(shipments: Collection[Shipment]) -> Levels:
    factors: dict[str, list[Level]] = {
        "speed_mph": [25, 50],
        "train.design": ["DOT-111", "DOT-117"],
        "brakes.system": ["two-way", "ecp"],
    }
    if all(shipment.yards and shipment.service == "manifest" for shipment in shipments):
        factors["yards.type"] = ["flat", "hump"]
    return factors


def check_study_size(shipments: Collection[Shipment], points: int) -> None:
    check_size(points * len(shipments), MAX_POINTS)
    segments = points * sum(len(shipment.route) for shipment in shipments)
    if segments > MAX_SEGMENTS_IN_ALL:
        raise InputError.of(
            "too_many_segments",
            "the study has {segments:,} route segments over all its points; the limit is {most:,}",
            segments=segments,
            most=MAX_SEGMENTS_IN_ALL,
        )


def shipment_changes(point: Point) -> dict[str, Level | None]:
    """A point in a shipment's own keys. A segment's key, given plainly, is every segment's."""
    segment_keys = Segment.model_fields.keys() - Shipment.model_fields
    keys = {key: f"route.{key}" if canonical(key)[0] in segment_keys else key for key in point}
    refuse_twins({key: canonical(own_key)[0] for key, own_key in keys.items()})
    changes: dict[str, Level | None] = {}
    # A plain speed is the speed that the train runs at, so the plan's own limit gives way.
    if any(canonical(key)[0] == "speed_mph" for key in point):
        changes["speed_limit_mph"] = None
    return changes | {keys[key]: level for key, level in point.items()}


def sweep_shipments(
    shipments_at: Callable[[Point], Collection[Shipment]],
    levels: Levels,
    models: Sequence[SeverityModel],
    releases: Releases,
    harm: Harm,
    progress: Callable[[int], None],
) -> Swept:
    """Each shipment under each model is one subject."""
    by_point = []
    for point in every_point(levels):
        by_subject = []
        for shipment in shipments_at(point):
            for model in models:
                by_subject.append(_amounts(shipment, assess(shipment, model, releases), harm))
                progress(1)
        by_point.append(by_subject)
    shape = -1, *map(len, levels.values())
    return {
        key: np.array([[amounts[key] for amounts in at] for at in by_point]).T.reshape(shape)
        for key in by_point[0][0]
    }


def _amounts(shipment: Shipment, risk: ShipmentRisk, harm: Harm) -> dict[str, float]:
    amounts = {key: value for key, value in vars(risk.total).items() if key.startswith("expected_")}
    return amounts | {
        f"expected_{harm}": total_harm(harm, shipment, risk),
        "probability_of_release": risk.total.probability_of_release,
        "mainline_expected_casualties": risk.mainline.expected_casualties,
    }
