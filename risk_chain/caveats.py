"""What a reader of a shipment's risk should be told about its train and its route."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from kinematics.inputs.train import one_by_one
from kinematics.inputs.validity import VALIDATED, range_notices, train_notices
from kinematics.notices import Notice, Weight
from kinematics.units import MPH, PERCENT, SQ_MI, Flags, Floats
from risk_chain.inputs.designs import PRESSURE_CAR_ADVICE, is_dot_117, loaded_tanks
from risk_chain.inputs.shipment import Shipment
from risk_chain.inputs.tables import published_tables
from risk_chain.legs import Leg, legs_of, speed_notices
from risk_chain.stages.releases import REFERENCE_MPH
from risk_chain.stages.speeds import CLASS_LIMITS_MPH, ROUNDING_MPH
from severity_models import SeverityModel

# Excepted track has the limit of class 1. The classes above 5 are for faster trains than these.
LIMIT_BY_CLASS_MPH = dict(zip("X12345", [CLASS_LIMITS_MPH[0], *CLASS_LIMITS_MPH], strict=True))
# 49 CFR 171.8: the loaded cars of flammable liquid, in one block or in all, that make a high-hazard
# flammable train.
HIGH_HAZARD_BLOCK, HIGH_HAZARD_CARS = 20, 35
# 49 CFR 174.310(a): such a train's limit anywhere, in a high-threat urban area with older cars, and
# with brakes that are applied from the front alone.
HIGH_HAZARD_MPH, URBAN_AREA_MPH, ONE_WAY_BRAKES_MPH = 50, 40, 30
# 49 CFR 213.4(e)(3).
EXCEPTED_TRACK_CARS = 5
# The most cars in a mainline freight derailment in FRA's records of 2001-2018.
LONGEST_RECORDED_CARS = 231
# Half the block of 20 for which the report uses its generic switching rate.
FEW_TANK_CARS = 10
# Steep grades on less of a route than this could hardly change its risk.
MUCH_OF_A_ROUTE = 0.1


def shipment_notices(shipment: Shipment, models: Collection[SeverityModel] = ()) -> list[Notice]:
    """The validated range is the ride-down's, so it matters little if no model runs one."""
    legs = legs_of(shipment)
    notices = [
        *train_notices(shipment),
        *_outside_validated_range(shipment, legs),
        *_rules_broken(shipment, legs),
        *_commodities(shipment),
        *speed_notices(shipment, legs),
        *_gaps_in_route(shipment),
        *_unlike_the_records(shipment, legs[0]),
    ]
    if models and all("brakes" in getattr(model, "ignores", ()) for model in models):
        of_range = ("outside_validated_range", "steep_grade")
        return [
            replace(notice, weight=Weight.NOTE) if notice.kind in of_range else notice
            for notice in notices
        ]
    return notices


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
    speed_mph = np.concatenate([leg.mean_derailment_mph for leg in legs])
    yield from range_notices("speed_mph", [speed_mph.min(), speed_mph.max()])
    grade_percent = np.concatenate([leg.mean_grade_percent for leg in legs])
    low, high = VALIDATED["grade_percent"]
    beyond_percent = np.maximum(low - grade_percent, grade_percent - high)
    if (beyond_percent > 0).any():
        part = part_of_route(shipment, beyond_percent > 0)
        say = Notice.warning if part.facts["share"] >= MUCH_OF_A_ROUTE else Notice.note
        yield say(
            "steep_grade",
            "The grade under the train is outside the validated range, {span}, on {part}. It "
            "reaches {grade:3}.",
            span=PERCENT((low, high)),
            part=part,
            grade=PERCENT(float(grade_percent[beyond_percent.argmax()])),
        )


def _rules_broken(shipment: Shipment, legs: list[Leg]) -> Iterator[Notice]:
    speed_mph = np.concatenate([leg.speed_mph for leg in legs])
    classes, which = shipment.route.distinct("track_class")
    limit_mph = np.array([LIMIT_BY_CLASS_MPH.get(name or "", np.inf) for name in classes])
    if (too_fast := speed_mph > limit_mph[which] + ROUNDING_MPH).any():
        yield Notice.warning(
            "above_class_limit",
            "The speed is above the track class's limit on {part}.",
            part=part_of_route(shipment, too_fast),
        )
    is_excepted = np.array([name == "X" for name in classes])[which]
    too_many = is_excepted & _where(legs, lambda leg: _placarded_cars(leg) > EXCEPTED_TRACK_CARS)
    if too_many.any():
        yield Notice.warning(
            "excepted_track",
            "49 CFR 213.4(e)(3) allows no more than {most} placarded cars on excepted track. This "
            "train takes more loaded and residue tank cars than that over {part}.",
            most=EXCEPTED_TRACK_CARS,
            part=part_of_route(shipment, too_many),
        )
    yield from _high_hazard_rules(shipment, legs, speed_mph.round(1))


def _high_hazard_rules(shipment: Shipment, legs: list[Leg], speed_mph: Floats) -> Iterator[Notice]:
    if shipment.names_commodity:
        this_is = Notice.note("high_hazard", "This is a high-hazard flammable train")
    else:
        this_is = Notice.note(
            "high_hazard",
            "If its tank cars carry a flammable liquid, this is a high-hazard flammable train",
        )
    # Most unit trains of tank cars carry crude oil or ethanol (report, section 8.1).
    is_likely = shipment.names_commodity or shipment.service != "manifest"
    say = Notice.warning if is_likely or shipment.gives_population else Notice.note
    high_hazard = _where(legs, _is_high_hazard)
    if (too_fast := high_hazard & (speed_mph > HIGH_HAZARD_MPH)).any():
        yield say(
            "high_hazard_speed",
            "{this_is}, which 49 CFR 174.310(a)(2) limits to {limit:2}. It is taken to run faster "
            "on {part}. A speed limit on the shipment would hold it back.",
            this_is=this_is,
            limit=MPH(HIGH_HAZARD_MPH),
            part=part_of_route(shipment, too_fast),
        )
    one_way = high_hazard & _where(legs, _brakes_from_the_front_only)
    if (too_fast := one_way & (speed_mph > ONE_WAY_BRAKES_MPH)).any():
        yield say(
            "needs_two_way",
            "{this_is}. Above {limit:2}, as on {part}, 49 CFR 174.310(a)(3) requires a two-way "
            "end-of-train device or distributed power. Set brakes.system to two-way if it has "
            "either.",
            this_is=this_is,
            limit=MPH(ONE_WAY_BRAKES_MPH),
            part=part_of_route(shipment, too_fast),
        )
    if (high_hazard & _where(legs, _has_older_cars) & (speed_mph > URBAN_AREA_MPH)).any():
        yield Notice.note(
            "urban_speed_limit",
            "{this_is}. Unless all its cars of flammable liquid meet DOT-117, 49 CFR 174.310(a)(2) "
            "holds it to {limit:2} in high-threat urban areas. We do not know where those are.",
            this_is=this_is,
            limit=MPH(URBAN_AREA_MPH),
        )


def _where(legs: list[Leg], holds: Callable[[Leg], bool]) -> Flags:
    """The segments on which something holds of the train."""
    return np.repeat(list(map(holds, legs)), [len(leg.speed_mph) for leg in legs])


def _placarded_cars(leg: Leg) -> int:
    """An empty tank car keeps its placards for its residue, if it names one."""
    vehicles = one_by_one(leg.shipment.train)
    empties = (vehicles[index] for index in leg.aboard[~leg.carries])
    return len(leg.tanks) + sum(car.kind == "tank" and bool(car.commodity) for car in empties)


def _brakes_from_the_front_only(leg: Leg) -> bool:
    is_locomotive = leg.consist.is_locomotive
    has_remote_locomotive = is_locomotive[is_locomotive.argmin() :].any()
    return leg.shipment.brakes.system in ("conventional", "none") and not has_remote_locomotive


def _has_older_cars(leg: Leg) -> bool:
    commodity_of = leg.shipment.commodity_of
    return any(
        commodity_of(tank).is_flammable_liquid and not is_dot_117(tank) for tank in leg.tanks
    )


def _is_high_hazard(leg: Leg) -> bool:
    flammable = leg.carries.copy()
    flammable[leg.carries] = [
        leg.shipment.commodity_of(tank).is_flammable_liquid for tank in leg.tanks
    ]
    others = np.flatnonzero(~np.concatenate([[False], flammable, [False]]))
    longest_block = np.diff(others).max() - 1
    return bool(longest_block >= HIGH_HAZARD_BLOCK or flammable.sum() >= HIGH_HAZARD_CARS)


def _commodities(shipment: Shipment) -> Iterator[Notice]:
    for tank in loaded_tanks(shipment.train):
        commodity = shipment.commodity_of(tank)
        if commodity.is_gas and shipment.design_of(tank) in published_tables().designs:
            yield Notice.alarm(
                "gas_in_liquid_car",
                "A {design} cannot carry {commodity}, so its chance of release, which is used "
                "here, is wrong. That takes a pressure car. {advice}",
                design=tank.design,
                commodity=commodity.name,
                advice=PRESSURE_CAR_ADVICE,
            )
            break
    gases = [commodity.title for commodity in shipment.commodities if commodity.is_gas]
    if gases:
        say = Notice.warning if shipment.gives_population else Notice.note
        yield say(
            "gas_casualties",
            "Deaths and injuries from {commodities} are not modelled, only the zone to be cleared. "
            "The risk rests on the chance of release that you gave, which is taken to hold at "
            "{usual:2}. The sizes of spills are those of cars for liquids.",
            usual=MPH(REFERENCE_MPH),
            commodities=gases,
        )
    if not shipment.gives_population:
        return
    if not shipment.names_commodity:
        say = Notice.note if shipment.hazard else Notice.warning
        yield say(
            "assumed_commodity",
            "Tank cars with no commodity are taken to carry a flammable liquid. A gas has a far "
            "larger evacuation zone, so give the commodity.",
        )
    if shipment.hazard and shipment.names_commodity:
        own_sq_mi = max(hazard.area_sq_mi for hazard in shipment.hazard)
        for commodity in shipment.commodities[:1]:
            if own_sq_mi < commodity.zone_sq_mi():
                yield Notice.warning(
                    "own_zone_is_smaller",
                    "Your hazard area of {own:2} is used, and the guidebook's zone for {commodity} "
                    "is at least {guidebook:2}. Leave out [hazard] to use the guidebook's.",
                    own=SQ_MI(own_sq_mi),
                    commodity=commodity.name,
                    guidebook=SQ_MI(commodity.zone_sq_mi()),
                )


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
