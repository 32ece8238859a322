"""The measures and the costs that the user names."""

import math

from kinematics.inputs import InputError, folded, unknown_name
from kinematics.inputs.retarders import Brakes
from kinematics.units import KM_PER_MILE
from ridedown.arguments import Settings
from ridedown.reading.settings import changes_of
from risk_chain.decisions.actions import Costs
from risk_chain.decisions.measures import NEXT_CLASS, Measure
from risk_chain.inputs.shipment import Segment

_COSTS = ("minute", "mile", "km", "design", "brakes")


def named_measures(
    limits_mph: list[float],
    limits_kmh: list[float],
    classes: list[int | str],
    designs: list[str],
    brakes: list[str],
) -> list[Measure]:
    """Classes and brakes are spelt as a shipment file may spell them."""
    measures = [
        *(Measure("speed-limit", each) for each in limits_mph),
        *(Measure("speed-limit", each / KM_PER_MILE) for each in limits_kmh),
        *(Measure("track-class", _class(str(each))) for each in classes),
        *(Measure("design", str(each).strip()) for each in designs),
        *(Measure("brakes", Brakes.model_validate({"system": each}).system) for each in brakes),
    ]
    return list(dict.fromkeys(measures))


def _class(given: str) -> str:
    if folded(given) == NEXT_CLASS:
        return NEXT_CLASS
    return str(Segment(miles=1, speed_mph=1, track_class=given).track_class)


def costs_of(given: Settings, measures: list[Measure]) -> Costs:
    names = [*_COSTS, *(str(each.level) for each in measures if not each.is_local)]
    amounts = {}
    for name, amount in changes_of(given, "--cost"):
        if folded(name) not in map(folded, names):
            raise unknown_name("cost", name, names)
        if isinstance(amount, bool) or not (isinstance(amount, int | float) and 0 < amount < 1e15):
            raise InputError(f"--cost {name}={amount}: expected a plain number above 0")
        amounts[folded(name)] = float(amount)
    if {"mile", "km"} <= amounts.keys():
        raise InputError("--cost mile and --cost km give one price twice; keep one")
    mile = amounts.pop("mile", amounts.pop("km", math.nan) * KM_PER_MILE)
    return Costs(amounts.pop("minute", math.nan), mile, amounts)
