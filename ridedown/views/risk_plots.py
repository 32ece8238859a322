"""Release risk: by plan, by size, by cause and along the train."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from kinematics.inputs.train import Consist
from kinematics.units import Flags, Floats
from kinematics.words import readable, trimmed
from ridedown.output.columns import Units
from ridedown.output.plotting import (
    KIND_COLOURS,
    MOST_IN_A_LEGEND,
    Axes,
    Styles,
    axes,
    legend,
    palette,
    plain,
    whole_numbers,
)
from risk_chain.results import Exceedance

# Decades below its start to which an exceedance curve is drawn.
DECADES = 4
CAUSES_DRAWN = 8
# From this size up, numbers are shown in this scale, which has this name.
_SCALES = (
    (1e-2, 1.0, ""),
    (1e-4, 1e-3, "thousandths"),
    (1e-7, 1e-6, "millionths"),
    (0, 1e-9, "billionths"),
)


def in_plain_numbers(axis: Any, label: str, largest: float) -> float:
    """Small numbers are scaled and the label says so, in place of a power. Gives the scale."""
    scale, word = next((scale, word) for least, scale, word in _SCALES if (largest or 1) >= least)
    axis.set_major_formatter(lambda value, _: trimmed(value / scale, 4))
    axis.set_label_text(f"{label}, in {word}" if word else label)
    return scale


def _draw_consist(ax: Axes, consist: Consist, bottom: float, height: float) -> None:
    """Kinds differ in height as well as colour."""
    carries = consist.is_loaded_tank
    for name, members, colour, share in (
        ("Locomotive", consist.is_locomotive, KIND_COLOURS["locomotive"], 1.0),
        ("Loaded tank", carries, KIND_COLOURS["tank"], 0.8),
        ("Other car", ~consist.is_locomotive & ~carries, KIND_COLOURS["car"], 0.5),
    ):
        if members.any():
            positions = np.flatnonzero(members) + 1
            ax.bar(positions, share * height, 0.8, bottom, color=colour, label=name)


def by_position(
    probabilities: Mapping[str, Floats],
    consist: Consist,
    styles: Styles | None = None,
) -> Axes:
    ax = _position_lines(probabilities, styles or palette(probabilities))
    top = 1.08 * max(values.max() for values in probabilities.values()) or 1.0
    _draw_consist(ax, consist, -0.11 * top, 0.09 * top)
    ax.set_yticks([tick for tick in ax.get_yticks() if 0 <= tick <= top])
    ax.set_ylim(-0.12 * top, top)
    return legend(ax)


def by_position_of_several(
    probabilities: Mapping[str, Floats], tanks: Mapping[str, Flags], styles: Styles
) -> Axes:
    ax = _position_lines(probabilities, styles)
    for name, values in probabilities.items():
        at = np.flatnonzero(tanks[name])
        ax.plot(at + 1, values[at], "o", markersize=4.5, color=styles[name]["color"])
    ax.set(xlabel="Position in the train (dots are loaded tank cars)", ylim=(0, None))
    return legend(ax)


def _position_lines(probabilities: Mapping[str, Floats], styles: Styles) -> Axes:
    ax = axes(None, "Position in the train", "Chance that the vehicle derails")
    for name, values in probabilities.items():
        ax.plot(np.arange(1, len(values) + 1), values, label=plain(name), **styles[name])
    whole_numbers(ax.xaxis)
    return ax


def exceedance(
    curves: Mapping[str, Exceedance], level: str, ylabel: str, styles: Styles, units: Units
) -> Axes:
    """`level` is the column of the curves' levels. Counts of cars go on a linear axis."""
    ax, is_count = axes(None, units.label(level), ylabel), level == "cars"
    top = max((curve.frequency.max(initial=0) for curve in curves.values()), default=0)
    if top == 0:
        ax.text(0.5, 0.5, "None", ha="center", transform=ax.transAxes)
        return ax
    for name, curve in curves.items():
        drawn = curve.frequency > top * 10.0 ** -(DECADES + 1)
        marker = "o" if (is_count and drawn.sum() <= 30) or drawn.sum() == 1 else None
        ax.plot(
            units.shown(level, curve.level[drawn]),
            curve.frequency[drawn],
            label=plain(name),
            marker=marker,
            markersize=4,
            drawstyle="default" if is_count else "steps-pre",
            **styles[name],
        )
    least = min(curve.frequency.min(initial=top) for curve in curves.values())
    bottom = max(top * 10.0**-DECADES, least / 10)
    ax.set(yscale="log", ylim=(bottom, 2 * top))
    ax.yaxis.set_major_formatter(_frequency_tick)
    if is_count:
        whole_numbers(ax.xaxis)
    else:
        ax.set_xscale("log")
        low, high = ax.get_xlim()
        # Parts of a person say little. Two decades always hold two ticks.
        ax.set_xlim(min(max(low, 1.0), high / 100), high)
        ax.xaxis.set_major_formatter(lambda value, _: readable(value, 1))
        ax.locator_params("x", numticks=7)
        ax.tick_params("x", labelsize=10.5)
    ax.minorticks_off()
    return legend(ax) if len(curves) > 1 else ax


def _frequency_tick(frequency: float, _: float) -> str:
    return trimmed(frequency) if frequency >= 1 else f"1 in {readable(1 / frequency, 1)}"


def ranking(bars: Mapping[str, tuple[float, float]], label: str, styles: Styles) -> Axes:
    """Each plan's mainline risk and its total. The yards' part is hatched."""
    ax, rows = axes(None, height_in=1.2 + 0.45 * len(bars)), np.arange(len(bars))
    mainline, total = np.array(list(bars.values())).T
    colours = [styles[name]["color"] for name in bars]
    ax.barh(rows, mainline, color=colours)
    yards = ax.barh(rows, total - mainline, left=mainline, color="white", ec=colours, hatch="////")
    scale = in_plain_numbers(ax.xaxis, label, total.max())
    ax.bar_label(yards, [readable(amount / scale) for amount in total], padding=4, size=10.5)
    if (total > mainline).any():
        ax.set_title("Mainline in solid colour, yards hatched", loc="left", size=10.5)
    ax.set_yticks(rows, [plain(name, 24) for name in bars])
    ax.set(xlim=(0, 1.2 * total.max() or 1), ylim=(len(bars) - 0.5, -0.5))
    ax.grid(False, axis="y")
    return ax


def by_cause(amounts: Mapping[str, Mapping[str, float]], label: str, styles: Styles) -> Axes:
    summed: Counter[str] = Counter()
    for of_causes in amounts.values():
        summed.update(of_causes)
    causes = [cause for cause, _ in summed.most_common(CAUSES_DRAWN)]
    ax = axes(None, height_in=1.4 + len(causes) * max(0.42, 0.1 * len(amounts)))
    rows, height = np.arange(len(causes)), 0.8 / len(amounts)
    for index, (name, of_causes) in enumerate(amounts.items()):
        colour = styles[name]["color"]
        repeats = [styles[other]["color"] for other in amounts][:index].count(colour)
        ax.barh(
            rows - 0.4 + (index + 0.5) * height,
            [of_causes.get(cause, 0.0) for cause in causes],
            height,
            color=colour,
            alpha=0.55**repeats,
            label=plain(name),
        )
    ax.set_yticks(rows, [plain(cause, 22) for cause in causes], size=10.5)
    ax.set(xlim=(0, None), ylim=(len(causes) - 0.5, -0.5))
    ax.grid(False, axis="y")
    in_plain_numbers(ax.xaxis, label, ax.get_xlim()[1])
    if 1 < len(amounts) <= MOST_IN_A_LEGEND:
        ax.figure.legend(loc="outside upper center", ncols=2)
    return ax
