"""The chance that a derailed tank car releases, given the energy that the string carried.

It is a probit model, or fragility curve. The *stress* is what the derailment adds to the probit:

    p = Φ( Φ⁻¹(the design's published probability) + stress )

The cars of one derailment share a random effect (a ditch, a bridge, a fire), so releases come
together. `correlation` is its share of the variance. It leaves each car's own chance as it is.
"""

import math
from functools import cache
from importlib.resources import files
from statistics import NormalDist
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import PositiveInt

from kinematics.inputs import Input, Number
from kinematics.units import Floats
from risk_chain.inputs.release import EnergyLaw
from risk_chain.inputs.tables import Probability

# The logarithm of energy over the reference energy. The stress is level outside this range: no
# record comes near it, and Lac-Mégantic was at 3.6.
LN_ENERGY_RANGE = (-10.0, 5.0)

# scipy.special would add a tenth to the time that a replay takes.
_erfc = np.vectorize(math.erfc, otypes=[float])


def stress(law: EnergyLaw, ln_relative_energy: ArrayLike, tank_cars: ArrayLike) -> Floats:
    """0 at the reference energy, whatever derailed. Above it, more tank cars make it steeper."""
    ln_energy = np.clip(ln_relative_energy, *LN_ENERGY_RANGE)
    steeper = law.tank_slope * np.log(np.maximum(tank_cars, 1))
    return law.energy_slope * ln_energy + steeper * np.maximum(ln_energy, 0)


def probit(probabilities: ArrayLike) -> Floats:
    """Φ⁻¹ of each, which is infinite at 0 and 1."""
    certain = {0.0: -math.inf, 1.0: math.inf}
    chances = np.ravel(probabilities).tolist()
    return np.array([certain.get(chance) or NormalDist().inv_cdf(chance) for chance in chances])


def normal_cdf(deviations: ArrayLike) -> Floats:
    return 0.5 * _erfc(np.multiply(deviations, -math.sqrt(0.5)))


class RandomEffect:
    """Quadrature over the random effect. A *node* is a value of the stress plus that effect.

    At a node, the cars release independently. The nodes are evenly spaced, so their sum is the
    trapezium rule, which for such smooth curves is right to six digits.
    """

    def __init__(
        self, correlation: float, stresses: ArrayLike, most_cars: int, reach_sd: float = 8.0
    ) -> None:
        self._shared_sd, self._own_sd = math.sqrt(correlation), math.sqrt(1 - correlation)
        # The chance of any one count is a bell curve over the nodes, never narrower than this.
        narrowest_sd = 1.25 * self._own_sd / math.sqrt(most_cars + 1)
        step, reach = 0.8 * min(self._shared_sd, narrowest_sd), reach_sd * self._shared_sd
        first, last = (np.min(stresses) - reach) // step, (np.max(stresses) + reach) // step
        self.nodes = step * np.arange(first, last + 2)

    def weights(self, stresses: ArrayLike) -> Floats:
        """The chance of each node (last axis) at each stress."""
        density = np.exp(-0.5 * (np.subtract.outer(stresses, self.nodes) / self._shared_sd) ** 2)
        return density / density.sum(axis=-1, keepdims=True)

    def weights_of(self, nodes: slice, stresses: Floats) -> Floats:
        """The chance of a few nodes (first axis), at each of very many stresses."""
        exponent = np.subtract.outer(self.nodes[nodes], stresses)
        exponent *= exponent
        exponent *= -0.5 / self._shared_sd**2
        # Numbers near the smallest that a float can hold are very slow to work with.
        density = np.exp(np.maximum(exponent, -200, out=exponent), out=exponent)
        density *= (self.nodes[1] - self.nodes[0]) / (self._shared_sd * math.sqrt(2 * math.pi))
        return density

    def release_probabilities(self, probits: ArrayLike) -> Floats:
        """A row for each node, and a column for each design."""
        return normal_cdf(np.add.outer(self.nodes, probits) / self._own_sd)


class Fleet(Input):
    """Levels for every hazmat car in the records, loaded or not. They serve only for scoring.

    Under `energy` a car's probit is `weakness` plus `weight_slope` times the logarithm of the
    derailed cars' mean weight over a full car's. `share_in_one_block` is the share of trains taken
    to carry their hazmat cars together, and not scattered.
    """

    constant_probability: Probability
    probability_at_reference_speed: Probability
    weakness: Number
    weight_slope: Number
    share_in_one_block: Probability


class ReleaseFit(Input):
    """What `calibrate --model energy` writes."""

    format: Literal[1] = 1
    model: Literal["energy"] = "energy"
    years: tuple[int, int] | None
    records: PositiveInt
    command: str = ""
    law: EnergyLaw
    fleet: Fleet


@cache
def shipped_fit() -> ReleaseFit:
    return ReleaseFit.model_validate_json(
        files("risk_chain").joinpath("data", "energy.json").read_bytes()
    )
