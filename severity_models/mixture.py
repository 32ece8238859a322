"""The first shape of `physics`, which stored models keep: a pile-up, one car or a string."""

import numpy as np

from kinematics.units import Floats
from severity_models.shapes import Predictors, expit, truncated_geometric


def pile_up(predictors: Predictors, sizes: Floats) -> Floats:
    """A log-logistic size, rounded up to whole vehicles and conditioned on fitting in the train."""
    median = np.exp(np.clip(predictors["ln_size"], -7, 7))
    if "cars_past_pod" in predictors:
        median = median * (predictors["cars_past_pod"] + 0.5)
    ln_relative_size = np.log(np.maximum(median, 3) / 10)
    ln_spread = predictors["ln_spread"] + predictors["spread_by_size"] * ln_relative_size
    spread = np.exp(np.clip(ln_spread, -2.5, 1))

    def odds(size: Floats) -> Floats:
        return (size / median) ** (1 / spread)

    upper, lower, length = odds(sizes), odds(sizes - 1), predictors["residual_length"]
    chances = (upper - lower) / ((1 + upper) * (1 + lower)) * (1 + 1 / odds(length))
    return np.where(sizes <= length, chances, 0.0)


def mixture(predictors: Predictors, sizes: Floats) -> Floats:
    piles_up, one_car = expit(predictors["piles_up"]), expit(predictors["one_car"])
    upright = one_car * (sizes == 1) + (1 - one_car) * truncated_geometric(predictors, sizes)
    return piles_up * pile_up(predictors, sizes) + (1 - piles_up) * upright
