"""Notices and errors as data: a kind, and the facts. They become words once, at the edge.

    Notice.warning("too_fast", "{speed} is above {limit}.", speed=MPH(61), limit=MPH(50))

The template is always our own literal text, and whatever a user wrote goes in as a fact.

    In a template     With the fact                     Reads
    {speed}           MPH(40), or MPH((8, 65))          40 mph, or 13 to 105 km/h
    {speed:2}         MPH(40.2)                         to two significant figures
    {names}           ["a", "b", "c"]                   a, b and c
    {names:or}        ["a", "b", "c"]                   a, b or c
    {names:,}         ["a", "b", "c"]                   a, b, c
    {names:2}         a longer list                     a, b and 7 more
    {cars:#car}       3                                 3 cars; `#person/people` gives a plural
    {share:%}         0.123                             12%
    {--head-end}      none                              --head-end, or from Python, head_end=
    {--year:{year}}   2015                              --year 2015, or from Python, year=2015

A fact may word itself, with a method like `Notice.words`. So another notice serves for a clause
that is not always there. Any other fact takes Python's own format, and a float with none has four
significant figures.
"""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from string import Formatter
from typing import Any, Self

from kinematics.units import Quantity
from kinematics.words import amount, counted, joined, percent, readable

FIGURES = 4


class Weight(IntEnum):
    """How much a notice matters to whoever acts on the answer."""

    NOTE = 0  # Worth knowing, but it could not change the answer.
    WARNING = 1  # It could change the answer.
    ALARM = 2  # The answer is probably wrong, or the plan breaks a rule.


@dataclass(frozen=True)
class Notice:
    """`places` say where it arose, outermost first, as a file and then a row."""

    kind: str
    template: str
    facts: Mapping[str, Any]
    weight: Weight = Weight.NOTE
    places: tuple[Any, ...] = ()

    @classmethod
    def note(cls, kind: str, template: str, /, **facts: Any) -> Self:
        return cls(kind, template, facts, Weight.NOTE)

    @classmethod
    def warning(cls, kind: str, template: str, /, **facts: Any) -> Self:
        return cls(kind, template, facts, Weight.WARNING)

    @classmethod
    def alarm(cls, kind: str, template: str, /, **facts: Any) -> Self:
        return cls(kind, template, facts, Weight.ALARM)

    @property
    def could_change_answer(self) -> bool:
        return self.weight > Weight.NOTE

    def at(self, place: Any) -> Self:
        """The same, said of a file, a row or a plan. The place is worded as a fact is."""
        return replace(self, places=(place, *self.places))

    def words(self, si: bool = False, flags: bool = False) -> str:
        """`flags` names options as the command line does, and not as Python's arguments."""
        wording = _Wording(si, flags)
        places = [wording.format_field(place, "") for place in self.places]
        return ": ".join([*places, wording.vformat(self.template, (), self.facts)])


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show to a user."""

    def __init__(self, problem: Notice | str = "") -> None:
        if not isinstance(problem, Notice):
            problem = Notice.alarm("bad_input", "{problem}", problem=problem)
        super().__init__(problem.words())
        self.notice = problem

    @classmethod
    def of(cls, kind: str, template: str, /, **facts: Any) -> Self:
        return cls(Notice.alarm(kind, template, **facts))

    def at(self, place: Any) -> "InputError":
        return InputError(self.notice.at(place))


def unknown_name(what: str, name: str, known: Iterable[str], most: int | None = None) -> InputError:
    """An error that suggests the nearest known name, and lists them all or the first `most`."""
    by_folded = {option.casefold(): option for option in known}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    template = "unknown {what} '{name}'."
    if nearest:
        template += " Did you mean '{nearest}'?"
    is_long = most is not None and len(by_folded) > most
    return InputError.of(
        "unknown_name",
        template + (" Known: {known:{most}}" if is_long else " Known: {known:,}"),
        what=what,
        name=name,
        nearest=by_folded[nearest[0]] if nearest else None,
        known=list(by_folded.values()),
        most=most,
    )


def capped(notices: Sequence[Notice], most: int = 10) -> list[Notice]:
    """The weightiest of a long list, and a count of the rest."""
    ordered = worst_first(notices)
    if len(ordered) <= most + 1:
        return ordered
    facts = {"count": len(ordered) - most}
    return [
        *ordered[:most],
        Notice("more", "And {count:,} more such.", facts, ordered[most].weight),
    ]


def worst_first(notices: Iterable[Notice]) -> list[Notice]:
    return sorted(notices, key=lambda notice: -notice.weight)


@dataclass(frozen=True)
class Option:
    """A command's option by its name, such as "what-if", and perhaps a value for it."""

    name: str
    value: Any = ""

    def spelt(self, flags: bool) -> str:
        value = str(self.value)
        if flags:
            flag = f"--{self.name.replace('_', '-')}"
            return flag if self.value is True or not value else f"{flag} {value}"
        is_literal = value in ("", "True") or value.lstrip("-").replace(".", "", 1).isdecimal()
        return f"{self.name.replace('-', '_')}={value if is_literal else repr(value)}"


class _Wording(Formatter):
    def __init__(self, si: bool, flags: bool) -> None:
        self.si, self.flags = si, flags

    def get_value(self, key: int | str, args: Any, kwargs: Mapping[Any, Any]) -> Any:
        return Option(str(key)[2:]) if str(key).startswith("--") else kwargs[key]

    def format_field(self, value: Any, format_spec: str) -> str:
        if callable(getattr(value, "words", None)):
            return value.words(self.si, self.flags)
        if isinstance(value, Option):
            given = True if format_spec == "True" else format_spec or value.value
            return Option(value.name, given).spelt(self.flags)
        if isinstance(value, Quantity):
            return amount(value, self.si, int(format_spec or FIGURES))
        if isinstance(value, list | tuple):
            texts = [self.format_field(item, "") for item in value]
            if format_spec.isdecimal():
                return joined(texts, most=int(format_spec))
            return ", ".join(texts) if format_spec == "," else joined(texts, format_spec or "and")
        if format_spec.startswith("#"):
            noun, _, plural = format_spec[1:].partition("/")
            return counted(value, noun, plural)
        if format_spec == "%":
            return percent(value)
        if isinstance(value, float) and not format_spec:
            return readable(value, FIGURES)
        return format(value, format_spec)
