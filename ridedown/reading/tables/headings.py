"""Which key a column heading stands for, however it is spelt."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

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
_LEADS = ("segment", "train", "vehicle", "car", "")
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


class Headings:
    """The headings of one kind of table. `quantities` gives what each key is a spelling of.

    `aliases` and `fallbacks` give a key's other headings, between commas. A fallback is used only
    where no other column gives its quantity.
    """

    def __init__(
        self,
        quantities: Mapping[str, str],
        aliases: Mapping[str, str],
        fallbacks: Mapping[str, str],
    ) -> None:
        self.quantities = quantities
        self._stems = {_stem(key) for key in quantities} - {""}
        self._fallbacks = _keys_by_heading(fallbacks)
        plain = _keys_by_heading(aliases) | {squashed(key): key for key in quantities}
        self._by_heading = {lead + spelt: key for lead in _LEADS for spelt, key in plain.items()}
        weak = self._fallbacks | plain
        self._fallbacks |= {
            lead + spelt: key for lead in _WEAK_LEADS for spelt, key in weak.items()
        }

    def key_of(self, heading: str) -> str | None:
        if len(heading) > LONGEST_HEADING:
            return None
        return self._by_heading.get(spelt := squashed(heading)) or self._fallbacks.get(spelt)

    def recognises(self, heading: str) -> bool:
        """Whether it is a known heading, or one that lacks only its unit."""
        return len(heading) <= LONGEST_HEADING and (
            self.key_of(heading) is not None or squashed(heading) in self._stems
        )

    def keys_of(self, quantity: str) -> list[str]:
        return [key for key, gives in self.quantities.items() if gives == quantity]

    def match(self, header: Sequence[str]) -> dict[int, str]:
        """The key of each known column, by index."""
        matched: dict[int, str] = {}
        given: dict[str, str] = {}
        spelt = [squashed(heading[:LONGEST_HEADING]) for heading in header]
        for index, heading in enumerate(header):
            if key := self._by_heading.get(spelt[index]):
                if (quantity := self.quantities[key]) in given:
                    raise InputError.of(
                        "quantity_twice",
                        "the columns '{one}' and '{other}' give one quantity twice; keep one",
                        one=given[quantity],
                        other=heading,
                    )
                matched[index], given[quantity] = key, heading
        for alias, key in self._fallbacks.items():
            quantity = self.quantities[key]
            if alias in spelt and quantity not in given and alias not in self._by_heading:
                matched[spelt.index(alias)], given[quantity] = key, alias
        return matched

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
