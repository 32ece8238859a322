"""Keys that are not yet declared as columns."""

import re
from functools import cache

from kinematics.units import MEASURES, everywhere
from kinematics.words import readable as readable
from ridedown.output.columns import US as US
from ridedown.output.columns import Column, in_plain_words
from ridedown.output.columns import Units as Units

_UNITS = {m.us.ending: m for m in MEASURES if "per" not in m.us.ending.split("_")}
del _UNITS["milepost"]
for _pair in ("kmh km/h", "m m", "kips kips", "kn kN", "kg kg", "tonnes t", "litres L"):
    _UNITS[_pair.split()[0]] = everywhere(*_pair.split())
_RATES = {m.us.ending: m for m in MEASURES if m.us.ending.startswith("per_")}
_RATES["per_s"] = everywhere("per_s", "per s")
_QUALIFIERS = "(?:_(?:saved|spared|treated|added|released|change|interval|median|low|high|mean))*"
_KEY = re.compile(
    rf"(.*?)(?:(?<![^_.])(?<!_per_)({'|'.join(_UNITS)}))?({_QUALIFIERS})"
    rf"(?:_({'|'.join(_RATES)}))?({_QUALIFIERS})",
    re.DOTALL,
)
_NOUNS = {"force_lb": "force", "weight_lb": "weight", "gallons": "release"}
_BARE = {
    "miles": "length",
    "tons": "weight",
    "minutes": "time",
    "years": "period",
    "percent": "share",
}


@cache
def guessed(key: str) -> Column:
    found = _KEY.fullmatch(key)
    assert found
    stem, unit, before, rate, after = found.groups("")
    noun = _NOUNS.get(unit) or (_BARE.get(unit, "") if stem[-1:] in ("", ".") else "")
    measures = filter(None, (_UNITS.get(unit), _RATES.get(rate)))
    return Column(key, in_plain_words(stem + noun + before + after), *measures)
