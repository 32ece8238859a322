"""The figures of `ridedown risk`, the one that answers the question first."""

from functools import partial

from ridedown.commands.risk import plots
from ridedown.commands.risk.headline import in_words
from ridedown.commands.risk.route_map import route_map
from ridedown.commands.risk.route_plots import AlongRoute, along_route
from ridedown.commands.risk.runs import Run, by_model, by_rank, has_several_plans
from ridedown.commands.risk.segments import is_drawn
from ridedown.output.answer import Figure, numbered
from ridedown.output.plotting import MOST_IN_A_LEGEND, line_style, palette
from ridedown.output.units import Units
from ridedown.output.words import joined


def figures_of(runs: list[Run], units: Units) -> list[Figure]:
    styles, figures = _styles(runs), []
    # Too many lines for one legend are split by severity model.
    groups = [runs] if len(runs) <= MOST_IN_A_LEGEND else by_model(runs)
    if has_several_plans(runs):
        figures.append(_ranking(runs, styles))
    # Lines that lie on one another cannot share a map.
    for index, group in enumerate(by_model(runs)):
        if drawn := [run for run in group if is_drawn(run.shipment.route)]:
            caption = f"Each route is coloured by its risk under {group[0].severity}. North is up."
            if len(drawn) < len(group):
                shown = joined(f"“{run.plan}”" for run in drawn)
                caption += f" Only {shown} gave coordinates."
            draw = partial(route_map, _along(drawn, styles), _harm(runs), units)
            figures.append(Figure(numbered("map", index), caption, draw))
    for index, group in enumerate(groups):
        route = Figure(
            numbered("route", index),
            "Mainline risk along the route.",
            partial(along_route, _along(group, styles), _harm(runs), units),
        )
        others = [*_curves(group, index, styles, units), *_shares(group, index, styles)]
        varies = any(len(run.shipment.route) > 1 for run in group)
        figures += [route, *others] if varies else [*others, route]
    return figures


def _styles(runs: list[Run]) -> plots.Styles:
    """A plan keeps its colour under every model, and the model sets the dash."""
    plans, models = palette(run.plan for run in runs), by_model(runs)
    if len(plans) == 1 or len(models) == 1:
        return palette(run.label for run in runs)
    return {
        run.label: plans[run.plan] | {"linestyle": line_style(index)["linestyle"]}
        for index, group in enumerate(models)
        for run in group
    }


def _a_year(runs: list[Run]) -> str:
    return " a year" * all(run.is_yearly for run in runs)


def _harm(runs: list[Run]) -> str:
    return in_words(runs[0].harm).capitalize() + _a_year(runs)


def _along(runs: list[Run], styles: plots.Styles) -> list[AlongRoute]:
    return [
        AlongRoute(run.label, styles[run.label], run.shipment.route, run.places, run.by_segment)
        for run in runs
    ]


def _ranking(runs: list[Run], styles: plots.Styles) -> Figure:
    bars = {run.label: (run.by_segment.sum(), run.total) for run in by_rank(runs)}
    caption = f"The plans by expected {in_words(runs[0].harm)}, the lowest first."
    return Figure("ranking", caption, partial(plots.ranking, bars, _harm(runs), styles))


def _curves(runs: list[Run], index: int, styles: plots.Styles, units: Units) -> list[Figure]:
    ylabel, figures = f"Derailments{_a_year(runs) or ' expected'}\nof this size or more", []
    for file, key, xlabel, event in (
        ("fn-curve", "people", "People affected", "this many people are affected"),
        ("cars-releasing", "cars_releasing", "Tank cars releasing", "this many tank cars release"),
        ("gallons", "gallons", units.label("gallons"), "this much is released"),
    ):
        if curves := {run.label: curve for run in runs if (curve := getattr(run.risk, key))}:
            draw = partial(plots.exceedance, curves, key, (xlabel, ylabel), styles, units)
            figures.append(Figure(numbered(file, index), f"How often {event}, or more.", draw))
    return figures


def _shares(runs: list[Run], index: int, styles: plots.Styles) -> list[Figure]:
    def causes() -> plots.Axes:
        amounts = {
            run.label: {cause: each[run.harm] for cause, each in run.causes.items()} for run in runs
        }
        return plots.by_cause(amounts, _harm(runs), styles)

    chances = {run.label: run.risk.position_probability for run in runs}
    if len({run.shipment.train for run in runs}) == 1:
        positions = partial(plots.by_position, chances, runs[0].shipment.consist, styles=styles)
    else:
        tanks = {run.label: run.shipment.consist.is_loaded_tank for run in runs}
        positions = partial(plots.by_position_of_several, chances, tanks, styles)
    return [
        Figure(
            numbered("causes", index), "What preventing each leading cause would remove.", causes
        ),
        Figure(
            numbered("positions", index),
            "The chance that each vehicle derails in a mainline derailment.",
            positions,
        ),
    ]
