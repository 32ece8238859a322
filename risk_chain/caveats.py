"""What a reader of a shipment's risk should be told."""

from kinematics.inputs.validity import outside_validated_range, train_warnings
from risk_chain.inputs.shipment import DEFAULT_DESIGN, Shipment
from risk_chain.stages.release_probability import REFERENCE_MPH

FAR_FROM_REFERENCE_MPH = 10.0
# 49 CFR 213.9, for freight trains.
CLASS_SPEED_LIMITS_MPH = {"X": 10, "1": 10, "2": 25, "3": 40, "4": 60, "5": 80}


def shipment_warnings(shipment: Shipment) -> list[str]:
    return train_warnings(shipment) + _route_warnings(shipment) + _tank_warnings(shipment)


def _route_warnings(shipment: Shipment) -> list[str]:
    route = shipment.route
    speeds_mph = [shipment.speed_on(segment) for segment in route]
    warnings = outside_validated_range("speed_mph", speeds_mph)
    warnings += outside_validated_range("grade_percent", (each.grade_percent for each in route))
    farthest_mph = max(speeds_mph, key=lambda speed_mph: abs(speed_mph - REFERENCE_MPH))
    if abs(farthest_mph - REFERENCE_MPH) > FAR_FROM_REFERENCE_MPH and (
        not shipment.release.speed_dependent
    ):
        warnings.append(
            f"Release probabilities hold at about {REFERENCE_MPH:g} mph but are used here at "
            f"{farthest_mph:.0f} mph. Set release.speed_dependent = true to adjust them."
        )
    classed = sum(segment.track_class is not None for segment in route)
    if 0 < classed < len(route) and shipment.derailment_rate == "auto":
        warnings.append(
            f"Only {classed} of {len(route)} segments give a track class; the others take the "
            "rate by cause and train type, which comes from other years."
        )
    too_fast = sum(
        speed_mph > CLASS_SPEED_LIMITS_MPH.get(segment.track_class or "", speed_mph) + 0.5
        for segment, speed_mph in zip(route, speeds_mph, strict=True)
    )
    if too_fast:
        warnings.append(f"The speed is above the track class's limit on {too_fast} segment(s).")
    populated = sum(segment.population_per_sq_mi is not None for segment in route)
    if populated and not shipment.hazard:
        warnings.append("People affected were not counted: give hazard.area_sq_mi.")
    if shipment.hazard and populated < len(route):
        warnings.append(f"{len(route) - populated} segment(s) give no population; 0 is assumed.")
    if shipment.yards and any(segment.set_off for segment in route):
        warnings.append("Yard risk is for the departing train; set-offs do not reduce it.")
    return warnings


def _tank_warnings(shipment: Shipment) -> list[str]:
    groups = [group.resolved() for group in shipment.train]
    tanks = [group for group in groups if group.kind == "tank" and group.loaded]
    checks = {
        "The train has no loaded tank car, so nothing can be released.": not tanks,
        f"Tank cars with no design are taken as {DEFAULT_DESIGN}, the strongest published.": any(
            tank.design is None and tank.release_probability is None for tank in tanks
        ),
        "Where a tank car gives both, release_probability is used and its design is not.": any(
            tank.design and tank.release_probability is not None for tank in tanks
        ),
        "Empty tank cars are counted as ordinary cars; their residue is not modelled.": any(
            group.kind == "tank" and not group.loaded for group in groups
        ),
        "A design or release probability is ignored where kind is not 'tank'.": any(
            group.kind != "tank" and (group.design or group.release_probability) for group in groups
        ),
        "With mixed tank designs, dependence also shifts the mean number releasing.": bool(
            shipment.release.dependence
        )
        and len({shipment.design_of(tank).release_probability for tank in tanks}) > 1,
    }
    return [warning for warning, applies in checks.items() if applies]
