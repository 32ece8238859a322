"""The named quantities that a model's linear predictors are built from.

Stored models refer to these by name, so a term's meaning never changes. None of them sees the
brakes or the grade: those act through the ride-down alone.
"""

from collections.abc import Callable, Iterable, Mapping

import numpy as np

from kinematics.units import Floats
from severity_models.derailments import Derailments


def _relative(values: np.ndarray, typical: float, low: float, high: float) -> Floats:
    """A logarithm that is 0 for a typical train, and level beyond the range of the records."""
    return np.log(np.clip(values, low, high) / typical)


def _speed(d: Derailments) -> Floats:
    return _relative(d.speed_mph, 20, 4, 70)


def _load(d: Derailments) -> Floats:
    return _relative(d.trains.tons_per_car[d.train], 90, 20, 160)


TERMS: dict[str, Callable[[Derailments], np.ndarray]] = {
    "constant": lambda d: np.ones(len(d)),
    # As the published TG models have them.
    "speed_mph": lambda d: d.speed_mph,
    "ln_mph": lambda d: np.log(d.speed_mph),
    "residual_length": lambda d: d.residual_length,
    "ln_residual_length": lambda d: np.log(d.residual_length),
    "train_length": lambda d: d.trains.length[d.train],
    "tons_per_car": lambda d: d.trains.tons_per_car[d.train],
    "loaded_unit": lambda d: d.train_type == "loaded-unit",
    "empty_unit": lambda d: d.train_type == "empty-unit",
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
}


def term_values(derailments: Derailments, names: Iterable[str]) -> dict[str, Floats]:
    return {name: np.asarray(TERMS[name](derailments), float) for name in set(names)}


def linear(coefficients: Mapping[str, float], values: Mapping[str, Floats]) -> Floats:
    return np.sum([weight * values[name] for name, weight in coefficients.items()], axis=0)
