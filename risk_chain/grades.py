"""The grade that counts on a surveyed route: the mean under the train, not the one at a point."""

from typing import NamedTuple

import numpy as np

from kinematics.inputs.scenario import GRADE_PERCENT
from kinematics.line import running_total
from kinematics.units import FT_PER_MILE, Floats, Ints
from risk_chain.inputs.route import Route

# The risk is worked out at multiples of this grade, and taken as linear between them.
GRADE_STEP_PERCENT = 0.025


class GradeShares(NamedTuple):
    """The share of a segment's length that is run at a grade. A segment's shares sum to 1."""

    segment: Ints
    grade_percent: Floats
    share: Floats


def grades_under_train(route: Route, train_ft: float) -> GradeShares:
    """A segment that gives a grade keeps it. One that gives elevations has a range of them.

    The train lies behind the place where it derails; at the start, it lies on the first miles.
    """
    surveyed = route.gives("start_elevation_ft")
    plain = np.flatnonzero(~surveyed)
    as_given = GradeShares(plain, route.grade_percent[plain], np.ones(len(plain)))
    if not surveyed.any():
        return as_given

    at_ft, elevation_ft = running_total(route.miles * FT_PER_MILE), running_total(route.rise_ft)
    train_ft = min(train_ft, at_ft[-1])
    # The grade under the train changes steadily until either of its ends passes a point.
    knots_ft = np.union1d(at_ft, np.minimum(at_ft + train_ft, at_ft[-1]))
    front_ft = np.maximum(knots_ft, train_ft)
    front, rear = np.interp([front_ft, front_ft - train_ft], at_ft, elevation_ft)
    grade = np.clip(100 * (front - rear) / train_ft, GRADE_PERCENT.low, GRADE_PERCENT.high)

    segment = np.searchsorted(at_ft, knots_ft[:-1], side="right") - 1
    piece, step, part = _shared_among_steps(grade / GRADE_STEP_PERCENT)
    share = part * (np.diff(knots_ft) / np.diff(at_ft)[segment])[piece]
    kept = surveyed[segment[piece]] & (share > 1e-12)
    ranged = (segment[piece][kept], (step[kept] * GRADE_STEP_PERCENT).round(6), share[kept])
    return GradeShares._make(map(np.concatenate, zip(as_given, ranged, strict=True)))


def _shared_among_steps(knots: Floats) -> tuple[Ints, Ints, Floats]:
    """Each straight piece between two knots, as weights on the whole numbers that it passes near.

    These are the exact means of the linear-interpolation weights, so halves add up to the whole.
    """
    low, high = np.minimum(knots[:-1], knots[1:]), np.maximum(knots[:-1], knots[1:])
    counts = (np.floor(high) - np.floor(low)).astype(int) + 1
    piece = np.repeat(np.arange(len(low)), counts)
    step = (
        np.floor(low)[piece] + np.arange(len(piece)) - np.repeat(counts.cumsum() - counts, counts)
    )
    start, end = np.maximum(low[piece], step), np.minimum(high[piece], step + 1)
    whole = (high - low)[piece]
    part = np.divide(end - start, whole, out=np.ones(len(piece)), where=whole > 0)
    upper = (start + end) / 2 - step
    steps = np.concatenate([step, step + 1]).astype(np.int64)
    return np.tile(piece, 2), steps, np.concatenate([part * (1 - upper), part * upper])
