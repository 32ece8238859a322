"""The `physics` model: a pile-up sized by the ride-down, or else one car or a short string.

Each function takes the model's linear predictors by name, with one value a derailment.
"""

from collections.abc import Mapping

import numpy as np

from kinematics.units import FPS_PER_MPH, GRAVITY_FPS2, Floats
from severity_models.derailments import Derailments
from severity_models.shapes import truncated_geometric, truncated_log_logistic

Predictors = Mapping[str, Floats]


def run_in_delay_s(run_in_ft: Floats, speed_mph: Floats, grade_percent: Floats) -> Floats:
    """The time to run a set distance derailed before the train parts, helped by any downgrade."""
    speed_fps = speed_mph * FPS_PER_MPH
    gaining_fps2 = GRAVITY_FPS2 * np.maximum(-grade_percent, 0) / 100
    return 2 * run_in_ft / (speed_fps + np.sqrt(speed_fps**2 + 2 * gaining_fps2 * run_in_ft))


def ride_down_cars(predictors: Predictors, derailments: Derailments) -> Floats:
    """Cars past the POD. The fitted delay and blockage stand in only where the user gave none."""
    retarders = derailments.trains.retarders
    run_in_ft = np.exp(np.clip(predictors["ln_run_in_ft"], 0, 9))
    delay_s = run_in_delay_s(run_in_ft, derailments.speed_mph, derailments.grade_percent)
    inputs = {}
    if retarders.delay_s is None and retarders.brakes.delay_s is None:
        inputs["brake_delay_s"] = delay_s
    if retarders.delay_s is None and retarders.blockage.delay_s is None:
        inputs["blockage_delay_s"] = delay_s
    if retarders.blockage.force_lb is None:
        inputs["blockage_force_lb"] = np.exp(np.clip(predictors["ln_blockage_lb"], 9, 16))
    return derailments.ride_downs(**inputs).cars_past_pod


def pile_up(predictors: Predictors, derailments: Derailments, sizes: Floats) -> Floats:
    """Spread about a median that is proportional to the ride-down, so what-ifs carry in full.

    A form with no run-in has no ride-down: its median is the regression `ln_size` alone.
    """
    median = np.exp(np.clip(predictors["ln_size"], -7, 7))
    if "ln_run_in_ft" in predictors:
        median = median * (ride_down_cars(predictors, derailments) + 0.5)
    # Small pile-ups vary more, in proportion. Tying that to the median alone keeps the mean
    # rising with whatever raises the ride-down.
    ln_relative_size = np.log(np.maximum(median, 3) / 10)
    ln_spread = predictors["ln_spread"] + predictors["spread_by_size"] * ln_relative_size
    spread = np.exp(np.clip(ln_spread, -2.5, 1))
    return truncated_log_logistic(median[:, None], spread[:, None], sizes, _length(derailments))


def short_string(predictors: Predictors, derailments: Derailments, sizes: Floats) -> Floats:
    return truncated_geometric(predictors["string_ends"][:, None], sizes, _length(derailments))


def mixture(predictors: Predictors, derailments: Derailments, sizes: Floats) -> Floats:
    piles_up, one_car = (_expit(predictors[name])[:, None] for name in ("piles_up", "one_car"))
    upright = one_car * (sizes == 1) + (1 - one_car) * short_string(predictors, derailments, sizes)
    return piles_up * pile_up(predictors, derailments, sizes) + (1 - piles_up) * upright


def _length(derailments: Derailments) -> Floats:
    return derailments.residual_length[:, None].astype(float)


def _expit(logit: Floats) -> Floats:
    # Spares `ridedown severity` the import of scipy.
    return np.exp(-np.logaddexp(0, -logit))
