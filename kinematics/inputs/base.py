"""The base of every input model: frozen, finite, strict about keys, and aware of unit twins."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from tomllib import loads
from typing import Annotated, Any, ClassVar, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator

from kinematics.inputs.changes import set_key
from kinematics.notices import InputError, unknown_name
from kinematics.reprs import MOST_ITEMS
from kinematics.units import canonical, spellings


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise InputError.of(
            "not_a_number", "expected a number, not {value}", value=str(value).lower()
        )
    return value


def _as_text(value: Any) -> Any:
    """Two names that look alike are one name, however their accents and spaces were typed."""
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value).replace("\xa0", " ")
    return str(value) if type(value) in (int, float) else value


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Count = Annotated[int, BeforeValidator(_not_a_flag)]
Text = Annotated[str, BeforeValidator(_as_text)]


def published(package: str, name: str) -> dict[str, Any]:
    """A TOML file from a package's `data` folder."""
    return loads(files(package).joinpath("data", f"{name}.toml").read_text(encoding="utf-8"))


def folded(name: object) -> str:
    """A name without its case, spaces or punctuation, so that "DOT-111" matches "dot 111"."""
    return re.sub(r"[\W_]", "", str(name).casefold())


@dataclass(frozen=True)
class Range:
    """The values that a quantity can take on a railroad, in its canonical unit."""

    low: float
    high: float
    above_low: bool = False
    hint: str = ""

    def holds(self, value: float) -> bool:
        return (value > self.low if self.above_low else value >= self.low) and value <= self.high

    def check(self, key: str, value: float, spelt: str | None = None) -> None:
        """Refuse `value`, given under the twin `spelt` of `key`, if it is out of range."""
        spelt = spelt or key
        if spelt == key and self.holds(value):
            return
        factors = spellings(key)
        if self.holds(value * factors[spelt]):
            return
        # The range is in the unit that the key was typed in, whatever the units of the results.
        low, high = (end / factors[spelt] for end in (self.low, self.high))
        template = "{key} = {value:.10g}: expected a number "
        if self.above_low:
            template += "above {low:,.8g} and at most {high:,.8g}."
        else:
            template += "from {low:,.8g} to {high:,.8g}."
        likely = [twin for twin, factor in factors.items() if self.holds(value * factor)]
        if likely:
            template += " The unit looks wrong: did you mean {likely:or}?"
        elif self.hint and math.isfinite(value) and (value > 0 or self.low < 0):
            template += " {hint}"
        raise InputError.of(
            "out_of_range",
            template,
            key=spelt,
            value=value,
            low=low,
            high=high,
            likely=likely,
            hint=self.hint,
        )


class Input(BaseModel):
    """Accepts each key under any of its unit twins and stores it in the canonical unit."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)
    ranges: ClassVar[dict[str, Range]] = {}

    def _derive(self, key: str, value: object) -> None:
        """Fill in a key as if it were a default, so that a changed copy works it out afresh."""
        self.__dict__[key] = value
        self.model_fields_set.discard(key)

    @model_validator(mode="before")
    @classmethod
    def _to_canonical_units(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        accepted = accepted_keys(cls)
        values: dict[str, Any] = {}
        spelt_as: dict[str, str] = {}
        for spelt, value in given.items():
            if spelt not in accepted:
                raise _unknown_key(str(spelt), accepted)
            key, factor = accepted[spelt]
            if key in spelt_as:
                raise InputError.of(
                    "given_twice",
                    "{keys} give one quantity twice; keep one",
                    keys=[spelt_as[key], spelt],
                )
            spelt_as[key] = spelt
            if value is not None and (key in cls.ranges or key != spelt):
                number = _number(spelt, value)
                if key in cls.ranges:
                    cls.ranges[key].check(key, number, spelt)
                value = number * factor
            values[key] = value
        return values

    def replace(self, changes: Mapping[str, Any]) -> Self:
        """A checked copy with dotted keys changed, such as `{"blockage.force_kips": 500}`."""
        # The other sections are passed on as they are, so a long profile is not checked again.
        touched = {canonical(dotted_key.partition(".")[0])[0] for dotted_key in changes}
        mapping = {key: getattr(self, key) for key in self.model_fields_set}
        mapping |= self.model_dump(mode="json", include=touched, exclude_unset=True)
        for dotted_key, value in changes.items():
            self.change(mapping, dotted_key, value)
        return self.model_validate(mapping)

    @classmethod
    def change(cls, document: dict[str, Any], dotted_key: str, value: Any) -> None:
        """Set one key of a mapping that is to become this model."""
        set_key(document, dotted_key, value)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """Only what was given, with a long list as its length."""
        for key, value in super().__repr_args__():
            if key in self.model_fields_set and value is not None:
                is_long = isinstance(value, tuple) and len(value) > MOST_ITEMS
                yield key, _Elided(len(value)) if is_long else value


@dataclass(frozen=True)
class _Elided:
    entries: int

    def __repr__(self) -> str:
        return f"<{self.entries:,} entries>"


@cache
def accepted_keys(model: type[Input]) -> dict[str, tuple[str, float]]:
    """Each spelling that a model accepts, with its canonical key and conversion factor."""
    return {
        spelt: (key, factor)
        for key in model.model_fields
        for spelt, factor in spellings(key).items()
    }


def _number(key: str, value: Any) -> float:
    try:
        return float(_not_a_flag(value))
    except (TypeError, ValueError, OverflowError):
        raise InputError.of(
            "not_a_number", "{key} = {value!r}: expected a number", key=key, value=str(value)[:60]
        ) from None


def _unknown_key(key: str, accepted: Iterable[str]) -> InputError:
    with_unit = [spelt for spelt in accepted if spelt.startswith(f"{key}_")]
    if with_unit:
        return InputError.of(
            "needs_a_unit",
            "the key '{key}' needs a unit: use {spellings:or}",
            key=key,
            spellings=with_unit,
        )
    return unknown_name("key", key, accepted)
