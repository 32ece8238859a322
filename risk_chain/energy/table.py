"""The number releasing from each kind of run, tabulated against stress.

A route has millions of strings, each with its own stress. Spreading their probability over the
table's levels is the one approximation in the `energy` model; the tests bound its error.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from kinematics.units import Floats, Ints
from risk_chain.energy.law import RandomEffect
from risk_chain.stages.tank_cars import TankCars

# The distance between levels, in standard deviations of the random effect.
LEVEL_SPACING = 0.06
# A larger table is worked out afresh for each batch, a run's length at a time.
MOST_CELLS_KEPT = 40_000_000


class ReleaseTable:
    """Quadratic between each three levels, which lie at the same stresses on every route."""

    def __init__(
        self, tank_cars: TankCars, probits: Floats, correlation: float, stresses: Floats
    ) -> None:
        self._tank_cars = tank_cars
        self._span = 2 * LEVEL_SPACING * math.sqrt(correlation)
        self._first = math.floor(stresses.min() / self._span - 1e-6)
        spans = math.floor(stresses.max() / self._span + 1e-6) + 1 - self._first
        self.levels = self._span * (self._first + np.arange(2 * spans + 1) / 2)
        effect = RandomEffect(correlation, self.levels, tank_cars.tanks)
        self._node_weights = effect.weights(self.levels)
        self._chances = effect.release_probabilities(probits)

    @cached_property
    def _kept(self) -> list[Floats] | None:
        cells = len(self.levels) * (self._tank_cars.length_of_kind + 1).sum()
        return list(self._by_length()) if cells <= MOST_CELLS_KEPT else None

    def _by_length(self) -> Iterator[Floats]:
        """For runs of 0, 1, 2... cars: a row for each kind and level, a column for each count."""
        for at_node in self._tank_cars.releases_by_length(self._chances):
            yield (self._node_weights @ at_node.swapaxes(0, 1)).reshape(-1, at_node.shape[-1])

    def spread(self, kind: Ints, probability: Floats, stress: Floats) -> Floats:
        """The probabilities of many runs (columns), summed by kind and level. Rows stay apart."""
        rows, size = len(probability), self._tank_cars.kinds * len(self.levels)
        position = stress * (1 / self._span) - self._first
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
        pmf, start = np.zeros((len(weights), self._tank_cars.tanks + 1)), 0
        for table in self._kept or self._by_length():
            pmf[:, : table.shape[1]] += weights[:, start : start + len(table)] @ table
            start += len(table)
        return np.maximum(pmf, 0.0)
