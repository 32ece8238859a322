"""Shipments in a study: the whole chain, run once for each combination of some levels."""

from collections.abc import Callable, Collection, Iterable, Mapping

import numpy as np

from kinematics.inputs.train_sheet import DESIGN_KEYS
from kinematics.notices import InputError, Notice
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
from risk_chain.decisions.harm import Harm
from risk_chain.decisions.plans import Models, Plan, assess_plans, one_at_a_time
from risk_chain.inputs.release import Releases
from risk_chain.inputs.route import Segment
from risk_chain.inputs.shipment import Shipment

MAX_POINTS = 2_000
MAX_SEGMENTS_IN_ALL = 500_000


def usual_factors(shipments: Collection[Shipment]) -> Levels:
    factors: dict[str, list[Level]] = {
        "speed_mph": [25, 50],
        "train.design": ["DOT-111", "DOT-117"],
        "brakes.system": ["two-way", "ecp"],
    }
    # The published designs are for liquids, and would take the place of a pressure car.
    if any(commodity.is_gas for shipment in shipments for commodity in shipment.commodities):
        del factors["train.design"]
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


def shipment_changes(shipment: Shipment, point: Point) -> dict[str, Level | None]:
    """A point in a shipment's own keys. A segment's key, given plainly, is every segment's."""
    if "plan" in point:
        raise InputError.of("plan_varied", "plan says which files add up, so it cannot be varied")
    segment_keys = Segment.model_fields.keys() - Shipment.model_fields
    keys = {key: f"route.{key}" if canonical(key)[0] in segment_keys else key for key in point}
    refuse_twins({key: canonical(own_key)[0] for key, own_key in keys.items()})
    changes: dict[str, Level | None] = {}
    # A plain speed is the speed that the train runs at, so the plan's own limit gives way.
    if any(canonical(key)[0] == "speed_mph" for key in point):
        changes["speed_limit_mph"] = None
    # A route's first speed would otherwise also change how its derailments get theirs.
    if _sets_a_speed(point) and not shipment.route.gives("speed_mph").any():
        changes["derailment_speed"] = "recorded"
    return changes | {keys[key]: level for key, level in point.items()}


def _sets_a_speed(keys: Iterable[str]) -> bool:
    return any(canonical(key.rpartition(".")[2])[0] == "speed_mph" for key in keys)


def key_notices(shipment: Shipment, keys: Collection[str]) -> list[Notice]:
    """Where a varied key means more for this shipment than it says."""
    notices, has_speed = [], shipment.route.gives("speed_mph")
    if shipment.yards is None and any(key.startswith("yards.") for key in keys):
        template = "No yards were given, so each level of the yards adds their risk."
        notices.append(Notice.warning("yards_added", template))
    if any(key.endswith(DESIGN_KEYS) for key in keys):
        template = "What another tank car design saves is the least certain figure that we give."
        notices.append(Notice.note("design_effect_uncertain", template))
    if not _sets_a_speed(keys) or "derailment_speed" in keys:
        return notices
    if shipment.derailment_speed == "recorded" or not has_speed.any():
        template = "Each speed tried is a ceiling on the speeds recorded for real derailments."
        notices.append(Notice.note("speed_is_ceiling", template))
    elif not has_speed.all():
        template = (
            "Some segments have no speed, and so take those recorded for real derailments. A speed "
            "tried on them is that of every derailment. For like with like, set derailment_speed "
            "to recorded."
        )
        notices.append(Notice.warning("speed_method_changes", template))
    return notices


def sweep_shipments(
    shipments_at: Callable[[Point], Mapping[str, Shipment]],
    levels: Levels,
    overrides: Models,
    releases: Releases,
    harms: Collection[Harm],
    progress: Callable[[int], None],
) -> Swept:
    """Each plan is one subject under each of `overrides`, or with none, under its files' own."""
    choices = one_at_a_time(overrides)
    by_point = []
    for point in every_point(levels):
        shipments = shipments_at(point)
        by_choice = [assess_plans(shipments, choice, releases) for choice in choices]
        plans = [plan for same_plan in zip(*by_choice, strict=True) for plan in same_plan]
        by_point.append([_amounts(plan, harms) for plan in plans])
        progress(len(plans))
    shape = -1, *map(len, levels.values())
    return {
        key: np.array([[amounts[key] for amounts in at] for at in by_point]).T.reshape(shape)
        for key in by_point[0][0]
    }


def _amounts(plan: Plan, harms: Collection[Harm]) -> dict[str, float]:
    counted = ("cars_releasing", "casualties", "gallons", "derailments", "tank_cars_derailed")
    return {
        **{f"expected_{amount}": plan.expected(amount) for amount in counted},
        **{f"expected_{harm}": sum(run.total(harm) for run in plan.runs) for harm in harms},
        "probability_of_release": plan.probability_of_release,
        "mainline_expected_casualties": plan.expected("casualties", "mainline"),
    }
