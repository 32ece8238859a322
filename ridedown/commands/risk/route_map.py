"""A map of routes, coloured by an amount a mile. It needs no network, and so has no background."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from kinematics.units import Floats
from ridedown.commands.risk.route_plots import AlongRoute
from ridedown.output.numerals import readable, trimmed
from ridedown.output.plotting import MOST_VECTOR_POINTS, Axes, axes, legend, plain
from ridedown.output.units import Units
from ridedown.reading.routes.geography import EARTH_RADIUS_MILES

WIDTH_IN, HEIGHTS_IN = 5.8, (2.2, 5.5)
# Amounts that span more than this ratio are coloured by their logarithm, over these decades.
WIDE_RANGE, DECADES = 20, 3
MOST_NAMES = 24
# The room that a letter and a line of a name take.
LETTER_IN, LINE_IN = 0.08, 0.19


def route_map(lines: Sequence[AlongRoute], label: str, units: Units) -> Axes:
    from matplotlib.collections import LineCollection

    shapes = _in_miles(lines)
    points = np.concatenate([shape for each in shapes for shape in each.values()])
    low, high = points.min(axis=0), points.max(axis=0)
    spans = np.maximum(high - low, 0.1)
    miles_per_in = max(spans[0] / (WIDTH_IN - 1.0), spans[1] / (HEIGHTS_IN[1] - 1.0))
    size_in = np.array([WIDTH_IN, max(spans[1] / miles_per_in + 1.0, HEIGHTS_IN[0])])
    corners = (low + high) / 2 + np.outer([-0.5, 0.5], size_in * miles_per_in)
    ax = axes(None, height_in=size_in[1] + 0.9 + 0.35 * (len(lines) > 1))
    ax.set(xlim=corners[:, 0], ylim=corners[:, 1], aspect="equal")
    ax.set_axis_off()

    drawn = [shape for each in shapes for shape in each.values()]
    per_mile = np.concatenate(
        [
            units.shown("_per_mile", line.amounts / line.places.miles)[list(each)]
            for line, each in zip(lines, shapes, strict=True)
        ]
    )
    pen: Any = {"capstyle": "round", "rasterized": len(points) > MOST_VECTOR_POINTS}
    for line, each in zip(lines, shapes, strict=True):
        # The casing is the plan's own colour, and the core its risk.
        colour = line.style["color"] if len(lines) > 1 else "#555555"
        width = 9 if len(lines) > 1 else 6
        ax.add_collection(LineCollection(list(each.values()), colors=colour, lw=width, **pen))
        ax.plot([], [], color=colour, lw=4, label=plain(line.label))
    if len(lines) > 1:
        ax.add_collection(LineCollection(drawn, colors="white", lw=6.5, **pen))
    order = np.argsort(per_mile, kind="stable")
    core = LineCollection([drawn[index] for index in order], lw=4.5, cmap="YlOrRd", **pen)
    _colour(ax, core, per_mile[order], f"{label} {units.symbol('_per_mile')}")
    _name_places(ax, lines, shapes, corners, miles_per_in)
    _scale_bar(ax, corners[0] + 0.12 * miles_per_in, miles_per_in, units)
    return legend(ax) if len(lines) > 1 else ax


def _in_miles(lines: Sequence[AlongRoute]) -> list[dict[int, Floats]]:
    """Each drawn segment, in miles east and north. Distances are true at the middle latitude."""
    shapes = [
        {index: np.radians(s.coordinates) for index, s in enumerate(line.route) if s.coordinates}
        for line in lines
    ]
    latitudes = np.concatenate([shape for each in shapes for shape in each.values()])[:, 1]
    scale = EARTH_RADIUS_MILES * np.array([math.cos((latitudes.min() + latitudes.max()) / 2), 1])
    return [{index: shape * scale for index, shape in each.items()} for each in shapes]


def _colour(ax: Axes, core: Any, values: Floats, label: str) -> None:
    from matplotlib.colors import LogNorm, Normalize
    from matplotlib.ticker import MaxNLocator

    top = max(values.max(), 0.0) or 1.0
    least = max(values[values > 0].min(initial=top), top * 10.0**-DECADES)
    is_wide = top > WIDE_RANGE * least
    core.set_array(np.maximum(values, least if is_wide else 0.0))
    core.set_norm(LogNorm(least, top) if is_wide else Normalize(0, top))
    ax.add_collection(core)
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


def _name_places(
    ax: Axes,
    lines: Sequence[AlongRoute],
    shapes: list[dict[int, Floats]],
    corners: Floats,
    miles_per_in: float,
) -> None:
    """The riskiest first. Each name takes the side that hides least track, or is left out."""
    track = np.concatenate([_dotted(each, 0.04 * miles_per_in) for each in shapes])
    named = []
    for line, each in zip(lines, shapes, strict=True):
        for place in line.places.named:
            if (shape := each.get((place.part.start + place.part.stop) // 2)) is not None:
                middle = (shape[len(shape) // 2] + shape[(len(shape) - 1) // 2]) / 2
                named.append((line.per_mile(place), place.name, middle))
    taken: dict[str, Floats] = {}
    for _, name, at in sorted(named, key=lambda each: -each[0])[: 4 * MOST_NAMES]:
        rows = plain(name, 18).split("\n")
        half = np.array([LETTER_IN * max(map(len, rows)), LINE_IN * len(rows)]) / 2 * miles_per_in
        sides = ((0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, -1), (-1, 1), (1, -1))
        centres = at + np.array(sides) * (half + 0.15 * miles_per_in)
        free = [
            box
            for box in np.stack([centres - half, centres + half], axis=1)
            if (box[0] >= corners[0]).all()
            and (box[1] <= corners[1]).all()
            and not any(
                (box[0] < old[1]).all() and (box[1] > old[0]).all() for old in taken.values()
            )
        ]
        if free and name not in taken and len(taken) < MOST_NAMES:
            hidden = [((track > box[0]) & (track < box[1])).all(axis=1).sum() for box in free]
            taken[name] = free[np.argmin(hidden)]
            x, y = taken[name].mean(axis=0)
            # A pointer, since a dot would hide the colour of a short segment.
            edge = np.clip(at, *taken[name])
            ax.plot(*np.transpose([at + 0.3 * (edge - at), edge]), color="black", lw=0.7, zorder=5)
            ax.text(x, y, "\n".join(rows), size=9.5, ha="center", va="center", zorder=6)


def _dotted(shapes: dict[int, Floats], step_miles: float) -> Floats:
    """Points at even steps along a route."""
    points = np.concatenate(list(shapes.values()))
    along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    steps = np.arange(0, along[-1] + step_miles, step_miles)
    return np.column_stack([np.interp(steps, along, each) for each in points.T])


def _scale_bar(ax: Axes, start: Floats, miles_per_in: float, units: Units) -> None:
    about = units.shown("miles", 1.2 * miles_per_in)
    decade = 10.0 ** math.floor(math.log10(about))
    length = max(each * decade for each in (1, 2, 5) if each * decade <= about)
    x, y = start
    end = x + length / units.shown("miles", 1.0)
    ax.plot([x, end], [y, y], color="black", lw=1.5, marker="|", markersize=7)
    text = units.with_unit("miles", trimmed(length))
    ax.text(end + 0.08 * miles_per_in, y, text, size=9.5, va="center")
