"""`ridedown study sweep`: every combination of one or two inputs."""

import math
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from kinematics import RideDowns, studies
from kinematics.inputs import InputError
from kinematics.studies.sweep import MAX_POINTS
from ridedown.commands.request import Request
from ridedown.commands.study import plots
from ridedown.commands.study.arguments import by_key, levels
from ridedown.commands.study.common import MOST_PLOTTED, level_warnings, study_answer
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.plotting import plain
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.reading.scenarios import Loaded, load_scenarios

MOST_LINES = 8


def sweep(request: Request, names: list[str], vary: Any) -> Answer:
    varied = by_key(vary, "--vary", levels)
    if not 1 <= len(varied) <= 2:
        raise InputError("give --vary once or twice, as in --vary speed_mph=10:60:11")
    loaded = load_scenarios(names, request.settings, request.intake)
    if (points := len(loaded) * math.prod(map(len, varied.values()))) > MAX_POINTS:
        raise InputError(f"the sweep has {points:,} points; the limit is {MAX_POINTS:,}")
    results = []
    with progress_bar("Sweeping", len(loaded)) as advance:
        for each in loaded:
            results.append(studies.sweep(each.scenario, varied))
            advance(1)
    grid = zip(*product([each.name for each in loaded], *varied.values()), strict=True)
    columns: dict[str, Any] = dict(zip(("scenario", *varied), grid, strict=True))
    for key in ("cars_past_pod", "energy_ft_lb", "stop_time_s", "distance_ft"):
        columns[key] = np.ravel([getattr(result, key) for result in results])
    table, cars = Table("Results", columns, "sweep"), columns["cars_past_pod"]
    return study_answer(
        "Sweep",
        f"Over {' and '.join(varied)}, the cars past the POD range from {cars.min():.1f} to "
        f"{cars.max():.1f}.",
        loaded,
        data={"rows": table},
        tables=[table],
        figures=_sweep_figures(loaded, results, varied, request.units),
        options=dict(text.split("=", 1) for text in vary),
        warnings=level_warnings(loaded[0].scenario, varied),
    )


def _sweep_figures(
    loaded: list[Loaded], results: list[RideDowns], varied: dict[str, Any], units: Units
) -> list[Figure]:
    keys = list(varied)
    labels = [plain(units.label(key), 50) for key in keys]
    axes = [units.shown(key, varied[key]) for key in keys]
    figures = []
    for stem, output in (("cars", "cars_past_pod"), ("energy", "energy_ft_lb")):
        label = units.label(output)
        values = [units.shown(output, getattr(result, output)) for result in results]
        if len(keys) == 1:
            by_name = {
                f"{i + 1}. {each.name}" if len(loaded) > 1 else each.name: values[i]
                for i, each in enumerate(loaded)
            }
            draw = partial(plots.curves, axes[0], by_name, labels[0], label)
            figures.append(Figure(stem, f"{units.name(output)} against {keys[0]}.", draw))
            continue
        are_numbers = not any(isinstance(level, str) for axis in axes for level in axis)
        for index, (each, surface) in enumerate(zip(loaded[:MOST_PLOTTED], values, strict=False)):
            if are_numbers and len(axes[0]) > 1 and len(axes[1]) > MOST_LINES:
                draw = partial(plots.surface, axes[0], axes[1], surface, [*labels, label])
            else:
                lines = {
                    units.amount(keys[1], level): line
                    for level, line in zip(varied[keys[1]], surface.T, strict=True)
                }
                draw = partial(plots.curves, axes[0], lines, labels[0], label)
            caption = f"{each.name}: {units.name(output)} against {keys[0]} and {keys[1]}."
            figures.append(Figure(numbered(stem, index), caption, draw))
    return figures
