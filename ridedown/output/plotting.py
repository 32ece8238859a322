"""What every plot shares. matplotlib is imported only when one is drawn."""

import io
import logging
import textwrap
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ridedown.output.cells import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ridedown.output.canvas import Canvas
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
MOST_VECTOR_POINTS = 5000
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
    "svg.hashsalt": "ridedown",
}
# matplotlib's settings belong to the whole process. A thread that saved them while another had ours
# in place would put ours back for good.
_SETTINGS_IN_USE = threading.RLock()
_NO_METADATA = {"png": {"Software": None}, "svg": {"Date": None, "Creator": None}}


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
    return images(drawn(draw), "png")["png"]


def drawn(draw: Callable[[], Axes]) -> "Canvas":
    """The figure in our style. Neither pyplot nor the user's settings are touched."""
    with _style():
        figure: Any = draw().get_figure()
        for ax in figure.axes:
            for line in ax.lines:
                # As vectors, these would make an SVG file of many megabytes.
                line.set_rasterized(len(line.get_xdata()) > MOST_VECTOR_POINTS)
            # Ticks are made on first use, and take their style from that moment.
            ax.get_xticklabels(), ax.get_yticklabels()
    return figure


def images(figure: "Canvas", *formats: str) -> dict[str, bytes]:
    """The same bytes for the same figure: no date, and no random identifiers."""
    found, engine = {}, figure.get_layout_engine()
    with _style():
        for kind in formats:
            image = io.BytesIO()
            figure.savefig(image, format=kind, dpi=150, metadata=_NO_METADATA[kind])
            found[kind] = image.getvalue()
            # Laying out is half the work, and once is enough.
            figure.set_layout_engine(None)
    figure.set_layout_engine(engine)
    return found


@contextmanager
def _style() -> Iterator[None]:
    # matplotlib logs the building of its font cache, and its fall-back when there is no home.
    log = logging.getLogger("matplotlib")
    with _SETTINGS_IN_USE:
        level = log.level
        log.setLevel(logging.ERROR)
        try:
            import matplotlib.style

            with matplotlib.style.context(["default", _RC]), warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Glyph .* missing")
                yield
        finally:
            log.setLevel(level)
