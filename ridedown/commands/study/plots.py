"""The plots that several studies share."""

from collections.abc import Mapping, Sequence

import numpy as np

from kinematics.units import Floats
from ridedown.output.plotting import BLACK, BLUE, COLOURS, GREY, Axes, axes, palette, plain

MOST_ROWS = 40
_MARKERS = "osD^vPX*"


def named_rows(names: Sequence[str], xlabel: str, ax: Axes | None, row_in: float = 0.36) -> Axes:
    """Axes with a row for each name, from the top down."""
    ax = axes(ax, xlabel, height_in=1.6 + row_in * len(names))
    ax.set_yticks(range(len(names)), [plain(name, 30) for name in names], fontsize=10.5)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    return ax


def legend_across(ax: Axes) -> Axes:
    """Over the whole figure, since the rows' names leave the plot itself too narrow."""
    handles, labels = ax.get_legend_handles_labels()
    widest = max(len(line) for label in labels for line in label.split("\n"))
    ax.figure.legend(handles, labels, loc="outside upper center", ncols=max(1, 56 // (widest + 8)))
    return ax


def bars(
    names: Sequence[str], by_subject: Mapping[str, Floats], xlabel: str, ax: Axes | None = None
) -> Axes:
    """A bar for each name. With several subjects it is their mean, and each of them is a dot."""
    ax = named_rows(names[:MOST_ROWS], xlabel, ax)
    values = np.array(list(by_subject.values()))[:, :MOST_ROWS]
    rows = np.arange(values.shape[1])
    ax.axvline(0, color=GREY, linewidth=1)
    if len(values) == 1:
        ax.barh(rows, values[0], 0.62, color=BLUE)
        return ax
    ax.barh(rows, values.mean(axis=0), 0.7, color="#ccd2d8", label="Average")
    # Set a little apart, so that equal values do not hide one another.
    heights = rows + np.linspace(-0.2, 0.2, len(values))[:, None]
    if len(values) > len(COLOURS):
        ax.plot(values.ravel(), heights.ravel(), ".", color=BLACK, markersize=3, label="Each one")
        return legend_across(ax)
    for index, (name, style) in enumerate(palette(by_subject).items()):
        ax.plot(
            values[index], heights[index], _MARKERS[index], color=style["color"], label=plain(name)
        )
    return legend_across(ax)
