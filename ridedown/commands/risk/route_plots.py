"""An amount along the route, over the route's profile."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from kinematics.units import Floats
from ridedown.commands.risk.places import Place, Places
from ridedown.commands.risk.plots import in_plain_numbers
from ridedown.output.plotting import GREY, Axes, legend, panels, plain
from ridedown.output.units import Units
from risk_chain.inputs.shipment import Segment

# A route of more segments is drawn as this many equal steps, which is all that a page can show.
MOST_STEPS = 400
# Names along the top stand at least this share of the width apart.
NAMES_APART = 0.04


class AlongRoute(NamedTuple):
    """`amounts` has one for each segment."""

    label: str
    style: dict[str, Any]
    route: Sequence[Segment]
    places: Places
    amounts: Floats

    def per_mile(self, place: Place) -> float:
        return float(self.amounts[place.part].sum() / self.places.miles[place.part].sum())


def along_route(lines: Sequence[AlongRoute], label: str, units: Units) -> Axes:
    routes = {id(line.route): line for line in reversed(lines)}.values()
    profiles = [(line, found) for line in routes if (found := _elevation_ft(line)) is not None]
    ax, *below = panels(3.2, 1.5) if profiles else panels(4.0)
    for line in lines:
        edges_miles = line.places.edges_miles
        if len(line.amounts) > MOST_STEPS:
            edges_miles = np.linspace(0, edges_miles[-1], MOST_STEPS + 1)
        so_far = np.interp(
            edges_miles, line.places.edges_miles, np.append(0, line.amounts.cumsum())
        )
        ax.stairs(
            units.shown("_per_mile", np.diff(so_far) / np.diff(edges_miles)),
            units.shown("miles", edges_miles),
            baseline=None,
            label=plain(line.label),
            lw=2 if len(edges_miles) < 60 else 1.2,
            **line.style,
        )
    top = ax.get_ylim()[1]
    ax.set_ylim(0 if all(line.amounts.min() >= 0 for line in lines) else None, 1.1 * top)
    in_plain_numbers(ax.yaxis, f"{label}\n{units.symbol('_per_mile')}", top)
    for line, elevation_ft in profiles:
        style = line.style if len(routes) > 1 else {"color": GREY}
        at = units.shown("miles", line.places.edges_miles)
        below[0].plot(at, units.shown("ft", elevation_ft), lw=1.5, **style)
        below[0].set_ylabel(units.label("ft", "Elevation").replace(" ", "\n"))
    (below or [ax])[0].set_xlabel(f"Distance from the start ({units.symbol('miles')})")
    if len(routes) == 1:
        _name_places(ax, lines, units)
    return legend(ax) if len(lines) > 1 else ax


def _elevation_ft(line: AlongRoute) -> Floats | None:
    """At each end of a segment, if any is surveyed. The others climb at their grade."""
    surveyed = [each.start_elevation_ft is not None for each in line.route]
    if not any(surveyed):
        return None
    rises_ft = [each.rise_ft for each in line.route]
    climbed_ft, first = np.append(0.0, np.cumsum(rises_ft)), surveyed.index(True)
    return np.asarray(climbed_ft - climbed_ft[first] + line.route[first].start_elevation_ft, float)


def _name_places(ax: Axes, lines: Sequence[AlongRoute], units: Units) -> None:
    """The riskiest have first claim on the room, and a band is cleared for them at the top."""
    line = lines[0]._replace(amounts=np.max([each.amounts for each in lines], axis=0))
    edges, taken = units.shown("miles", line.places.edges_miles), list[float]()
    for place in sorted(line.places.named, key=line.per_mile, reverse=True):
        at = (edges[place.part.start] + edges[place.part.stop]) / 2
        if len(line.route) > 1 and all(abs(at - each) > NAMES_APART * edges[-1] for each in taken):
            taken.append(at)
            name = place.name if len(place.name) <= 16 else f"{place.name[:15]}…"
            where: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "top"}
            ax.text(at, 0.99, plain(name), rotation=90, size=9, color="#444444", **where)
    if taken:
        ax.set_ylim(None, 1.6 * ax.get_ylim()[1])
