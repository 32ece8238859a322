"""A figure in our style, and as PNG or SVG. matplotlib is imported only when one is drawn."""

import io
import logging
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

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


def png(draw: Callable[[], "Axes"]) -> bytes:
    return images(drawn(draw), "png")["png"]


def drawn(draw: Callable[[], "Axes"]) -> "Figure":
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


def images(figure: "Figure", *formats: str) -> dict[str, bytes]:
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
