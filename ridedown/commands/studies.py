"""`ridedown study main-effects`, `sweep` and `consist`: chosen levels of the inputs."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from kinematics import RideDowns, Scenario, simulate, studies
from kinematics.inputs import InputError
from kinematics.studies.consists import standard_trains
from kinematics.studies.main_effects import REPORT_FACTORS
from kinematics.studies.sweep import MAX_POINTS
from kinematics.validity import scenario_warnings
from kinematics.variables import with_values
from ridedown.commands import assumptions
from ridedown.commands.batch import warnings_of
from ridedown.commands.study_inputs import by_key, levels
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.deliver import Request
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.plots import studies as plots
from ridedown.plots.style import plain
from ridedown.reading.documents import build
from ridedown.reading.scenarios import Loaded, is_table, load_scenario, load_scenarios

# A study of many scenarios plots only the first few one by one.
MOST_PLOTTED = 6
MOST_LINES = 8


def study_answer(title: str, headline: str, loaded: Sequence[Loaded], **parts: Any) -> Answer:
    subject = loaded[0].name if len(loaded) == 1 else f"{len(loaded)} scenarios"
    answer = Answer(f"{title}: {subject}", headline, assumptions=assumptions.RIDE_DOWN, **parts)
    answer.inputs = [(each.scenario, each.scenario.resolved()) for each in loaded]
    answer.warnings = warnings_of(loaded) + answer.warnings
    return answer


def numbered(stem: str, index: int) -> str:
    return f"{stem}-{index + 1}" if index else stem


def _level_warnings(scenario: Scenario, varied: dict[str, Any]) -> list[str]:
    """What the levels add to a scenario's own warnings. Numbers are tried at their two ends."""
    found = []
    for key, values in varied.items():
        are_numbers = all(isinstance(value, int | float) for value in values)
        for value in (min(values), max(values)) if are_numbers else values:
            found += scenario_warnings(with_values(scenario, {key: value}))
    return [text for text in found if text not in scenario_warnings(scenario)]


def main_effects(request: Request, names: list[str], factors: list[str]) -> Answer:
    loaded = load_scenarios(names or ["table-34"], request.settings, request.intake)
    varied = by_key(factors, "--factor", levels) or dict(REPORT_FACTORS)
    effects = []
    with progress_bar("Varying", len(varied)) as advance:
        for factor in varied:
            effects += studies.main_effects(
                [each.scenario for each in loaded], {factor: varied[factor]}
            )
            advance(1)
    ratios = {key: [each.cars_ratio for each in effects if each.factor == key] for key in varied}
    strongest = max(ratios, key=lambda key: np.ptp(ratios[key]))
    rows = [asdict(effect) for effect in effects]
    return study_answer(
        "Main effects",
        f"Over the levels tried, {strongest} matters most: it takes the cars past the POD from "
        f"{min(ratios[strongest]):.2f} to {max(ratios[strongest]):.2f} times the baseline.",
        loaded,
        data={"effects": rows, "scenarios": len(loaded)},
        tables=[Table.of_rows("Mean ratio to the baseline", rows, file="main-effects")],
        figures=[
            Figure(
                "main-effects",
                "Each input moved alone; the labels are its levels.",
                partial(plots.main_effects, effects),
            )
        ],
        options={key: ", ".join(map(str, values)) for key, values in varied.items()},
        warnings=_level_warnings(loaded[0].scenario, varied) if factors else [],
    )


def sweep(request: Request, names: list[str], vary: list[str]) -> Answer:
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
        data={"rows": table.rows() if request.as_json else []},
        tables=[table],
        figures=_sweep_figures(loaded, results, varied, request.units),
        options=dict(text.split("=", 1) for text in vary),
        warnings=_level_warnings(loaded[0].scenario, varied),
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


def consist(request: Request, names: list[str], trains: list[str]) -> Answer:
    loaded, units = load_scenarios(names, request.settings, request.intake), request.units
    rows: list[dict[str, Any]] = []
    figures, compared = [], []
    for index, each in enumerate(loaded):
        variants = {"as given": each.scenario} | _with_other_trains(request, each.scenario, trains)
        runs = {name: simulate(scenario) for name, scenario in variants.items()}
        compared += [Loaded(name, variants[name]) for name in trains]
        rows += [
            {
                "scenario": each.name,
                "train": name,
                "cars_past_pod": run.cars_past_pod,
                "energy_ft_lb": run.energy_ft_lb,
                "stop_time_s": run.stop_time_s,
                "energy_ratio": run.energy_ft_lb / runs["as given"].energy_ft_lb,
            }
            for name, run in runs.items()
        ]
        if index < MOST_PLOTTED:
            caption = f"{each.name}: energy carried past the POD, added up vehicle by vehicle."
            figures.append(
                Figure(
                    numbered("energy", index),
                    caption,
                    partial(plots.cumulative_energy, runs, units=units),
                )
            )
    least, most = (pick(rows, key=lambda row: row["energy_ratio"]) for pick in (min, max))
    answer = study_answer(
        "Different trains",
        f"In the same derailment the energy into the pile runs from {least['energy_ratio']:.2f} "
        f"({least['train']}) to {most['energy_ratio']:.2f} ({most['train']}) times the "
        "given train's.",
        loaded,
        data={"rows": rows},
        tables=[Table.of_rows("Results", rows, file="consists")],
        figures=figures,
        options={"trains": ", ".join(trains) or "loaded unit, manifest, empty unit (default)"},
        warnings=warnings_of(compared),
    )
    if not trains:
        standard = (
            "Unit trains have cars of 263 or 65 kips; the manifest has two of 286 to each of 65."
        )
        answer.assumptions = [standard, *answer.assumptions]
    return answer


def _with_other_trains(
    request: Request, scenario: Scenario, names: list[str]
) -> dict[str, Scenario]:
    if not names:
        standard = standard_trains(scenario).items()
        return {name: scenario.model_copy(update={"train": train}) for name, train in standard}
    variants = {}
    for name in names:
        document = scenario.model_dump(mode="json", exclude_unset=True)
        document["train"] = (
            name if is_table(name) else load_scenario(name, [], request.intake).scenario.train
        )
        variants[name] = build(Scenario, document, name, Path(), [], request.intake)
    return variants
