"""`ridedown severity`: the distribution of vehicles derailed, under each model."""

from functools import partial

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.retarders import Handling
from kinematics.inputs.validity import scenario_warnings
from kinematics.units import Floats
from ridedown.arguments import Model, Source
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.commands.severity import plots
from ridedown.output.answer import Answer, Figure, Table, Tile
from ridedown.output.words import joined
from ridedown.reading.models import load_models
from ridedown.reading.scenarios import load_scenario
from severity_models import Conditions, SeverityModel
from severity_models.conditions import TrainType
from severity_models.derailments import Derailments
from severity_models.fitted import FittedModel
from severity_models.interface import pmfs

TRAIN_WORDS = {
    "manifest": "a manifest (mixed freight) train",
    "loaded-unit": "a loaded unit train",
    "empty-unit": "an empty unit train",
}
HEADINGS = {
    "mean": "Average",
    "p95": "At most, 19 times in 20",
    "chance_of_one": "Chance of only one",
    "chance_over_40": "Chance of over 40",
    "chance_of_observed_or_more": "Chance of the real count or more",
}


def severity(
    request: Request,
    source: Source,
    chosen: list[Model],
    cause: str | None,
    train_type: TrainType | None,
    pile_up_only: bool,
) -> Answer:
    loaded = load_scenario(source, request.settings, request.intake)
    scenario, observed = loaded.scenario, loaded.observed
    stated_type = train_type or (loaded.case.train_type if loaded.case else None)
    conditions = Conditions.of(scenario, cause=cause, train_type=stated_type)
    models = load_models(chosen or ["tg", "physics"], request.intake)
    branches = _pile_up_branches(models) if pile_up_only else {}
    models |= branches
    derailment = Derailments.at(conditions, np.array([scenario.point_of_derailment]))
    found = {name: pmfs(model, derailment)[0] for name, model in models.items()}
    sizes = np.arange(1, scenario.residual_length + 1)
    summaries = {name: _summary(pmf, observed) for name, pmf in found.items()}
    labels = {name: name + " (given a pile-up)" * (name in branches) for name in models}
    by_label = {labels[name]: each for name, each in summaries.items()}
    return Answer(
        title=f"{loaded.name}: how many vehicles derail",
        headline=_headline(by_label, observed, conditions.train_type, bool(stated_type)),
        tiles=_tiles(by_label, observed),
        data={
            "train_type": conditions.train_type,
            "cause": cause,
            "residual_length": scenario.residual_length,
            "observed": observed,
            "models": {name: {"pmf": found[name], **summaries[name]} for name in found},
        },
        tables=[
            Table.of_rows(
                "Vehicles derailed",
                [{"model": name, **each} for name, each in summaries.items()],
                file="summary",
                headings=HEADINGS,
                key_columns=("model", "mean", "median", "p95"),
                note="tg is the usual statistical model. Both it and physics allow for derailments "
                "that stay upright, often of one vehicle. A replay assumes a pile-up, and so gives "
                "more; --pile-up-only does the same here." * (not chosen and not pile_up_only),
            ),
            Table(
                "Distribution",
                {"vehicles": sizes, **{f"{name} probability": pmf for name, pmf in found.items()}},
                "severity",
                "file",
            ),
        ],
        figures=[
            Figure(
                "severity",
                "The chance of each number of vehicles derailed.",
                partial(
                    plots.distributions,
                    {labels[name]: pmf for name, pmf in found.items()},
                    observed=observed,
                ),
            )
        ],
        # The delays and the force stay open, since each model fills them in its own way.
        inputs=[
            (scenario, lambda: scenario.model_copy(update={"train": scenario.resolved().train}))
        ],
        options={
            "cause": cause or "unknown (default)",
            "train type": stated_type or f"{conditions.train_type} (inferred from the cars)",
        },
        warnings=scenario_warnings(scenario)
        + model_warnings(models, [cause] if cause else [], conditions.handling != Handling()),
        assumptions=[*model_notes(models), assumptions.ONE_BODY],
    )


def _headline(
    summaries: dict[str, dict[str, float]], observed: int | None, kind: TrainType, stated: bool
) -> str:
    first, *others = ((f"{each['mean']:.1f}", name) for name, each in summaries.items())
    means = ["{} vehicles derail under {}".format(*first), *map(" under ".join, others)]
    real = f" In the accident, {observed} derailed." if observed else ""
    judged = "The train is treated as" if stated else "Judging by its cars, this is"
    return f"On average, {joined(means)}.{real} {judged} {TRAIN_WORDS[kind]}."


def _tiles(summaries: dict[str, dict[str, float]], observed: int | None) -> list[Tile]:
    tiles = [
        Tile(
            f"{each['mean']:.1f}",
            f"on average under {name}",
            f"{each['p95']} at most, 19 times in 20",
        )
        for name, each in summaries.items()
    ]
    return tiles[:4] + ([Tile(str(observed), "derailed in the accident")] if observed else [])


def _pile_up_branches(models: dict[str, SeverityModel]) -> dict[str, SeverityModel]:
    mixtures: dict[str, SeverityModel] = {
        name: model.pile_up_only()
        for name, model in models.items()
        if isinstance(model, FittedModel) and model.has_pile_up
    }
    if not mixtures:
        raise InputError("--pile-up-only needs physics, or a refit of it, among the models")
    return mixtures


def _summary(pmf: Floats, observed: int | None) -> dict[str, float]:
    median, p95 = np.searchsorted(np.cumsum(pmf), [0.5, 0.95]) + 1
    return {
        "mean": float(pmf @ np.arange(1, len(pmf) + 1)),
        "median": int(median),
        "p95": int(p95),
        "chance_of_one": float(pmf[0]),
        "chance_over_40": float(pmf[40:].sum()),
    } | ({"chance_of_observed_or_more": float(pmf[observed - 1 :].sum())} if observed else {})


def model_notes(models: dict[str, SeverityModel]) -> list[str]:
    return [
        f"{name}: {getattr(model, 'citation', 'your own model')}. "
        f"Basis: {getattr(model, 'valid_range', 'not stated')}."
        for name, model in models.items()
    ]


def model_warnings(
    models: dict[str, SeverityModel], causes: list[str], has_handling: bool = False
) -> list[str]:
    warnings = []
    for name, model in models.items():
        ignores = getattr(model, "ignores", ())
        ignored = [each for each in ignores if each in ("grade", "brakes")]
        ignored += ["train handling"] * (has_handling and "brakes" in ignores)
        ignored += ["cause"] * (bool(causes) and "cause" in ignores)
        if ignored:
            warnings.append(
                f"Under '{name}' these were ignored, since the model has no such input: "
                f"{joined(ignored)}."
            )
        if isinstance(model, FittedModel) and "cause" not in ignores:
            warnings += [
                f"'{name}' was fitted to no record of the cause {cause}, so it falls back on the "
                "cause's group, or on no cause."
                for cause in causes
                if not model.has_met(cause)
            ]
    return warnings
