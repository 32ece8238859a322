"""Monte Carlo: how the results spread when the inputs are uncertain."""

import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics.batch import simulate_many
from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.replay import trajectory_of
from kinematics.reprs import short_repr
from kinematics.studies.distributions import Distribution, check_seed, uncertain_inputs
from kinematics.units import Floats

MAX_SAMPLES = 10_000_000
FAN_SAMPLES = 400
# The scatter of Table 33's matched delays about the default line.
DELAY_SD_S = 5.4


@short_repr
@dataclass(frozen=True)
class Uncertainty:
    """Every sample: its inputs, by argument of `simulate_many`, and its results."""

    inputs: dict[str, Floats]
    cars_past_pod: Floats
    energy_ft_lb: Floats
    stop_time_s: Floats


def usual_uncertainty(scenario: Scenario) -> dict[str, Distribution]:
    """The two inputs that are never measured. The force spans a third each way, as in Table 35."""
    resolved = scenario.resolved()
    distributions = {
        "delay_s": Distribution("normal", (resolved.brakes.delay_s or 0.0, DELAY_SD_S))
    }
    if force_lb := resolved.blockage.force_lb:
        distributions["blockage.force_lb"] = Distribution(
            "uniform", (force_lb * 2 / 3, force_lb * 4 / 3)
        )
    return distributions


def uncertainty(
    scenario: Scenario,
    distributions: Mapping[str, Distribution] | None = None,
    *,
    samples: int = 10_000,
    seed: int = 0,
    threads: int | None = None,
    chunk: int = 250_000,
    progress: Callable[[int], None] = lambda runs: None,
) -> Uncertainty:
    """Sample the scenario keys in `distributions` independently. Only the seed sets the samples."""
    if not 1 <= samples <= MAX_SAMPLES:
        raise InputError(f"samples = {samples:,}: expected 1 to {MAX_SAMPLES:,}")
    check_seed(seed)
    inputs = uncertain_inputs(scenario, distributions or usual_uncertainty(scenario))
    # A stream for each input, so that neither chunk size nor the other inputs change its draws.
    streams = [np.random.default_rng([seed, zlib.crc32(each.name.encode())]) for each in inputs]
    found = Uncertainty({each.name: np.empty(samples) for each in inputs}, *np.empty((3, samples)))
    for start in range(0, samples, chunk):
        part = slice(start, min(start + chunk, samples))
        for each, stream in zip(inputs, streams, strict=True):
            found.inputs[each.name][part] = each.values(stream.random(part.stop - start))
        drawn: dict[str, Any] = {name: values[part] for name, values in found.inputs.items()}
        runs = simulate_many(scenario, threads=threads, **drawn)
        found.cars_past_pod[part] = runs.cars_past_pod
        found.energy_ft_lb[part] = runs.energy_ft_lb
        found.stop_time_s[part] = runs.stop_time_s
        progress(part.stop - start)
    return found


def speed_histories(scenario: Scenario, study: Uncertainty) -> tuple[Floats, Floats]:
    """Times, and the speed in mph of each of the first samples at those times, for a fan plot."""
    count = min(FAN_SAMPLES, len(study.stop_time_s))
    time_s = np.linspace(0, 1.05 * np.percentile(study.stop_time_s[:count], 97), 200)
    speeds_mph = np.empty((count, len(time_s)))
    for index in range(count):
        drawn = {name: float(values[index]) for name, values in study.inputs.items()}
        trajectory = trajectory_of(scenario, **drawn)
        # Once every vehicle has passed the POD, nothing is left to move.
        running = time_s <= trajectory.result["stop_time_s"]
        speeds_mph[index] = trajectory.at(time_s).speed_mph * running
    return time_s, speeds_mph
