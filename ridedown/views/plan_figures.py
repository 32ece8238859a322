"""The figures of assessed plans. The one that answers the question comes first."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

from kinematics.units import GALLONS
from kinematics.words import capital, joined
from ridedown.output.answer import Figure, numbered
from ridedown.output.columns import Column, Units
from ridedown.output.plotting import MOST_IN_A_LEGEND, Axes, Styles, line_style, palette
from ridedown.views import risk_plots
from ridedown.views.route_map import is_drawn, route_map
from ridedown.views.routes import AlongRoute, along_route, varies_along
from ridedown.views.shipments import harm_name
from risk_chain.decisions.plans import Comparison, Plan
from risk_chain.decisions.track import Track

# Each curve's file, its field of `ShipmentRisk`, the column of its levels, and its event.
_CURVES = (
    (
        "fn-curve",
        "residents",
        Column("people", "Residents in the zone"),
        "this many residents are in a spill's zone",
    ),
    ("gallons", "gallons", Column("gallons", "Spilled", GALLONS), "this much is spilled"),
    (
        "cars-releasing",
        "cars_releasing",
        Column("cars", "Tank cars releasing"),
        "this many tank cars release",
    ),
)


def label_of(comparison: Comparison, plan: Plan) -> str:
    """What tells a plan, under one severity model, from the others."""
    if len(comparison.rankings) == 1:
        return plan.name
    return f"{plan.name}, {plan.severity}" if comparison.has_rivals else plan.severity


def figures_of(comparison: Comparison, units: Units) -> list[Figure]:
    drawing, plans, figures = _Drawing(comparison, units), comparison.plans, []
    if comparison.has_rivals:
        caption = f"The plans by expected {harm_name(comparison.harm)}, the lowest first."
        figures.append(Figure("ranking", caption, drawing.ranking))
    # Lines that lie on one another cannot share a map.
    for index, ranking in enumerate(comparison.rankings):
        drawn = [plan for plan in ranking.plans if any(is_drawn(t.shipment) for t in plan.tracks)]
        if drawn:
            model = f" under {ranking.severity}" if len(comparison.rankings) > 1 else ""
            caption = f"Where the risk lies{model}. North is up."
            if len(drawn) < len(ranking.plans):
                caption += f" Only {joined(f'“{plan.name}”' for plan in drawn)} gave coordinates."
            figures.append(Figure(numbered("map", index), caption, partial(drawing.map, drawn)))
    # Too many lines for one legend are split by severity model.
    groups = [plans] if len(plans) <= MOST_IN_A_LEGEND else [r.plans for r in comparison.rankings]
    for index, group in enumerate(groups):
        figures += [
            replace(figure, name=numbered(figure.name, index)) for figure in drawing.figures(group)
        ]
    return figures


@dataclass(frozen=True)
class _Drawing:
    comparison: Comparison
    units: Units

    @cached_property
    def styles(self) -> Styles:
        """A plan keeps its colour under every model, and the model sets the dash."""
        comparison = self.comparison
        if not comparison.has_rivals or len(comparison.rankings) == 1:
            return palette(self.labelled(comparison.plans))
        by_plan = palette(plan.name for plan in comparison.plans)
        return {
            label: by_plan[plan.name] | {"linestyle": line_style(index)["linestyle"]}
            for index, ranking in enumerate(comparison.rankings)
            for label, plan in self.labelled(ranking.plans).items()
        }

    @property
    def is_yearly(self) -> bool:
        return all(plan.is_yearly for plan in self.comparison.plans)

    @property
    def harm_label(self) -> str:
        name = capital(harm_name(self.comparison.harm))
        return f"{name} a year" if self.is_yearly else name

    def labelled(self, plans: list[Plan]) -> dict[str, Plan]:
        return {label_of(self.comparison, plan): plan for plan in plans}

    def tracks(self, plans: list[Plan]) -> list[tuple[str, Plan, Track]]:
        return [
            (label, plan, track)
            for label, plan in self.labelled(plans).items()
            for track in plan.tracks
        ]

    def figures(self, plans: list[Plan]) -> list[Figure]:
        curves = [
            Figure(name, f"How often {event}, or more.", partial(self.curve, plans, field, level))
            for name, field, level, event in _CURVES
            if any(plan.curve(field) for plan in plans)
        ]
        varies = any(varies_along(t.route, plan.harm_on(t)) for _, plan, t in self.tracks(plans))
        route = Figure("route", "The risk along the route.", partial(self.route, plans), varies)
        if not varies:
            # With one density, the sizes of the spills say more than the two or three zones.
            curves = [replace(curve, on_page=curve.name != "fn-curve") for curve in curves]
            curves.sort(key=lambda curve: curve.name != "gallons")
        causes = "What preventing each leading cause would remove."
        positions = "The chance that each vehicle derails in a mainline derailment."
        others = [
            *curves,
            Figure("causes", causes, partial(self.causes, plans)),
            Figure("positions", positions, partial(self.positions, plans)),
        ]
        return [route, *others] if varies else [*others, route]

    def ranking(self) -> Axes:
        plans = [plan for ranking in self.comparison.rankings for plan in ranking.in_order]
        bars = {
            label: (sum(run.by_segment().sum() for run in plan.runs), plan.total)
            for label, plan in self.labelled(plans).items()
        }
        return risk_plots.ranking(bars, self.harm_label, self.styles)

    def map(self, plans: list[Plan]) -> Axes:
        lines = [
            AlongRoute(label, self.styles[label], track.shipment, plan.harm_on(track))
            for label, plan, track in self.tracks(plans)
            if is_drawn(track.shipment)
        ]
        return route_map(lines, self.harm_label, self.units)

    def route(self, plans: list[Plan]) -> Axes:
        lines = [
            AlongRoute(label, self.styles[label], track.shipment, plan.harm_on(track))
            for label, plan, track in self.tracks(plans)
        ]
        return along_route(lines, self.harm_label, self.units)

    def curve(self, plans: list[Plan], field: str, level: str) -> Axes:
        curves = {label: plan.curve(field) for label, plan in self.labelled(plans).items()}
        drawn = {label: curve for label, curve in curves.items() if curve}
        ylabel = f"Spills {'a year' if self.is_yearly else 'expected'}\nof this size or more"
        return risk_plots.exceedance(drawn, level, ylabel, self.styles, self.units)

    def causes(self, plans: list[Plan]) -> Axes:
        amounts = {
            label: {cause: amounts[plan.harm] for cause, amounts in plan.causes.items()}
            for label, plan in self.labelled(plans).items()
        }
        return risk_plots.by_cause(amounts, self.harm_label, self.styles)

    def positions(self, plans: list[Plan]) -> Axes:
        """A line for each train, since those of one plan differ."""
        runs = {
            label if len(plan.runs) == 1 else f"{label}: {run.name}": run
            for label, plan in self.labelled(plans).items()
            for run in plan.runs
        }
        styles = self.styles if len(runs) == len(plans) else palette(runs)
        chances = {label: run.risk.position_probability for label, run in runs.items()}
        shipments = [run.shipment for run in runs.values()]
        if len({shipment.train for shipment in shipments}) == 1:
            return risk_plots.by_position(chances, shipments[0].consist, styles=styles)
        tanks = {label: run.shipment.consist.is_loaded_tank for label, run in runs.items()}
        return risk_plots.by_position_of_several(chances, tanks, styles)
