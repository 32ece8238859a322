"""Results in US or SI units. A key's ending says what it measures."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from kinematics.units import KG_PER_LB, KM_PER_MILE, KN_PER_LB, LITRES_PER_GALLON, M_PER_FT


class Measure(NamedTuple):
    """`shown` scales the stored value into the unit named by `symbol`."""

    ending: str
    symbol: str
    shown: float = 1.0


_J_PER_FT_LB = KN_PER_LB * 1000 * M_PER_FT
# US, SI, and SI per US. The first ending that matches a key is taken.
_MEASURES = (
    (Measure("_ft_lb", "M ft-lb", 1e-6), Measure("_j", "MJ", 1e-6), _J_PER_FT_LB),
    (Measure("force_lb", "kips", 1e-3), Measure("force_kn", "kN"), KN_PER_LB),
    (Measure("weight_lb", "kips", 1e-3), Measure("weight_kg", "t", 1e-3), KG_PER_LB),
    (Measure("_mph", "mph"), Measure("_kmh", "km/h"), KM_PER_MILE),
    (Measure("_ft", "ft"), Measure("_m", "m"), M_PER_FT),
    (
        Measure("gallons_per_mile", "gal/mile"),
        Measure("litres_per_km", "L/km"),
        LITRES_PER_GALLON / KM_PER_MILE,
    ),
    (Measure("_per_mile", "per mile"), Measure("_per_km", "per km"), 1 / KM_PER_MILE),
    (Measure("_per_sq_mi", "per sq mi"), Measure("_per_sq_km", "per km²"), KM_PER_MILE**-2),
    (Measure("_sq_mi", "sq mi"), Measure("_sq_km", "km²"), KM_PER_MILE**2),
    (Measure("gallons", "gal"), Measure("litres", "L"), LITRES_PER_GALLON),
    (Measure("miles", "miles"), Measure("km", "km"), KM_PER_MILE),
    (Measure("_s", "s"), Measure("_s", "s"), 1.0),
    (Measure("_percent", "%"), Measure("_percent", "%"), 1.0),
)
# What is left of a key once its unit goes into the brackets.
_NOUNS = {
    "force_lb": "force",
    "weight_lb": "weight",
    "gallons": "release",
    "miles": "length",
    "gallons_per_mile": "release",
}
_CAPITALS = {"pod": "POD", "crps": "CRPS", "mae": "MAE", "mse": "MSE", "rms": "RMS"}


@dataclass(frozen=True)
class Units:
    si: bool = False

    def _measure(self, key: str) -> tuple[str, Measure, float]:
        for us, si, factor in _MEASURES:
            if key.endswith(us.ending):
                return (us.ending, si, factor) if self.si else (us.ending, us, 1.0)
        return "", Measure("", ""), 1.0

    def stored(self, key: str, values: Any) -> tuple[str, Any]:
        """The key and values for a CSV file or JSON."""
        quantity = key.removesuffix("_interval")
        ending, measure, factor = self._measure(quantity)
        renamed = quantity.removesuffix(ending) + measure.ending + key.removeprefix(quantity)
        return renamed, _scaled(values, factor)

    def shown(self, key: str, values: Any) -> Any:
        """Values in the unit that `label` names."""
        _, measure, factor = self._measure(key)
        return _scaled(values, factor * measure.shown)

    def symbol(self, key: str) -> str:
        return self._measure(key)[1].symbol

    def name(self, key: str) -> str:
        ending = self._measure(key)[0]
        words = (key.removesuffix(ending) + _NOUNS.get(ending, "")).replace(".", "_").split("_")
        text = " ".join(_CAPITALS.get(word, word) for word in words)
        return text[:1].upper() + text[1:]

    def label(self, key: str) -> str:
        symbol = self.symbol(key)
        return self.name(key) + (f" ({symbol})" if symbol else "")

    def amount(self, key: str, value: Any) -> str:
        """A value with its unit, for a sentence."""
        symbol = self.symbol(key)
        return readable(self.shown(key, value)) + (symbol if symbol in "%" else f" {symbol}")


def _scaled(values: Any, factor: float) -> Any:
    if factor == 1 or values is None or isinstance(values, str):
        return values
    if isinstance(values, list | tuple):
        return [_scaled(value, factor) for value in values]
    return values * factor


def readable(value: Any) -> str:
    """About three significant figures, and never fewer than the units digit."""
    if value is None:
        return "–"
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, tuple | list):
        return " to ".join(map(readable, value))
    if not isinstance(value, Real):
        return str(value)
    number = float(value)
    if not math.isfinite(number):
        return "∞" if number > 0 else "–"
    if isinstance(value, Integral) or number % 1 == 0 or abs(number) >= 1000:
        return f"{number + 0.0:,.0f}"
    if abs(number) < 0.001:
        return f"{number:.2e}"
    return f"{number:.1f}" if abs(number) >= 10 else f"{number:#.3g}"


US = Units()
