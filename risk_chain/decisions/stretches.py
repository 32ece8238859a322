"""A long route as stretches that a person can act on."""

from itertools import pairwise

import numpy as np

from kinematics.units import Floats

# A route of no more segments than this was cut up by its author, and is left as it is.
FEW_SEGMENTS = 40
# A longer one is first gathered into pieces: a mile each, or more if that would be too many.
MOST_PIECES = 500
# Neighbouring pieces make one stretch while their amounts a mile differ by less than this factor.
ALIKE = 1.25


def stretches(miles: Floats, amounts: Floats) -> list[slice]:
    """The whole route, in order. No stretch mixes segments with an amount and without."""
    if len(miles) <= FEW_SEGMENTS:
        return [slice(index, index + 1) for index in range(len(miles))]
    step_miles = max(1.0, miles.sum() / MOST_PIECES)
    piece, sign = (np.cumsum(miles) - miles / 2) // step_miles, np.sign(amounts)
    starts = np.append(0, np.flatnonzero((np.diff(piece) != 0) | (np.diff(sign) != 0)) + 1)
    per_mile = np.abs(np.add.reduceat(amounts, starts)) / np.add.reduceat(miles, starts)

    cuts, low, high = [0], per_mile[0], per_mile[0]
    for start, value in zip(starts.tolist(), per_mile.tolist(), strict=True):
        low, high = min(low, value), max(high, value)
        if high > ALIKE * low or sign[start] != sign[cuts[-1]]:
            cuts.append(start)
            low = high = value
    return [slice(*ends) for ends in pairwise([*cuts, len(miles)])]
