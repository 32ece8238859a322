# TRANSITION
from kinematics.words import joined
from ridedown.reading.tables.table import Origin  # noqa: F401


def in_words(items: list[str], most: int) -> str:
    return joined(items, most=most)
