"""Parameter studies."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kinematics import RideDown
from kinematics.studies import MainEffect, SobolIndices
from kinematics.units import Floats
from ridedown.output.plotting import (
    BLACK,
    BLUE,
    GREY,
    ORANGE,
    Axes,
    axes,
    legend,
    line_style,
    plain,
)
from ridedown.output.units import US, Units


def main_effects(effects: Sequence[MainEffect], ax: Axes | None = None) -> Axes:
    factors = list(dict.fromkeys(effect.factor for effect in effects))
    ax = axes(ax, "Cars past the POD, over baseline", height_in=1.2 + 0.5 * len(factors))
    ax.axvline(1, color=GREY, linewidth=1)
    for row, factor in enumerate(factors):
        levels = [effect for effect in effects if effect.factor == factor]
        levels.sort(key=lambda effect: effect.cars_ratio)
        ax.plot([effect.cars_ratio for effect in levels], [row] * len(levels), "o-", color=BLUE)
        for effect, side, offset in ((levels[0], "right", -7), (levels[-1], "left", 7)):
            text = f"{effect.level:,g}" if isinstance(effect.level, int | float) else effect.level
            ax.annotate(
                plain(str(text)),
                (effect.cars_ratio, row),
                (offset, 0),
                textcoords="offset points",
                ha=side,
                va="center",
                fontsize=10,
            )
    ax.set_yticks(range(len(factors)), map(plain, factors))
    ax.margins(x=0.25)
    ax.set_ylim(len(factors) - 0.5, -0.5)
    return ax


def curves(
    levels: Sequence[Any],
    by_name: Mapping[str, Floats],
    xlabel: str,
    ylabel: str,
    ax: Axes | None = None,
) -> Axes:
    ax = axes(ax, xlabel, ylabel)
    is_text = any(isinstance(level, str) for level in levels)
    x = [plain(str(level)) for level in levels] if is_text else levels
    for index, (name, values) in enumerate(by_name.items()):
        marker = "o" if len(levels) <= 25 else None
        # Nothing lies between two named levels, so no line joins them.
        style = line_style(index)
        if is_text:
            style.update(linestyle="none", markersize=9)
        ax.plot(x, values, label=plain(name), marker=marker, **style)
    ax.set_ylim(0)
    return legend(ax)


def surface(
    x: Sequence[Any],
    y: Sequence[Any],
    values: Floats,
    labels: Sequence[str],
    ax: Axes | None = None,
) -> Axes:
    """`values` has a row for each x; `labels` name x, y and the values."""
    ax = axes(ax, labels[0], labels[1])
    ax.grid(False)
    filled = ax.contourf(x, y, values.T, levels=12, cmap="viridis")
    ax.figure.colorbar(filled, ax=ax, label=labels[2])
    return ax


def fan(time_s: Floats, speeds_mph: Floats, ax: Axes | None = None, units: Units = US) -> Axes:
    ax = axes(ax, "Time (s)", units.label("speed_mph"))
    bands = units.shown("speed_mph", np.percentile(speeds_mph, [5, 25, 50, 75, 95], axis=0))
    ax.fill_between(time_s, bands[0], bands[4], color=BLUE, alpha=0.2, lw=0, label="5 to 95%")
    ax.fill_between(time_s, bands[1], bands[3], color=BLUE, alpha=0.4, lw=0, label="25 to 75%")
    ax.plot(time_s, bands[2], color=BLACK, label="Median")
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)


def histogram(values: Floats, xlabel: str, ax: Axes | None = None) -> Axes:
    ax = axes(ax, xlabel, "Share of samples (%)")
    counts, edges = np.histogram(np.round(values, 6), bins=40)
    ax.stairs(100 * counts / len(values), edges, fill=True, color=BLUE)
    return ax


def sobol(indices: SobolIndices, names: Sequence[str], ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Share of the variance", height_in=1.4 + 0.55 * len(names))
    rows = np.arange(len(names))
    for shift, label, colour, values, interval in (
        (-0.2, "Alone", BLUE, indices.first_order, indices.first_order_interval),
        (0.2, "In total", ORANGE, indices.total_order, indices.total_order_interval),
    ):
        ax.barh(rows + shift, values, 0.38, xerr=interval[:, 1] - values, label=label, color=colour)
    ax.set_yticks(rows, map(plain, names))
    ax.invert_yaxis()
    return legend(ax)


def cumulative_energy(
    runs: Mapping[str, RideDown], ax: Axes | None = None, units: Units = US
) -> Axes:
    ax = axes(ax, "Vehicles past the POD", f"Energy so far ({units.symbol('energy_ft_lb')})")
    for index, (name, run) in enumerate(runs.items()):
        so_far = units.shown("energy_ft_lb", np.cumsum([0, *run.vehicles.energy_ft_lb]))
        past = np.minimum(np.arange(len(so_far)), run.cars_past_pod)
        ax.plot(past, so_far, label=plain(name), marker="o", markevery=[-1], **line_style(index))
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)
