"""Moved to `kinematics.words`."""

from kinematics.words import readable as readable
from kinematics.words import trimmed as trimmed


def is_spread(value: object) -> bool:
    return isinstance(value, dict) and value.keys() == {"median", "low", "high"}
