"""One plain sentence from a failed validation."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from kinematics.inputs import InputError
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
    path = ".".join(str(part + 1) if isinstance(part, int) else part for part in location)
    raise InputError(f"{source}{', ' if path else ''}{path}: {problem}")


def describe(error: ValidationError) -> tuple[Location, str]:
    """Where the first fault is, and what was expected there."""
    first = error.errors()[0]
    location = first["loc"]
    if cause := first.get("ctx", {}).get("error"):
        return getattr(cause, "location", location), getattr(cause, "problem", str(cause))
    if first["type"] == "missing":
        return location[:-1], f"{' or '.join(spellings(str(location[-1])))} is missing"
    expected = _EXPECTED.get(first["type"]) or first["msg"].replace("Input should be", "expected")
    if isinstance(first["input"], dict | list | tuple):
        return location, expected
    return location, f"{expected}, not {repr(first['input'])[:60]}"
