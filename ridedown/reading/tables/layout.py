"""What one kind of table may hold, and what becomes of a column whose heading it does not know."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from kinematics.inputs import Input, accepted_keys, folded
from kinematics.notices import InputError, Notice
from kinematics.units import FPS_PER_MPH, FT_PER_MILE, M_PER_FT, canonical, spellings
from ridedown.reading.tables.cells import Cell, as_text
from ridedown.reading.tables.headings import HARMLESS, Headings, heading_words, squashed

# The units that only tables take, as what one of each is worth in percent, mph or seconds.
GRADE_UNITS = {"grade_permille": 0.1, "grade_ftpermile": 100 / FT_PER_MILE, "grade_ratio": 100.0}
SPEED_UNITS = {"speed_mps": 1 / M_PER_FT / FPS_PER_MPH, "speed_fps": 1 / FPS_PER_MPH}
TIME_UNITS = {"time_ms": 0.001, "time_min": 60.0}
GRADE_ALIASES = {
    "grade_percent": "percent grade,incline percent",
    "grade_ratio": "grade fraction,grade decimal",
    "grade_ftpermile": "ft per mile,rise ft per mile",
}

SEQUENCE_WORDS = {"seq", "sequence", "position", "pos", "posn"}
_NUMBERING = set("no order line item row index idx car vehicle segment stop point".split())  # noqa: SIM905
_WITHIN = {"train", "consist", "route", "from", "head", "front", "end", "of"}
_SLOPE_WORDS = "grade incline inclination rise fall climb descent elevation alt permille"
_DOWNHILL = {"down", "downhill", "downgrade", "descending", "desc", "falling"}


@dataclass(frozen=True)
class UnknownColumn:
    """Its filled cells. `given` has the heading of each quantity that the other columns give."""

    heading: str
    cells: Sequence[Cell]
    header: Sequence[str]
    given: Mapping[str, str]

    @property
    def words(self) -> set[str]:
        return set(heading_words(self.heading))

    @cached_property
    def texts(self) -> set[str]:
        return set(map(as_text, self.cells))

    @property
    def has_numbers(self) -> bool:
        """Other than 0, and in any form: "1:200" is a slope too."""
        return any(re.match(r"\W*[0.,]*[1-9]", text) for text in self.texts)

    @property
    def numbers_the_rows(self) -> bool:
        """A "Seq" does. So does a "No." or an "Order" that counts the rows from 0 or 1."""
        words = self.words
        is_sequence = words & SEQUENCE_WORDS and words <= SEQUENCE_WORDS | _NUMBERING | _WITHIN
        if not (is_sequence or words <= _NUMBERING or squashed(self.heading).endswith("order")):
            return False
        if not all(re.fullmatch(r"[0-9]{1,7}(\.0*)?", text) for text in self.texts):
            return False
        numbers = set(map(float, self.texts))
        if is_sequence:
            return bool(numbers)
        once_each = len(numbers) == len(self.cells) > 1
        return once_each and min(numbers) <= 1 and max(numbers) <= 1000 + len(numbers)

    def refuse_if_about(
        self,
        words: str,
        unless: Collection[str] = (),
        use: Sequence[str] = (),
        advice: Notice | None = None,
    ) -> None:
        """Refuse numbers under one of the `words`, `unless` one of those quantities is given.

        The user is advised to `use` one of some keys as its heading, or is given other `advice`.
        """
        is_about = self.words & set(words.split()) and not self.words & HARMLESS
        if is_about and self.given.keys().isdisjoint(unless) and self.has_numbers:
            raise self.not_understood(advice or head_it(*(use or unless)))

    def not_understood(self, advice: Notice) -> InputError:
        return InputError.of(
            "column_not_understood",
            "the column '{heading}' could change the answer, but is not understood. "
            "{advice}, or remove it",
            heading=self.heading,
            advice=advice,
        )


def head_it(*keys: str) -> Notice:
    return Notice.note("head_it", "Head it {keys:or}", keys=keys)


def refuse_unknown_slope(column: UnknownColumn) -> None:
    column.refuse_if_about(
        _SLOPE_WORDS,
        unless=("grade_percent", "elevation_ft", "start_elevation_ft"),
        use=("grade_percent", "grade_permille", "elevation_ft", "elevation_m"),
    )
    # Grades with no sign, beside a column of "up" and "down", would all be read as uphill.
    if "grade_percent" in column.given and not _DOWNHILL.isdisjoint(map(folded, column.texts)):
        raise column.not_understood(
            Notice.note("sign_grades", "Put it into the grades, as a minus sign for downhill")
        )


@dataclass(frozen=True)
class Layout:
    """One kind of table. The keys of `model` are its columns, but for those that hold a list."""

    what: str
    max_rows: int
    model: type[Input] = Input
    required: Collection[str] = ()
    # Further columns of numbers, with the worth of any units that `kinematics.units` lacks.
    units: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    texts: Collection[str] = ()
    flags: Collection[str] = ()
    # Each key's other headings, between commas. A fallback gives way to any other heading.
    aliases: Mapping[str, str] = field(default_factory=dict)
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    # What a text stands for, so that two columns can agree in different words.
    meanings: Mapping[str, Callable[[str], object]] = field(default_factory=dict)
    # A near miss of any other of the model's keys is refused.
    unguarded: Collection[str] = ()
    # Gives an unknown column's key, going by its cells, or "" to pass it over in silence.
    identify: Callable[[UnknownColumn], str | None] = lambda column: None
    # Refuses a column that is still unknown, if it could change the answer.
    check_unknown: Callable[[UnknownColumn], None] = lambda column: None

    @cached_property
    def _types(self) -> dict[str, str]:
        types = {key: str(about.annotation) for key, about in self.model.model_fields.items()}
        return {key: kind for key, kind in types.items() if "tuple" not in kind}

    @cached_property
    def headings(self) -> Headings:
        accepted = accepted_keys(self.model).items()
        quantities = {spelt: key for spelt, (key, _) in accepted if key in self._types}
        quantities |= {key: key for key in (*self.texts, *self.flags)}
        quantities |= {spelt: quantity for spelt, (quantity, _) in self.conversions.items()}
        return Headings(quantities, self.aliases, self.fallbacks)

    @cached_property
    def conversions(self) -> dict[str, tuple[str, float]]:
        """Each key that the model does not know, with its quantity and its worth in that."""
        return {
            spelt: (quantity, factor)
            for quantity, more in self.units.items()
            for spelt, factor in (spellings(quantity) | dict(more)).items()
            if spelt not in accepted_keys(self.model)
        }

    @cached_property
    def numbers(self) -> set[str]:
        own = {key for key, kind in self._types.items() if re.search(r"\b(int|float)\b", kind)}
        return own | set(self.units)

    @cached_property
    def booleans(self) -> set[str]:
        return {key for key, kind in self._types.items() if "bool" in kind} | set(self.flags)

    @cached_property
    def defaulted(self) -> set[str]:
        """The keys whose blank cells take a default, with a warning."""
        defaults = {key: about.get_default() for key, about in self.model.model_fields.items()}
        return {
            key
            for key, value in defaults.items()
            if type(value) in (int, float, str) and value != ""
        }

    @property
    def guarded(self) -> set[str]:
        return {*self._types, *self.required} - set(self.unguarded)

    def worth(self, key: str) -> float:
        """What 1 under `key` is, in the unit of its quantity."""
        return self.conversions.get(key, canonical(key))[1]

    def allows(self, key: str, value: float) -> bool:
        allowed = self.model.ranges.get(self.headings.quantities[key])
        return allowed is None or allowed.holds(value * self.worth(key))


def required_keys(model: type[Input]) -> list[str]:
    return [key for key, about in model.model_fields.items() if about.is_required()]
