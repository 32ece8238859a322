"""The levels and distributions that studies take on the command line."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from kinematics.inputs import InputError
from kinematics.studies import Distribution
from kinematics.studies.sweep import MAX_POINTS
from ridedown.reading.documents import plain_value, split_setting


def by_key(texts: Sequence[str], option: str, parse: Callable[[str], Any]) -> dict[str, Any]:
    parsed = {}
    for text in texts:
        key, value = split_setting(text, option)
        if key in parsed:
            raise InputError(f"{option} gives {key} twice")
        try:
            parsed[key] = parse(value)
        except InputError as error:
            raise InputError(f"{option} {text}: {error}") from None
    return parsed


def levels(text: str) -> list[Any]:
    """`A,B,C`, or `START:STOP:COUNT` for even steps that include both ends."""
    if ":" not in text:
        return [plain_value(part.strip()) for part in text.split(",")]
    numbers = _numbers(text.split(":"))
    if len(numbers) != 3 or numbers[2] % 1 or not 2 <= numbers[2] <= MAX_POINTS:
        raise InputError(f"expected START:STOP:COUNT, with a count from 2 to {MAX_POINTS:,}")
    return np.linspace(numbers[0], numbers[1], int(numbers[2])).round(10).tolist()


def distribution(text: str) -> Distribution:
    """`normal:8,5.4` or `normal(8,5.4)`; a bare `LOW:HIGH` is uniform."""
    found = re.fullmatch(r"([A-Za-z]+)\s*[:(](.*?)\)?", text)
    name, arguments = (found[1].lower(), found[2]) if found else ("uniform", text)
    return Distribution(name, tuple(_numbers(re.split("[,:]", arguments))))


def _numbers(parts: list[str]) -> list[float]:
    try:
        numbers = [float(part) for part in parts]
    except ValueError:
        raise InputError("expected numbers") from None
    if not np.isfinite(numbers).all():
        raise InputError("expected finite numbers")
    return numbers
