"""Many ride-downs at once: arrays in, arrays out, in chunks shared among threads."""

import os
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kinematics.core.queue import build_queue
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs import InputError
from kinematics.inputs.retarders import Handling, Retarders
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.variables import checked_arrays
from kinematics.reprs import short_repr
from kinematics.units import Flags, Floats, Ints

MAX_RUNS = 100_000_000
# Small enough to stay in the processor's cache, and for Ctrl-C to be answered at once.
CHUNK_RUNS = 8192


@short_repr
@dataclass(frozen=True)
class RideDowns:
    """The results of many runs, in the broadcast shape of the inputs."""

    cars_past_pod: Floats
    energy_ft_lb: Floats
    stop_time_s: Floats
    distance_ft: Floats
    all_derailed: Flags

    @property
    def cars_derailed(self) -> Ints:
        return whole_cars(self.cars_past_pod)


def whole_cars(cars_past_pod: Any) -> Any:
    """A vehicle that is partly past the POD has derailed, and the first one always has."""
    return np.maximum(np.ceil(cars_past_pod), 1).astype(np.int64)


def simulate_many(
    scenario: Scenario, *, threads: int | None = None, **varied: ArrayLike | None
) -> RideDowns:
    """Run a scenario once for each element of the given arrays, which broadcast together.

    Parameters
    ----------
    scenario
        Supplies the train and every input that is not varied. Defaults that it leaves open
        follow each run's own speed and point of derailment.
    threads
        Defaults to every core. The results do not depend on it.
    **varied
        Any of `speed_mph`, `grade_percent`, `point_of_derailment`, `delay_s` (both delays,
        whatever the scenario says), `brake_delay_s`, `blockage_delay_s`, `blockage_force_lb`,
        `blockage_ramp_s`, `car_force_lb`, `locomotive_ratio`, `resistance_scale`,
        `acceleration_mph_per_s` and `service_brake`, or a unit twin such as `speed_kmh`.
        A varied grade takes the place of the scenario's track.
    """
    table, inputs = prepare(scenario, varied)
    return run_table(table, scenario, inputs, threads)


def prepare(
    scenario: Scenario, varied: Mapping[str, ArrayLike | None]
) -> tuple[TrainsTable, dict[str, Any]]:
    """The scenario's train on its track, and its inputs with `varied` checked and put in."""
    arrays = checked_arrays(varied, scenario.vehicle_count)
    consist, profile = scenario.consist, None
    if scenario.track is not None and "grade_percent" not in arrays:
        profile = scenario.track.from_pod
        if np.size(positions := arrays.get("point_of_derailment", ())):
            scenario.track.check_reaches(consist.length_ft[int(np.min(positions)) - 1 :].sum())
    return TrainsTable([consist], scenario.brakes, profile), scenario_inputs(scenario) | arrays


def scenario_inputs(scenario: Scenario) -> dict[str, Any]:
    """What `run_table` needs beside the retarders. A track's grade is in the table instead."""
    inputs = {
        "speed_mph": scenario.speed_mph,
        "grade_percent": scenario.grade_percent if scenario.track is None else 0.0,
        "point_of_derailment": scenario.point_of_derailment,
    }
    return inputs | scenario.handling.model_dump(
        include=set(Handling.ranges), exclude_defaults=True
    )


def run_table(
    table: TrainsTable, retarders: Retarders, arrays: Mapping[str, Any], threads: int | None = None
) -> RideDowns:
    """Run checked inputs. `point_of_derailment` counts the vehicles of `table` from 1."""
    shape = _broadcast_shape(arrays)
    runs = int(np.prod(shape, dtype=object))
    if runs > MAX_RUNS:
        raise InputError.of(
            "too_many_runs",
            "{runs:,} runs were asked for; the limit is {limit:,} a call",
            runs=runs,
            limit=MAX_RUNS,
        )
    threads = thread_count(threads)

    from kinematics.core.kernel import run_queue

    flat = {name: _flattened(values, shape) for name, values in arrays.items()}
    outputs: dict[str, Any] = {
        field.name: np.empty(runs, bool if field.name == "all_derailed" else float)
        for field in fields(RideDowns)
    }

    def run_chunk(start: int) -> None:
        chunk = slice(start, min(start + CHUNK_RUNS, runs))
        inputs = {name: values[chunk] for name, values in flat.items()}
        queue = build_queue(table, retarders, inputs, chunk.stop - start)
        results, _ = run_queue(table.rows, table.curve, queue)
        for name, output in outputs.items():
            output[chunk] = results[name]

    starts = range(0, runs, CHUNK_RUNS)
    if len(starts) == 1:
        run_chunk(0)
    else:
        with ThreadPoolExecutor(threads) as pool:
            # An interrupt closes this iterator, which cancels the chunks not yet begun.
            list(pool.map(run_chunk, starts))
    return RideDowns(**{name: output.reshape(shape) for name, output in outputs.items()})


def thread_count(threads: int | None) -> int:
    """As given, or else NUMBA_NUM_THREADS, or else every core. It does not load numba."""
    if threads is not None:
        if threads < 1:
            raise InputError.of(
                "out_of_range", "threads = {value}: expected 1 or more", value=threads
            )
        return threads
    with suppress(KeyError, ValueError):
        return int(os.environ["NUMBA_NUM_THREADS"])
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _broadcast_shape(arrays: Mapping[str, Any]) -> tuple[int, ...]:
    shapes = {name: np.shape(values) for name, values in arrays.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        raise InputError.of(
            "shapes_differ",
            "these shapes do not broadcast together: {shapes:,}",
            shapes=[f"{name} {shape}" for name, shape in shapes.items() if shape],
        ) from None


def _flattened(values: Any, shape: tuple[int, ...]) -> Any:
    """Something to slice in flat order, made without copying a broadcast array."""
    spread = np.broadcast_to(values, shape)
    is_plain = spread.ndim < 2 or spread.flags.c_contiguous or np.size(values) == 1
    return spread.reshape(-1) if is_plain else _FlatView(spread)


@dataclass(frozen=True)
class _FlatView:
    """Takes a fresh `flat` for each chunk, since one iterator cannot serve two threads."""

    array: np.ndarray

    def __getitem__(self, chunk: slice) -> np.ndarray:
        return self.array.flat[chunk]
