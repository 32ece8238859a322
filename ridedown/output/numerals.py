"""Numbers as people read them."""

import math
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
# Past these, the zeros are too many to count.
_SMALLEST_IN_FULL, _LARGEST_IN_WORDS = 1e-8, 1e15


def readable(value: Any) -> str:
    """About three significant figures, and never fewer than the units digit. Counts stay exact."""
    if value is None:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if is_spread(value):
        return f"{readable(value['median'])} ({readable([value['low'], value['high']])})"
    if isinstance(value, tuple | list):
        return " to ".join(map(readable, value))
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return _readable_float(float(value)) if isinstance(value, Real) else str(value)


def is_spread(value: Any) -> bool:
    """A figure with its range, as `{median, low, high}`."""
    return isinstance(value, Mapping) and value.keys() == {"median", "low", "high"}


def _readable_float(number: float) -> str:
    if not math.isfinite(number):
        return "∞" if number > 0 else "–"
    size = abs(float(f"{number:.3g}"))
    if size and not _SMALLEST_IN_FULL <= size < _LARGEST_IN_WORDS:
        return f"{number:.2e}"
    for scale, word in _LARGE:
        if size >= scale:
            return f"{trimmed(number / scale, 3)} {word}"
    if number % 1 == 0 or size >= 1000:
        return f"{number + 0.0:,.0f}"
    return f"{number:.{max(1, 2 - math.floor(math.log10(size)))}f}"


def trimmed(number: float, figures: int = 6) -> str:
    """A number as someone would type it: 0.5, not 0.500."""
    is_long = abs(number) >= 10**figures
    rounded = float(f"{number:.0f}" if is_long else f"{number:.{figures}g}") + 0.0
    return f"{rounded:,.12f}".rstrip("0").rstrip(".") if abs(rounded) < 1 else f"{rounded:,.15g}"
