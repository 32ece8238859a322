"""Results in US or SI units. A key's ending says what it measures.

After its unit, a key may have qualifiers and a rate, as in `gallons_saved_per_mile`.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

from kinematics.units import (
    KG_PER_LB,
    KM_PER_MILE,
    KN_PER_LB,
    LB_PER_TON,
    LITRES_PER_GALLON,
    M_PER_FT,
)
from ridedown.output.numerals import readable as readable


class Measure(NamedTuple):
    """`shown` scales the stored value into the unit named by `symbol`."""

    ending: str
    symbol: str
    shown: float = 1.0


def _same(**symbols: str) -> list[tuple[Measure, Measure, float]]:
    return [(Measure(*each), Measure(*each), 1.0) for each in symbols.items()]


_J_PER_FT_LB = KN_PER_LB * 1000 * M_PER_FT
# US, SI, and SI per US. The first ending that matches a key is taken.
_MEASURES = (
    (Measure("ft_lb", "M ft-lb", 1e-6), Measure("j", "MJ", 1e-6), _J_PER_FT_LB),
    (Measure("force_lb", "kips", 1e-3), Measure("force_kn", "kN"), KN_PER_LB),
    (Measure("weight_lb", "kips", 1e-3), Measure("weight_kg", "t", 1e-3), KG_PER_LB),
    (Measure("tons", "tons"), Measure("tonnes", "t"), LB_PER_TON * KG_PER_LB / 1000),
    (Measure("mph", "mph"), Measure("kmh", "km/h"), KM_PER_MILE),
    (Measure("ft", "ft"), Measure("m", "m"), M_PER_FT),
    (Measure("sq_mi", "sq mi"), Measure("sq_km", "km²"), KM_PER_MILE**2),
    (Measure("gallons", "gal"), Measure("litres", "L"), LITRES_PER_GALLON),
    (Measure("miles", "miles"), Measure("km", "km"), KM_PER_MILE),
    *_same(s="s", minutes="min", years="years", percent="%", degrees="degrees"),
    # A study may vary a key under one of its twins, which then stays as it was typed.
    *_same(kmh="km/h", m="m", kips="kips", kn="kN", kg="kg", tonnes="t", litres="L"),
)
_RATES = (
    (Measure("mile", "mile"), Measure("km", "km"), KM_PER_MILE),
    (Measure("sq_mi", "sq mi"), Measure("sq_km", "km²"), KM_PER_MILE**2),
    (
        Measure("million_train_miles", "million train-miles"),
        Measure("million_train_km", "million train-km"),
        KM_PER_MILE,
    ),
    *_same(s="s", minute="min", year="year"),
)
_QUALIFIERS = "(?:_(?:saved|spared|treated|added|released|change|interval|median|low|high|mean))*"
_UNIT, _RATE = ("|".join(us.ending for us, *_ in table) for table in (_MEASURES, _RATES))
_KEY = re.compile(
    rf"(?P<stem>.*?)(?:(?<![^_.])(?<!_per_)(?P<unit>{_UNIT}))?"
    rf"(?P<before>{_QUALIFIERS})(?:_per_(?P<rate>{_RATE}))?"
    rf"(?P<after>{_QUALIFIERS})",
    re.DOTALL,
)
# What is left of a key once its unit goes into the brackets.
_NOUNS = {"force_lb": "force", "weight_lb": "weight", "gallons": "release"}
_BARE_NOUNS = {
    "miles": "length",
    "tons": "weight",
    "minutes": "time",
    "years": "period",
    "percent": "share",
}
_CAPITALS = {each.lower(): each for each in ("POD", "CRPS", "MAE", "MSE", "RMS", "FRA", "ECP")}


class _Quantity(NamedTuple):
    key: str
    name: str
    symbol: str
    stored: float
    shown: float


@lru_cache(maxsize=4096)
def _quantity(key: str, si: bool) -> _Quantity:
    found = _KEY.fullmatch(key)
    assert found
    stem, unit, before, rate, after = found.groups("")
    (top, top_factor), (per, per_factor) = _chosen(_MEASURES, unit, si), _chosen(_RATES, rate, si)
    is_bare = stem[-1:] in ("", ".")
    noun = _NOUNS.get(unit) or (_BARE_NOUNS.get(unit, "") if is_bare else "")
    words = filter(None, re.split("[_.]", stem + noun + before + after))
    name = " ".join(_CAPITALS.get(word, word) for word in words)
    symbol = top.symbol
    if rate:
        symbol = f"{symbol}/{per.symbol}" if symbol else f"per {per.symbol}"
    factor = top_factor / per_factor
    return _Quantity(
        key=stem + top.ending + before + (rate and f"_per_{per.ending}") + after,
        name=name[:1].upper() + name[1:],
        symbol=symbol,
        stored=factor,
        shown=factor * top.shown,
    )


def _chosen(
    table: tuple[tuple[Measure, Measure, float], ...], ending: str, si: bool
) -> tuple[Measure, float]:
    for us, metric, factor in table:
        if us.ending == ending:
            return (metric, factor) if si else (us, 1.0)
    return Measure("", ""), 1.0


@dataclass(frozen=True)
class Units:
    si: bool = False

    def stored(self, key: str, values: Any) -> tuple[str, Any]:
        """The key and values for a CSV file or JSON."""
        quantity = _quantity(key, self.si)
        return quantity.key, _scaled(values, quantity.stored)

    def shown(self, key: str, values: Any) -> Any:
        """Values in the unit that `label` names."""
        return _scaled(values, _quantity(key, self.si).shown)

    def symbol(self, key: str) -> str:
        return _quantity(key, self.si).symbol

    def name(self, key: str) -> str:
        return _quantity(key, self.si).name

    def label(self, key: str, name: str | None = None) -> str:
        """A heading with its unit. `name` replaces the words that the key gives."""
        symbol = self.symbol(key)
        return (name or self.name(key)) + (f" ({symbol})" if symbol else "")

    def amount(self, key: str, value: Any) -> str:
        """A value with its unit, for a sentence."""
        return self.with_unit(key, readable(self.shown(key, value)))

    def with_unit(self, key: str, number: str) -> str:
        symbol = self.symbol(key).replace("M ft-lb", "million ft-lb")
        if number == "1" and symbol in ("miles", "tons", "years", "degrees"):
            symbol = symbol.removesuffix("s")
        return number + (symbol if symbol in "%" else f" {symbol}")


def _scaled(values: Any, factor: float) -> Any:
    if factor == 1 or values is None or isinstance(values, str | bool):
        return values
    if isinstance(values, Mapping):
        return {key: _scaled(value, factor) for key, value in values.items()}
    if isinstance(values, list | tuple | range):
        return [_scaled(value, factor) for value in values]
    return values * factor


US = Units()
