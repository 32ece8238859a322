"""The number releasing from each kind of run, tabulated against stress.

A route has a great many strings, each with its own stress. Their probability is spread over the
table's levels, an approximation whose error the tests bound.
"""

import math
from collections.abc import Iterator

import numpy as np

from kinematics.units import Floats, Ints
from risk_chain.energy.law import RandomEffect
from risk_chain.stages.tank_cars import TankCars

# The distance between levels, in standard deviations of the random effect.
LEVEL_SPACING = 0.06
# A larger table is worked out afresh for each batch, a run's length at a time.
MOST_CELLS_KEPT = 60_000_000


def levels_spanning(stresses: Floats, correlation: float) -> Floats:
    """An odd number of levels. They lie at the same stresses for every train and route."""
    span = 2 * LEVEL_SPACING * math.sqrt(correlation)
    first = math.floor(stresses.min() / span - 1e-6)
    spans = math.floor(stresses.max() / span + 1e-6) + 1 - first
    return span * (first + np.arange(2 * spans + 1) / 2)


class ReleaseTable:
    """Quadratic between each three levels.

    `counted` is the chance that a release is counted, for each design; `most` ends the count.
    """

    def __init__(
        self,
        tank_cars: TankCars,
        probits: Floats,
        correlation: float,
        stresses: Floats,
        counted: Floats | float = 1.0,
        most: int | None = None,
    ) -> None:
        self._tank_cars, self._most = tank_cars, tank_cars.tanks if most is None else most
        self.levels = levels_spanning(stresses, correlation)
        effect = RandomEffect(correlation, self.levels, tank_cars.tanks)
        self._node_weights = effect.weights(self.levels)
        self._chances = effect.release_probabilities(probits) * counted
        is_small = len(self.levels) * tank_cars.cells(self._most) <= MOST_CELLS_KEPT
        self._kept = list(self._by_length()) if is_small else None

    def _by_length(self) -> Iterator[Floats]:
        """For the runs of each length: a row for each kind and level, a column for each count."""
        mixed = self._tank_cars.mixed_by_length(self._node_weights, self._chances, self._most)
        return (table.swapaxes(0, 1).reshape(-1, table.shape[-1]) for table in mixed)

    def spread(self, kind: Ints, probability: Floats, stress: Floats) -> Floats:
        """The probabilities of many runs (columns), summed by kind and level. Rows stay apart."""
        rows, size = len(probability), self._tank_cars.kinds * len(self.levels)
        position = (stress - self.levels[0]) * (1 / (self.levels[2] - self.levels[0]))
        span = position.astype(np.intp)
        past_middle = position - span - 0.5
        slope = probability * past_middle
        bend = 2 * slope * past_middle
        weights = np.stack([bend - slope, probability - 2 * bend, bend + slope])
        lowest = 2 * span + kind * len(self.levels) + size * np.arange(rows)[:, None]
        cells = lowest + np.arange(3)[:, None, None]
        summed = np.bincount(cells.ravel(), weights.ravel(), rows * size)
        return np.asarray(summed, float).reshape(rows, size)

    def releases(self, weights: Floats) -> Floats:
        """The distribution of the number releasing, for each row of weights from `spread`."""
        pmf, levels = np.zeros((len(weights), self._most + 1)), len(self.levels)
        tables = self._kept or self._by_length()
        for kinds, table in zip(self._tank_cars.kinds_in_turn, tables, strict=True):
            pmf[:, : table.shape[1]] += (
                weights[:, kinds.start * levels : kinds.stop * levels] @ table
            )
        return np.maximum(pmf, 0.0)
