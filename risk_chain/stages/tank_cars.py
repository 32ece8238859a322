"""Stage 4: how many tank cars a derailed string holds, and which."""

import numpy as np
from scipy.special import gammaln

from kinematics.units import Flags, Floats
from risk_chain.stages.positions import last_index, position_probabilities


class ByPosition:
    """Tank cars ride where the consist puts them, so a string takes a run of consecutive ones."""

    def __init__(self, carries: Flags) -> None:
        self.carries, self.tanks = carries, int(carries.sum())
        ahead = np.concatenate([[0], np.cumsum(carries)])
        first = ahead[:-1, None]
        count = ahead[np.minimum(last_index(len(carries)) + 1, len(carries))] - first
        self._cell = (first * (self.tanks + 1) + count).ravel()

    def runs(self, strings: Floats) -> Floats:
        """P(the run starts after `row` tank cars and holds `column` of them | derailment)."""
        size = self.tanks + 1
        cells = np.bincount(self._cell, strings.ravel(), size * size)
        return np.asarray(cells, float).reshape(size, size)

    def derail_probabilities(self, strings: Floats) -> Floats:
        """For each tank car."""
        return position_probabilities(strings)[self.carries]


class AtRandom:
    """Tank cars may be anywhere, so their number is hypergeometric (Liu et al. 2014, Eq. 4)."""

    def __init__(self, carries: Flags) -> None:
        self.vehicles, self.tanks = len(carries), int(carries.sum())
        self._sizes = np.arange(1, self.vehicles + 1)
        sizes, counts = self._sizes[:, None], np.arange(self.tanks + 1)
        self._count_given_size = np.exp(
            _ln_choose(self.tanks, counts)
            + _ln_choose(self.vehicles - self.tanks, sizes - counts)
            - _ln_choose(self.vehicles, sizes)
        )

    def runs(self, strings: Floats) -> Floats:
        """One row, since no tank car is ahead of another."""
        return (strings.sum(axis=0) @ self._count_given_size)[None, :]

    def derail_probabilities(self, strings: Floats) -> Floats:
        return np.full(self.tanks, min(strings.sum(axis=0) @ self._sizes / self.vehicles, 1.0))


def _ln_choose(items: int, chosen: np.ndarray) -> Floats:
    # gammaln is infinite at 0 and below, which makes an impossible choice exp(−inf) = 0.
    return gammaln(items + 1) - gammaln(chosen + 1) - gammaln(items - chosen + 1)
