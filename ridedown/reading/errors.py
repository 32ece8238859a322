"""A failed validation as one plain error, at its file, row and key."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import BaseModel, ValidationError

from kinematics.notices import InputError, Notice, unknown_name
from kinematics.units import spellings

if TYPE_CHECKING:
    from ridedown.reading.tables import Table

Model = TypeVar("Model", bound=BaseModel)
Location = tuple[str | int, ...]

_EXPECTED = {
    "tuple_type": "expected a list; in TOML, write the heading with two brackets, as [[train]]",
    "model_type": "expected a section of keys and values",
}


def validated(
    model: type[Model], given: Any, source: Any, tables: Mapping[Location, "Table"] | None = None
) -> Model:
    """`tables` are the lists that were read from files, so that a fault is traced to its row."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        location, problem = describe(error)
    if problem.kind == "unknown_name" and "route" in problem.facts["known"]:
        # A shipment's file has two keys more than the model, which its reader has used up.
        known = [*problem.facts["known"], "path", "population"]
        problem = unknown_name("key", problem.facts["name"], known).notice
    is_inner_key = problem.kind == "unknown_name" and problem.facts["what"] == "key" and location
    if is_inner_key and problem.facts["name"] in model.model_fields:
        # In TOML, a key that is added at the end of a file falls under the last section.
        template = "unknown key '{name}' here. It belongs at the top, above the first [section]"
        problem = Notice.alarm("key_under_a_section", template, name=problem.facts["name"])
    for start, table in (tables or {}).items():
        if location[: len(start)] == start:
            source, location = table.origin.name, location[len(start) :]
            if location and isinstance(location[0], int):
                source, location = table.place(location[0]), location[1:]
            break
    if location:
        source = Notice.note("key", "{source}, {key}", source=source, key=_dotted(location))
    raise InputError(problem.at(source))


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
