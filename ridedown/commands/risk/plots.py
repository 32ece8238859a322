"""Release risk: along the train, along the route, and by size."""

from collections.abc import Mapping, Sequence

import numpy as np

from kinematics.inputs.train import Consist
from kinematics.units import Floats
from ridedown.output.plotting import (
    BLUE,
    ORANGE,
    Axes,
    axes,
    legend,
    line_style,
    plain,
    whole_numbers,
)
from ridedown.output.units import US, Units
from risk_chain.results import Exceedance, ShipmentRisk

# Decades below its start to which an exceedance curve is drawn.
DECADES = 6


def _draw_consist(ax: Axes, consist: Consist, bottom: float, height: float, label: bool) -> None:
    """Kinds differ in height as well as colour."""
    carries = consist.is_loaded_tank
    for name, members, colour, share in (
        ("Locomotive", consist.is_locomotive, "#222222", 1.0),
        ("Loaded tank", carries, ORANGE, 0.8),
        ("Other car", ~consist.is_locomotive & ~carries, "#b9bfc5", 0.5),
    ):
        if members.any():
            positions = np.flatnonzero(members) + 1
            ax.bar(
                positions, share * height, 0.8, bottom, color=colour, label=name if label else None
            )


def by_position(
    probabilities: Mapping[str, Floats], consist: Consist, ax: Axes | None = None
) -> Axes:
    ax = axes(ax, "Position in the train", "P(derails | train derails)")
    for index, (name, values) in enumerate(probabilities.items()):
        ax.plot(np.arange(1, len(values) + 1), values, label=plain(name), **line_style(index))
    top = 1.08 * max(values.max() for values in probabilities.values()) or 1.0
    _draw_consist(ax, consist, -0.11 * top, 0.09 * top, label=True)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= top])
    ax.set_ylim(-0.12 * top, top)
    whole_numbers(ax.xaxis)
    return legend(ax)


def exceedance(
    curves: Mapping[str, Exceedance],
    key: str,
    xlabel: str,
    ax: Axes | None = None,
    units: Units = US,
) -> Axes:
    """`key` carries the unit of the levels. Counts of cars go on a linear axis."""
    ax = axes(ax, xlabel, "Expected derailments\nof this size or more")
    top = max((curve.frequency.max(initial=0) for curve in curves.values()), default=0)
    if top == 0:
        ax.text(0.5, 0.5, "None", ha="center", transform=ax.transAxes)
        return ax
    for index, (name, curve) in enumerate(curves.items()):
        drawn = curve.frequency > top * 10.0 ** -(DECADES + 1)
        levels = units.shown(key, curve.level[drawn])
        marker = "o" if key == "cars" or drawn.sum() == 1 else None
        ax.plot(
            levels,
            curve.frequency[drawn],
            label=plain(name),
            marker=marker,
            markersize=4,
            drawstyle="default" if marker else "steps-pre",
            **line_style(index),
        )
    ax.set(yscale="log", ylim=(top * 10.0**-DECADES, 2 * top))
    if key == "cars":
        whole_numbers(ax.xaxis)
    else:
        ax.set_xscale("log")
    return legend(ax)


def along_route(
    risks: Mapping[str, ShipmentRisk], key: str, ax: Axes | None = None, units: Units = US
) -> Axes:
    ylabel = f"{units.name(key)}\n{units.symbol('_per_mile')}"
    ax = axes(ax, f"Distance along the route ({units.symbol('miles')})", ylabel)
    for index, (name, risk) in enumerate(risks.items()):
        miles = risk.segments.miles
        edges = units.shown("miles", np.concatenate([[0], np.cumsum(miles)]))
        values = units.shown("_per_mile", getattr(risk.segments, key) / miles)
        width = 2 if len(miles) < 60 else 0.8
        ax.stairs(values, edges, baseline=None, label=plain(name), lw=width, **line_style(index))
    ax.set_ylim(0, 1.1 * ax.get_ylim()[1])
    _scale_into_label(ax, ylabel)
    return legend(ax)


def _scale_into_label(ax: Axes, ylabel: str) -> None:
    """matplotlib's own power of ten would sit under the legend."""
    power = int(np.floor(np.log10(ax.get_ylim()[1])))
    if power < -2:
        ax.yaxis.set_major_formatter(lambda value, _: f"{value / 10.0**power:g}")
        ax.set_ylabel(f"{ylabel} ($\\times 10^{{{power}}}$)")


def ranking(risks: Mapping[str, ShipmentRisk], ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Expected casualties", height_in=1.6 + 0.36 * len(risks))
    rows = np.arange(len(risks))
    mainline = [risk.mainline.expected_casualties for risk in risks.values()]
    yards = [risk.yards.expected_casualties for risk in risks.values()]
    ax.barh(rows, mainline, color=BLUE, label="Mainline")
    ax.barh(rows, yards, left=mainline, color=ORANGE, hatch="//", label="Yards")
    ax.set_yticks(rows, [plain(name, 24) for name in risks])
    ax.set_ylim(len(risks) - 0.5, -0.5)
    ax.ticklabel_format(axis="x", style="sci", scilimits=(-2, 4), useMathText=True)
    return legend(ax)


def consists(
    trains: Mapping[str, tuple[Consist, Sequence[str | None]]], ax: Axes | None = None
) -> Axes:
    """Each train, given with the block of each vehicle, on a row of its own."""
    ax = axes(ax, "Position in the train", height_in=1.4 + 0.9 * len(trains))
    ax.grid(False)
    for row, (consist, blocks) in enumerate(trains.values()):
        _draw_consist(ax, consist, -row - 0.25, 0.5, label=row == 0)
        for block in filter(None, dict.fromkeys(blocks)):
            positions = [index + 1 for index, each in enumerate(blocks) if each == block]
            ax.plot([positions[0], positions[-1]], [-row - 0.32] * 2, color="#222222", lw=1)
            ax.text(
                float(np.mean(positions)),
                -row - 0.36,
                plain(block, 12),
                ha="center",
                va="top",
                size=10,
            )
    ax.set_yticks([-row for row in range(len(trains))], map(plain, trains))
    ax.set_ylim(0.3 - len(trains), 0.4)
    whole_numbers(ax.xaxis)
    return legend(ax)
