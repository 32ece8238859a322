"""Accident causes, given as FRA codes or plain names."""

import re
from collections.abc import Iterable
from functools import cache

from kinematics.inputs import published, unknown_name

_CODE = re.compile(r"[EHMST]\d([0-9A-Z]{2})?")


@cache
def plain_names() -> dict[str, list[str]]:
    return published("severity_models", "causes")


def is_code(text: str) -> bool:
    return _CODE.fullmatch(text) is not None


@cache
def cause_codes(cause: str) -> tuple[str, ...]:
    """The FRA codes, or two-character starts of codes, that a cause stands for."""
    if is_code(code := cause.strip().upper()):
        return (code,)
    name = re.sub(r"[\W_]+", " ", cause.casefold()).strip()
    for spelling in (name, name.removesuffix("s"), name.removesuffix("es")):
        if spelling in plain_names():
            return tuple(plain_names()[spelling])
    raise unknown_name("cause (an FRA code such as T207, or a name)", cause, plain_names())


def first_match(cause: str | None, groups: Iterable[str]) -> str | None:
    """The first group that holds all of a cause. A group is a plain name or the start of a code."""
    codes = cause_codes(cause) if cause else ("",)
    for group in groups:
        starts = tuple(plain_names().get(group, [group]))
        if all(code.startswith(starts) for code in codes):
            return group
    return None
