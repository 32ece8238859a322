"""One plain sentence from a failed validation."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from kinematics.notices import InputError, Notice
from kinematics.units import spellings

Model = TypeVar("Model", bound=BaseModel)
Location = tuple[str | int, ...]

_EXPECTED = {
    "tuple_type": "expected a list; in TOML, write the heading with two brackets, as [[train]]",
    "model_type": "expected a section of keys and values",
}


def validated(
    model: type[Model], given: Any, source: str, places: Mapping[Location, str] | None = None
) -> Model:
    """`places` says which file and row an entry of a list came from."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        location, problem = describe(error)
    for length in range(len(location), 0, -1):
        if place := (places or {}).get(location[:length]):
            source, location = place, location[length:]
            break
    if not location:
        raise InputError(problem.at(source))
    raise InputError(
        problem.at(Notice.note("key", "{source}, {key}", source=source, key=_dotted(location)))
    )


def refusal_of(error: ValidationError) -> InputError:
    location, problem = describe(error)
    return InputError(problem.at(_dotted(location)) if location else problem)


def _dotted(location: Location) -> str:
    """Users count a list's entries from 1."""
    return ".".join(str(part + 1) if isinstance(part, int) else part for part in location)


def describe(error: ValidationError) -> tuple[Location, Notice]:
    """Where the first fault is, and what was expected there."""
    first = error.errors()[0]
    location = first["loc"]
    if cause := first.get("ctx", {}).get("error"):
        problem = getattr(cause, "problem", getattr(cause, "notice", str(cause)))
        return getattr(cause, "location", location), InputError(problem).notice
    if first["type"] == "missing":
        keys = list(spellings(str(location[-1])))
        return location[:-1], Notice.alarm("missing_key", "{keys:or} is missing", keys=keys)
    expected = _EXPECTED.get(first["type"]) or first["msg"].replace("Input should be", "expected")
    if isinstance(first["input"], dict | list | tuple):
        return location, Notice.alarm("wrong_type", "{expected}", expected=expected)
    value = repr(first["input"])[:60]
    return location, Notice.alarm(
        "wrong_type", "{expected}, not {value}", expected=expected, value=value
    )
