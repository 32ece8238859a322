"""The answer of `ridedown risk` in a few sentences, and its key figures."""

import math
from collections.abc import Callable

from ridedown.commands.risk.runs import Run, best_plan, by_model, has_several_plans
from ridedown.commands.risk.segments import riskiest_stretches
from ridedown.output.answer import Tile
from ridedown.output.numerals import trimmed
from ridedown.output.units import Units, readable
from ridedown.output.words import capital, counted, joined, leaders, one_in, percent
from risk_chain.decisions.harm import LARGE_SPILL_CARS, TIE, Harm, release_frequency
from risk_chain.results import Risk

# A stretch is called the riskiest only if it stands out from the route's mean by this factor.
STANDS_OUT = 1.2
_OTHER_MEASURES: dict[str, Callable[[Run], float]] = {
    "chance of a release": lambda run: release_frequency(run.risk.total),
    "chance of a large spill": lambda run: release_frequency(run.risk.total, LARGE_SPILL_CARS),
    "quantity released": lambda run: run.risk.total.expected_gallons,
    "casualties": lambda run: run.risk.total.expected_casualties,
}


def in_words(harm: Harm) -> str:
    return harm.replace("_", " ")


def headline_of(runs: list[Run], units: Units) -> str:
    if not has_several_plans(runs):
        hot_spot = _hot_spot(runs[0], units) if len(runs) == 1 else []
        return " ".join([*(_outlook(run, units) for run in runs), *hot_spot])
    first, *others = groups = by_model(runs)
    if all(_winners(group) == _winners(first) for group in others):
        sentences = [_verdict(first), *_dissent(first)]
        if others:
            names = joined(group[0].severity for group in others)
            sentences.append(f"The same choice follows under {names}.")
    else:
        sentences = ["The severity models disagree.", *map(_verdict, groups)]
    if runs[0].harm == "casualties":
        sentences.append("Casualties are for crude oil fires among a fixed population.")
    return " ".join(sentences)


def _outlook(run: Run, units: Units) -> str:
    if not release_frequency(run.risk.total):
        return f"Under {run.severity}, nothing can be released."
    any_car, large = (
        how_often_in_words(run.risk.total, run.is_yearly, cars) for cars in (1, LARGE_SPILL_CARS)
    )
    amounts = (
        f"{units.amount('gallons', run.risk.total.expected_gallons)} released and "
        f"{readable(run.total)} {in_words(run.harm)}"
    )
    if run.is_yearly:
        spill = f", and five or more tank cars releasing {large}" if large else ""
        return (
            f"Under {run.severity}, expect a release {any_car}{spill}. "
            f"That averages {amounts} a year."
        )
    spill = f", and that of five or more tank cars releasing is {large}" if large else ""
    return (
        f"Under {run.severity}, the chance of a release from {trains_of(run)} is {any_car}{spill}. "
        f"On average, that is {amounts}."
    )


def trains_of(run: Run) -> str:
    trains = run.shipment.trains
    return ("one train" if trains == 1 else f"{trimmed(trains)} trains") + " a year" * run.is_yearly


def how_often_in_words(risk: Risk, is_yearly: bool, cars: int) -> str:
    """Nothing if it never happens."""
    if not (frequency := release_frequency(risk, cars)):
        return ""
    if not is_yearly:
        return one_in(-math.expm1(-frequency))
    if frequency < 1e-9:
        return "less than once in a billion years"
    if frequency > 1:
        return f"{frequency:,.1f} times a year"
    years = float(f"{1 / frequency:.2g}")
    return f"once in {counted(years, 'year') if years % 1 == 0 else f'{years} years'}"


def _hot_spot(run: Run, units: Units) -> list[str]:
    parts, miles, amounts = riskiest_stretches(run), run.places.miles, run.by_segment
    if len(parts) < 2 or not amounts.any():
        return []
    top, second = (amounts[part].sum() / miles[part].sum() for part in parts[:2])
    if top < STANDS_OUT * amounts.sum() / miles.sum():
        return []
    which = "One of the riskiest stretches" if top - second <= TIE * top else "The riskiest stretch"
    return [
        f"{which} is {run.places.described(parts[0], units)}, with "
        f"{percent(amounts[parts[0]].sum() / amounts.sum())} of the mainline risk in "
        f"{percent(miles[parts[0]].sum() / miles.sum())} of the route."
    ]


def _winners(group: list[Run]) -> list[str]:
    return [run.plan for run in group if run.rank == 1]


def _quoted(plans: list[str]) -> str:
    return joined((f"“{plan}”" for plan in plans), most=3)


def _verdict(group: list[Run]) -> str:
    ranked, winners = sorted(group, key=lambda run: run.total), _winners(group)
    best, harm = ranked[0], in_words(group[0].harm)
    amount = readable(best.total) + " a year" * best.is_yearly
    if len(winners) == len(group):
        return f"Under {best.severity}, the {len(group)} plans tie on {harm}, at {amount}."
    following = ranked[len(winners)]
    return (
        f"Under {best.severity}, {_quoted(winners)} {'tie for' if winners[1:] else 'has'} the "
        f"fewest {harm} of the {len(group)} plans: {amount} on average, which is "
        f"{percent(1 - best.total / following.total)} less than "
        f"{'the next, ' * (following is not ranked[-1])}“{following.plan}”."
    )


def _dissent(group: list[Run]) -> list[str]:
    favoured: dict[tuple[str, ...], list[str]] = {}
    for name, value_of in _OTHER_MEASURES.items():
        lowest = leaders({run.plan: value_of(run) for run in group}, lowest=True, within=TIE)
        if name != group[0].harm and not set(_winners(group)) <= set(lowest):
            favoured.setdefault(tuple(lowest), []).append(name)
    clauses = [
        f"{_quoted(list(plans))} {'have' if plans[1:] else 'has'} the lowest {joined(names)}"
        for plans, names in favoured.items()
    ]
    return [f"The measures disagree: {'; '.join(clauses)}."] if clauses else []


def tiles_of(runs: list[Run], units: Units) -> list[Tile]:
    """Of the one run, or of the best plan. Where there is no one answer, there are none."""
    best = best_plan(runs)
    if best is None or (len(runs) > 1 and not has_several_plans(runs)):
        return []
    run = next(run for run in runs if run.plan == best)
    whose = run.label if len(runs) > 1 else trains_of(run)
    mean = "a year, on average" if run.is_yearly else "on average"
    events = [
        Tile(capital(often), label if run.is_yearly else f"chance of {label}", whose)
        for cars, label in ((1, "a release"), (LARGE_SPILL_CARS, "five or more cars releasing"))
        if (often := how_often_in_words(run.risk.total, run.is_yearly, cars))
    ]
    return [
        Tile(readable(run.total), f"{in_words(run.harm)} {mean}", whose),
        *events,
        Tile(units.amount("gallons", run.risk.total.expected_gallons), f"released {mean}", whose),
    ]
