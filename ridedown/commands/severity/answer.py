"""`ridedown severity`: the distribution of vehicles derailed, under each model."""

from functools import partial
from typing import Any

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.validity import scenario_warnings
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.commands.severity import plots
from ridedown.output.answer import Answer, Figure, Table
from ridedown.reading.models import load_models
from ridedown.reading.scenarios import load_scenario
from severity_models import Conditions, SeverityModel
from severity_models.derailments import Derailments
from severity_models.fitted import FittedModel
from severity_models.interface import pmfs


def severity(
    request: Request,
    name: Any,
    model_names: list[str],
    cause: str | None,
    train_type: Any,
    pile_up_only: bool,
) -> Answer:
    loaded = load_scenario(name, request.settings, request.intake)
    scenario = loaded.scenario
    known_type = loaded.case.train_type if loaded.case else None
    conditions = Conditions.of(scenario, cause=cause, train_type=train_type or known_type)
    models = load_models(model_names or ["tg", "physics"], request.intake)
    if pile_up_only:
        models = _pile_up_branches(models)
    derailment = Derailments.at(conditions, np.array([scenario.point_of_derailment]))
    found = {name: pmfs(model, derailment)[0] for name, model in models.items()}
    sizes = np.arange(1, scenario.residual_length + 1)
    summaries = {name: _summary(pmf) for name, pmf in found.items()}
    means = ", ".join(f"{each['mean']:.1f} under {name}" for name, each in summaries.items())
    observed = f" In the accident, {loaded.observed} derailed." if loaded.observed else ""
    return Answer(
        title=f"{loaded.name}: severity",
        headline=f"The mean number of vehicles derailed is {means}.{observed}",
        data={
            "train_type": conditions.train_type,
            "cause": cause,
            "residual_length": scenario.residual_length,
            "models": {name: {"pmf": found[name], **summaries[name]} for name in found},
        },
        tables=[
            Table.of_rows(
                "Vehicles derailed",
                [{"model": name, **each} for name, each in summaries.items()],
                file="summary",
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
                partial(plots.distributions, found),
            )
        ],
        # The delays and the force stay open, since each model fills them in its own way.
        inputs=[
            (scenario, lambda: scenario.model_copy(update={"train": scenario.resolved().train}))
        ],
        options={
            "cause": cause or "unknown (default)",
            "train type": train_type or f"{conditions.train_type} (default)",
        },
        warnings=scenario_warnings(scenario) + model_warnings(models, [cause] if cause else []),
        assumptions=[*model_notes(models), assumptions.ONE_BODY],
    )


def _pile_up_branches(models: dict[str, SeverityModel]) -> dict[str, SeverityModel]:
    mixtures = {
        name: model.pile_up_only()
        for name, model in models.items()
        if isinstance(model, FittedModel) and model.has_pile_up
    }
    if not mixtures:
        raise InputError("--pile-up-only needs physics, or a refit of it, among the models")
    return models | mixtures


def _summary(pmf: np.ndarray) -> dict[str, Any]:
    median, p95 = np.searchsorted(np.cumsum(pmf), [0.5, 0.95]) + 1
    return {
        "mean": float(pmf @ np.arange(1, len(pmf) + 1)),
        "median": int(median),
        "p95": int(p95),
        "chance_of_one": float(pmf[0]),
        "chance_over_40": float(pmf[40:].sum()),
    }


def model_notes(models: dict[str, SeverityModel]) -> list[str]:
    return [
        f"{name}: {getattr(model, 'citation', 'your own model')}. "
        f"Basis: {getattr(model, 'valid_range', 'not stated')}."
        for name, model in models.items()
    ]


def model_warnings(models: dict[str, SeverityModel], causes: list[str]) -> list[str]:
    warnings = []
    for name, model in models.items():
        ignores = getattr(model, "ignores", ())
        if ignored := [
            each for each in ignores if each in ("grade", "brakes") or (each == "cause" and causes)
        ]:
            listed = " and ".join(filter(None, (", ".join(ignored[:-1]), ignored[-1])))
            warnings.append(
                f"Under '{name}' these were ignored, since the model has no such input: {listed}."
            )
        if isinstance(model, FittedModel) and "cause" not in ignores:
            warnings += [
                f"'{name}' was fitted to no record of the cause {cause}, so it falls back on the "
                "cause's group, or on no cause."
                for cause in causes
                if not model.has_met(cause)
            ]
    return warnings
