"""The figures of `ridedown risk`."""

from functools import partial
from itertools import groupby
from typing import Any

from ridedown.commands.risk import plots
from ridedown.commands.risk.tables import Run, by_rank, harm_key
from ridedown.output.answer import Figure, numbered
from ridedown.output.plotting import MOST_IN_A_LEGEND
from ridedown.output.units import Units

MOST_CONSISTS_DRAWN = 4


def figures_of(runs: list[Run], units: Units) -> list[Figure]:
    figures = []
    plans = {run.plan: run.shipment for run in runs}
    if len(plans) > 1:
        ranked = {run.label: run.risk for run in by_rank(runs)}
        figures.append(
            Figure("ranking", "Plans from the safest down.", partial(plots.ranking, ranked))
        )
    drawn: dict[Any, list[Run]] = {}
    for run in runs:
        drawn.setdefault(run.shipment.train, []).append(run)
    for index, sharing in enumerate(list(drawn.values())[:MOST_CONSISTS_DRAWN]):
        distinct = {
            run.risk.position_probability.round(12).tobytes(): run for run in reversed(sharing)
        }
        lines = {run.label: run.risk.position_probability for run in reversed(distinct.values())}
        names = ", ".join(dict.fromkeys(run.plan for run in sharing))
        caption = (
            "The chance that each vehicle derails in a mainline derailment, over the consist "
            f"of {names}."
        )
        figures.append(
            Figure(
                numbered("positions", index),
                caption,
                partial(plots.by_position, lines, sharing[0].shipment.consist),
            )
        )
    # Too many lines for one legend are split by severity model.
    by_model = [list(group) for _, group in groupby(runs, key=lambda run: run.severity)]
    for index, group in enumerate([runs] if len(runs) <= MOST_IN_A_LEGEND else by_model):
        figures += _curve_figures(group, index, units)
    return figures


def _curve_figures(runs: list[Run], index: int, units: Units) -> list[Figure]:
    figures = []
    for file, field, key, xlabel, caption in (
        (
            "cars-releasing",
            "cars_releasing",
            "cars",
            "Tank cars releasing",
            "How often this many tank cars or more release.",
        ),
        (
            "gallons",
            "gallons",
            "gallons",
            units.label("gallons"),
            "How often this much or more is released.",
        ),
        (
            "fn-curve",
            "people",
            "people",
            "People affected, N",
            "The F–N curve: how often N people or more are affected.",
        ),
    ):
        if curves := {run.label: curve for run in runs if (curve := getattr(run.risk, field))}:
            figures.append(
                Figure(
                    numbered(file, index),
                    caption,
                    partial(plots.exceedance, curves, key, xlabel, units=units),
                )
            )
    risks = {run.label: run.risk for run in runs}
    draw = partial(plots.along_route, risks, harm_key(runs), units=units)
    return [*figures, Figure(numbered("route", index), "Mainline risk along the route.", draw)]
