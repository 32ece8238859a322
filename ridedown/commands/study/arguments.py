"""The levels and distributions that studies take: as text, or from Python as a mapping."""

import re
from collections.abc import Callable, Iterable, Mapping
from itertools import islice, product
from typing import TypeVar

import numpy as np

from kinematics.inputs import InputError
from kinematics.studies import Distribution
from kinematics.studies.sweep import MAX_POINTS
from ridedown.arguments import Settings, listed
from ridedown.reading.settings import changes_of, plain_value, split_setting
from ridedown.reading.sources import is_frame, plain

Level = float | str
Varied = Mapping[str, list[Level]]
Parsed = TypeVar("Parsed")


def by_key(given: Settings, option: str, parse: Callable[[object], Parsed]) -> dict[str, Parsed]:
    pairs = [
        pair
        for each in listed(given)
        for pair in (
            changes_of(each) if isinstance(each, Mapping) else [split_setting(each, option)]
        )
    ]
    parsed = {}
    for key, value in pairs:
        if key in parsed:
            raise InputError(f"{option} gives {key} twice")
        try:
            parsed[key] = parse(value)
        except InputError as error:
            typed = f"{key}={value}" if isinstance(value, str) else key
            raise InputError(f"{option} {typed}: {error}") from None
    return parsed


def levels(given: object) -> list[Level]:
    """`A,B,C`; `START:STOP:COUNT` for even steps that include both ends; or the values as such."""
    if isinstance(given, str):
        if ":" in given:
            return _even_steps(given)
        return [plain_value(part.strip()) for part in given.split(",")]
    values = [given]
    if isinstance(given, Iterable) and not (isinstance(given, Mapping) or is_frame(given)):
        values = list(islice(given, MAX_POINTS + 1))
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"expected 1 to {MAX_POINTS:,} levels")
    return [_level(value) for value in plain(values)]


def _level(value: object) -> Level:
    if not isinstance(value, int | float | str):
        raise InputError(f"expected each level as a number or text, not {type(value).__name__}")
    return plain_value(value) if isinstance(value, str) else value


def are_numbers(values: Iterable[Level]) -> bool:
    return all(type(value) in (int, float) for value in values)


def every_point(varied: Varied) -> list[dict[str, Level]]:
    return [dict(zip(varied, each, strict=True)) for each in product(*varied.values())]


def corners(varied: Varied) -> list[dict[str, Level]]:
    """The points worth checking: numbers at their two ends, and names at every level."""
    return every_point(
        {
            key: sorted({min(values), max(values)}) if are_numbers(values) else values
            for key, values in varied.items()
        }
    )


def distribution(given: object) -> Distribution:
    """`normal:8,5.4` or `normal(8,5.4)`; a bare `LOW:HIGH` is uniform."""
    if isinstance(given, Distribution):
        return given
    if not isinstance(given, str):
        raise InputError('expected a Distribution or its text, such as "uniform:35,43"')
    found = re.fullmatch(r"([A-Za-z]+)\s*[:(](.*?)\)?", given.strip())
    name, arguments = (found[1].lower(), found[2]) if found else ("uniform", given)
    return Distribution(name, tuple(_numbers(re.split("[,:]", arguments))))


def _even_steps(text: str) -> list[Level]:
    numbers = _numbers(text.split(":"))
    if len(numbers) != 3 or numbers[2] % 1 or not 2 <= numbers[2] <= MAX_POINTS:
        raise InputError(f"expected START:STOP:COUNT, with a count from 2 to {MAX_POINTS:,}")
    return np.linspace(numbers[0], numbers[1], int(numbers[2])).round(10).tolist()


def _numbers(parts: list[str]) -> list[float]:
    try:
        numbers = [float(part) for part in parts]
    except ValueError:
        raise InputError("expected numbers") from None
    if not np.isfinite(numbers).all():
        raise InputError("expected finite numbers")
    return numbers
