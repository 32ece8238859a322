"""Monte Carlo: how the results spread when the inputs are uncertain."""

import math
import zlib
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from kinematics.batch import RideDowns, simulate_many
from kinematics.inputs import InputError
from kinematics.inputs.defaults import plausible_forces_lb
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.variables import OWN_DELAYS, Delays, require_variable
from kinematics.notices import Notice
from kinematics.replay import trajectory_of
from kinematics.reprs import short_repr
from kinematics.statistics import Interval
from kinematics.studies.distributions import (
    Distribution,
    check_sampling,
    drawn_values,
    uncertain_inputs,
)
from kinematics.studies.known_count import Box, box_for_count
from kinematics.units import Floats
from kinematics.words import one_in

MAX_SAMPLES = 10_000_000
MAX_DRAWS = 500_000_000
FAN_SAMPLES = 400
# The scatter of Table 33's matched delays about the default line.
DELAY_SD_S = 5.4
# An ordinary count has a chance of about 1 in 15. Below this, suspect the other inputs.
UNLIKELY_COUNT = 0.002
PERCENTILES = (5, 25, 50, 75, 95)
RESULTS = ("cars_past_pod", "energy_ft_lb", "stop_time_s")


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
    drawn = drawn or {}
    names = {require_variable(key)[0] for key in drawn}
    usual = {}
    if "delay_s" not in names and not names.issuperset(OWN_DELAYS):
        usual["delay_s"] = Distribution("normal", (Delays.of(scenario).studied_s, DELAY_SD_S))
    if "blockage_force_lb" not in names and (force_lb := scenario.resolved().blockage.force_lb):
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

    `delay_s` moves both delays, and keeps their distance apart.
    If the scenario gives `observed.cars_derailed`, only draws that derail that many are kept.
    """
    check_sampling(samples, 1, MAX_SAMPLES, seed)
    inputs = uncertain_inputs(scenario, distributions or usual_uncertainty(scenario))
    observed = scenario.observed.cars_derailed

    def run(uniforms: Floats) -> RideDowns:
        return simulate_many(scenario, threads=threads, **drawn_values(scenario, inputs, uniforms))

    box, chance = Box.whole(len(inputs)), None
    if observed is not None:
        if not any(uncertain.is_position for uncertain in inputs):
            scenario.check_count(observed)
        box = box_for_count(run, len(inputs), observed, np.random.default_rng(seed))
        chance = box.volume * box.hit_share
        if samples > box.hit_share * MAX_DRAWS:
            raise InputError.of(
                "count_too_rare",
                "so few draws derail {observed:#vehicle} that {samples:,} samples would take too "
                "long; ask for at most {most:,}",
                observed=observed,
                samples=samples,
                most=int(box.hit_share * MAX_DRAWS),
            )
    # A stream for each input, so that neither chunk size nor the other inputs change its draws.
    streams = [
        np.random.default_rng([seed, zlib.crc32(uncertain.name.encode())]) for uncertain in inputs
    ]
    kept: dict[str, Floats] = defaultdict(lambda: np.empty(samples))
    done = 0
    while done < samples:
        draws = min(chunk, math.ceil((samples - done) / box.hit_share))
        uniforms = box.inside(np.array([stream.random(draws) for stream in streams]))
        drawn = drawn_values(scenario, inputs, uniforms)
        runs = simulate_many(scenario, threads=threads, **drawn)
        is_hit = np.ones(draws, bool) if observed is None else runs.cars_derailed == observed
        hits = np.flatnonzero(is_hit)[: samples - done]
        for name, values in (drawn | {name: getattr(runs, name) for name in RESULTS}).items():
            kept[name][done : done + len(hits)] = values[hits]
        done += len(hits)
        progress(len(hits))
    results = {name: kept.pop(name) for name in RESULTS}
    return Uncertainty(dict(kept), **results, chance_of_observed=chance)


@dataclass(frozen=True)
class Spread:
    """One scenario's samples in summary, for each result and each drawn input.

    `problem` says why the samples could not be held to the observed count.
    """

    distributions: Mapping[str, Distribution]
    percentiles: dict[str, Floats]
    means: dict[str, float]
    chance_of_observed: float | None = None
    problem: Notice | None = None

    @classmethod
    def of(cls, study: Uncertainty, distributions: Mapping[str, Distribution]) -> Self:
        samples = {name: getattr(study, name) for name in RESULTS} | study.inputs
        return cls(
            distributions,
            {name: np.percentile(values, PERCENTILES) for name, values in samples.items()},
            {name: float(values.mean()) for name, values in samples.items()},
            study.chance_of_observed,
        )

    @property
    def is_held(self) -> bool:
        return self.chance_of_observed is not None

    @property
    def drawn_inputs(self) -> list[str]:
        return [require_variable(key)[0] for key in self.distributions]

    def varies(self, name: str) -> bool:
        return not math.isclose(*self.interval(name).ends)

    def interval(self, name: str) -> Interval:
        low, _, median, _, high = self.percentiles[name].tolist()
        return Interval(median, low, high)


def sample_spread(
    scenario: Scenario, given: Mapping[str, Distribution], count: int | None, **sampling: Any
) -> tuple[Spread, Uncertainty]:
    """`uncertainty`, held to `count` if some draw gives it, and otherwise free of any count."""
    scenario = scenario.replace({"observed.cars_derailed": count})
    # To reach a count, the two inputs that nobody measures must be free to move.
    distributions = given if given and count is None else usual_uncertainty(scenario, given)
    try:
        study = uncertainty(scenario, distributions, **sampling)
    except InputError as error:
        if count is None:
            raise
        # If the fault is not the count's, this raises it again.
        spread, study = sample_spread(scenario, given, None, **sampling)
        return replace(spread, problem=error.notice), study
    return Spread.of(study, distributions), study


def count_notices(observed: int | None, chance: float | None) -> list[Notice]:
    if chance is None or chance >= UNLIKELY_COUNT:
        return []
    return [
        Notice.warning(
            "unlikely_count",
            "The {observed:#vehicle} seen to derail need an unusual delay or blockage force: the "
            "chance of that count is {odds}. Check the speed, the train and the first car "
            "derailed. If the cars did not pile up, the model does not describe this accident.",
            observed=observed,
            chance=chance,
            odds=one_in(chance),
        )
    ]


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
