"""The chance that a derailed tank car releases, given the energy that the string carried.

Each car has a strength, and releases if the stress on it is greater. Both are measured in standard
deviations of a normal distribution, which makes this a fragility curve:

    p = Φ( Φ⁻¹(the design's published probability) + stress )

Part of each car's luck is shared by the whole derailment (a ditch, a bridge, a fire), so releases
come together. `correlation` is that part. It leaves each car's own chance as it is.
"""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from kinematics.units import Floats
from risk_chain.inputs.release import EnergyLaw

# The logarithm of energy over the reference energy. The stress is level outside this range: no
# record comes near it, and Lac-Mégantic was at 3.6.
LN_ENERGY_RANGE = (-10.0, 5.0)
SHARED_LUCK_DEVIATIONS = 8.0

# scipy.special would add a tenth to the time that a replay takes.
_erfc = np.vectorize(math.erfc, otypes=[float])


def stress(law: EnergyLaw, ln_relative_energy: ArrayLike, tank_cars: ArrayLike) -> Floats:
    """0 at the reference energy, whatever derailed. Above it, more tank cars make it steeper."""
    ln_energy = np.clip(ln_relative_energy, *LN_ENERGY_RANGE)
    steeper = law.tank_slope * np.log(np.maximum(tank_cars, 1))
    return law.energy_slope * ln_energy + steeper * np.maximum(ln_energy, 0)


def weakness(release_probability: ArrayLike) -> Floats:
    """Φ⁻¹ of each design's published probability."""
    ends = {0.0: -math.inf, 1.0: math.inf}
    chances = np.ravel(release_probability).tolist()
    return np.array([ends.get(each) or NormalDist().inv_cdf(each) for each in chances])


def normal_cdf(deviations: ArrayLike) -> Floats:
    return 0.5 * _erfc(np.multiply(deviations, -math.sqrt(0.5)))


class SharedLuck:
    """An even grid of outcomes, each a stress plus the luck that a derailment's cars share.

    Given the outcome, the cars release independently. Summing over the grid is the trapezium rule,
    which for such smooth curves is right to six digits.
    """

    def __init__(self, correlation: float, stresses: ArrayLike, most_cars: int) -> None:
        self._shared, self._own = math.sqrt(correlation), math.sqrt(1 - correlation)
        step = 0.8 * min(self._shared, 1.25 * self._own / math.sqrt(most_cars + 1))
        reach = SHARED_LUCK_DEVIATIONS * self._shared
        first, last = (np.min(stresses) - reach) // step, (np.max(stresses) + reach) // step
        self.outcomes = step * np.arange(first, last + 2)

    def weights(self, stresses: ArrayLike) -> Floats:
        """The chance of each outcome (last axis) at each stress."""
        density = np.exp(-0.5 * (np.subtract.outer(stresses, self.outcomes) / self._shared) ** 2)
        return density / density.sum(axis=-1, keepdims=True)

    def release_probabilities(self, weaknesses: ArrayLike) -> Floats:
        """A row for each outcome, and a column for each design."""
        return normal_cdf(np.add.outer(self.outcomes, weaknesses) / self._own)
