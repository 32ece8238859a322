"""What a reader of a shipment's risk should be told about its train and its route."""

from collections.abc import Iterator, Sequence

import numpy as np

from kinematics.inputs.validity import VALIDATED, range_notices, train_notices
from kinematics.notices import Notice
from kinematics.units import MPH, PERCENT, Flags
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


def shipment_notices(shipment: Shipment) -> list[Notice]:
    legs = legs_of(shipment)
    return [
        *train_notices(shipment),
        *_outside_validated_range(shipment, legs),
        *_rules_broken(shipment, legs),
        *_gaps_in_route(shipment),
        *_unlike_the_records(shipment, legs[0]),
    ]


def part_of_route(shipment: Shipment, chosen: Flags | Sequence[bool]) -> Notice:
    """A clause. It goes by length, since a survey's thousands of segments mean nothing."""
    if np.all(chosen):
        return Notice.note("part_of_route", "the whole route", share=1.0, first_segment=1)
    return Notice.note(
        "part_of_route",
        "{share:%} of the route (first on segment {first_segment:,})",
        share=float(np.average(chosen, weights=shipment.route.miles)),
        first_segment=int(np.argmax(chosen)) + 1,
    )


def _outside_validated_range(shipment: Shipment, legs: list[Leg]) -> Iterator[Notice]:
    speed_mph = np.concatenate([leg.speed_mph for leg in legs])
    yield from range_notices("speed_mph", [speed_mph.min(), speed_mph.max()])
    grade_percent = np.concatenate([leg.mean_grade_percent for leg in legs])
    low, high = VALIDATED["grade_percent"]
    beyond_percent = np.maximum(low - grade_percent, grade_percent - high)
    if (beyond_percent > 0).any():
        yield Notice.warning(
            "steep_grade",
            "The grade under the train is outside the validated range, {span}, on {part}. It "
            "reaches {grade:3}.",
            span=PERCENT((low, high)),
            part=part_of_route(shipment, beyond_percent > 0),
            grade=PERCENT(float(grade_percent[beyond_percent.argmax()])),
        )


def _rules_broken(shipment: Shipment, legs: list[Leg]) -> Iterator[Notice]:
    speed_mph = np.concatenate([leg.speed_mph for leg in legs]) - ROUNDING_MPH
    classes, which = shipment.route.distinct("track_class")
    limit_mph = np.array([CLASS_SPEED_LIMITS_MPH.get(name or "", np.inf) for name in classes])
    if (too_fast := speed_mph > limit_mph[which]).any():
        yield Notice.warning(
            "above_class_limit",
            "The speed is above the track class's limit on {part}.",
            part=part_of_route(shipment, too_fast),
        )
    high_hazard = np.repeat(
        [_is_high_hazard(leg.carries) for leg in legs], [len(leg.speed_mph) for leg in legs]
    )
    if (too_fast := high_hazard & (speed_mph > HIGH_HAZARD_MPH)).any():
        yield Notice.warning(
            "high_hazard_speed",
            "If its tank cars carry a flammable liquid, this is a high-hazard flammable train, "
            "which 49 CFR 174.310 limits to {limit}. It runs faster on {part}.",
            limit=MPH(HIGH_HAZARD_MPH),
            part=part_of_route(shipment, too_fast),
        )


def _is_high_hazard(carries: Flags) -> bool:
    others = np.flatnonzero(~np.concatenate([[False], carries, [False]]))
    longest_block = np.diff(others).max() - 1
    return bool(longest_block >= HIGH_HAZARD_BLOCK or carries.sum() >= HIGH_HAZARD_CARS)


def _gaps_in_route(shipment: Shipment) -> Iterator[Notice]:
    route = shipment.route
    unrated = ~route.gives("derailments_per_million_train_miles")
    classed = route.gives("track_class")
    unclassed = unrated & ~classed
    if shipment.derailment_rate == "auto" and unclassed.any() and (unrated & classed).any():
        yield Notice.warning(
            "no_track_class",
            "No track class is given on {part}. The derailment rate there is the average for the "
            "train type, which comes from other years.",
            part=part_of_route(shipment, unclassed),
        )
    unpopulated = ~route.gives("population_per_sq_mi")
    if unpopulated.any() and (shipment.hazard or shipment.gives_population):
        yield Notice.warning(
            "no_population",
            "No population is given on {part}, so nobody is counted there.",
            part=part_of_route(shipment, unpopulated),
        )
    if shipment.yards and route.set_offs:
        yield Notice.note(
            "yards_ignore_set_offs",
            "Yard risk is for the departing train; set-offs do not reduce it.",
        )


def _unlike_the_records(shipment: Shipment, departing: Leg) -> Iterator[Notice]:
    """Where the published rates and the records stand for trains unlike this one."""
    cars, tanks = departing.consist.totals.cars, int(departing.carries.sum())
    if cars > LONGEST_RECORDED_CARS:
        yield Notice.warning(
            "longer_than_recorded",
            "The train has {cars} cars, and the longest in FRA's mainline derailments of 2001-2018 "
            "had {longest}. Its derailment rate and severity are extrapolated.",
            cars=cars,
            longest=LONGEST_RECORDED_CARS,
        )
    is_generic = shipment.yards is not None and shipment.yards.approach == "generic"
    if is_generic and shipment.service == "manifest" and 0 < tanks < FEW_TANK_CARS:
        yield Notice.warning(
            "generic_switching",
            "The generic switching rate charges a whole train's switching derailments to the cut "
            "of tank cars, so it overstates the yard risk of as few as {tank_cars}. Set "
            "yards.approach to detailed, which counts each car switched.",
            tank_cars=tanks,
        )
    own_rates = shipment.route.gives("derailments_per_million_train_miles")
    if shipment.service == "empty-unit" and not own_rates.all():
        yield Notice.warning(
            "empty_unit_rate",
            "An empty unit train derails about a quarter as often as a loaded one "
            "(DOT/FRA/ORD-24/24, section 4.2.6). The published mainline rates do not tell them "
            "apart, and so overstate its derailments. A segment can give its own rate.",
        )
