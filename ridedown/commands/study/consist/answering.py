"""`ridedown study consist`: one derailment, different trains."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from kinematics import RideDown, Scenario, simulate
from kinematics.inputs.train import Vehicle
from kinematics.studies.consists import standard_trains
from kinematics.units import Floats
from ridedown.arguments import Frame, Source
from ridedown.commands.batch.answering import warnings_of
from ridedown.commands.request import Request
from ridedown.commands.study import common, plots, wording
from ridedown.commands.study.wording import CARS, ENERGY, STOP_TIME
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.numerals import readable
from ridedown.output.plotting import Axes, axes, legend, palette, plain
from ridedown.output.units import Units
from ridedown.output.words import joined, leaders, sentence, told_apart
from ridedown.reading.documents import build, with_settings
from ridedown.reading.intake import Intake
from ridedown.reading.scenarios import Loaded
from ridedown.reading.sources import is_table, name_of

GIVEN = "as given"
STANDARD = "Unit trains have cars of 263 or 65 kips; the manifest has two of 286 to each of 65."


def consist(request: Request, sources: common.Sources, others: common.Sources) -> Answer:
    loaded, units = common.load_derailments(request, sources), request.units
    names = told_apart([GIVEN, *(name_of(each, "train") for each in others)])[1:]
    trains = {name: _train(each, request.intake) for name, each in zip(names, others, strict=True)}
    rows, figures, compared = [], [], []
    for index, each in enumerate(loaded):
        variants = _with_other_trains(each, trains, request.intake)
        runs = {name: simulate(scenario) for name, scenario in variants.items()}
        compared += [Loaded(name, variants[name]) for name in trains]
        rows += [
            {"scenario": each.name, "train": name}
            | {key: getattr(run, key) for key, *_ in (CARS, ENERGY, STOP_TIME)}
            | {"energy_ratio": run.energy_ft_lb / runs[GIVEN].energy_ft_lb}
            for name, run in runs.items()
        ]
        if index < common.MOST_PLOTTED:
            caption = f"{each.name}: the energy into the pile, added up vehicle by vehicle."
            draw = partial(cumulative_energy, runs, units=units)
            figures.append(Figure(numbered("energy", index), caption, draw))
    table = Table.of_rows(
        "Each train",
        rows,
        file="consists",
        headings=wording.headings(CARS, ENERGY, STOP_TIME)
        | {"energy_ratio": "Times the energy as given"},
        key_columns=[*["scenario"] * (len(loaded) > 1), "train", CARS.key, ENERGY.key],
        note=wording.FRACTION,
    )
    ratios = np.reshape(table.columns["energy_ratio"], (len(loaded), -1))
    if len(loaded) > 1:
        by_name = dict(zip(told_apart([e.name for e in loaded]), ratios, strict=True))
        draw = partial(plots.bars, list(runs), by_name, "Times the energy as given")
        figures.insert(0, Figure("trains", "The energy into the pile with each train.", draw))
    answer = Answer(
        "Different trains",
        _headline(runs, ratios, are_standard=not trains, units=units),
        data={"rows": rows},
        tables=[table],
        figures=figures,
        options={"Trains": joined(list(runs)[1:]) + " (default)" * (not trains)},
        warnings=common.first_few(warnings_of(compared)),
        assumptions=[STANDARD] * (not trains),
    )
    return common.about_derailments(answer, loaded)


def _train(source: Source | Frame, intake: Intake) -> tuple[Vehicle, ...]:
    if is_table(source):
        # A table is read as part of a scenario, whose speed plays no part.
        document = {"speed_mph": 1, "train": source}
        return build(Scenario, document, name_of(source, "train"), Path(), (), intake).train
    from ridedown.reading.load import load_any

    return load_any(cast(Source, source), (), intake).train


def _with_other_trains(
    loaded: Loaded, trains: Mapping[str, tuple[Vehicle, ...]], intake: Intake
) -> dict[str, Scenario]:
    """The point of derailment keeps its position, however it was given."""
    given = loaded.scenario
    kept = {"point_of_derailment": given.point_of_derailment, "observed.cars_derailed": None}
    return {GIVEN: given} | {
        name: with_settings(given, {"train": train, **kept}, intake, f"{loaded.name} with {name}")
        for name, train in (trains or standard_trains(given)).items()
    }


def _headline(
    runs: Mapping[str, RideDown], ratios: Floats, are_standard: bool, units: Units
) -> str:
    """`ratios` has a row for each scenario. `runs` are those of the last."""
    means = dict(zip(runs, ratios.mean(axis=0).tolist(), strict=True))
    most, least = leaders(means), leaders(means, lowest=True)

    def who(names: list[str]) -> str:
        other = "the {} train" if are_standard else "the train from {}"
        return joined("the train as given" if e == GIVEN else other.format(e) for e in names)

    def how_much(names: list[str]) -> str:
        if len(ratios) > 1:
            return f" ({readable(means[names[0]])} times as much as given)" * (GIVEN not in names)
        return f" ({units.amount(ENERGY.key, runs[names[0]].energy_ft_lb)})"

    opening = f"on average over the {len(ratios):,} scenarios, " * (len(ratios) > 1)
    if set(most) & set(least):
        return sentence(f"{opening}each of the trains puts the same energy into the pile")
    return sentence(
        f"{opening}the most energy goes into the pile with {who(most)}{how_much(most)}, and the "
        f"least with {who(least)}{how_much(least)}"
    )


def cumulative_energy(
    runs: Mapping[str, RideDown], ax: Axes | None = None, *, units: Units
) -> Axes:
    ax = axes(ax, CARS.heading, units.label(ENERGY.key, "Energy so far"))
    for name, style in palette(runs).items():
        run = runs[name]
        so_far = units.shown(ENERGY.key, np.cumsum([0, *run.vehicles.energy_ft_lb]))
        past = np.minimum(np.arange(len(so_far)), run.cars_past_pod)
        ax.plot(past, so_far, label=plain(name), marker="o", markevery=[-1], **style)
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)
