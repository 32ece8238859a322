"""How much risk goes for how much track or time, and where."""

from functools import partial

import numpy as np

from kinematics.units import Floats
from ridedown.commands.measures.findings import Findings
from ridedown.commands.risk.headline import in_words
from ridedown.commands.risk.plots import Styles
from ridedown.commands.risk.route_map import route_map
from ridedown.commands.risk.route_plots import AlongRoute, along_route
from ridedown.commands.risk.segments import is_drawn
from ridedown.output.answer import Figure
from ridedown.output.plotting import Axes, axes, legend, palette, plain
from ridedown.output.words import capital
from risk_chain.decisions.measures import Measure


def figures_of(found: Findings) -> list[Figure]:
    if not any(each.saved > 0 for each in found.whole + found.local):
        return []
    route, units = found.baseline.shipment.route, found.units
    styles = palette(_label(found, each.measure) for each in found.effects)
    caption = "The share of the risk that each measure removes, treating the best track first."
    figures = [Figure("removed", caption, partial(_removed, found, styles, "miles"))]
    if found.slow_orders:
        caption = "The share of the risk that slow orders remove, taking the best minutes first."
        figures.append(Figure("delay", caption, partial(_removed, found, styles, "minutes")))
    lines = {
        each.measure: AlongRoute(label, styles[label], route, found.places, each.saved[found.harm])
        for each in found.effects
        if each.miles.any() and (label := _label(found, each.measure))
    }
    saved = f"{in_words(found.harm).capitalize()} saved"
    if lines:
        draw = partial(along_route, list(lines.values()), saved, units)
        figures.append(Figure("route", "What each measure saves along the route.", draw))
    if is_drawn(route) and (best := found.slow_orders or found.upgrades):
        caption = f"What {found.name_of(best[0].measure)} saves. North is up."
        draw = partial(route_map, [lines[best[0].measure]], saved, units)
        figures.append(Figure("map", caption, draw))
    return figures


def _label(found: Findings, measure: Measure) -> str:
    return capital(found.name_of(measure).removeprefix("a "))


def _removed(found: Findings, styles: Styles, effort: str) -> Axes:
    """`effort` is "miles" or "minutes". A measure for the train needs neither, and is level."""
    name = "Track treated" if effort == "miles" else "Delay to a train"
    ax = axes(None, found.units.label(effort, name), "Risk removed (%)", height_in=4.4)
    seen = {each.measure for each in found.whole}
    for effect in (each for each in found.effects if each.measure in seen):
        label, spent = _label(found, effect.measure), getattr(effect, effort)
        percent = 100 * effect.saved[found.harm] / found.total
        if not effect.measure.is_local:
            ax.axhline(percent[0], label=plain(label), lw=1.3, **styles[label])
        elif spent.any():
            so_far, removed = _best_first(spent, percent)
            ax.plot(found.units.shown(effort, so_far), removed, label=plain(label), **styles[label])
    ax.set(xlim=(0, None), ylim=(min(0, ax.dataLim.y0), None))
    return legend(ax)


def _best_first(spent: Floats, gained: Floats) -> tuple[Floats, Floats]:
    """Running totals from 0, in order of the gain for what is spent."""
    spent, gained = spent[spent > 0], gained[spent > 0]
    order = np.argsort(-gained / spent)
    return np.append(0, spent[order].cumsum()), np.append(0, gained[order].cumsum())
