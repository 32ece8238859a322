"""Which key a column heading stands for, however it is spelt."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache
from itertools import product
from typing import NamedTuple

from kinematics.notices import InputError

_PHRASES = (
    (r"‰|\b[o0]/(oo|00)\b|\bper ?(mille?|mil)\b|\bmm ?/ ?m\b|\bm ?/ ?km\b", " permille "),
    (r"%|\bper cent\b", " percent "),
    (r"°", " degrees "),
    (r"\b(km ?/ ?hr?|km h|kph|kmph|km per hour)\b", "kmh"),
    (r"\b(mi ?/ ?hr?|miles ?(per|/) ?hour|m p h)\b", "mph"),
    (r"\b(m|met(re|er)s) ?(/|per) ?s(ec(ond)?)?\b|(?<=speed )m s\b", "mps"),
    (r"\b(ft|feet) ?(/|per) ?s(ec(ond)?)?\b", "fps"),
    (r"\b(ft|feet) ?(/|per) ?mi(le)?\b", "ftpermile"),
    (r"\b(ft ?/ ?ft|m ?/ ?m)\b", "ratio"),
    (r"/", " per "),
    (r"\b(metric tons?|tonne)\b", "tonnes"),
    (r"\b((short|us) tons?|ton)\b", "tons"),
    (r"\b(sq(uare)? mi(les?)?|mi2)\b", "sqmi"),
    (r"\b(sq(uare)? km|km2)\b", "sqkm"),
    (r"\b(mile ?posts?|m p|mp|mile marker)\b", "milepost"),
)
_WORDS = {
    spelling: word
    for word, spellings in {
        "lb": "lbs pound pounds lbf",
        "kips": "kip",
        "kg": "kgs kilograms",
        "ft": "feet foot",
        "m": "metre metres meter meters",
        "km": "kilometres kilometers kms",
        "miles": "mi",
        "s": "sec secs second seconds",
        "ms": "msec millis milliseconds",
        "percent": "pct",
        "degrees": "deg degree",
        "gallons": "gal gals",
        "litres": "liters",
        "psi": "psig",
        "weight": "wt wgt mass",
        "length": "len lgth",
        "distance": "dist",
        "grade": "gradient slope",
        "elevation": "elev altitude",
        "station": "sta stationing",
        "speed": "spd velocity",
        "no": "number num nbr nr",
        "": "in gross avg average mean each",
    }.items()
    for spelling in spellings.split()
}
UNITS = frozenset(
    """lb kips tons kg tonnes kn ft m miles km mph kmh mps fps percent permille ftpermile ratio
    degrees s ms psi kpa mpa bar gallons litres""".split()  # noqa: SIM905
)
# A heading with one of these names a limit, a label or a running sum, and not the thing itself.
HARMLESS = frozenset(
    """id no code date time limit lmt max maximum capacity cumulative cum running crossing crossings
    separation separations""".split()  # noqa: SIM905
)
# "Car weight (tons)" and "Train speed (mph)" say no more than the key does.
_LEADS = ("", "segment", "train", "vehicle", "car")
# "Track speed (mph)" may stand beside "Speed (mph)", and is then another thing.
_WEAK_LEADS = ("section", "block", "track", "link")
LONGEST_HEADING = 100


@lru_cache(maxsize=4096)
def heading_words(heading: str) -> tuple[str, ...]:
    """In one spelling, so that "Gross Wt. (lbs)" and "weight_lb" have the same words."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", heading))
    text = re.sub(r"[^\w%‰°/]+|_", " ", text.casefold())
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text)
    return tuple(filter(None, (_WORDS.get(word, word) for word in text.split())))


def squashed(heading: str) -> str:
    return "".join(heading_words(heading))


def _keys_by_heading(headings_by_key: Mapping[str, str]) -> dict[str, str]:
    return {
        squashed(heading): key
        for key, headings in headings_by_key.items()
        for heading in headings.split(",")
    }


class Match(NamedTuple):
    """The key that a heading stands for. The lower its `rank`, the more exactly it does."""

    rank: int
    key: str


class Headings:
    """The headings of one kind of table. `quantities` gives what each key is a spelling of.

    `aliases` and `fallbacks` give a key's other headings, between commas. A key itself ranks
    first, then all the aliases alike, and then each fallback in turn.
    """

    def __init__(
        self,
        quantities: Mapping[str, str],
        aliases: Mapping[str, str],
        fallbacks: Mapping[str, str],
    ) -> None:
        self.quantities = quantities
        self._stems = {_stem(key) for key in quantities} - {""}
        exact = {squashed(key): key for key in quantities}
        close, loose = _keys_by_heading(aliases) | exact, _keys_by_heading(fallbacks)
        self._matches = {spelt: Match(0, key) for spelt, key in exact.items()}
        for lead, (spelt, key) in product(_LEADS, close.items()):
            self._matches.setdefault(lead + spelt, Match(1, key))
        for lead, (spelt, key) in product(("", *_WEAK_LEADS), (loose | close).items()):
            self._matches.setdefault(lead + spelt, Match(len(self._matches), key))

    def match(self, heading: str) -> Match | None:
        return self._matches.get(squashed(heading)) if len(heading) <= LONGEST_HEADING else None

    def key_of(self, heading: str) -> str | None:
        return match.key if (match := self.match(heading)) else None

    def recognises(self, heading: str) -> bool:
        """Whether it is a known heading, or one that lacks only its unit."""
        return len(heading) <= LONGEST_HEADING and (
            self.key_of(heading) is not None or squashed(heading) in self._stems
        )

    def quantities_starting(self, start: str) -> set[str]:
        """What a heading that was cut short may have stood for."""
        matches = (
            match for spelt, match in self._matches.items() if spelt.startswith(squashed(start))
        )
        return {self.quantities[match.key] for match in matches}

    def keys_of(self, quantity: str) -> list[str]:
        return [key for key, gives in self.quantities.items() if gives == quantity]

    def refuse_near_miss(self, heading: str, absent: Collection[str]) -> None:
        """A heading that was probably meant for one of the `absent` quantities is refused."""
        words = heading_words(heading[:LONGEST_HEADING])
        if not words or HARMLESS.intersection(words[1:]):
            return
        spelt = "".join(words)
        keys = {key: quantity for key, quantity in self.quantities.items() if quantity in absent}
        for key, quantity in keys.items():
            if _stem(key) and _stem(key) in (spelt, "".join(words[:-1]), words[0]):
                raise InputError.of(
                    "needs_unit",
                    "the column '{heading}' needs a known unit: use {keys:or}",
                    heading=heading,
                    keys=self.keys_of(quantity),
                )
        for key, quantity in keys.items():
            similar = difflib.SequenceMatcher(None, spelt, squashed(key)).ratio() >= 0.8
            if similar or sorted(spelt) == sorted(squashed(key)):
                raise InputError.of(
                    "misspelt_column",
                    "unknown column '{heading}'. Did you mean {keys:or}? "
                    "If not, rename or remove it",
                    heading=heading,
                    keys=self.keys_of(quantity),
                )


def _stem(key: str) -> str:
    """A key without its unit, or nothing if it has none."""
    *stem, last = key.split("_")
    if "_per_sq_" in key:
        return stem[0]
    return "".join(stem) if last in UNITS else ""
