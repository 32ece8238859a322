"""Which key a column heading stands for, however it is spelt."""

import difflib
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence

from kinematics.inputs import InputError

_PHRASES = (
    (r"%", " percent "),
    (r"\b(km ?/ ?hr?|km h|kph|kmph)\b", "kmh"),
    (r"\b(mi ?/ ?hr?|miles per hour)\b", "mph"),
    (r"/", " per "),
    (r"\b(metric tons?|tonne)\b", "tonnes"),
    (r"\b((short|us) tons?|ton)\b", "tons"),
    (r"\b(sq(uare)? mi(les?)?|mi2)\b", "sqmi"),
    (r"\b(sq(uare)? km|km2)\b", "sqkm"),
)
_WORDS = {
    spelling: word
    for word, spellings in {
        "lb": "lbs pound pounds lbf",
        "kips": "kip",
        "kg": "kgs kilograms",
        "ft": "feet foot",
        "m": "metre metres meter meters",
        "km": "kilometres kilometers",
        "miles": "mi",
        "s": "sec secs second seconds",
        "percent": "pct",
        "psi": "psig",
        "weight": "wt mass",
        "grade": "gradient",
        "": "in gross avg average mean each",
    }.items()
    for spelling in spellings.split()
}
_UNITS = {"lb", "kips", "tons", "kg", "tonnes", "kn", "ft", "m", "mph", "kmh", "percent", "s"}


def words(heading: str) -> list[str]:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", heading))
    text = re.sub(r"[^\w%/]+|_", " ", text.casefold())
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text)
    return [word for word in (_WORDS.get(each, each) for each in text.split()) if word]


def squashed(heading: str) -> str:
    return "".join(words(heading))


class Columns:
    """The columns of one kind of table. `keys` maps each spelling to the quantity that it gives."""

    def __init__(self, keys: Mapping[str, str], aliases: Mapping[str, str]) -> None:
        self.keys = keys
        self._by_heading = {squashed(alias): key for alias, key in aliases.items()}
        self._by_heading |= {squashed(key): key for key in keys}
        # "Car weight (tons)" and "Train speed (mph)" say no more than the key does.
        for lead in ("car", "vehicle", "train", "segment"):
            self._by_heading = {
                lead + heading: key for heading, key in self._by_heading.items()
            } | self._by_heading

    def key_of(self, heading: str) -> str | None:
        return self._by_heading.get(squashed(heading))

    def recognises(self, heading: str) -> bool:
        return len(heading) < 100 and (
            self.key_of(heading) is not None or squashed(heading) in map(_stem, self.keys)
        )

    def spellings(self, quantity: str) -> str:
        return " or ".join(key for key, gives in self.keys.items() if gives == quantity)

    def match(self, header: Sequence[str], required: Collection[str]) -> dict[int, str]:
        """The key of each known column, by index. A near miss is refused, not passed over."""
        matched: dict[int, str] = {}
        given: dict[str, str] = {}
        for index, heading in enumerate(header):
            if key := self.key_of(heading):
                if (quantity := self.keys[key]) in given:
                    raise InputError(
                        f"the columns '{given[quantity]}' and '{heading}' give one quantity "
                        f"twice; keep one of {self.spellings(quantity)}"
                    )
                matched[index], given[quantity] = key, heading
        absent = [key for key, quantity in self.keys.items() if quantity not in given]
        for index, heading in enumerate(header):
            if index not in matched and words(heading):
                self._refuse_if_meant(heading, absent)
        for quantity in required:
            if quantity not in given:
                found = ", ".join(heading[:30] for heading in header[:12])
                raise InputError(f"no column {self.spellings(quantity)}; the header reads: {found}")
        return matched

    def _refuse_if_meant(self, heading: str, absent: Sequence[str]) -> None:
        spelt = squashed(heading)
        for key in absent:
            accepted = self.spellings(self.keys[key])
            if _stem(key) and _stem(key) in (
                spelt,
                "".join(words(heading)[:-1]),
                words(heading)[0],
            ):
                raise InputError(f"the column '{heading}' needs a known unit: use {accepted}")
        for key in absent:
            similar = difflib.SequenceMatcher(None, spelt, squashed(key)).ratio() >= 0.8
            if similar or sorted(spelt) == sorted(squashed(key)):
                raise InputError(
                    f"unknown column '{heading}'. Did you mean {self.spellings(self.keys[key])}? "
                    "If not, rename or remove it"
                )


def _stem(key: str) -> str:
    """A key without its unit, or nothing if it has none."""
    *stem, last = key.split("_")
    if "_per_sq_" in key:
        return stem[0]
    return "".join(stem) if last in _UNITS else ""
