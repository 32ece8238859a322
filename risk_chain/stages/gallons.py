"""Stage 6: how much is released, given the number of tank cars that release."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from kinematics.units import Floats
from risk_chain.inputs.designs import DEFAULT_CAPACITY_GALLONS
from risk_chain.inputs.tables import Tables
from risk_chain.stages.releases import at_least

MOST_CELLS_A_CAR = 400
CELLS_A_FULL_CAR = 40
MOST_LEVELS = 400
FINER_LEVELS = 101


class Spill(Protocol):
    """The gallons released when 0, 1, 2... cars release. Each array has an entry for each count."""

    @property
    def mean_gallons(self) -> Floats: ...

    @property
    def levels_gallons(self) -> Floats:
        """Sizes at which a curve of exceedance is worth listing."""

    def mean_excess_gallons(self, thresholds_gallons: Floats) -> Floats:
        """The mean of what is released beyond each threshold (columns)."""

    def frequency_at_least(self, releases_frequency: Floats, levels_gallons: Floats) -> Floats: ...


class IndependentCars:
    """Each car loses its own draw from the table of quantities (report, section 3.1.8)."""

    def __init__(
        self, tanks: int, tables: Tables, capacity_gallons: float = DEFAULT_CAPACITY_GALLONS
    ) -> None:
        self._tanks = tanks
        spacing, self._one_car = _one_car_gallons(tables)
        self._spacing = spacing * capacity_gallons / DEFAULT_CAPACITY_GALLONS
        self._grid = self._spacing * np.arange(tanks * (len(self._one_car) - 1) + 1.0)
        self.levels_gallons = self._grid[1:]
        a_car_gallons = self._spacing * np.arange(len(self._one_car)) @ self._one_car
        self.mean_gallons = a_car_gallons * np.arange(tanks + 1.0)

    def _by_count(self) -> Iterator[Floats]:
        pmf = np.ones(1)
        for _ in range(self._tanks + 1):
            yield pmf
            pmf = np.convolve(pmf, self._one_car)

    def mean_excess_gallons(self, thresholds_gallons: Floats) -> Floats:
        excess = np.maximum(self._grid[:, None] - thresholds_gallons, 0)
        return np.array([pmf @ excess[: len(pmf)] for pmf in self._by_count()])

    def frequency(self, releases_frequency: Floats) -> Floats:
        """How often nothing, and then each of the levels, is released (Eq. 3-15)."""
        frequency = np.zeros(len(self._grid))
        for weight, pmf in zip(releases_frequency, self._by_count(), strict=True):
            frequency[: len(pmf)] += weight * pmf
        return frequency

    def frequency_at_least(self, releases_frequency: Floats, levels_gallons: Floats) -> Floats:
        tails = np.append(at_least(self.frequency(releases_frequency)), 0.0)
        return tails[np.searchsorted(self._grid, levels_gallons * (1 - 1e-12))]


class GrowingSpill:
    """The releasing cars lose one share of their loads, which is larger when they are more.

    The share has a beta distribution, and the odds of its mean grow as a power of the count.
    """

    def __init__(
        self, tanks: int, tables: Tables, capacity_gallons: float = DEFAULT_CAPACITY_GALLONS
    ) -> None:
        cars, one_car = np.arange(1.0, tanks + 1), tables.spill_share_of_one_car
        odds = one_car / (1 - one_car) * cars**tables.spill_growth
        share = odds / (1 + odds)
        # The beta distribution's two shapes, with a row for each count.
        self._lost = tables.spill_concentration * share[:, None]
        self._kept = tables.spill_concentration * (1 - share[:, None])
        self._capacity_gallons, self._loads_gallons = capacity_gallons, cars * capacity_gallons
        self.mean_gallons = np.append(0.0, share * self._loads_gallons)

    @cached_property
    def levels_gallons(self) -> Floats:
        cells = len(self._loads_gallons) * CELLS_A_FULL_CAR - 1
        steps = np.geomspace(1, cells, MOST_LEVELS).round() if cells > 0 else np.zeros(0)
        return np.unique(steps) * self._capacity_gallons / CELLS_A_FULL_CAR

    def _exceeds(self, gallons: Floats, by_size: bool = False) -> Floats:
        """P(more than `gallons`) for 1, 2... cars; `by_size` weighs each spill by its size."""
        from scipy.special import betainc

        left = np.maximum(1 - gallons / self._loads_gallons[:, None], 0)
        return betainc(self._kept, self._lost + 1 if by_size else self._lost, left)

    def mean_excess_gallons(self, thresholds_gallons: Floats) -> Floats:
        beyond = self.mean_gallons[1:, None] * self._exceeds(thresholds_gallons, by_size=True)
        excess = beyond - thresholds_gallons * self._exceeds(thresholds_gallons)
        return np.pad(excess, ((1, 0), (0, 0)))

    def frequency_at_least(self, releases_frequency: Floats, levels_gallons: Floats) -> Floats:
        return releases_frequency[1:] @ self._exceeds(levels_gallons)


class Spills(NamedTuple):
    """The expected derailments in which 0, 1, 2... cars release, and how much they then lose."""

    by_count: Floats
    size: Spill


def frequency_at_least(spills: Sequence[Spills], levels_gallons: Floats) -> Floats:
    curves = [part.size.frequency_at_least(part.by_count, levels_gallons) for part in spills]
    return np.asarray(np.sum(curves, axis=0))


def gallons_reached(spills: Sequence[Spills], frequencies: Sequence[float]) -> list[float]:
    """For each frequency, the largest spill that is reached that often."""
    levels = np.unique(np.concatenate([part.size.levels_gallons for part in spills]))
    levels = np.concatenate([[0.0], levels, [1.1 * levels[-1]]])
    curve, found = frequency_at_least(spills, levels), []
    for frequency in frequencies:
        last = np.count_nonzero(curve >= frequency) - 1
        finer = np.linspace(levels[last], levels[last + 1], FINER_LEVELS)
        found.append(float(finer[frequency_at_least(spills, finer) >= frequency].max(initial=0)))
    return found


def _one_car_gallons(tables: Tables) -> tuple[float, Floats]:
    """The spacing of an even grid of gallons, and one releasing car's distribution on it.

    Quantities with no coarse common divisor are split between the two nearest grid points, which
    keeps their mean.
    """
    gallons = np.array([row.gallons for row in tables.quantities])
    probability = np.array([row.probability for row in tables.quantities])
    divisor = math.gcd(*map(int, gallons)) if (gallons % 1 == 0).all() else 0
    spacing = max(divisor, gallons.max() / MOST_CELLS_A_CAR)
    below, share_above = np.divmod(gallons / spacing, 1)
    pmf = np.bincount(
        np.concatenate([below, below + 1]).astype(int),
        np.concatenate([probability * (1 - share_above), probability * share_above]),
    )
    return float(spacing), np.trim_zeros(pmf, "b") / probability.sum()
