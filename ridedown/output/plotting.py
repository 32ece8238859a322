"""What every plot shares. matplotlib is imported only when one is drawn."""

import io
import logging
import textwrap
import warnings
from collections.abc import Callable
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
_DASHES = ("-", "--", "-.", ":")
MOST_IN_A_LEGEND = 10
_RC: Any = {
    "font.size": 12,
    "legend.fontsize": 10.5,
    "legend.frameon": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e7ea",
    "lines.linewidth": 2,
    "text.usetex": False,
}


def axes(ax: Axes | None, xlabel: str = "", ylabel: str = "", height_in: float = 4.0) -> Axes:
    """The given Axes, or new ones small enough to stay legible on a phone."""
    if ax is None:
        from matplotlib.figure import Figure

        ax = Figure(figsize=(6.0, height_in), layout="constrained").add_subplot()
    ax.set(xlabel=xlabel, ylabel=ylabel)
    return ax


def line_style(index: int) -> dict[str, Any]:
    """Colour and dash both change, so that lines also differ in grey."""
    return {"color": COLOURS[index % 8], "linestyle": _DASHES[(index + index // 8) % 4]}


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
        columns = len(labels) if fits_one_row else max(1, 56 // (widest + 5))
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


def png(draw: Callable[[], Axes]) -> bytes:
    # With no home folder, matplotlib logs its fall-back to a temporary cache.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    import matplotlib

    with matplotlib.rc_context(_RC), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        image = io.BytesIO()
        figure: Any = draw().get_figure()
        figure.savefig(image, format="png", dpi=150, metadata={"Software": None})
    return image.getvalue()
