"""A map of routes, coloured by an amount a mile. It needs no internet, and so has no base map."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from kinematics.line import running_total
from kinematics.units import MILES, PER_MILE, Flags, Floats
from kinematics.words import readable, trimmed
from ridedown.output.columns import Units
from ridedown.output.images import MOST_VECTOR_POINTS
from ridedown.output.plotting import BLUE, Axes, axes, legend, plain
from ridedown.views.routes import AlongRoute
from risk_chain import Shipment
from risk_chain.geography.globe import MILES_PER_DEGREE

# The least and the greatest size of the map, and the room that is kept round it for names.
WIDTH_IN, HEIGHTS_IN, MARGINS_IN = 5.8, (2.2, 5.5), 1.2
# Amounts that span more than this ratio are coloured by their logarithm, over these decades.
WIDE_RANGE, DECADES = 20, 3
# Segments shorter than this share of a route are drawn together, being too small to tell apart.
FINEST = 1e-3
MOST_NAMES = 10
# The room that a letter and a line of a name take, and their distance from the place.
LETTER_IN, LINE_IN, AWAY_IN = 0.085, 0.19, 0.15
_SIDES = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (-1, 1), (1, -1)])


class _Piece(NamedTuple):
    degrees: Floats
    per_mile: float


def is_drawn(shipment: Shipment) -> bool:
    return bool(shipment.route.gives("coordinates").any())


def route_map(routes: Sequence[AlongRoute], label: str, units: Units) -> Axes:
    """Distances are true at the middle latitude."""
    pieces_by_route = [list(_pieces(route)) for route in routes]
    pieces = [piece for own in pieces_by_route for piece in own]
    shortest = _shortest_paths(routes)
    degrees = np.concatenate([*(piece.degrees for piece in pieces), *shortest])
    middle = math.radians(degrees[:, 1].min() + degrees[:, 1].max()) / 2
    miles_a_degree = MILES_PER_DEGREE * np.array([math.cos(middle), 1])
    ax, miles_per_in = _frame(degrees * miles_a_degree, has_legend=len(routes) + len(shortest) > 1)

    _draw_surroundings(ax, routes, shortest, miles_a_degree)
    shapes_by_route = [[piece.degrees * miles_a_degree for piece in own] for own in pieces_by_route]
    shapes = [shape for own in shapes_by_route for shape in own]
    if len(routes) == 1:
        _stroke(ax, shapes, colors="#555555", lw=6)
    else:
        # The casing is the plan's own colour, and the core its risk.
        for route, own in zip(routes, shapes_by_route, strict=True):
            _stroke(ax, own, colors=route.style["color"], lw=9)
            ax.plot([], [], color=route.style["color"], lw=2, label=plain(route.label))
        _stroke(ax, shapes, colors="white", lw=6.5)
    per_mile = units.shown(PER_MILE, np.array([piece.per_mile for piece in pieces]))
    order = np.argsort(per_mile, kind="stable")
    core = _stroke(ax, [shapes[index] for index in order], lw=4.5, cmap="YlOrRd")
    _colour(ax, core, per_mile[order], f"{label} {units.symbol(PER_MILE)}")

    tracks = [np.concatenate(own) for own in shapes_by_route]
    tracks += [path * miles_a_degree for path in shortest]
    places = ((name, at * miles_a_degree) for name, at in _riskiest_places(routes))
    _name_places(ax, places, tracks, miles_per_in)
    _scale_bar(ax, miles_per_in, units)
    return legend(ax)


def _draw_surroundings(
    ax: Axes, routes: Sequence[AlongRoute], shortest: list[Floats], miles_a_degree: Floats
) -> None:
    """The rest of the network, and the shortest path where another was taken."""
    for found in filter(None, (route.shipment.found_path for route in routes)):
        ax.plot(*(found.nearby * miles_a_degree).T, color="#c3c8cd", lw=0.7, zorder=0)
    for index, degrees in enumerate(shortest):
        label = None if index else "The shortest path"
        ax.plot(*(degrees * miles_a_degree).T, color=BLUE, lw=1.6, ls="--", zorder=1, label=label)


def _shortest_paths(routes: Sequence[AlongRoute]) -> list[Floats]:
    rivals = [
        (found.miles, found.shortest) for route in routes if (found := route.shipment.found_path)
    ]
    return [
        np.concatenate(shortest.route.coordinates.tolist())
        for miles, shortest in rivals
        if shortest is not None and not math.isclose(shortest.route.miles.sum(), miles)
    ]


def _pieces(route: AlongRoute) -> Iterator[_Piece]:
    miles, edges = route.line.miles, route.line.edges_miles
    lines = route.shipment.route.coordinates
    steps = ((edges[:-1] + miles / 2) // (FINEST * edges[-1])).tolist()
    for (_, is_drawn), members in groupby(
        range(len(steps)), lambda index: (steps[index], lines[index] is not None)
    ):
        if is_drawn:
            chosen = list(members)
            part = slice(chosen[0], chosen[-1] + 1)
            yield _Piece(np.concatenate(lines[part].tolist()), route.per_mile(part))


def _frame(points: Floats, has_legend: bool) -> tuple[Axes, float]:
    """Axes in miles that hold the points, and the miles to an inch."""
    low, high = points.min(axis=0), points.max(axis=0)
    spans = np.maximum(high - low, 0.1)
    miles_per_in = max(spans / (np.array([WIDTH_IN, HEIGHTS_IN[1]]) - MARGINS_IN))
    size_in = np.array([WIDTH_IN, max(spans[1] / miles_per_in + MARGINS_IN, HEIGHTS_IN[0])])
    corners = (low + high) / 2 + np.outer([-0.5, 0.5], size_in * miles_per_in)
    ax = axes(None, height_in=size_in[1] + (1.25 if has_legend else 0.9))
    ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
    ax.set_axis_off()
    return ax, miles_per_in


def _stroke(ax: Axes, shapes: Sequence[Floats], **style: Any) -> Any:
    from matplotlib.collections import LineCollection

    is_dense = sum(map(len, shapes)) > MOST_VECTOR_POINTS
    return ax.add_collection(LineCollection(shapes, capstyle="round", rasterized=is_dense, **style))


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
    bar.ax.xaxis.set_major_formatter(_tick_label)
    bar.ax.tick_params(labelsize=10)
    bar.minorticks_off()


def _tick_label(value: float, position: float) -> str:
    return trimmed(value, 3) if value >= 1e-8 else readable(value)


def _riskiest_places(routes: Sequence[AlongRoute]) -> Iterator[tuple[str, Floats]]:
    """Each with its middle, in degrees."""
    named = [(route, place) for route in routes for place in route.line.named]
    named.sort(key=lambda pair: -pair[0].per_mile(pair[1].part))
    for route, place in named[: 4 * MOST_NAMES]:
        points = route.shipment.route.coordinates[(place.part.start + place.part.stop) // 2]
        if points is not None:
            yield place.name, np.mean([points[len(points) // 2], points[(len(points) - 1) // 2]], 0)


def _name_places(
    ax: Axes, places: Iterable[tuple[str, Floats]], tracks: Sequence[Floats], miles_per_in: float
) -> None:
    """In the order given. A name takes a side where it hides nothing, or is left out."""
    dots = np.concatenate([_dotted(track, 0.04 * miles_per_in) for track in tracks])
    frame = np.transpose([ax.get_xlim(), ax.get_ylim()])
    taken: dict[str, Floats] = {}
    named: list[Floats] = []
    for name, at in places:
        rows = plain(name, 18).split("\n")
        half = np.array([LETTER_IN * max(map(len, rows)), LINE_IN * len(rows)]) / 2 * miles_per_in
        centres = at + _SIDES * (half + AWAY_IN * miles_per_in)
        free = [
            box
            for box in np.stack([centres - half, centres + half], axis=1)
            if _inside(box, frame).all()
            and not _inside(dots, box).any()
            and not any(_overlap(box, old) for old in taken.values())
        ]
        is_crowded = any(math.dist(at, other) < AWAY_IN * miles_per_in for other in named)
        if free and not is_crowded and name not in taken and len(taken) < MOST_NAMES:
            taken[name] = box = free[0]
            named.append(at)
            # A pointer, since a dot would hide the colour of a short segment.
            edge = np.clip(at, *box)
            ax.plot(*np.transpose([at + 0.3 * (edge - at), edge]), color="black", lw=0.7, zorder=5)
            x, y = box.mean(axis=0)
            ax.text(x, y, "\n".join(rows), size=9.5, ha="center", va="center", zorder=6)


def _inside(points: Floats, box: Floats) -> Flags:
    return np.asarray(((box[0] <= points) & (points <= box[1])).all(axis=1))


def _overlap(box: Floats, other: Floats) -> bool:
    return bool((box[0] < other[1]).all() and (box[1] > other[0]).all())


def _dotted(points: Floats, step_miles: float) -> Floats:
    """Points at even steps along a line."""
    along = running_total(np.hypot(*np.diff(points, axis=0).T))
    steps = np.arange(0, along[-1] + step_miles, step_miles)
    return np.column_stack([np.interp(steps, along, axis) for axis in points.T])


def _scale_bar(ax: Axes, miles_per_in: float, units: Units) -> None:
    about = units.shown(MILES, 1.2 * miles_per_in)
    decade = 10.0 ** math.floor(math.log10(about))
    length = max(digit * decade for digit in (1, 2, 5) if digit * decade <= about)
    x, y = (low + 0.1 * miles_per_in for low, _ in (ax.get_xlim(), ax.get_ylim()))
    end = x + length / units.shown(MILES, 1.0)
    ax.plot([x, end], [y, y], color="black", lw=1.5, marker="|", markersize=7)
    text = units.with_unit(MILES, trimmed(length))
    ax.text(end + 0.08 * miles_per_in, y, text, size=9.5, va="center")
