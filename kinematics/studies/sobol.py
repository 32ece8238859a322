"""Variance-based sensitivity: the share of the spread that each input causes."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from kinematics.batch import simulate_many
from kinematics.inputs import InputError, unknown_name
from kinematics.inputs.scenario import Scenario
from kinematics.reprs import short_repr
from kinematics.studies.distributions import (
    Distribution,
    check_sampling,
    drawn_values,
    uncertain_inputs,
)
from kinematics.studies.main_effects import REPORT_FACTORS
from kinematics.units import Floats

# Quasi-random points are not independent, so a bootstrap overstates their error. Independent
# scrambles of the sequence give an honest interval, and a seeded one.
REPLICATES = 16
MAX_SAMPLES = 2**17
OUTPUTS = ("cars_past_pod", "energy_ft_lb")


@short_repr
@dataclass(frozen=True)
class SobolIndices:
    """One entry an input. An interval is 95%, with a row of (low, high) for each input."""

    first_order: Floats
    first_order_interval: Floats
    total_order: Floats
    total_order_interval: Floats
    runs: int

    @property
    def leaders(self) -> tuple[int, ...]:
        """The input with the largest total share, and all that the samples cannot tell from it."""
        low, high = self.total_order_interval.T
        could_lead = (high >= low[self.total_order.argmax()]) & (self.total_order > 0)
        return tuple(np.flatnonzero(could_lead).tolist())


def report_ranges(scenarios: Sequence[Scenario] = ()) -> dict[str, Distribution]:
    """Uniform over Table 35's levels, with the two delays moving together.

    A drawn grade would take the place of a surveyed profile, which is not uncertain.
    """
    left_out = {"brakes.delay_s", "blockage.delay_s"}
    if any(scenario.track for scenario in scenarios):
        left_out.add("grade_percent")
    return {
        key: Distribution("uniform", levels)
        for key, levels in REPORT_FACTORS.items()
        if key not in left_out
    }


def sobol(
    scenario: Scenario,
    distributions: Mapping[str, Distribution] | None = None,
    *,
    output: str = "cars_past_pod",
    samples: int = 1024,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[int], None] = lambda replicates: None,
) -> SobolIndices:
    """Indices of `output` for the scenario keys in `distributions`, in their order."""
    if output not in OUTPUTS:
        raise unknown_name("output", output, OUTPUTS)
    inputs = uncertain_inputs(scenario, distributions or report_ranges())

    def model(uniforms: Floats) -> Floats:
        drawn = drawn_values(scenario, inputs, uniforms)
        return getattr(simulate_many(scenario, threads=threads, **drawn), output)

    return sobol_indices(model, len(inputs), samples, seed, progress)


def sobol_indices(
    model: Callable[[Floats], Floats],
    inputs: int,
    samples: int,
    seed: int,
    progress: Callable[[int], None] = lambda replicates: None,
) -> SobolIndices:
    """Indices of any function of uniform numbers, given as one row for each input."""
    from scipy import stats

    check_sampling(samples, 2, MAX_SAMPLES, seed)
    if inputs < 2:
        raise InputError.of("too_few_inputs", "Sobol indices compare inputs: give two or more")
    power_of_two = 1 << (samples - 1).bit_length()
    estimates = []
    for stream in np.random.default_rng(seed).spawn(REPLICATES):
        found = stats.sobol_indices(
            func=model, n=power_of_two, dists=[stats.uniform()] * inputs, rng=stream
        )
        estimates.append([found.first_order, found.total_order])
        progress(1)
    mean = np.mean(estimates, axis=0)
    half = stats.t.ppf(0.975, REPLICATES - 1) * np.std(estimates, 0, ddof=1) / np.sqrt(REPLICATES)
    intervals = np.stack([mean - half, mean + half], axis=-1)
    runs = REPLICATES * power_of_two * (inputs + 2)
    return SobolIndices(mean[0], intervals[0], mean[1], intervals[1], runs)
