"""What every plot shares. matplotlib is imported only when one is drawn."""

import textwrap
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ridedown.output.cells import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY = COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#e69f00",
    "#cc79a7",
    "#56b4e9",
    "#000000",
    "#8a9096",
)
# A vehicle of each kind has one colour in every figure.
KIND_COLOURS = {"locomotive": "#222222", "tank": ORANGE, "car": "#b9bfc5"}
_DASHES = ("-", "--", "-.", ":")
MOST_IN_A_LEGEND = 10
# The colour and dash of each name.
Styles = Mapping[str, dict[str, Any]]


def axes(ax: Axes | None, xlabel: str = "", ylabel: str = "", height_in: float = 4.0) -> Axes:
    """The given Axes, or new ones small enough to stay legible on a phone."""
    if ax is None:
        (ax,) = panels(height_in)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def panels(*heights_in: float) -> list[Axes]:
    """New Axes, one above another, that share their x axis."""
    from ridedown.output.canvas import Canvas

    figure = Canvas(figsize=(6.0, sum(heights_in)), layout="constrained")
    grid = figure.subplots(len(heights_in), sharex=True, squeeze=False, height_ratios=heights_in)
    return list(grid[:, 0])


def line_style(index: int) -> dict[str, Any]:
    """Colour and dash both change, so that lines also differ in grey."""
    return {"color": COLOURS[index % 8], "linestyle": _DASHES[(index + index // 8) % 4]}


def palette(names: Iterable[str]) -> dict[str, dict[str, Any]]:
    """A line style for each name. Make it once, and a plan keeps its colour in every figure."""
    return {name: line_style(index) for index, name in enumerate(dict.fromkeys(names))}


def plain(text: str, width: int = 34) -> str:
    """A user's text, which matplotlib would read as maths after a $ and hide after a _."""
    lines = textwrap.wrap(printable(text), width, max_lines=2, placeholder="…")
    escaped = "\n".join(lines).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def legend(ax: Axes) -> Axes:
    """Above the plot, where it hides nothing."""
    handles, labels = ax.get_legend_handles_labels()
    if 0 < len(labels) <= MOST_IN_A_LEGEND:
        widest = max(len(line) for label in labels for line in label.split("\n"))
        fits_one_row = sum(len(label) + 5 for label in labels) <= 56
        columns = len(labels) if fits_one_row else max(1, 44 // (widest + 5))
        ax.legend(
            handles,
            labels,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=columns,
            columnspacing=1.0,
            handlelength=1.8,
            borderaxespad=0.2,
        )
    return ax


def whole_numbers(axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
