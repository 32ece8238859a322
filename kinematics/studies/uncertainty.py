"""Monte Carlo: how the results spread when the inputs are uncertain."""

import math
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics.batch import RideDowns, simulate_many
from kinematics.inputs import InputError
from kinematics.inputs.defaults import plausible_forces_lb
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.variables import require_variable
from kinematics.replay import trajectory_of
from kinematics.reprs import short_repr
from kinematics.studies.distributions import Distribution, check_seed, uncertain_inputs
from kinematics.studies.known_count import Box, box_for_count
from kinematics.units import Floats

MAX_SAMPLES = 10_000_000
MAX_DRAWS = 500_000_000
FAN_SAMPLES = 400
# The scatter of Table 33's matched delays about the default line.
DELAY_SD_S = 5.4


@short_repr
@dataclass(frozen=True)
class Uncertainty:
    """Every sample: its inputs, by argument of `simulate_many`, and its results.

    When the samples were held to an observed count, `chance_of_observed` is the share of all draws
    that would have given that count.
    """

    inputs: dict[str, Floats]
    cars_past_pod: Floats
    energy_ft_lb: Floats
    stop_time_s: Floats
    chance_of_observed: float | None = None


def usual_uncertainty(
    scenario: Scenario, drawn: Mapping[str, Distribution] | None = None
) -> dict[str, Distribution]:
    """The two inputs that are never measured, with those in `drawn` added or in their place."""
    resolved, drawn = scenario.resolved(), drawn or {}
    names = {require_variable(key)[0] for key in drawn}
    usual = {}
    if "delay_s" not in names and not names >= {"brake_delay_s", "blockage_delay_s"}:
        usual["delay_s"] = Distribution("normal", (resolved.brakes.delay_s or 0.0, DELAY_SD_S))
    if "blockage_force_lb" not in names and (force_lb := resolved.blockage.force_lb):
        usual["blockage.force_lb"] = Distribution("uniform", plausible_forces_lb(force_lb))
    return {**usual, **drawn}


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
    """Sample the scenario keys in `distributions` independently. Only the seed sets the samples.

    If the scenario gives `observed.cars_derailed`, only draws that derail that many are kept.
    """
    if not 1 <= samples <= MAX_SAMPLES:
        raise InputError(f"samples = {samples:,}: expected 1 to {MAX_SAMPLES:,}")
    check_seed(seed)
    inputs = uncertain_inputs(scenario, distributions or usual_uncertainty(scenario))
    observed = scenario.observed.cars_derailed

    def values(uniforms: Floats) -> dict[str, Any]:
        return {each.name: each.values(row) for each, row in zip(inputs, uniforms, strict=True)}

    def run(uniforms: Floats) -> RideDowns:
        return simulate_many(scenario, threads=threads, **values(uniforms))

    box, chance = Box.whole(len(inputs)), None
    if observed is not None:
        if not any(each.is_position for each in inputs):
            scenario.check_count(observed)
        box = box_for_count(run, len(inputs), observed, np.random.default_rng(seed))
        chance = box.volume * box.hit_share
        if samples > box.hit_share * MAX_DRAWS:
            raise InputError(
                f"so few draws derail {observed} vehicles that {samples:,} samples would take too "
                f"long; ask for at most {box.hit_share * MAX_DRAWS:,.0f}"
            )
    # A stream for each input, so that neither chunk size nor the other inputs change its draws.
    streams = [np.random.default_rng([seed, zlib.crc32(each.name.encode())]) for each in inputs]
    kept, done = np.empty((len(inputs) + 3, samples)), 0
    while done < samples:
        draws = min(chunk, math.ceil((samples - done) / box.hit_share))
        drawn = values(box.inside(np.array([stream.random(draws) for stream in streams])))
        runs = simulate_many(scenario, threads=threads, **drawn)
        part = np.array([*drawn.values(), runs.cars_past_pod, runs.energy_ft_lb, runs.stop_time_s])
        if observed is not None:
            part = part[:, runs.cars_derailed == observed][:, : samples - done]
        kept[:, done : done + part.shape[1]] = part
        done += part.shape[1]
        progress(part.shape[1])
    by_name = {each.name: row for each, row in zip(inputs, kept, strict=False)}
    return Uncertainty(by_name, kept[-3], kept[-2], kept[-1], chance)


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
