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
# Faster track sees more wheel and bearing failures, which often derail only one car. No tail falls
# faster than speed to the minus this power.
STEEPEST_FALL = 0.3
FALL_SHARPNESS = 6
# A train goes wholly into the pile if its ride-down reaches its end with little energy lost. Each
# pair gives the shares at which that starts to be possible and becomes certain.
UNCHECKED_REACH = (0.9, 1.0)
UNCHECKED_LOSS = (0.25, 0.05)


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


def truncated_geometric(predictors: Predictors, sizes: Floats) -> Floats:
    """Report Eq. 5-1: the string ends at each vehicle with probability expit(`string_ends`)."""
    length = predictors["residual_length"]
    ln_goes_on = -np.logaddexp(0, np.clip(predictors["string_ends"], -30, 30))
    chances = ln_goes_on * (sizes - 1)
    np.exp(chances, out=chances)
    chances *= np.expm1(ln_goes_on) / np.expm1(ln_goes_on * length)
    _clear_past_end(chances, sizes, predictors)
    return chances


def string_or_pile_up(predictors: Predictors, sizes: Floats) -> Floats:
    """The shape of `physics`, in which a longer ride-down never makes large sizes less likely.

    A derailment stays at one vehicle or spreads to a string. A string may also pile up, and then
    the size is the larger of the string and the pile-up. Each part is written as its tail, the
    chance of more vehicles than each of the `edges`. Every tail rises with `spreads`, `ln_string`,
    `piles_up`, `ln_size` and the ride-down.
    """
    edges = _edges(sizes)
    past_onset = predictors["speed_mph"] * np.exp(-np.clip(predictors["ln_one_car_mph"], 0, 9))
    fall = (1 + past_onset**FALL_SHARPNESS) ** (-STEEPEST_FALL / FALL_SHARPNESS)
    spreads = expit(predictors["spreads"]) * fall
    by_string = _string_tail(predictors, edges, spreads)
    tail = _pile_up_tail(predictors, edges, expit(predictors["piles_up"]))
    tail *= spreads - by_string
    tail += by_string
    return _chances_from_tail(tail, predictors, edges)


def pile_up(predictors: Predictors, sizes: Floats) -> Floats:
    edges = _edges(sizes)
    return _chances_from_tail(_pile_up_tail(predictors, edges, 1.0), predictors, edges)


def _pile_up_tail(predictors: Predictors, edges: Floats, chance: Floats | float) -> Floats:
    """The cube root of the size is logistic, and is conditioned on fitting in the train.

    The median is proportional to the ride-down, so what-ifs carry in full. In a form with no
    ride-down it is the regression `ln_size` alone.
    """
    length, median = predictors["residual_length"], np.exp(np.clip(predictors["ln_size"], -7, 7))
    unchecked: Floats | float = 0.0
    if "cars_past_pod" in predictors:
        median = median * (predictors["cars_past_pod"] + 0.5)
        unchecked = _ramp(predictors["cars_past_pod"] / length, *UNCHECKED_REACH)
        unchecked *= _ramp(predictors["energy_lost"], *UNCHECKED_LOSS)
    steepness = np.exp(-np.clip(predictors["ln_spread"], -3.3, 1))
    end = np.cbrt(length) * steepness
    # A median further past the end than this changes nothing but the digits lost.
    middle = np.minimum(np.cbrt(median) * steepness, end + 12)
    odds_past_end, checked = np.exp(middle - end), chance * (1 - unchecked)
    # In place, since a long route spends most of its time here.
    tail = np.cbrt(edges) * steepness
    tail -= middle
    np.exp(tail, out=tail)
    tail += 1
    np.divide(checked * (1 + odds_past_end), tail, out=tail)
    tail += chance * unchecked - checked * odds_past_end
    return tail


def _string_tail(predictors: Predictors, edges: Floats, chance: Floats) -> Floats:
    """Two vehicles and a geometric number more, conditioned on fitting in the train.

    A few strings, such as those that wind blows over, are as likely to end at any vehicle.
    """
    behind = np.maximum(predictors["residual_length"] - 1, 1)
    decay = -np.exp(-np.clip(predictors["ln_string"], -3, 7))
    any_length = chance * expit(predictors["any_length"])
    geometric = (any_length - chance) / np.expm1(decay * behind)
    tail = (edges - 1) * decay
    np.exp(tail, out=tail)
    tail *= geometric
    tail += any_length - geometric * np.exp(decay * behind)
    tail -= (edges - 1) * (any_length / behind)
    return tail


def _ramp(values: Floats, start: float, end: float) -> Floats:
    """From 0 to 1, with no corner at either end."""
    along = np.clip((values - start) / (end - start), 0, 1)
    return along * along * (3 - 2 * along)


def _edges(sizes: Floats) -> Floats:
    """The sizes, with the one before the first."""
    return np.concatenate([sizes[:1] - 1, sizes])


def _chances_from_tail(tail: Floats, predictors: Predictors, edges: Floats) -> Floats:
    np.copyto(tail[0], 1.0, where=edges[0] == 0)
    _clear_past_end(tail, edges + 1, predictors)
    chances = tail[:-1] - tail[1:]
    # Rounding can leave a level tail rising in its last digit.
    return np.abs(chances, out=chances)


def first_pile_up(predictors: Predictors, sizes: Floats) -> Floats:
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


def first_mixture(predictors: Predictors, sizes: Floats) -> Floats:
    """The first shape of `physics`, which stored models keep: a pile-up, one car or a string."""
    piles_up, one_car = expit(predictors["piles_up"]), expit(predictors["one_car"])
    upright = one_car * (sizes == 1) + (1 - one_car) * truncated_geometric(predictors, sizes)
    return piles_up * first_pile_up(predictors, sizes) + (1 - piles_up) * upright


def _clear_past_end(values: Floats, sizes: Floats, predictors: Predictors) -> None:
    length = predictors["residual_length"]
    first = np.searchsorted(sizes.max(axis=1), length.min(), side="right")
    np.copyto(values[first:], 0.0, where=sizes[first:] > length)


def expit(logit: Floats) -> Floats:
    # Spares `ridedown severity` the import of scipy.
    return 1 / (1 + np.exp(-np.maximum(logit, -700)))
