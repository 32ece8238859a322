"""Many ride-downs at once: arrays in, arrays out, in chunks shared among threads."""

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kinematics.core.layout import RUN
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs import InputError
from kinematics.inputs.defaults import default_delay_s
from kinematics.inputs.scenario import Retarders, Scenario
from kinematics.inputs.variables import checked_arrays
from kinematics.reprs import short_repr
from kinematics.units import FPS_PER_MPH, Flags, Floats, Ints

MAX_RUNS = 100_000_000
# Small enough to stay in the processor's cache, and for Ctrl-C to be answered at once.
CHUNK_RUNS = 16_384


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
        `blockage_ramp_s`, `car_force_lb`, `locomotive_ratio` and `resistance_scale`.
    """
    table = TrainsTable([scenario.consist], scenario.brakes)
    arrays = scenario_inputs(scenario) | checked_arrays(varied, scenario.vehicle_count)
    return run_table(table, scenario, arrays, threads)


def scenario_inputs(scenario: Scenario) -> dict[str, Any]:
    return {
        "speed_mph": scenario.speed_mph,
        "grade_percent": scenario.grade_percent,
        "point_of_derailment": scenario.point_of_derailment,
    }


def run_table(
    table: TrainsTable, retarders: Retarders, arrays: Mapping[str, Any], threads: int | None = None
) -> RideDowns:
    """Run checked inputs. `point_of_derailment` counts the rows of `table` from 1."""
    shape = _broadcast_shape(arrays)
    runs = int(np.prod(shape, dtype=object))
    if runs > MAX_RUNS:
        raise InputError(f"{runs:,} runs were asked for; the limit is {MAX_RUNS:,} a call")
    if threads is not None and threads < 1:
        raise InputError(f"threads = {threads}: expected 1 or more")

    from kinematics.core.kernel import default_threads, run_queue

    flat = {name: _flattened(values, shape) for name, values in arrays.items()}
    outputs: dict[str, Any] = {
        field.name: np.empty(runs, bool if field.name == "all_derailed" else float)
        for field in fields(RideDowns)
    }

    def run_chunk(start: int) -> None:
        chunk = slice(start, min(start + CHUNK_RUNS, runs))
        inputs = {name: values[chunk] for name, values in flat.items()}
        queue = build_queue(table, retarders, inputs, chunk.stop - start)
        results, _ = run_queue(table.vehicles, table.curve, queue)
        for name, output in outputs.items():
            output[chunk] = results[name]

    starts = range(0, runs, CHUNK_RUNS)
    if len(starts) == 1:
        run_chunk(0)
    else:
        with ThreadPoolExecutor(threads or default_threads()) as pool:
            # An interrupt closes this iterator, which cancels the chunks not yet begun.
            list(pool.map(run_chunk, starts))
    return RideDowns(**{name: output.reshape(shape) for name, output in outputs.items()})


def build_queue(
    table: TrainsTable, retarders: Retarders, inputs: Mapping[str, Any], runs: int
) -> np.ndarray:
    """One RUN record a run. What is varied comes first, then what was given, then the default."""
    brakes, blockage = retarders.brakes, retarders.blockage
    rows = np.asarray(inputs["point_of_derailment"], np.int64) - 1

    def pick(name: str, *fallbacks: Any) -> Any:
        return next(value for value in (inputs.get(name), *fallbacks) if value is not None)

    def delay_s(name: str, own_s: float | None) -> Any:
        usual_s = default_delay_s(inputs["speed_mph"])
        return pick(name, inputs.get("delay_s"), own_s, retarders.delay_s, usual_s)

    queue = np.empty(runs, RUN)
    queue["first_row"] = rows
    queue["speed_fps"] = inputs["speed_mph"] * FPS_PER_MPH
    queue["grade_percent"] = inputs["grade_percent"]
    queue["resistance_scale"] = pick("resistance_scale", retarders.resistance.scale)
    queue["brake_start_s"] = delay_s("brake_delay_s", brakes.delay_s) + table.brake_onset_s[rows]
    queue["car_force_lb"] = pick("car_force_lb", brakes.car_force_lb)
    queue["locomotive_ratio"] = pick("locomotive_ratio", brakes.locomotive_ratio)
    queue["blockage_delay_s"] = delay_s("blockage_delay_s", blockage.delay_s)
    queue["blockage_ramp_s"] = pick("blockage_ramp_s", blockage.ramp_s)
    queue["blockage_force_lb"] = pick(
        "blockage_force_lb", blockage.force_lb, table.default_blockage_lb[rows]
    )
    return queue


def _broadcast_shape(arrays: Mapping[str, Any]) -> tuple[int, ...]:
    shapes = {name: np.shape(values) for name, values in arrays.items()}
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"these shapes do not broadcast together: {listed}") from None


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
