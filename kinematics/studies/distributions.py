"""Distributions for uncertain inputs, and the map from uniform numbers to kernel inputs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics.inputs import InputError, unknown_name
from kinematics.inputs.scenario import Scenario, check_point_of_derailment
from kinematics.inputs.variables import VARIABLES, delays_kept_apart, require_variable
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
            problem = "expected {name}({parameters:,})"
        elif self.is_bounded and (list(values) != sorted(values) or values[0] == values[-1]):
            problem = "expected {parameters:,} in rising order"
        elif self.name == "normal" and values[1] <= 0:
            problem = "its standard deviation must be above 0"
        elif self.name == "lognormal" and min(values) <= 0:
            problem = "its median and its sigma must be above 0"
        else:
            return
        error = InputError.of("bad_distribution", problem, name=self.name, parameters=names)
        raise error.at(str(self))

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
        if self.name == "uniform":
            return stats.uniform(low, span)
        if self.name == "triangular":
            return stats.triang((second - low) / span, low, span)
        if self.name == "normal":
            return stats.norm(first, second)
        return stats.lognorm(second, scale=first)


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
    if not inputs or len({uncertain.name for uncertain in inputs}) < len(inputs):
        raise InputError.of(
            "same_input", "give one distribution for each uncertain input, and at least one"
        )
    return inputs


def drawn_values(
    scenario: Scenario, inputs: Sequence[UncertainInput], uniforms: Floats
) -> dict[str, Any]:
    """Arguments of `simulate_many`, from a row of uniform numbers for each input."""
    rows = zip(inputs, uniforms, strict=True)
    values = {uncertain.name: uncertain.values(row) for uncertain, row in rows}
    return delays_kept_apart(scenario, values)


def check_sampling(samples: int, fewest: int, most: int, seed: int) -> None:
    if not fewest <= samples <= most:
        raise InputError.of(
            "samples_out_of_range",
            "{--samples:{samples}}: expected {fewest} to {most:,}",
            samples=samples,
            fewest=fewest,
            most=most,
        )
    if seed < 0:
        raise InputError.of("bad_seed", "{--seed:{seed}}: expected 0 or more", seed=seed)
