"""Severity and release models beside the records, as `score` and `calibrate` show them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from kinematics.units import Floats, Ints
from ridedown.output.answer import Figure, Table
from ridedown.output.columns import Column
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
from risk_chain.energy.scoring import observed
from risk_chain.stages.releases import at_least
from severity_models.scoring import Scores

# Each expectation of a release model, by the key of what was observed.
_EXPECTED = {
    "observed_releasing": Column("expected_releasing", "Cars releasing"),
    "observed_five_or_more": Column("expected_five_or_more", "Derailments with 5+"),
    "observed_ten_or_more": Column("expected_ten_or_more", "Derailments with 10+"),
}


def release_table(title: str, rows: list[dict[str, Any]], releasing: Ints, file: str) -> Table:
    """The rows of each model's scores, and a last row of what was observed."""
    seen = observed(releasing)
    rows = [*rows, {"model": "observed"} | {_EXPECTED[key]: seen[key] for key in _EXPECTED}]
    labels = [key for key in rows[0] if key not in _EXPECTED.values()]
    return Table(
        title,
        {key: [row.get(key) for row in rows] for key in (*labels, *_EXPECTED.values())},
        file,
        key_columns=("model", "hazmat_cars", "log_score", "expected_five_or_more"),
        note=f"On {len(releasing):,} derailments. Lower scores are better.",
    )


def release_figure(expected: Mapping[str, Floats], releasing: Ints) -> Figure:
    """`expected` gives each model's derailments by the number of cars releasing."""
    return Figure(
        "releases",
        "Derailments in which this many hazmat cars or more released, expected and observed.",
        partial(_plot_releases, expected, releasing),
    )


def severity_figures(scores: Mapping[str, Scores], derailed: Ints) -> list[Figure]:
    return [
        Figure(
            "calibration",
            "Records in tenths by the model's mean. A calibrated model lies on the grey line.",
            partial(_plot_calibration, scores, derailed),
        ),
        Figure(
            "tail",
            "Large derailments, expected and observed.",
            partial(_plot_tail, scores, derailed),
        ),
    ]


def _plot_releases(expected: Mapping[str, Floats], releasing: Ints) -> Axes:
    ax = axes(None, "Hazmat cars releasing", "Derailments at or above")
    seen = at_least(np.bincount(releasing, minlength=2).astype(float))[1:]
    ax.plot(np.arange(1, len(seen) + 1), seen, ".", color=BLACK, label="Observed")
    for index, (name, by_count) in enumerate(expected.items()):
        tail = at_least(by_count)[1 : len(seen) + 5]
        ax.plot(np.arange(1, len(tail) + 1), tail, label=plain(name), **line_style(index))
    ax.set(yscale="log", ylim=(0.05, 2 * max(seen[0], 1)))
    whole_numbers(ax.xaxis)
    return legend(ax)


def _plot_calibration(scores: Mapping[str, Scores], derailed: Ints) -> Axes:
    ax = axes(None, "Expected mean (vehicles)", "Observed mean (vehicles)")
    ax.axline((0, 0), slope=1, color=GREY, linewidth=1)
    for index, (name, of_model) in enumerate(scores.items()):
        expected = of_model.by_record["mean"]
        tenths = np.array_split(np.argsort(expected), min(10, len(expected)))
        means = [[values[tenth].mean() for tenth in tenths] for values in (expected, derailed)]
        ax.plot(*means, marker="o", label=plain(name), **line_style(index))
    return legend(ax)


def _plot_tail(scores: Mapping[str, Scores], derailed: Ints) -> Axes:
    ax = axes(None, "Vehicles derailed", "Derailments larger than this")
    sizes = np.arange(derailed.max() + 1)
    seen = len(derailed) - np.cumsum(np.bincount(derailed))
    ax.plot(sizes[:-1], seen[:-1], ".", color=BLACK, label="Observed")
    for index, (name, of_model) in enumerate(scores.items()):
        expected = of_model.expected_above[sizes]
        expected = np.where(expected > 0, expected, np.nan)
        ax.plot(sizes, expected, label=plain(name), **line_style(index))
    ax.set(yscale="log", ylim=(0.3, None))
    return legend(ax)
