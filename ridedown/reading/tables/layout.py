"""What one kind of table may hold."""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from kinematics.inputs import Input, Range, accepted_keys
from kinematics.units import spellings
from ridedown.reading.tables.cells import Cell
from ridedown.reading.tables.columns import Columns, aliases_of, words


@dataclass(frozen=True)
class Stray:
    """A column whose heading is unknown, and its filled cells.

    `given` has the heading of each quantity that the other columns give.
    """

    heading: str
    cells: Sequence[Cell]
    header: Sequence[str]
    given: Mapping[str, str]

    @property
    def words(self) -> set[str]:
        return set(words(self.heading))

    @cached_property
    def texts(self) -> set[str]:
        return {f"{cell:.15g}" if not isinstance(cell, str) else cell for cell in self.cells}

    @property
    def has_numbers(self) -> bool:
        """Other than 0, and in any form: "1:200" is a slope too."""
        return any(re.match(r"\W*[0.,]*[1-9]", text) for text in self.texts)


@dataclass(frozen=True)
class Layout:
    """The keys of `model` are columns, but for those that hold a list.

    `units` adds numeric columns: each quantity's further spellings, with what one of each is worth.
    `texts` and `flags` add columns of those types. `aliases` and `fallbacks` give each key's other
    headings, between commas. A near miss of a model's key is refused, unless it is `unguarded`.

    A stray column goes to `claim`, which may give its key, or "" to pass it over in silence. Then
    it goes to `vet`, which refuses it if it could change the answer.
    """

    what: str
    max_rows: int
    model: type[Input] = Input
    required: Collection[str] = ()
    units: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    texts: Collection[str] = ()
    flags: Collection[str] = ()
    aliases: Mapping[str, str] = field(default_factory=dict)
    fallbacks: Mapping[str, str] = field(default_factory=dict)
    unguarded: Collection[str] = ()
    claim: Callable[[Stray], str | None] = lambda column: None
    vet: Callable[[Stray], None] = lambda column: None

    @cached_property
    def _types(self) -> dict[str, str]:
        fields = self.model.model_fields.items()
        types = {key: str(each.annotation) for key, each in fields}
        return {key: kind for key, kind in types.items() if "tuple" not in kind}

    @cached_property
    def columns(self) -> Columns:
        keys = {spelt: key for spelt, (key, _) in accepted_keys(self.model).items()}
        keys = {spelt: key for spelt, key in keys.items() if key in self._types}
        keys |= {key: key for key in (*self.texts, *self.flags)}
        keys |= {spelt: quantity for spelt, (quantity, _) in self.conversions.items()}
        return Columns(keys, aliases_of(self.aliases), aliases_of(self.fallbacks))

    @cached_property
    def conversions(self) -> dict[str, tuple[str, float]]:
        """Each spelling that the model does not know, with its quantity and factor."""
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
        defaults = {key: each.get_default() for key, each in self.model.model_fields.items()}
        return {
            key
            for key, value in defaults.items()
            if type(value) in (int, float, str) and value != ""
        }

    @property
    def guarded(self) -> set[str]:
        return {*self._types, *self.required} - set(self.unguarded)

    @property
    def ranges(self) -> Mapping[str, Range]:
        return self.model.ranges


def required_keys(model: type[Input]) -> list[str]:
    return [key for key, each in model.model_fields.items() if each.is_required()]
