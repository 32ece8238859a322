"""Severity distributions and how well they are calibrated."""

from collections.abc import Mapping

import numpy as np

from kinematics.units import Floats, Ints
from ridedown.output.plotting import (
    BLACK,
    GREY,
    Axes,
    axes,
    legend,
    line_style,
    plain,
    whole_numbers,
)
from severity_models.scoring import Scores


def distributions(
    pmfs: Mapping[str, Floats], ax: Axes | None = None, observed: int | None = None
) -> Axes:
    ax = axes(ax, "Vehicles derailed", "Probability")
    largest = max(int(np.searchsorted(np.cumsum(pmf), 0.995)) + 1 for pmf in pmfs.values())
    for index, (name, pmf) in enumerate(pmfs.items()):
        edges = np.arange(len(pmf) + 1) + 0.5
        ax.stairs(pmf, edges, label=plain(name), linewidth=2, **line_style(index))
    if observed:
        ax.axvline(observed, color=BLACK, linewidth=1, label="In the accident")
        largest = max(largest, observed)
    spread = [pmf.max() for pmf in pmfs.values() if pmf.max() < 1]
    # A deterministic model's spike would flatten the others, so it runs off the top.
    ax.set(xlim=(0, largest + 1), ylim=(0, 1.15 * max(spread, default=1)))
    whole_numbers(ax.xaxis)
    return legend(ax)


def calibration(scores: Mapping[str, Scores], derailed: Ints, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Predicted mean (vehicles)", "Observed mean (vehicles)")
    ax.axline((0, 0), slope=1, color=GREY, linewidth=1)
    for index, (name, each) in enumerate(scores.items()):
        predicted = each.by_record["mean"]
        tenths = np.array_split(np.argsort(predicted), min(10, len(predicted)))
        means = [[values[tenth].mean() for tenth in tenths] for values in (predicted, derailed)]
        ax.plot(*means, marker="o", label=plain(name), **line_style(index))
    return legend(ax)


def tail(scores: Mapping[str, Scores], derailed: Ints, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Vehicles derailed", "Derailments larger than this")
    sizes = np.arange(derailed.max() + 1)
    observed = len(derailed) - np.cumsum(np.bincount(derailed))
    ax.plot(sizes[:-1], observed[:-1], ".", color=BLACK, label="Observed")
    for index, (name, each) in enumerate(scores.items()):
        expected = each.expected_above[sizes]
        ax.plot(
            sizes, np.where(expected > 0, expected, np.nan), label=plain(name), **line_style(index)
        )
    ax.set(yscale="log", ylim=(0.3, None))
    return legend(ax)
