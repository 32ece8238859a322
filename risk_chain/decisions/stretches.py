"""A long route as stretches that a person can act on."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kinematics.units import Floats

# A route of no more segments than this was cut up by its author, and is left as it is.
FEW_SEGMENTS = 40
# A longer one is first gathered into pieces: a mile each, or more if that would be too many.
MOST_PIECES = 500
# Neighbouring pieces make one stretch while their amounts a mile differ by less than this factor.
ALIKE = 1.15


class Stretch(NamedTuple):
    """Consecutive segments, with their harm a mile and their shares of the whole route's."""

    part: slice
    per_mile: float
    share_of_harm: float
    share_of_miles: float


def riskiest_stretches(miles: Floats, harm: Floats) -> list[Stretch]:
    """Every stretch, the most harm a mile first. A route with no harm has none."""
    if not harm.any():
        return []
    parts = stretches(miles, harm)
    starts = [part.start for part in parts]
    lengths, amounts = np.add.reduceat(miles, starts), np.add.reduceat(harm, starts)
    found = map(Stretch, parts, amounts / lengths, amounts / harm.sum(), lengths / miles.sum())
    return sorted(found, key=lambda stretch: -stretch.per_mile)


def stretches(miles: Floats, amounts: Floats) -> list[slice]:
    """The whole route, in order. No stretch mixes segments with an amount and without."""
    if len(miles) <= FEW_SEGMENTS:
        return [slice(index, index + 1) for index in range(len(miles))]
    step_miles = max(1.0, miles.sum() / MOST_PIECES)
    piece, sign = (np.cumsum(miles) - miles / 2) // step_miles, np.sign(amounts)
    starts = np.append(0, np.flatnonzero((np.diff(piece) != 0) | (np.diff(sign) != 0)) + 1)
    per_mile = np.abs(np.add.reduceat(amounts, starts)) / np.add.reduceat(miles, starts)
    firsts = _grown_from_peaks(per_mile.tolist(), sign[starts].tolist())
    return [slice(*ends) for ends in pairwise([*starts[firsts].tolist(), len(miles)])]


def _grown_from_peaks(heights: list[float], signs: list[float]) -> list[int]:
    """The first piece of each stretch. The highest piece left takes in its like on either side."""
    free, firsts = set(range(len(heights))), []
    for peak in sorted(free, key=heights.__getitem__, reverse=True):
        if peak not in free:
            continue
        for step, index in ((1, peak), (-1, peak - 1)):
            while (
                index in free
                and signs[index] == signs[peak]
                and ALIKE * heights[index] >= heights[peak]
            ):
                free.remove(index)
                index += step
        firsts.append(index + 1)
    return sorted(firsts)
