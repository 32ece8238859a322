"""A long route as stretches that a person can act on."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from kinematics.units import Floats

# A route of no more segments than this, unless they are tiny, was cut up by its author.
FEW_SEGMENTS = 40
# Nobody would post a slow order for less.
SHORTEST_MILES = 0.5
# Any other route is first gathered into pieces: a mile each, or more if that would be too many.
MOST_PIECES = 2000
# Neighbouring pieces make one stretch while their amounts a mile differ by less than this factor.
ALIKE = 1.15
# Braking for a slow order and regaining speed cost about as much time as this much more of it.
OVERHEAD_MILES = 3.0


class Stretch(NamedTuple):
    """Consecutive segments, with their harm a mile and their share of the whole route's."""

    part: slice
    per_mile: float
    share_of_harm: float


def riskiest_stretches(miles: Floats, harm: Floats) -> list[Stretch]:
    """Every stretch, the most harm a mile first. A route with no harm has none."""
    if not harm.any():
        return []
    parts = stretches(miles, harm)
    starts = [part.start for part in parts]
    lengths, amounts = np.add.reduceat(miles, starts), np.add.reduceat(harm, starts)
    found = map(Stretch, parts, amounts / lengths, amounts / harm.sum())
    return sorted(found, key=lambda stretch: -stretch.per_mile)


def stretches(miles: Floats, amounts: Floats) -> list[slice]:
    """The whole route, in order. No stretch mixes segments with an amount and without."""
    if len(miles) <= FEW_SEGMENTS and miles.mean() >= SHORTEST_MILES:
        return [slice(index, index + 1) for index in range(len(miles))]
    step_miles = max(1.0, miles.sum() / MOST_PIECES)
    piece, sign = (np.cumsum(miles) - miles / 2) // step_miles, np.sign(amounts)
    starts = np.append(0, np.flatnonzero((np.diff(piece) != 0) | (np.diff(sign) != 0)) + 1)
    lengths = np.add.reduceat(miles, starts)
    per_mile = np.abs(np.add.reduceat(amounts, starts)) / lengths
    firsts = _grown_from_peaks(per_mile.tolist(), lengths.tolist(), sign[starts].tolist())
    return [slice(*ends) for ends in pairwise([*starts[firsts].tolist(), len(miles)])]


def _grown_from_peaks(per_mile: list[float], miles: list[float], signs: list[float]) -> list[int]:
    """The first piece of each stretch.

    The highest piece left takes in the higher of its neighbours, for as long as that one is like
    it, or raises the stretch's amount a mile with the overhead counted.
    """
    free, firsts = set(range(len(per_mile))), []
    for peak in sorted(free, key=per_mile.__getitem__, reverse=True):
        if peak not in free:
            continue
        first = last = piece = peak
        amount, length = 0.0, OVERHEAD_MILES
        while True:
            free.remove(piece)
            first, last = min(first, piece), max(last, piece)
            amount, length = amount + per_mile[piece] * miles[piece], length + miles[piece]
            least = min(per_mile[peak] / ALIKE, amount / length)
            wanted = [
                beside
                for beside in (first - 1, last + 1)
                if beside in free and signs[beside] == signs[peak] and per_mile[beside] >= least
            ]
            if not wanted:
                break
            piece = max(wanted, key=per_mile.__getitem__)
        firsts.append(first)
    return sorted(firsts)
