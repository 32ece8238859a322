"""Accident causes, given as FRA codes, plain names or the names of the report's cause groups."""

import re
from collections.abc import Iterable
from functools import cache

from kinematics.inputs import folded, published
from kinematics.notices import unknown_name

_CODE = re.compile(r"[EHMST]\d([0-9A-Z]{2})?")


@cache
def plain_names() -> dict[str, list[str]]:
    return published("severity_models", "causes")


@cache
def cause_groups() -> dict[str, tuple[str, ...]]:
    """The FRA codes in each cause group of the report's Table 1. The mapping is model-labelled."""
    groups = published("severity_models", "cause_groups")
    return {name: tuple(codes) for name, codes in groups.items()}


@cache
def group_of(code: str) -> str | None:
    """The cause group of an FRA code; None for a code that FRA's list lacks."""
    return next((name for name, codes in cause_groups().items() if code in codes), None)


def lineage(code: str) -> set[str]:
    """A code and the groups that hold it. A fit gives each of these an effect."""
    return {code, code[:2], group_of(code) or code}


def is_code(text: str) -> bool:
    return _CODE.fullmatch(text) is not None


@cache
def _codes_by_name() -> dict[str, tuple[str, ...]]:
    return {folded(name): tuple(codes) for name, codes in (plain_names() | cause_groups()).items()}


@cache
def cause_codes(cause: str) -> tuple[str, ...]:
    """The FRA codes, or two-character starts of codes, that a cause stands for."""
    if is_code(code := cause.strip().upper()):
        return (code,)
    name = folded(cause)
    for spelling in (name, name.removesuffix("s"), name.removesuffix("es")):
        if spelling in _codes_by_name():
            return _codes_by_name()[spelling]
    known = [*plain_names(), *cause_groups()]
    what = "cause (an FRA code such as T207, or a name)"
    raise unknown_name(what, cause, known, most=len(plain_names()))


def first_match(cause: str | None, groups: Iterable[str]) -> str | None:
    """The first group that holds all of a cause. A group is a name or the start of a code.

    A plain name also matches the cause group that it is short for: "train handling" matches
    "Train Handling (excl. Brakes)".
    """
    codes = cause_codes(cause) if cause else ("",)
    for group in groups:
        held, in_short = (
            _codes_by_name().get(folded(name), (name,)) for name in (group, group.split("(")[0])
        )
        if codes == in_short or all(code.startswith(held) for code in codes):
            return group
    return None
