"""Every combination of the given levels of some inputs."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import fields
from itertools import product
from typing import Any

import numpy as np

from kinematics.batch import RideDowns, simulate_many
from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.variables import delays_kept_apart, find_variable, with_delay, with_values
from kinematics.statistics import TIE
from kinematics.units import Flags, Floats

Level = float | str
Levels = Mapping[str, Sequence[Any]]
Point = dict[str, Level]
# Each result by its name, with an axis for the subjects and then one for each key.
Swept = dict[str, Floats]

RESULTS = ("cars_past_pod", "energy_ft_lb", "stop_time_s", "distance_ft")
MAX_POINTS = 1_000_000
# Each of these points checks and lays out a train of its own.
MAX_REBUILT_POINTS = 20_000
# Results this close differ by rounding alone.
ROUNDING = 1e-9


def sweep(scenario: Scenario, levels: Levels) -> RideDowns:
    """Results with one axis for each scenario key in `levels`, such as `brakes.system`.

    `delay_s` moves both delays, and keeps their distance apart.
    """
    batched = {key: found for key in levels if (found := find_variable(key))}
    refuse_twins({key: name for key, (name, _) in batched.items()})
    if len(batched) == len(levels):
        check_size(count_points(levels), MAX_POINTS)
        axes = np.meshgrid(*(_numbers(key, levels[key]) for key in levels), indexing="ij")
        arrays = {
            name: axis * factor for (name, factor), axis in zip(batched.values(), axes, strict=True)
        }
        return simulate_many(scenario, **delays_kept_apart(scenario, arrays))
    check_size(count_points(levels), MAX_REBUILT_POINTS)
    runs = [simulate_many(scenario_at(scenario, point)) for point in every_point(levels)]
    shape = [len(values) for values in levels.values()]
    return RideDowns(
        **{
            result.name: np.reshape([getattr(run, result.name) for run in runs], shape)
            for result in fields(RideDowns)
        }
    )


def sweep_all(
    scenarios: Sequence[Scenario], levels: Levels, progress: Callable[[int], None]
) -> Swept:
    runs = []
    for scenario in scenarios:
        runs.append(sweep(scenario, levels))
        progress(runs[-1].cars_past_pod.size)
    return {name: np.array([getattr(run, name) for run in runs]) for name in RESULTS}


def scenario_at(scenario: Scenario, point: Point) -> Scenario:
    others = dict(point)
    if "delay_s" in others:
        scenario = with_delay(scenario, others.pop("delay_s"))
    return with_values(scenario, others)


def _numbers(key: str, levels: Sequence[Any]) -> Floats:
    try:
        return np.array(levels, float)
    except (TypeError, ValueError):
        given = [str(level) for level in levels]
        error = InputError.of("wrong_type", "expected numbers, not {given:6}", given=given)
        raise error.at(key) from None


def refuse_twins(meanings: Mapping[str, str]) -> None:
    """`meanings` has the input that each key stands for."""
    inputs = list(meanings.values())
    if twins := [key for key, name in meanings.items() if inputs.count(name) > 1]:
        raise InputError.of("same_input", "{keys} are the same input", keys=twins)


def check_size(points: int, most: int) -> None:
    if not points:
        raise InputError.of("no_levels", "give each input at least one level")
    if points > most:
        raise InputError.of(
            "too_many_points",
            "the study has {points:,} points; the limit is {most:,}",
            points=points,
            most=most,
        )


def count_points(levels: Levels) -> int:
    return math.prod(map(len, levels.values()))


def every_point(levels: Levels) -> list[Point]:
    return [dict(zip(levels, point, strict=True)) for point in product(*levels.values())]


def are_numbers(values: Iterable[Level]) -> bool:
    return all(type(value) in (int, float) for value in values)


def corners(levels: Levels) -> list[Point]:
    """The points worth checking: numbers at their two ends, and names at every level."""
    return every_point(
        {
            key: sorted({min(values), max(values)}) if are_numbers(values) else values
            for key, values in levels.items()
        }
    )


def are_equal(results: Floats, others: Floats | float) -> Flags:
    return np.isclose(results, others, rtol=ROUNDING, atol=0)


def effective_keys(levels: Levels, results: Floats) -> list[str]:
    """The keys that change the results, which have an axis for the subjects and one a key."""
    return [
        key
        for axis, key in enumerate(levels, 1)
        if not are_equal(results, results.take([0], axis)).all()
    ]


def always_lowest(results: Floats) -> tuple[int, float] | None:
    """The subject that is below all the others at every point, and its least lead, as a share."""
    by_subject = results.reshape(len(results), -1)
    lowest = int(by_subject[:, 0].argmin())
    others = np.delete(by_subject, lowest, axis=0)
    if not len(others) or (by_subject[lowest] >= (1 - TIE) * others).any():
        return None
    return lowest, float(1 - (by_subject[lowest] / others).max())
