"""The one table of units: for input keys, results, tables and sentences alike.

Every value is held in the US unit of its measure. A key ends in its unit, as in `speed_mph`, and
its twins are the same key in the measure's other units.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

M_PER_FT = 0.3048
KM_PER_MILE = 1.609344
KG_PER_LB = 0.45359237
LB_PER_TON = 2000.0
FT_PER_MILE = 5280.0
FPS_PER_MPH = FT_PER_MILE / 3600
GRAVITY_FPS2 = 9.80665 / M_PER_FT
KN_PER_LB = KG_PER_LB * 9.80665 / 1000
LITRES_PER_GALLON = 3.785411784


class Unit(NamedTuple):
    """`ending` spells it in a key, and `size` is how many of its measure's US unit it holds."""

    ending: str
    symbol: str
    size: float = 1.0


@dataclass(frozen=True)
class Measure:
    """A kind of quantity, named below for the US unit that it is held in. `MPH(40)` is a speed.

    An input may also use the `others`. People are shown `for_people`, the US unit and then the SI
    one, where those of the files would give too many digits.
    """

    us: Unit
    si: Unit
    others: tuple[Unit, ...] = ()
    for_people: tuple[Unit, Unit] | None = None

    def __call__(self, value: Any) -> "Quantity":
        return Quantity(value, self)

    @property
    def units(self) -> tuple[Unit, ...]:
        return tuple(dict.fromkeys((self.us, *self.others, self.si)))

    def stored(self, si: bool) -> Unit:
        return self.si if si else self.us

    def shown(self, si: bool) -> Unit:
        return (self.for_people or (self.us, self.si))[si]


@dataclass(frozen=True)
class Quantity:
    """A number, a pair of ends or an `Interval`, in the US unit of its measure."""

    value: Any
    measure: Measure


def everywhere(ending: str, symbol: str) -> Measure:
    """A measure that is the same in both systems."""
    return Measure(Unit(ending, symbol), Unit(ending, symbol))


_KM = 1 / KM_PER_MILE
_JOULE = 1 / (KN_PER_LB * 1000 * M_PER_FT)
_FORCE_KIPS, _FORCE_KN = Unit("force_kips", "kips", 1e3), Unit("force_kn", "kN", 1 / KN_PER_LB)
_WEIGHT_KIPS = Unit("weight_kips", "kips", 1e3)
_WEIGHT_TONNES = Unit("weight_tonnes", "t", 1000 / KG_PER_LB)
_PER_YEAR = Unit("per_year", "per year")

MEASURES = (
    MPH := Measure(Unit("mph", "mph"), Unit("kmh", "km/h", _KM)),
    MPH_PER_S := Measure(Unit("mph_per_s", "mph/s"), Unit("kmh_per_s", "km/h/s", _KM)),
    FT := Measure(Unit("ft", "ft"), Unit("m", "m", 1 / M_PER_FT)),
    MILES := Measure(Unit("miles", "miles"), Unit("km", "km", _KM)),
    MILEPOST := Measure(Unit("milepost", "miles"), Unit("km_post", "km", _KM)),
    SQ_MI := Measure(Unit("sq_mi", "sq mi"), Unit("sq_km", "km²", _KM**2)),
    GALLONS := Measure(Unit("gallons", "gal"), Unit("litres", "L", 1 / LITRES_PER_GALLON)),
    TONS := Measure(Unit("tons", "tons"), Unit("tonnes", "t", 1000 / KG_PER_LB / LB_PER_TON)),
    WEIGHT_LB := Measure(
        Unit("weight_lb", "lb"),
        Unit("weight_kg", "kg", 1 / KG_PER_LB),
        others=(_WEIGHT_KIPS, Unit("weight_tons", "tons", LB_PER_TON), _WEIGHT_TONNES),
        for_people=(_WEIGHT_KIPS, _WEIGHT_TONNES),
    ),
    FORCE_LB := Measure(
        Unit("force_lb", "lb"), _FORCE_KN, (_FORCE_KIPS,), for_people=(_FORCE_KIPS, _FORCE_KN)
    ),
    FT_LB := Measure(
        Unit("ft_lb", "ft-lb"),
        Unit("j", "J", _JOULE),
        for_people=(Unit("", "million ft-lb", 1e6), Unit("", "MJ", 1e6 * _JOULE)),
    ),
    PER_MILE := Measure(Unit("per_mile", "per mile"), Unit("per_km", "per km", KM_PER_MILE)),
    PER_SQ_MI := Measure(
        Unit("per_sq_mi", "per sq mi"), Unit("per_sq_km", "per km²", KM_PER_MILE**2)
    ),
    PER_MILLION_TRAIN_MILES := Measure(
        Unit("per_million_train_miles", "per million train-miles"),
        Unit("per_million_train_km", "per million train-km", KM_PER_MILE),
    ),
    SECONDS := everywhere("s", "s"),
    MINUTES := everywhere("minutes", "min"),
    YEARS := everywhere("years", "years"),
    PERCENT := everywhere("percent", "%"),
    DEGREES := everywhere("degrees", "degrees"),
    PER_MINUTE := everywhere("per_minute", "per min"),
    PER_YEAR := Measure(
        _PER_YEAR,
        _PER_YEAR,
        (Unit("per_week", "per week", 365 / 7), Unit("per_day", "per day", 365)),
    ),
)


@lru_cache(maxsize=4096)
def unit_of(key: str) -> tuple[Measure, Unit] | None:
    """The unit that an input key ends in. "area_sq_km" also ends in "km": the longest is meant."""
    last_part = "_" + key.rpartition(".")[2]
    endings = [
        (measure, unit)
        for measure in MEASURES
        for unit in measure.units
        if last_part.endswith(f"_{unit.ending}")
    ]
    return max(endings, key=lambda found: len(found[1].ending), default=None)


def spellings(key: str) -> dict[str, float]:
    """Every accepted spelling of `key`, itself first, with the factor that converts it to `key`."""
    found = unit_of(key)
    if found is None or found[1] != found[0].us:
        return {key: 1.0}
    stem = key.removesuffix(found[1].ending)
    return {stem + unit.ending: unit.size for unit in found[0].units}


def canonical(spelt: str) -> tuple[str, float]:
    """The canonical key of any spelling, and the factor that converts to it."""
    if (found := unit_of(spelt)) is None:
        return spelt, 1.0
    measure, unit = found
    return spelt.removesuffix(unit.ending) + measure.us.ending, unit.size
