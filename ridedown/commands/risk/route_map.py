"""A map of routes, coloured by an amount a mile. It needs no network, and so has no background."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from kinematics.units import Floats
from ridedown.commands.risk.map_labels import MOST_NAMES, name_places, scale_bar
from ridedown.commands.risk.route_plots import AlongRoute
from ridedown.output.numerals import readable, trimmed
from ridedown.output.plotting import MOST_VECTOR_POINTS, Axes, axes, legend, plain
from ridedown.output.units import Units
from ridedown.reading.routes.geography import EARTH_RADIUS_MILES

# The least and the greatest size of the map, and the room that is kept round it for names.
WIDTH_IN, HEIGHTS_IN, MARGINS_IN = 5.8, (2.2, 5.5), 1.2
# Amounts that span more than this ratio are coloured by their logarithm, over these decades.
WIDE_RANGE, DECADES = 20, 3
# Segments shorter than this share of a route are drawn together, being too small to tell apart.
FINEST = 1e-3


class _Piece(NamedTuple):
    degrees: Floats
    per_mile: float


def route_map(lines: Sequence[AlongRoute], label: str, units: Units) -> Axes:
    """Distances are true at the middle latitude."""
    from matplotlib.collections import LineCollection

    pieces = [list(_pieces(line)) for line in lines]
    degrees = np.concatenate([piece.degrees for each in pieces for piece in each])
    middle = math.radians(degrees[:, 1].min() + degrees[:, 1].max()) / 2
    miles_a_degree = math.radians(EARTH_RADIUS_MILES) * np.array([math.cos(middle), 1])
    shapes = [[piece.degrees * miles_a_degree for piece in each] for each in pieces]
    ax, miles_per_in = _frame(degrees * miles_a_degree, has_legend=len(lines) > 1)

    def stroke(chosen: list[Floats], **style: Any) -> Any:
        is_dense = len(degrees) > MOST_VECTOR_POINTS
        strokes = LineCollection(chosen, capstyle="round", rasterized=is_dense, **style)
        return ax.add_collection(strokes)

    drawn = [shape for each in shapes for shape in each]
    if len(lines) == 1:
        stroke(drawn, colors="#555555", lw=6)
    else:
        # The casing is the plan's own colour, and the core its risk.
        for line, each in zip(lines, shapes, strict=True):
            stroke(each, colors=line.style["color"], lw=9)
            ax.plot([], [], color=line.style["color"], lw=2, label=plain(line.label))
        stroke(drawn, colors="white", lw=6.5)
    per_mile = units.shown("_per_mile", np.array([p.per_mile for each in pieces for p in each]))
    order = np.argsort(per_mile, kind="stable")
    core = stroke([drawn[index] for index in order], lw=4.5, cmap="YlOrRd")
    _colour(ax, core, per_mile[order], f"{label} {units.symbol('_per_mile')}")
    places = ((name, at * miles_a_degree) for name, at in _riskiest_places(lines))
    name_places(ax, places, [np.concatenate(each) for each in shapes], miles_per_in)
    scale_bar(ax, miles_per_in, units)
    return legend(ax)


def _pieces(line: AlongRoute) -> Iterator[_Piece]:
    miles, edges = line.places.miles, line.places.edges_miles
    steps = ((edges[:-1] + miles / 2) // (FINEST * edges[-1])).tolist()
    for (_, is_drawn), members in groupby(
        range(len(steps)), lambda index: (steps[index], bool(line.route[index].coordinates))
    ):
        if is_drawn:
            chosen = list(members)
            points = [at for index in chosen for at in line.route[index].coordinates or ()]
            yield _Piece(np.array(points), line.amounts[chosen].sum() / miles[chosen].sum())


def _frame(points: Floats, has_legend: bool) -> tuple[Axes, float]:
    """Axes in miles that hold the points, and the miles to an inch."""
    low, high = points.min(axis=0), points.max(axis=0)
    spans = np.maximum(high - low, 0.1)
    miles_per_in = max(spans / (np.array([WIDTH_IN, HEIGHTS_IN[1]]) - MARGINS_IN))
    size_in = np.array([WIDTH_IN, max(spans[1] / miles_per_in + MARGINS_IN, HEIGHTS_IN[0])])
    corners = (low + high) / 2 + np.outer([-0.5, 0.5], size_in * miles_per_in)
    ax = axes(None, height_in=size_in[1] + 0.9 + 0.35 * has_legend)
    ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
    ax.set_axis_off()
    return ax, miles_per_in


def _riskiest_places(lines: Sequence[AlongRoute]) -> Iterator[tuple[str, Floats]]:
    """Each with its middle, in degrees."""
    named = [(line, place) for line in lines for place in line.places.named]
    named.sort(key=lambda each: -each[0].per_mile(each[1]))
    for line, place in named[: 4 * MOST_NAMES]:
        if points := line.route[(place.part.start + place.part.stop) // 2].coordinates:
            yield place.name, np.mean([points[len(points) // 2], points[(len(points) - 1) // 2]], 0)


def _colour(ax: Axes, core: Any, values: Floats, label: str) -> None:
    from matplotlib.colors import LogNorm, Normalize
    from matplotlib.ticker import MaxNLocator

    top = max(values.max(), 0.0) or 1.0
    least = max(values[values > 0].min(initial=top), top * 10.0**-DECADES)
    is_wide = top > WIDE_RANGE * least
    core.set_array(np.maximum(values, least if is_wide else 0.0))
    core.set_norm(LogNorm(least, top) if is_wide else Normalize(0, top))
    bar = ax.figure.colorbar(
        core,
        ax=ax,
        location="bottom",
        shrink=0.75,
        aspect=35,
        pad=0.02,
        label=label,
        ticks=None if is_wide else MaxNLocator(3),
    )
    bar.ax.xaxis.set_major_formatter(
        lambda value, _: trimmed(value, 3) if value >= 1e-8 else readable(value)
    )
    bar.ax.tick_params(labelsize=10)
    bar.minorticks_off()
