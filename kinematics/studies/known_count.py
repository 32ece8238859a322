"""Where among the uncertain inputs an observed count can come from.

Each input is a uniform number from 0 to 1, mapped through its distribution. Drawing these and
keeping the draws that give the count is an exact conditional sample, but an unlikely count would
waste nearly every draw. So the draws are confined to a box that holds the ones worth making.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kinematics.batch import RideDowns
from kinematics.inputs import InputError
from kinematics.units import Floats

FIRST_PILOT_RUNS = 16_384
MOST_PILOT_RUNS = 1_048_576
# The next box spans this many of the nearest runs, and half as far again on every side.
NEAREST_RUNS = 400
MARGIN = 0.5
# Any narrower, and the spacing of floating-point numbers near 1 would show.
NARROWEST = 1e-12


@dataclass(frozen=True)
class Box:
    """`low` and `high` have a row for each input. `hit_share` of the box gives the count."""

    low: Floats
    high: Floats
    hit_share: float = 1.0

    @classmethod
    def whole(cls, inputs: int) -> "Box":
        return cls(np.zeros((inputs, 1)), np.ones((inputs, 1)))

    @property
    def volume(self) -> float:
        return float(np.prod(self.high - self.low))

    def inside(self, uniforms: Floats) -> Floats:
        # Exactly 1 would be infinity in a normal distribution.
        return np.minimum(self.low + uniforms * (self.high - self.low), 1 - 1e-15)

    def around(self, points: Floats) -> "Box":
        low, high = points.min(axis=1, keepdims=True), points.max(axis=1, keepdims=True)
        margin = MARGIN * (high - low)
        return Box(np.maximum(low - margin, self.low), np.minimum(high + margin, self.high))


def box_for_count(
    run: Callable[[Floats], RideDowns], inputs: int, observed: int, stream: np.random.Generator
) -> Box:
    """Close in on the count with pilot runs. `run` takes a row of uniform numbers an input."""
    box, runs = Box.whole(inputs), FIRST_PILOT_RUNS
    while True:
        points = box.inside(stream.random((inputs, runs)))
        found = run(points)
        hits = np.count_nonzero(found.cars_derailed == observed)
        # Of two runs that derail the whole train, the gentler is the nearer to stopping.
        miss = np.abs(found.cars_past_pod - (observed - 0.5))
        nearest = np.lexsort((found.energy_ft_lb, miss))[:NEAREST_RUNS]
        smaller = box.around(points[:, nearest])
        is_stuck = smaller.volume > 0.7 * box.volume
        is_last = (is_stuck and runs >= MOST_PILOT_RUNS) or np.any(
            smaller.high - smaller.low < NARROWEST
        )
        if hits >= NEAREST_RUNS or (hits and is_last):
            return Box(box.low, box.high, float(hits / runs))
        if is_last:
            raise InputError.of(
                "count_out_of_reach",
                "no draw of the uncertain inputs derails the {observed:#vehicle} observed: the "
                "nearest gives {nearest}. Check the speed, the train and the first car derailed",
                observed=observed,
                nearest=int(found.cars_derailed[nearest[0]]),
            )
        if is_stuck:
            runs *= 4
        else:
            box = smaller
