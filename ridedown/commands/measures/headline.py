"""The answer of `ridedown measures` in a few sentences, its key figures, and its warnings."""

import math
from collections.abc import Callable

from ridedown.commands.measures.findings import Findings, saved_per_mile, saved_per_minute
from ridedown.commands.risk.headline import in_words
from ridedown.output.answer import Tile
from ridedown.output.units import readable
from ridedown.output.words import counted, joined, leaders, percent
from risk_chain.caveats import part_of_route
from risk_chain.decisions.actions import Action
from risk_chain.decisions.harm import TIE
from risk_chain.decisions.measures import NEXT_CLASS, sees_brakes, sees_class


def headline_of(found: Findings) -> str:
    if not found.total:
        return f"The risk is 0 {in_words(found.harm)}, so there is nothing to save."
    if not any(each.saved > 0 for each in found.whole + found.local):
        return f"Under {found.severity}, none of the measures tried lowers the risk."
    a_year = " a year" * (found.baseline.shipment.trains_per_year is not None)
    sentences = [
        f"Under {found.severity}, the risk is {readable(found.total)} {in_words(found.harm)}"
        f"{a_year} on average."
    ]
    if priced := found.priced:
        best = _best(found, priced, lambda each: each.saved_per_million)
        sentences.append(
            f"The best for the money is {best} at a cost of {readable(priced[0].cost)}{a_year}."
        )
    if (top := found.whole[0]).saved > 0:
        tied = leaders(dict(enumerate(each.saved for each in found.whole)), within=TIE)
        names = joined((_everywhere(found, found.whole[index]) for index in tied), "or")
        opening = "The largest saving" if len(found.whole) > 1 else "The saving"
        sentences.append(f"{opening} is {percent(found.share(top))}, from {names}.")
    if len(found.baseline.shipment.route) > 1 and not priced:
        if orders := found.slow_orders:
            best = _best(found, orders, saved_per_minute)
            sentences.append(
                f"For the time lost, the best slow order is {best} "
                f"for {counted(orders[0].minutes, 'minute')} a train."
            )
        if upgrades := found.upgrades:
            best = _best(found, upgrades, saved_per_mile)
            sentences.append(f"For its length, the best upgrade is {best}.")
    return " ".join(sentences)


def _everywhere(found: Findings, action: Action) -> str:
    name = found.name_of(action.measure)
    if not action.measure.is_local:
        return name
    delay = f" ({counted(action.minutes, 'minute')} a train)" if action.minutes else ""
    return f"{name} over {found.units.amount('miles', action.miles)}{delay}"


def _best(found: Findings, ranked: list[Action], merit: Callable[[Action], float]) -> str:
    others = len(leaders(dict(enumerate(map(merit, ranked))), within=TIE)) - 1
    tie = f", tied with {counted(others, 'other')}" * bool(others)
    return f"{found.described(ranked[0])}{tie}: it removes {percent(found.share(ranked[0]))}"


def tiles_of(found: Findings) -> list[Tile]:
    return [
        Tile(percent(found.share(each)), "of the risk removed", f"by {_everywhere(found, each)}")
        for each in found.whole[:4]
        if each.saved > 0
    ]


def blind_spots(found: Findings, has_costs: bool, is_usual: bool) -> list[str]:
    """What the models and the route in use cannot tell about a measure."""
    shipment, measures = found.baseline.shipment, [each.measure for each in found.effects]
    kinds, warnings = {each.kind for each in measures}, []
    if not sees_brakes(found.model) and (is_usual or "brakes" in kinds):
        outcome = "were not tried" if is_usual else "show no saving"
        warnings.append(
            f"The {found.severity} model cannot see brakes, so better ones {outcome}. "
            "Use --severity physics to weigh them."
        )
    elif "brakes" in kinds:
        warnings.append("A saving from other brakes is a what-if, beyond the validated model.")
        if shipment.brakes.curve:
            warnings.append("The recorded pressure curve replaces the other brakes' own timing.")
    if "speed-limit" in kinds and found.baseline.risk.release_model == "constant":
        warnings.append(
            "Under the constant release model, slowing derails fewer cars but leaves each as "
            "likely to release, so a slow order's saving is understated. Use --severity physics."
        )
    if is_usual or "track-class" in kinds:
        warnings += _hidden_classes(found)
    idle = [each for each in found.whole if each.measure.is_local and not each.miles]
    if names := joined(found.name_of(each.measure) for each in idle):
        warnings.append(f"No segment is changed by {names}.")
    unpriced = (each for each in found.whole if math.isnan(each.cost) and each.saved > 0)
    if has_costs and (names := joined((found.name_of(each.measure) for each in unpriced), "or")):
        warnings.append(f"No cost was given for {names}, so they are not ranked for the money.")
    return warnings


def _hidden_classes(found: Findings) -> list[str]:
    shipment, warnings = found.baseline.shipment, []
    seen = [sees_class(shipment, each) for each in shipment.route]
    if not all(seen):
        warnings.append(
            f"On {part_of_route(shipment, [not each for each in seen])}, the derailment rate is "
            "your own or the train type's, so a better track class shows no saving there."
        )
    unclassed = [
        sees and each.track_class is None for sees, each in zip(seen, shipment.route, strict=True)
    ]
    if any(unclassed):
        classes = {
            each.measure.level for each in found.effects if each.measure.kind == "track-class"
        }
        outcome = (
            "a class's saving there is against the average of all track, in other years"
            if classes - {NEXT_CLASS}
            else "no upgrade was tried there"
        )
        warnings.append(
            f"No track class is given on {part_of_route(shipment, unclassed)}, so {outcome}."
        )
    return warnings
