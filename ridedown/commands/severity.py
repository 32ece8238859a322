"""`ridedown severity`: the chance of each number of vehicles derailing, under each model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from kinematics import Scenario
from kinematics.inputs.retarders import Handling
from kinematics.inputs.validity import scenario_notices
from kinematics.notices import InputError, Notice, Weight
from kinematics.words import counted, joined, readable
from ridedown.arguments import Models, Source, listed
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table, Tile
from ridedown.output.columns import Column
from ridedown.output.plotting import BLACK, Axes, axes, legend, line_style, plain, whole_numbers
from ridedown.reading.models import load_models
from ridedown.reading.scenarios import load_scenario
from severity_models import Conditions, SeverityModel
from severity_models.conditions import TrainType
from severity_models.fitted import FittedModel
from severity_models.interface import model_notes, model_notices, model_title
from severity_models.scoring import Forecast, forecast

TRAIN_WORDS = {
    "manifest": "a manifest (mixed freight) train",
    "loaded-unit": "a loaded unit train",
    "empty-unit": "an empty unit train",
}
MEAN = Column("mean", "Average")
P95 = Column("p95", "At most, 19 times in 20")
ONLY_ONE = Column("chance_of_one", "Chance of only one")
OVER_40 = Column("chance_over_40", "Chance of over 40")
AS_OBSERVED = Column("chance_of_observed_or_more", "Chance of the real count or more")
# Each model's forecast, with the model in plain words.
Titled = Sequence[tuple[str, Forecast]]
MOST_TILES = 4
MOST_IN_THE_HEADLINE = 3
DEFAULT_MODELS = Notice.note(
    "default_models",
    "tg is the usual statistical model, and physics is our ride-down model. Both allow for "
    "derailments that stay upright. A replay assumes a pile-up, as does {--pile-up-only:True}.",
)


def answer(
    request: Request,
    source: Source,
    model: Models,
    cause: str | None,
    train_type: TrainType | None,
    pile_up_only: bool,
) -> Answer:
    loaded = load_scenario(source, request.settings, request.intake)
    scenario, observed, chosen = loaded.scenario, loaded.observed, listed(model)
    stated_type = train_type or (loaded.case.train_type if loaded.case else None)
    conditions = Conditions.of(scenario, cause=cause, train_type=stated_type)
    models = load_models(chosen or ["tg", "physics"], request.intake)
    pile_ups = _pile_up_branches(models) if pile_up_only else {}
    models |= pile_ups
    forecasts = {
        name: forecast(model, conditions, scenario.point_of_derailment)
        for name, model in models.items()
    }
    summaries = {name: _summary(found, observed) for name, found in forecasts.items()}
    titled = [(model_title(name, models[name]), forecasts[name]) for name in models]
    labelled = {
        f"{name} (given a pile-up)" if name in pile_ups else name: found
        for name, found in forecasts.items()
    }
    limits = model_notices(models, listed(cause), _inputs_given(scenario))
    if not chosen and not cause:
        # Among the default models, one that sees the grade and the brakes is always shown.
        limits = [replace(notice, weight=Weight.NOTE) for notice in limits]
    note = "" if chosen or pile_up_only else request.words(DEFAULT_MODELS)
    return Answer(
        title=f"{loaded.name}: how many vehicles derail",
        headline=_headline(titled, observed, conditions.train_type, bool(stated_type)),
        tiles=_tiles(titled, observed),
        data={
            "train_type": conditions.train_type,
            "cause": cause,
            "residual_length": scenario.residual_length,
            "observed": observed,
            "models": {name: {"pmf": forecasts[name].pmf, **summaries[name]} for name in models},
        },
        tables=[
            Table.of_rows(
                "Vehicles derailed",
                [{"model": name, **summary} for name, summary in summaries.items()],
                file="summary",
                key_columns=("model", MEAN, "median", P95),
                note=note,
            ),
            Table(
                "Distribution",
                {"vehicles": np.arange(1, scenario.residual_length + 1)}
                | {f"{name} probability": found.pmf for name, found in forecasts.items()},
                "severity",
                "file",
            ),
        ],
        figures=[
            Figure(
                "severity",
                "The chance of each number of vehicles derailed.",
                partial(_plot, labelled, observed),
            )
        ],
        inputs=[(scenario, partial(_with_train_resolved, scenario))],
        options={
            "cause": cause or "unknown (default)",
            "train type": stated_type or f"{conditions.train_type} (inferred from the cars)",
        },
        notices=scenario_notices(scenario) + limits,
        assumptions=[*model_notes(models), assumptions.ONE_BODY],
    )


def _pile_up_branches(models: Mapping[str, SeverityModel]) -> dict[str, SeverityModel]:
    branches: dict[str, SeverityModel] = {
        name: model.pile_up_only()
        for name, model in models.items()
        if isinstance(model, FittedModel) and model.has_pile_up
    }
    if not branches:
        raise InputError.of(
            "no_pile_up", "{--pile-up-only:True} needs physics, or a refit of it, among the models"
        )
    return branches


def _inputs_given(scenario: Scenario) -> list[str]:
    given = {
        "grade": bool(scenario.grade_percent or scenario.track),
        "brakes": scenario.brakes.system != "conventional",
        "train handling": scenario.handling != Handling(),
    }
    return [name for name, is_given in given.items() if is_given]


def _with_train_resolved(scenario: Scenario) -> Scenario:
    """The delays and the force stay open, since each model fills them in its own way."""
    return scenario.model_copy(update={"train": scenario.resolved().train})


def _summary(found: Forecast, observed: int | None) -> dict[str, Any]:
    summary = {
        MEAN: found.mean,
        "median": found.quantile(0.5),
        P95: found.quantile(0.95),
        ONLY_ONE: float(found.pmf[0]),
        OVER_40: found.chance_of_at_least(41),
    }
    if observed:
        summary[AS_OBSERVED] = found.chance_of_at_least(observed)
    return summary


def _headline(titled: Titled, observed: int | None, kind: TrainType, is_stated: bool) -> str:
    means = [(title, found.mean) for title, found in titled]
    if len(means) > MOST_IN_THE_HEADLINE:
        vehicles = [mean for _, mean in means]
        derail = (
            f"{readable((min(vehicles), max(vehicles)), 2)} vehicles derail, depending on the model"
        )
    else:
        (title, mean), *others = means
        parts = [f"about {counted(mean, 'vehicle derails', 'vehicles derail', 2)} by {title}"]
        derail = joined(parts + [f"{readable(mean, 2)} by {title}" for title, mean in others])
    real = f" In the accident, {observed} derailed." if observed else ""
    judged = "The train is treated as" if is_stated else "Judging by its cars, this is"
    return f"On average, {derail}.{real} {judged} {TRAIN_WORDS[kind]}."


def _tiles(titled: Titled, observed: int | None) -> list[Tile]:
    tiles = [
        Tile(
            readable(found.mean, 2),
            f"on average by {title}",
            f"{found.quantile(0.95)} at most, 19 times in 20",
        )
        for title, found in titled[:MOST_TILES]
    ]
    if observed:
        tiles.append(Tile(str(observed), "derailed in the accident"))
    return tiles


def _plot(forecasts: Mapping[str, Forecast], observed: int | None) -> Axes:
    ax = axes(None, "Vehicles derailed", "Probability")
    for index, (name, found) in enumerate(forecasts.items()):
        edges = np.arange(len(found.pmf) + 1) + 0.5
        ax.stairs(found.pmf, edges, label=plain(name), linewidth=2, **line_style(index))
    if observed:
        ax.axvline(observed, color=BLACK, linewidth=1, label="In the accident")
    largest = max(observed or 0, *(found.quantile(0.995) for found in forecasts.values()))
    # A deterministic model's spike would flatten the others, so it runs off the top.
    peaks = [found.pmf.max() for found in forecasts.values() if found.pmf.max() < 1]
    ax.set(xlim=(0, largest + 1), ylim=(0, 1.15 * max(peaks, default=1)))
    whole_numbers(ax.xaxis)
    return legend(ax)
