"""The shape of `physics`, in which nothing that lengthens the ride-down makes any size less likely.

A derailment stays at one vehicle or spreads to a string. A string may also pile up, and then the
size is the larger of the string and the pile-up. Each part is written as its tail, the chance of
more than `k` vehicles, so the far tails keep their digits. Every tail rises with `spreads`,
`ln_string`, `piles_up`, `ln_size` and the ride-down.
"""

import numpy as np

from kinematics.units import Floats
from severity_models.shapes import Predictors, expit

# Faster track sees more wheel and bearing failures, which often derail only one car. No tail falls
# faster than speed to the minus this power.
STEEPEST_FALL = 0.3
FALL_SHARPNESS = 6
# A train goes wholly into the pile if its ride-down reaches its end with little energy lost. Each
# pair gives the shares at which that starts to be possible and becomes certain.
UNCHECKED_REACH = (0.9, 1.0)
UNCHECKED_LOSS = (0.25, 0.05)


def string_or_pile_up(predictors: Predictors, sizes: Floats) -> Floats:
    k = _edges(sizes)
    string, tail = _string_tail(predictors, k), _pile_up_tail(predictors, k)
    tail *= expit(predictors["piles_up"])
    _either(tail, string)
    past_onset = predictors["speed_mph"] * np.exp(-np.clip(predictors["ln_one_car_mph"], 0, 9))
    fall = (1 + past_onset**FALL_SHARPNESS) ** (-STEEPEST_FALL / FALL_SHARPNESS)
    tail *= expit(predictors["spreads"]) * fall
    return _chances(tail, predictors, k)


def pile_up(predictors: Predictors, sizes: Floats) -> Floats:
    k = _edges(sizes)
    return _chances(_pile_up_tail(predictors, k), predictors, k)


def _pile_up_tail(predictors: Predictors, k: Floats) -> Floats:
    """The square root of the size is logistic, and is conditioned on fitting in the train.

    The median is proportional to the ride-down, so what-ifs carry in full. In a form with no
    ride-down it is the regression `ln_size` alone.
    """
    median = np.exp(np.clip(predictors["ln_size"], -7, 7))
    unchecked: Floats | float = 0.0
    if "cars_past_pod" in predictors:
        median = median * (predictors["cars_past_pod"] + 0.5)
        reach = predictors["cars_past_pod"] / predictors["residual_length"]
        unchecked = _ramp(reach, *UNCHECKED_REACH) * _ramp(
            predictors["energy_lost"], *UNCHECKED_LOSS
        )
    steepness = np.exp(-np.clip(predictors["ln_spread"], -2.5, 2))
    root_median, root_length = np.sqrt(median), np.sqrt(predictors["residual_length"])
    odds_within = np.sqrt(k) * steepness
    odds_within -= root_median * steepness
    np.exp(odds_within, out=odds_within)
    tail = odds_within * ((unchecked - 1) * np.exp((root_median - root_length) * steepness))
    tail += 1 - unchecked
    odds_within += 1
    tail /= odds_within
    tail += unchecked
    return tail


def _string_tail(predictors: Predictors, k: Floats) -> Floats:
    """Two vehicles and a geometric number more, conditioned on fitting in the train.

    A few strings, such as those that wind blows over, are as likely to end at any vehicle.
    """
    length = predictors["residual_length"]
    decay = -np.exp(-np.clip(predictors["ln_string"], -3, 7))
    any_length = expit(predictors["any_length"])
    scale = (any_length - 1) / np.expm1(decay * np.maximum(length - 1, 1))
    tail = decay * np.maximum(k - 1, 0)
    np.exp(tail, out=tail)
    tail -= np.exp(decay * (length - 1))
    tail *= scale
    uniform = length - k
    uniform *= any_length / np.maximum(length - 1, 1)
    tail += uniform
    return tail


def _ramp(values: Floats, start: float, end: float) -> Floats:
    """From 0 to 1, with no corner at either end."""
    along = np.clip((values - start) / (end - start), 0, 1)
    return along * along * (3 - 2 * along)


def _either(tail: Floats, other: Floats) -> None:
    """Turn `tail` into that of the larger of two independent sizes."""
    tail *= 1 - other
    tail += other


def _edges(sizes: Floats) -> Floats:
    return np.concatenate([sizes[..., :1] - 1, sizes], axis=-1)


def _chances(tail: Floats, predictors: Predictors, k: Floats) -> Floats:
    np.copyto(tail, 0.0, where=k >= predictors["residual_length"])
    np.copyto(tail[:, 0], 1.0, where=k[..., 0] == 0)
    chances = tail[:, :-1] - tail[:, 1:]
    # Rounding can leave a level tail rising in its last digit.
    return np.abs(chances, out=chances)
