"""What a tank car carries, and how far the Emergency Response Guidebook clears round a spill."""

import math
import re
from functools import cache, lru_cache

from kinematics.inputs import Input, Number, folded, published
from kinematics.notices import unknown_name
from kinematics.units import FT_PER_MILE

_UN_NUMBER = re.compile(r"(?:^|\bun\W*)(\d{4})\b", re.IGNORECASE)


class Commodity(Input):
    """A row of `data/commodities.toml`. A gas travels liquefied, in a pressure car."""

    name: str
    other_names: tuple[str, ...] = ()
    un_numbers: tuple[int, ...] = ()
    source: str
    is_gas: bool = False
    isolate_ft: Number
    downwind_ft: Number
    downwind_night_ft: Number
    fire_ft: Number | None = None

    @property
    def title(self) -> str:
        return "LPG" if self.name == "lpg" else self.name

    @property
    def burns(self) -> bool:
        return self.fire_ft is not None

    @property
    def is_flammable_liquid(self) -> bool:
        return self.burns and not self.is_gas

    @property
    def distances_ft(self) -> tuple[float, ...]:
        return self.isolate_ft, self.downwind_ft, self.downwind_night_ft, self.fire_ft or 0.0

    @property
    def reach_ft(self) -> float:
        return max(self.distances_ft)

    def zone_sq_mi(self, fire: bool = False, night: bool = False) -> float:
        """A circle round a fire. Otherwise a square downwind, and half a circle upwind."""
        if fire and self.fire_ft is not None:
            return math.pi * (self.fire_ft / FT_PER_MILE) ** 2
        side_ft = self.downwind_night_ft if night else self.downwind_ft
        return (side_ft**2 + math.pi * self.isolate_ft**2 / 2) / FT_PER_MILE**2


@cache
def known_commodities() -> tuple[Commodity, ...]:
    return tuple(map(Commodity.model_validate, published("risk_chain", "commodities")["commodity"]))


def find_commodity(given: object) -> Commodity | None:
    """By a name, in any case, or by a UN number, as in 1267 or "UN 1267"."""
    number = _UN_NUMBER.search(str(given).strip())
    for commodity in known_commodities():
        if folded(given) in map(folded, (commodity.name, *commodity.other_names)):
            return commodity
        if number and int(number[1]) in commodity.un_numbers:
            return commodity
    return None


@lru_cache(maxsize=256)
def commodity_named(given: str | int) -> Commodity:
    if commodity := find_commodity(given):
        return commodity
    raise unknown_name("commodity", str(given), (known.name for known in known_commodities()))


FLAMMABLE_LIQUID = commodity_named("flammable liquid")
# The reach of a segment's near population, among whom a fire's casualties are counted.
NEAR_FT = FLAMMABLE_LIQUID.reach_ft
