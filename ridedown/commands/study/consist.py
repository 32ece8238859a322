"""`ridedown study consist`: one derailment, different trains."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import cast

import numpy as np

from kinematics import RideDown, Scenario, simulate
from kinematics.inputs.train import Vehicle
from kinematics.inputs.validity import scenario_notices
from kinematics.line import running_total
from kinematics.notices import capped
from kinematics.statistics import leaders
from kinematics.studies.consists import STANDARD_WEIGHTS_LB, standard_trains, train_changes
from kinematics.units import WEIGHT_LB, Floats
from kinematics.words import joined, readable, told_apart
from ridedown.arguments import Frame, Scenarios, Source, listed
from ridedown.commands.request import Request
from ridedown.commands.study.subjects import load_derailments
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.columns import Column, Units
from ridedown.output.plotting import Axes, axes, legend, palette, plain
from ridedown.reading.documents import build, with_settings
from ridedown.reading.intake import Intake
from ridedown.reading.scenarios import Loaded
from ridedown.reading.sources import is_table, name_of
from ridedown.views.batches import FRACTION
from ridedown.views.studies import CARS, ENERGY, MOST_PLOTTED, STOP_TIME, about, bars, sentence

GIVEN = "as given"
RATIO = Column("energy_ratio", "Times the energy as given")

Trains = Mapping[str, tuple[Vehicle, ...]]


def answer(request: Request, scenarios: Sequence[Scenarios], train: Scenarios) -> Answer:
    derailments, units = load_derailments(request, scenarios), request.units
    sources = listed(train)
    names = told_apart([GIVEN, *(name_of(source, "train") for source in sources)])[1:]
    trains = {
        name: _read_train(source, request.intake)
        for name, source in zip(names, sources, strict=True)
    }
    rows, figures, notices = [], [], []
    for index, loaded in enumerate(derailments.loaded):
        variants = _with_other_trains(loaded, trains, request.intake)
        runs = {name: simulate(scenario) for name, scenario in variants.items()}
        own = scenario_notices(loaded.scenario)
        for name in trains:
            added = [notice for notice in scenario_notices(variants[name]) if notice not in own]
            notices += [notice.at(name) for notice in added]
        rows += [
            {"scenario": loaded.name, "train": name}
            | {key: getattr(run, key) for key in (CARS.key, ENERGY.key, STOP_TIME.key)}
            | {RATIO: run.energy_ft_lb / runs[GIVEN].energy_ft_lb}
            for name, run in runs.items()
        ]
        if index < MOST_PLOTTED:
            caption = f"{loaded.name}: the energy into the pile, added up vehicle by vehicle."
            draw = partial(_cumulative_energy, runs, units)
            figures.append(Figure(numbered("energy", index), caption, draw))
    ratios = np.reshape([row[RATIO] for row in rows], (len(derailments.names), -1))
    table = Table.of_rows("Each train", rows, file="consists", reach="file")
    shown = Table(
        table.title,
        {
            key: values
            for key, values in table.columns.items()
            if key != "scenario" or len(ratios) > 1
        },
        key_columns=("scenario", "train", CARS.key, ENERGY.key),
        note=FRACTION,
    )
    if len(ratios) > 1:
        by_scenario = dict(zip(derailments.labels, ratios, strict=True))
        draw = partial(bars, list(runs), by_scenario, RATIO.heading)
        figures.insert(0, Figure("trains", "The energy into the pile with each train.", draw))
    return derailments.completed(
        Answer(
            "Different trains",
            _headline(runs, ratios, are_standard=not trains, units=units),
            data={"rows": rows},
            tables=[shown, table],
            figures=figures,
            options={"Trains": joined(trains) or f"{joined(STANDARD_WEIGHTS_LB)} (default)"},
            notices=capped(notices),
            assumptions=[] if trains else [_standard_weights(units)],
        )
    )


def _read_train(source: Source | Frame, intake: Intake) -> tuple[Vehicle, ...]:
    if is_table(source):
        # A table is read as part of a scenario, whose speed plays no part.
        document = {"speed_mph": 1, "train": source}
        return build(Scenario, document, name_of(source, "train"), Path(), (), intake).train
    # It can read a shipment, and so loads the risk chain.
    from ridedown.reading.load import load_any

    return load_any(cast(Source, source), (), intake).train


def _with_other_trains(loaded: Loaded, trains: Trains, intake: Intake) -> dict[str, Scenario]:
    given = loaded.scenario
    return {GIVEN: given} | {
        name: with_settings(
            given, train_changes(given, train), intake, f"{loaded.name} with {name}", option=None
        )
        for name, train in (trains or standard_trains(given)).items()
    }


def _standard_weights(units: Units) -> str:
    trains = []
    for name, weights_lb in STANDARD_WEIGHTS_LB.items():
        weights = joined(units.amount(WEIGHT_LB, weight_lb) for weight_lb in weights_lb)
        trains.append(f"{weights} in the {name} train")
    return f"The cars weigh, in turn: {'; '.join(trains)}."


def _headline(
    runs: Mapping[str, RideDown], ratios: Floats, are_standard: bool, units: Units
) -> str:
    """`ratios` has a row for each scenario. `runs` are those of the last."""
    means = dict(zip(runs, ratios.mean(axis=0).tolist(), strict=True))
    most, least = leaders(means, lowest_first=False), leaders(means, lowest_first=True)

    def train_phrase(name: str) -> str:
        if name == GIVEN:
            return "the train as given"
        return f"the {name} train" if are_standard else f"the train from {name}"

    def with_energy(names: list[str]) -> str:
        trains = joined(map(train_phrase, names))
        if len(ratios) == 1:
            return f"{trains} (about {about(ENERGY.key, runs[names[0]].energy_ft_lb, units)})"
        if GIVEN in names:
            return trains
        return f"{trains} ({readable(means[names[0]], 2)} times as much as given)"

    opening = f"on average over the {len(ratios):,} scenarios, " if len(ratios) > 1 else ""
    if set(most) & set(least):
        return sentence(f"{opening}each of the trains puts the same energy into the pile")
    return sentence(
        f"{opening}the most energy goes into the pile with {with_energy(most)}, and the least with "
        f"{with_energy(least)}"
    )


def _cumulative_energy(runs: Mapping[str, RideDown], units: Units) -> Axes:
    ax = axes(None, CARS.key.heading, units.label(ENERGY.key, "Energy so far"))
    for name, style in palette(runs).items():
        run = runs[name]
        so_far = units.shown(ENERGY.key, running_total(run.vehicles.energy_ft_lb))
        past = np.minimum(np.arange(len(so_far)), run.cars_past_pod)
        ax.plot(past, so_far, label=plain(name), marker="o", markevery=[-1], **style)
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)
