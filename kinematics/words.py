"""Numbers, quantities and lists as people read them."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from numbers import Integral, Real
from typing import Any

import numpy as np

from kinematics.statistics import Interval
from kinematics.units import Quantity

_LARGE = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
# Past these, the zeros are too many to count.
_SMALLEST_IN_FULL, _LARGEST_IN_WORDS = 1e-8, 1e15


def readable(value: Any, figures: int | None = None) -> str:
    """Any value. A pair is "a to b", and a range whose ends read alike is left out.

    A number has about three significant figures, and never fewer than the units digit. With
    `figures` it is rounded to that many, and has no trailing zeros. Counts stay exact.
    """
    if value is None:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Interval):
        median, ends = readable(value.median, figures), readable(value.ends, figures)
        return median if ends == median else f"{median} ({ends})"
    if isinstance(value, tuple | list):
        return " to ".join(dict.fromkeys(readable(end, figures) for end in value))
    if isinstance(value, Integral):
        return f"{int(value):,}"
    return _readable_float(float(value), figures) if isinstance(value, Real) else str(value)


def _readable_float(number: float, figures: int | None) -> str:
    if not math.isfinite(number):
        return "∞" if number > 0 else "–"
    size = abs(float(f"{number:.{figures or 3}g}"))
    if size and not _SMALLEST_IN_FULL <= size < _LARGEST_IN_WORDS:
        return f"{number:.{(figures or 3) - 1}e}"
    for scale, word in _LARGE:
        if size >= scale:
            return f"{trimmed(number / scale, figures or 3)} {word}"
    if figures:
        return trimmed(math.copysign(size, number), figures)
    if number % 1 == 0 or size >= 1000:
        return f"{number + 0.0:,.0f}"
    return f"{number:.{max(1, 2 - math.floor(math.log10(size)))}f}"


def trimmed(number: float, figures: int = 6) -> str:
    """A number as someone would type it: 0.5, not 0.500. Whole digits are never rounded."""
    is_long = abs(number) >= 10**figures
    rounded = float(f"{number:.0f}" if is_long else f"{number:.{figures}g}") + 0.0
    return f"{rounded:,.12f}".rstrip("0").rstrip(".") if abs(rounded) < 1 else f"{rounded:,.15g}"


def scaled(values: Any, factor: float) -> Any:
    """A number, an interval, an array or a list of them, in another unit."""
    if factor == 1 or values is None or isinstance(values, str | bool):
        return values
    if isinstance(values, Interval):
        return Interval(values.median * factor, values.low * factor, values.high * factor)
    if isinstance(values, Mapping):
        return {key: scaled(value, factor) for key, value in values.items()}
    if isinstance(values, list | tuple | range):
        return [scaled(value, factor) for value in values]
    return values * factor


def amount(quantity: Quantity, si: bool, figures: int | None = None) -> str:
    """As in "40 mph", or "13 to 105 km/h"."""
    unit = quantity.measure.shown(si)
    return with_symbol(readable(scaled(quantity.value, 1 / unit.size), figures), unit.symbol)


def with_symbol(number: str, symbol: str) -> str:
    if number == "1" and symbol in ("miles", "tons", "years", "degrees", "kips"):
        symbol = symbol.removesuffix("s")
    return number + symbol if symbol in ("%", "") else f"{number} {symbol}"


def counted(count: Any, noun: str, plural: str = "", figures: int | None = None) -> str:
    """As in "1 car", "2.50 cars", or with `plural`, "3 people"."""
    number = readable(count, figures)
    return f"{number} {noun if number == '1' else plural or noun + 's'}"


def joined(items: Iterable[str], word: str = "and", most: int | None = None) -> str:
    """As in "A, B and C". With `most`, a longer list ends in "and 4 more"."""
    texts = list(items)
    if most is not None and len(texts) > most + 1:
        texts[most:] = [f"{len(texts) - most:,} more"]
    return f" {word} ".join(filter(None, (", ".join(texts[:-1]), *texts[-1:])))


def consecutive(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each unbroken run of whole numbers."""
    counted_off = enumerate(sorted(set(numbers)))
    runs = (list(run) for _, run in groupby(counted_off, lambda pair: pair[1] - pair[0]))
    return [(run[0][1], run[-1][1]) for run in runs]


def in_runs(numbers: Iterable[int], most: int = 4) -> str:
    """As in "21 to 26 and 31". Past `most` runs, the other numbers are only counted."""
    runs = consecutive(numbers)
    texts = [readable(run) for run in runs]
    if len(runs) > most:
        rest = sum(last - first + 1 for first, last in runs[most - 1 :])
        texts[most - 1 :] = [f"{rest:,} more"]
    return joined(texts)


def told_apart(names: Sequence[str]) -> list[str]:
    """A name that comes twice gains its place in the list."""
    repeats = Counter(names)
    return [f"{name} ({n})" if repeats[name] > 1 else name for n, name in enumerate(names, 1)]


def capital(text: str) -> str:
    """Unlike `str.capitalize`, it leaves "ECP" and the users' own names as they are."""
    return text[:1].upper() + text[1:]


def percent(share: float) -> str:
    """A share from 0 to 1. Only none is 0%, and only all is 100%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    if 0.995 <= share < 1:
        return "over 99%"
    return f"{trimmed(100 * share, 2) if abs(share) < 1 else readable(round(100 * share))}%"


def one_in(chance: float) -> str:
    """A small chance as "1 in 4,300", and a large one as a percentage."""
    if chance <= 0:
        return "zero"
    if chance < 1e-12:
        return "less than 1 in a trillion"
    if chance >= 0.1:
        return percent(chance)
    return f"1 in {readable(1 / chance, 2)}"
