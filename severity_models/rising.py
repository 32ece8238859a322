"""The shape of `physics`, in which a longer ride-down never makes large derailments less likely.

A derailment stays at one vehicle or spreads to a string. A string may also pile up, and then the
size is the larger of the string and the pile-up. Each part is written as its tail, the chance of
more than `k` vehicles, so the far tails keep their digits. Every tail rises with `spreads`,
`ln_string`, `piles_up`, `ln_size` and the ride-down.
"""

import numpy as np

from kinematics.units import Floats
from severity_models.shapes import Predictors, clear_past_end, expit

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
    past_onset = predictors["speed_mph"] * np.exp(-np.clip(predictors["ln_one_car_mph"], 0, 9))
    fall = (1 + past_onset**FALL_SHARPNESS) ** (-STEEPEST_FALL / FALL_SHARPNESS)
    spreads = expit(predictors["spreads"]) * fall
    by_string = _string_tail(predictors, k, spreads)
    tail = _pile_up_tail(predictors, k, expit(predictors["piles_up"]))
    tail *= spreads - by_string
    tail += by_string
    return _chances(tail, predictors, k)


def pile_up(predictors: Predictors, sizes: Floats) -> Floats:
    k = _edges(sizes)
    return _chances(_pile_up_tail(predictors, k, 1.0), predictors, k)


def _pile_up_tail(predictors: Predictors, k: Floats, chance: Floats | float) -> Floats:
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
    tail = np.cbrt(k) * steepness
    tail -= middle
    np.exp(tail, out=tail)
    tail += 1
    np.divide(checked * (1 + odds_past_end), tail, out=tail)
    tail += chance * unchecked - checked * odds_past_end
    return tail


def _string_tail(predictors: Predictors, k: Floats, chance: Floats) -> Floats:
    """Two vehicles and a geometric number more, conditioned on fitting in the train.

    A few strings, such as those that wind blows over, are as likely to end at any vehicle.
    """
    behind = np.maximum(predictors["residual_length"] - 1, 1)
    decay = -np.exp(-np.clip(predictors["ln_string"], -3, 7))
    any_length = chance * expit(predictors["any_length"])
    geometric = (any_length - chance) / np.expm1(decay * behind)
    tail = (k - 1) * decay
    np.exp(tail, out=tail)
    tail *= geometric
    tail += any_length - geometric * np.exp(decay * behind)
    tail -= (k - 1) * (any_length / behind)
    return tail


def _ramp(values: Floats, start: float, end: float) -> Floats:
    """From 0 to 1, with no corner at either end."""
    along = np.clip((values - start) / (end - start), 0, 1)
    return along * along * (3 - 2 * along)


def _edges(sizes: Floats) -> Floats:
    return np.concatenate([sizes[:1] - 1, sizes])


def _chances(tail: Floats, predictors: Predictors, k: Floats) -> Floats:
    np.copyto(tail[0], 1.0, where=k[0] == 0)
    clear_past_end(tail, k + 1, predictors)
    chances = tail[:-1] - tail[1:]
    # Rounding can leave a level tail rising in its last digit.
    return np.abs(chances, out=chances)
