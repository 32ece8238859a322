"""The parts of plain sentences: counts, lists, chances, ties, and input keys in everyday words."""

import math
from collections.abc import Mapping
from typing import TypeVar

from kinematics.words import capital as capital
from kinematics.words import counted as counted
from kinematics.words import joined as joined
from kinematics.words import one_in as one_in
from kinematics.words import percent as percent
from kinematics.words import told_apart as told_apart
from ridedown.output.keys import key_name as key_name
from ridedown.output.keys import key_value as key_value
from ridedown.output.keys import setting as setting

Name = TypeVar("Name")


def sentence(text: str) -> str:
    """With its capital and its full stop."""
    return capital(text) + "." * (not text.endswith("."))


def leaders(values: Mapping[Name, float], lowest: bool = False, within: float = 1e-3) -> list[Name]:
    """The name with the highest value, or the lowest, and all that tie with it.

    `within` is the relative difference that counts as a tie.
    """
    best = (min if lowest else max)(values.values())
    return [name for name, value in values.items() if math.isclose(value, best, rel_tol=within)]
