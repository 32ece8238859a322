"""The levels and distributions that studies take: as text, or from Python as a mapping."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import islice
from typing import TypeVar

import numpy as np

from kinematics.notices import InputError, Option
from kinematics.studies import Distribution
from kinematics.studies.sweep import MAX_POINTS, Level
from ridedown.arguments import Settings, listed
from ridedown.reading.settings import changes_of, plain_value, split_setting
from ridedown.reading.sources import is_frame, plain

Parsed = TypeVar("Parsed")


def read_levels(given: Settings, option: str) -> dict[str, list[Level]]:
    return _by_key(given, option, _levels)


def read_distributions(given: Settings, option: str) -> dict[str, Distribution]:
    return _by_key(given, option, _distribution)


def _by_key(given: Settings, option: str, parse: Callable[[object], Parsed]) -> dict[str, Parsed]:
    pairs: list[tuple[str, object]] = []
    for entry in listed(given):
        pairs += changes_of(entry) if isinstance(entry, Mapping) else [split_setting(entry, option)]
    parsed = {}
    for key, value in pairs:
        if key in parsed:
            raise InputError.of(
                "given_twice", "{option} gives {key} twice", option=Option(option), key=key
            )
        try:
            parsed[key] = parse(value)
        except InputError as error:
            typed = f"{key}={value}" if isinstance(value, str) else key
            raise error.at(Option(option, typed)) from None
    return parsed


def _levels(given: object) -> list[Level]:
    """`A,B,C`; `START:STOP:COUNT` for even steps that include both ends; or the values as such."""
    if isinstance(given, str):
        if ":" in given:
            return _even_steps(given)
        return [plain_value(part.strip()) for part in given.split(",")]
    values = [given]
    if isinstance(given, Iterable) and not (isinstance(given, Mapping) or is_frame(given)):
        values = list(islice(given, MAX_POINTS + 1))
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError.of("level_count", "expected 1 to {most:,} levels", most=MAX_POINTS)
    return [_level(value) for value in plain(values)]


def _level(value: object) -> Level:
    if not isinstance(value, int | float | str):
        raise InputError.of(
            "wrong_type",
            "expected each level as a number or text, not {given}",
            given=type(value).__name__,
        )
    return plain_value(value) if isinstance(value, str) else value


def _even_steps(text: str) -> list[Level]:
    numbers = _numbers(text.split(":"))
    if len(numbers) != 3 or numbers[2] % 1 or not 2 <= numbers[2] <= MAX_POINTS:
        raise InputError.of(
            "level_count",
            "expected START:STOP:COUNT, with a count from 2 to {most:,}",
            most=MAX_POINTS,
        )
    start, stop, count = numbers
    return np.linspace(start, stop, int(count)).round(10).tolist()


def _distribution(given: object) -> Distribution:
    """`normal:8,5.4` or `normal(8,5.4)`; a bare `LOW:HIGH` is uniform."""
    if isinstance(given, Distribution):
        return given
    if not isinstance(given, str):
        raise InputError.of(
            "wrong_type", 'expected a Distribution or its text, such as "uniform:35,43"'
        )
    found = re.fullmatch(r"([A-Za-z]+)\s*[:(](.*?)\)?", given.strip())
    name, arguments = (found[1].lower(), found[2]) if found else ("uniform", given)
    return Distribution(name, tuple(_numbers(re.split("[,:]", arguments))))


def _numbers(parts: list[str]) -> list[float]:
    try:
        numbers = [float(part) for part in parts]
    except ValueError:
        raise InputError.of("wrong_type", "expected numbers") from None
    if not np.isfinite(numbers).all():
        raise InputError.of("wrong_type", "expected finite numbers")
    return numbers
