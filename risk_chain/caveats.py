"""What a reader of a shipment's risk should be told."""

from kinematics.inputs.validity import outside_validated_range, train_warnings
from risk_chain.inputs.shipment import Shipment

# 49 CFR 213.9, for freight trains.
CLASS_SPEED_LIMITS_MPH = {"X": 10, "1": 10, "2": 25, "3": 40, "4": 60, "5": 80}


def shipment_warnings(shipment: Shipment) -> list[str]:
    return train_warnings(shipment) + _route_warnings(shipment)


def _route_warnings(shipment: Shipment) -> list[str]:
    route = shipment.route
    speeds_mph = [shipment.speed_on(segment) for segment in route]
    warnings = outside_validated_range("speed_mph", speeds_mph)
    warnings += outside_validated_range("grade_percent", (each.grade_percent for each in route))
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
