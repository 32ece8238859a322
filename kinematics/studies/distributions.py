"""Distributions for uncertain inputs, and the map from uniform numbers to kernel inputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics.inputs import InputError, unknown_name
from kinematics.inputs.scenario import Scenario, check_point_of_derailment
from kinematics.inputs.variables import VARIABLES, require_variable
from kinematics.units import Floats

PARAMETERS = {
    "uniform": ("low", "high"),
    "normal": ("mean", "sd"),
    "lognormal": ("median", "sigma"),
    "triangular": ("low", "mode", "high"),
}


@dataclass(frozen=True)
class Distribution:
    """`uniform(low, high)`, `normal(mean, sd)`, `lognormal(median, sigma)` or
    `triangular(low, mode, high)`, as in `Distribution("normal", (8, 5.4))`.
    """

    name: str
    parameters: tuple[float, ...]

    def __post_init__(self) -> None:
        if self.name not in PARAMETERS:
            raise unknown_name("distribution", self.name, PARAMETERS)
        names, values = PARAMETERS[self.name], self.parameters
        if len(values) != len(names) or not all(map(math.isfinite, values)):
            raise InputError(f"{self}: expected {self.name}({', '.join(names)})")
        if self.is_bounded and (list(values) != sorted(values) or values[0] == values[-1]):
            raise InputError(f"{self}: expected {', '.join(names)} in rising order")
        if not self.is_bounded and (
            values[1] <= 0 or (self.name == "lognormal" and values[0] <= 0)
        ):
            raise InputError(f"{self}: its spread, and a median, must be above 0")

    def __str__(self) -> str:
        return f"{self.name}({', '.join(f'{value:.6g}' for value in self.parameters)})"

    @property
    def is_bounded(self) -> bool:
        return self.name in ("uniform", "triangular")

    def frozen(self, margin: float = 0.0) -> Any:
        """The scipy distribution; a bounded one is widened by `margin` at each end."""
        from scipy import stats

        first, second, last = *self.parameters[:2], self.parameters[-1]
        low, span = first - margin, last - first + 2 * margin
        return {
            "uniform": lambda: stats.uniform(low, span),
            "normal": lambda: stats.norm(first, second),
            "lognormal": lambda: stats.lognorm(second, scale=first),
            "triangular": lambda: stats.triang((second - low) / span, low, span),
        }[self.name]()


class UncertainInput:
    """One scenario key's distribution, cut off where the input stops being possible."""

    def __init__(self, scenario: Scenario, key: str, distribution: Distribution) -> None:
        self.name, self.factor = require_variable(key)
        self.is_position = self.name == "point_of_derailment"
        allowed = VARIABLES[self.name].range
        self.low = allowed.low + (1e-6 if allowed.above_low else 0)
        self.high = scenario.vehicle_count if self.is_position else allowed.high
        ends = distribution.parameters[:: len(distribution.parameters) - 1]
        for value in ends if distribution.is_bounded else distribution.parameters[:1]:
            if self.is_position:
                check_point_of_derailment(value, scenario.vehicle_count)
            else:
                allowed.check(self.name, value * self.factor)
        # Rounding to whole positions would otherwise give the two ends half their share.
        margin = 0.5 if self.is_position else 0.0
        self.frozen = distribution.frozen(margin)
        self.shares = self.frozen.cdf(
            np.array([self.low - margin, self.high + margin]) / self.factor
        )

    def values(self, uniforms: Floats) -> Floats:
        shares = self.shares[0] + uniforms * (self.shares[1] - self.shares[0])
        values = self.frozen.ppf(shares) * self.factor
        return np.clip(np.round(values) if self.is_position else values, self.low, self.high)


def uncertain_inputs(
    scenario: Scenario, distributions: Mapping[str, Distribution]
) -> list[UncertainInput]:
    inputs = [UncertainInput(scenario, *item) for item in distributions.items()]
    if not inputs or len({each.name for each in inputs}) < len(inputs):
        raise InputError("give one distribution for each uncertain input, and at least one")
    return inputs


def check_seed(seed: int) -> None:
    if seed < 0:
        raise InputError(f"seed = {seed}: expected 0 or more")
