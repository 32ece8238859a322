"""Stage 6: how much is released (report, section 3.1.8)."""

import math
from collections.abc import Iterator

import numpy as np

from kinematics.units import Floats
from risk_chain.inputs.tables import Tables

MOST_CELLS_A_CAR = 400


def one_car_gallons(tables: Tables) -> tuple[float, Floats]:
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


def gallons_by_count(tanks: int, tables: Tables) -> Iterator[tuple[Floats, Floats]]:
    """Gallons and their probabilities, when 0, 1, ... `tanks` cars release independently."""
    spacing, one_car = one_car_gallons(tables)
    pmf = np.ones(1)
    for _ in range(tanks + 1):
        yield spacing * np.arange(len(pmf), dtype=np.float64), pmf
        pmf = np.convolve(pmf, one_car)


def gallons_frequency(releases_frequency: Floats, tables: Tables) -> tuple[Floats, Floats]:
    """Gallons, and how often each total is released (Eq. 3-15)."""
    gallons, frequency = np.zeros((2, 0))
    by_count = gallons_by_count(len(releases_frequency) - 1, tables)
    for weight, (grid, pmf) in zip(releases_frequency, by_count, strict=True):
        gallons, frequency = grid, np.pad(frequency, (0, len(pmf) - len(frequency))) + weight * pmf
    return gallons, frequency


def mean_gallons_a_car(tables: Tables) -> float:
    spacing, pmf = one_car_gallons(tables)
    return float(spacing * np.arange(len(pmf)) @ pmf)
