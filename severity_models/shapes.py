"""Distributions on 1 to the residual length, written so that their tails keep their digits."""

import numpy as np

from kinematics.units import Floats


def truncated_geometric(logit: Floats, sizes: Floats, residual_length: Floats) -> Floats:
    """Report Eq. 5-1: the string ends at each vehicle with probability expit(logit)."""
    ln_goes_on = -np.logaddexp(0, np.clip(logit, -30, 30))
    return (np.expm1(ln_goes_on) / np.expm1(ln_goes_on * residual_length)) * np.exp(
        ln_goes_on * (sizes - 1)
    )


def truncated_log_logistic(
    median: Floats, spread: Floats, sizes: Floats, residual_length: Floats
) -> Floats:
    """A continuous size, rounded up to whole vehicles and conditioned on fitting in the train."""

    def odds(size: Floats) -> Floats:
        return (size / median) ** (1 / spread)

    upper, lower = odds(sizes), odds(sizes - 1)
    return (upper - lower) / ((1 + upper) * (1 + lower)) * (1 + 1 / odds(residual_length))
