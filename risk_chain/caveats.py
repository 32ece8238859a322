"""What a reader of a shipment's risk should be told."""

from collections.abc import Sequence

import numpy as np

from kinematics.inputs.validity import VALIDATED, outside_validated_range, train_warnings
from kinematics.units import Flags
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import Leg, legs_of

# 49 CFR 213.9, for freight trains.
CLASS_SPEED_LIMITS_MPH = {"X": 10, "1": 10, "2": 25, "3": 40, "4": 60, "5": 80}
# 49 CFR 171.8 and 174.310: the loaded tank cars, in one block or in all, that make a high-hazard
# flammable train, and its speed limit.
HIGH_HAZARD_BLOCK, HIGH_HAZARD_CARS, HIGH_HAZARD_MPH = 20, 35, 50
# The most cars in a mainline freight derailment in FRA's records of 2001-2018.
LONGEST_RECORDED_CARS = 231
# Half the block of 20 for which the report uses its generic switching rate.
FEW_TANK_CARS = 10
# A limit that was given in km/h may be this much over.
ROUNDING_MPH = 0.5


def shipment_warnings(shipment: Shipment) -> list[str]:
    legs = legs_of(shipment)
    return [
        *train_warnings(shipment),
        *_speed_and_grade(shipment, legs),
        *_gaps(shipment),
        *_stretched(shipment, legs[0]),
    ]


def part_of_route(shipment: Shipment, chosen: Flags | Sequence[bool]) -> str:
    """By length, since a surveyed route's thousands of segments mean nothing to a reader."""
    if all(chosen):
        return "the whole route"
    percent = 100 * np.average(chosen, weights=[segment.miles for segment in shipment.route])
    share = "under 1" if percent < 1 else "over 99" if percent > 99 else f"{percent:.0f}"
    return f"{share}% of the route (first on segment {np.argmax(chosen) + 1:,})"


def _speed_and_grade(shipment: Shipment, legs: list[Leg]) -> list[str]:
    speed_mph = np.concatenate([leg.speed_mph for leg in legs])
    warnings = outside_validated_range("speed_mph", np.unique(speed_mph))
    grade_percent = np.concatenate([leg.mean_grade_percent for leg in legs])
    low, high = VALIDATED["grade_percent"]
    if (steep := (grade_percent < low) | (grade_percent > high)).any():
        farthest = max(grade_percent[steep], key=lambda each: max(low - each, each - high))
        warnings.append(
            f"The grade under the train is outside the validated range, {low}% to {high}%, on "
            f"{part_of_route(shipment, steep)}. It reaches {farthest:.2f}%."
        )
    limit_mph = [CLASS_SPEED_LIMITS_MPH.get(s.track_class or "", np.inf) for s in shipment.route]
    if (too_fast := speed_mph - ROUNDING_MPH > limit_mph).any():
        warnings.append(
            f"The speed is above the track class's limit on {part_of_route(shipment, too_fast)}."
        )
    high_hazard = np.repeat(
        [_is_high_hazard(leg.carries) for leg in legs], [len(leg.segments) for leg in legs]
    )
    if (too_fast := high_hazard & (speed_mph - ROUNDING_MPH > HIGH_HAZARD_MPH)).any():
        warnings.append(
            "If its tank cars carry a flammable liquid, this is a high-hazard flammable train, "
            f"which 49 CFR 174.310 limits to {HIGH_HAZARD_MPH} mph. It runs faster on "
            f"{part_of_route(shipment, too_fast)}."
        )
    return warnings


def _is_high_hazard(carries: Flags) -> bool:
    others = np.flatnonzero(~np.concatenate([[False], carries, [False]]))
    longest_block = np.diff(others).max() - 1
    return bool(longest_block >= HIGH_HAZARD_BLOCK or carries.sum() >= HIGH_HAZARD_CARS)


def _gaps(shipment: Shipment) -> list[str]:
    route, warnings = shipment.route, []
    rated = [each for each in route if each.derailments_per_million_train_miles is None]
    classed = {each.track_class is not None for each in rated}
    if len(classed) > 1 and shipment.derailment_rate == "auto":
        unclassed = [
            each.track_class is None and each.derailments_per_million_train_miles is None
            for each in route
        ]
        warnings.append(
            f"No track class is given on {part_of_route(shipment, unclassed)}. The derailment "
            "rate there is the average for the train type, which comes from other years."
        )
    unpopulated = [each.population_per_sq_mi is None for each in route]
    if any(unpopulated) and (shipment.hazard or shipment.gives_population):
        warnings.append(
            f"No population is given on {part_of_route(shipment, unpopulated)}, so nobody is "
            "counted there."
        )
    if shipment.yards and any(each.set_off for each in route):
        warnings.append("Yard risk is for the departing train; set-offs do not reduce it.")
    return warnings


def _stretched(shipment: Shipment, departing: Leg) -> list[str]:
    """Where the published rates and the records stand for trains unlike this one."""
    cars, tanks = int((~departing.consist.is_locomotive).sum()), int(departing.carries.sum())
    service, yards = shipment.service, shipment.yards
    generic_switching = service == "manifest" and yards and yards.approach == "generic"
    rates = (each.derailments_per_million_train_miles for each in shipment.route)
    checks = {
        f"The train has {cars} cars, and the longest in FRA's mainline derailments of 2001-2018 "
        f"had {LONGEST_RECORDED_CARS}. Its derailment rate and severity are extrapolated.": (
            cars > LONGEST_RECORDED_CARS
        ),
        "The generic switching rate charges a whole train's switching derailments to the cut of "
        f"tank cars, so it overstates the yard risk of as few as {tanks}. Set yards.approach to "
        "detailed, which counts each car switched.": (
            generic_switching and 0 < tanks < FEW_TANK_CARS
        ),
        "An empty unit train derails about a quarter as often as a loaded one (DOT/FRA/ORD-24/24, "
        "section 4.2.6). The published mainline rates do not tell them apart, and so overstate "
        "its derailments. A segment can give its own rate.": (
            service == "empty-unit" and None in rates
        ),
    }
    return [warning for warning, applies in checks.items() if applies]
