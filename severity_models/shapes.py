"""Distributions on 1 to the residual length, written so that their tails keep their digits."""

from collections.abc import Callable, Mapping

import numpy as np

from kinematics.units import Floats

# What a distribution depends on, by name, with one value a derailment: a model's linear
# predictors, `residual_length`, `speed_mph` and the results of any ride-down.
Predictors = Mapping[str, Floats]
# P(size), with a column for each derailment, which keeps numpy's inner loops long. The sizes run
# on by one down each column. It is 0 for sizes past the residual length.
Shape = Callable[[Predictors, Floats], Floats]

# About what the processor's cache holds. Smaller blocks keep two threads waiting on each other.
BLOCK_CELLS = 120_000


def distributions(shape: Shape, predictors: Predictors) -> Floats:
    """One a row, padded with zeros. Rows of like length go together, to skip most of the zeros."""
    order = np.argsort(-predictors["residual_length"], kind="stable")
    ordered = {name: values[order] for name, values in predictors.items()}
    lengths = ordered["residual_length"].astype(int)
    matrix, start = np.zeros((len(order), lengths[0])), 0
    while start < len(order):
        width = lengths[start]
        rows = slice(start, start + BLOCK_CELLS // width)
        block = {name: values[rows] for name, values in ordered.items()}
        matrix[order[rows], :width] = shape(block, np.arange(1.0, width + 1)[:, None]).T
        start = rows.stop
    return matrix


def clear_past_end(values: Floats, sizes: Floats, predictors: Predictors) -> None:
    length = predictors["residual_length"]
    first = np.searchsorted(sizes.max(axis=1), length.min(), side="right")
    np.copyto(values[first:], 0.0, where=sizes[first:] > length)


def truncated_geometric(predictors: Predictors, sizes: Floats) -> Floats:
    """Report Eq. 5-1: the string ends at each vehicle with probability expit(`string_ends`)."""
    length = predictors["residual_length"]
    ln_goes_on = -np.logaddexp(0, np.clip(predictors["string_ends"], -30, 30))
    chances = ln_goes_on * (sizes - 1)
    np.exp(chances, out=chances)
    chances *= np.expm1(ln_goes_on) / np.expm1(ln_goes_on * length)
    clear_past_end(chances, sizes, predictors)
    return chances


def expit(logit: Floats) -> Floats:
    # Spares `ridedown severity` the import of scipy.
    return 1 / (1 + np.exp(-np.maximum(logit, -700)))
