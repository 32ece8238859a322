"""Every combination of the given levels of some inputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from itertools import product
from typing import Any

import numpy as np

from kinematics.batch import RideDowns, simulate_many
from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.variables import find_variable, with_values

MAX_POINTS = 1_000_000
# Each of these points checks and lays out a train of its own.
MAX_REBUILT_POINTS = 20_000


def sweep(scenario: Scenario, levels: Mapping[str, Sequence[Any]]) -> RideDowns:
    """Results with one axis for each scenario key in `levels`, such as `brakes.system`."""
    shape = tuple(len(values) for values in levels.values())
    variables = {key: find_variable(key) for key in levels}
    batched = {key: found for key, found in variables.items() if found}
    if len({name for name, _ in batched.values()}) < len(batched):
        raise InputError(f"{' and '.join(batched)} are the same input")
    limit = MAX_POINTS if len(batched) == len(levels) else MAX_REBUILT_POINTS
    if not 1 <= math.prod(shape) <= limit:
        raise InputError(f"the sweep has {math.prod(shape):,} points; expected 1 to {limit:,}")

    if len(batched) == len(levels):
        axes = np.meshgrid(*(_numbers(key, levels[key]) for key in levels), indexing="ij")
        arrays: dict[str, Any] = {
            name: axis * factor for (name, factor), axis in zip(batched.values(), axes, strict=True)
        }
        return simulate_many(scenario, **arrays)
    runs = [
        simulate_many(with_values(scenario, dict(zip(levels, point, strict=True))))
        for point in product(*levels.values())
    ]
    return RideDowns(
        *(
            np.reshape([getattr(run, each.name) for run in runs], shape)
            for each in fields(RideDowns)
        )
    )


def _numbers(key: str, levels: Sequence[Any]) -> np.ndarray:
    try:
        return np.array(levels, float)
    except (TypeError, ValueError):
        raise InputError(f"{key}: expected numbers, not {', '.join(map(str, levels))}") from None
