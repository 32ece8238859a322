"""`ridedown study consist`: one derailment, different trains."""

from functools import partial
from pathlib import Path
from typing import Any

from kinematics import Scenario, simulate
from kinematics.studies.consists import standard_trains
from ridedown.commands.batch.answer import warnings_of
from ridedown.commands.request import Request
from ridedown.commands.study import plots
from ridedown.commands.study.common import MOST_PLOTTED, study_answer
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.reading.documents import build
from ridedown.reading.scenarios import Loaded, is_table, load_scenario, load_scenarios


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
