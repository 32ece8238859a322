"""The named quantities that a model's linear predictors are built from.

Stored models refer to these by name, so a term's meaning never changes. None of them sees the
brakes or the grade: those act through the ride-down alone.
"""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from kinematics.units import LB_PER_TON, Floats
from severity_models.derailments import Derailments


def _relative(values: np.ndarray, typical: float, low: float, high: float) -> Floats:
    """A logarithm that is 0 for a typical train, and level beyond the range of the records."""
    return np.log(np.clip(values, low, high) / typical)


def _speed(d: Derailments) -> Floats:
    return _relative(d.speed_mph, 20, 4, 70)


def _load(d: Derailments) -> Floats:
    return _relative(d.tons_per_car, 90, 20, 160)


def _heavy_pod(d: Derailments) -> Floats:
    """The weight of the car at the POD against that of the train's mean car."""
    ratio = d.trains.weight_lb[d.row] / (d.tons_per_car * LB_PER_TON)
    return np.where(d.trains.is_locomotive[d.row], 0.0, _relative(ratio, 1, 0.25, 3))


def _load_in_pile(d: Derailments) -> Floats:
    """The mean car that goes into the pile, scaled up for the locomotives of the residual train.

    Without that scaling, light cars would make a pile too weak for their own locomotives, and the
    ride-down would lengthen as the cars got lighter.
    """
    mean_vehicle_lb = d.trains.residual_lb[d.row] / d.residual_length
    scaling = mean_vehicle_lb / d.trains.mean_car_behind_lb[d.row]
    return _relative(d.trains.mean_car_in_pile_lb[d.row] * scaling, 180e3, 40e3, 420e3)


TERMS: dict[str, Callable[[Derailments], np.ndarray]] = {
    "constant": lambda d: np.ones(len(d)),
    # As the published TG models have them.
    "speed_mph": lambda d: d.speed_mph,
    "ln_mph": lambda d: np.log(d.speed_mph),
    "residual_length": lambda d: d.residual_length,
    "ln_residual_length": lambda d: np.log(d.residual_length),
    "train_length": lambda d: d.trains.length[d.train],
    "tons_per_car": lambda d: d.tons_per_car,
    "loaded_unit": lambda d: (d.trains.train_type == "loaded-unit")[d.train],
    "empty_unit": lambda d: (d.trains.train_type == "empty-unit")[d.train],
    "loaded_pod": lambda d: d.trains.loaded[d.row],
    # Ours, centred on a typical derailment.
    "speed": _speed,
    "speed_squared": lambda d: _speed(d) ** 2,
    "load": _load,
    "speed_by_load": lambda d: _speed(d) * _load(d),
    "load_behind": lambda d: _relative(d.trains.mean_car_behind_lb[d.row], 180e3, 40e3, 320e3),
    "residual": lambda d: _relative(d.residual_length, 40, 1, 200),
    "train": lambda d: _relative(d.trains.length[d.train], 80, 10, 200),
    "loaded_share": lambda d: d.trains.loaded_share[d.train] - 0.6,
    "locomotive_pod": lambda d: d.trains.is_locomotive[d.row],
    "empty_pod": lambda d: ~(d.trains.loaded[d.row] | d.trains.is_locomotive[d.row]),
    # These do not jump with weight, as a train's type and a car's loading do.
    "slow": lambda d: _relative(d.speed_mph, 20, 4, 20),
    "fast": lambda d: _relative(d.speed_mph, 20, 20, 45),
    "speed_by_residual": lambda d: (
        _relative(d.speed_mph, 10, 10, 40) * _relative(d.residual_length, 20, 20, 150)
    ),
    "laden": lambda d: _relative(d.tons_per_car, 90, 60, 160),
    "heavy": lambda d: _relative(d.tons_per_car, 110, 110, 145),
    "load_in_pile": _load_in_pile,
    "car_share": lambda d: np.log(d.trains.residual_car_share[d.row]),
    "heavy_pod": _heavy_pod,
    "unevenness": lambda d: np.minimum(d.trains.unevenness[d.train], 0.6) / 0.6 - 0.4,
    "short_residual": lambda d: _relative(d.residual_length, 15, 1, 15),
    "lead_locomotive": lambda d: d.trains.is_locomotive[d.row] & (d.point_of_derailment == 1),
    "long_cars": lambda d: d.trains.long_share[d.train],
    # The ride-down sees the length of a described car, but not that of a recorded one.
    "unseen_long_cars": lambda d: d.trains.long_share[d.train] * d.trains.recorded,
}


def term_values(derailments: Derailments, names: Iterable[str]) -> dict[str, Floats]:
    return {name: np.asarray(TERMS[name](derailments), float) for name in set(names)}


def linear(coefficients: Mapping[str, float], values: Mapping[str, Floats]) -> Floats:
    parts = (weight * values[name] for name, weight in coefficients.items() if weight)
    return sum(parts, np.zeros(len(values["constant"])))
