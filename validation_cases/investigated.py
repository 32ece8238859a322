"""Accidents that nothing was tuned to. `data/investigated.toml` says how each is rebuilt."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics import Scenario, simulate_many
from kinematics.inputs import published
from kinematics.notices import Notice
from severity_models import Conditions, get_model
from severity_models.conditions import TrainType
from severity_models.scoring import forecast
from validation_cases.accidents import load_case, sentence
from validation_cases.checker import Check, check

CAUTION = (
    "Investigated accidents lean to the severe, which favours a model that assumes a pile-up. "
    "Eight accidents show how it does on large derailments, and not on derailments in general."
)


@dataclass(frozen=True)
class Investigated:
    """The vehicles derailed: as observed, by the ride-down, and as the mean of `tg`.

    `tg_unit_cars` takes the train for a loaded unit train, for which `tg` gives the most.
    """

    name: str
    date: str
    speed_mph: float
    observed: int
    cars_past_pod: float
    tg_cars: float
    tg_unit_cars: float
    source: str
    note: Notice


def investigated() -> list[Investigated]:
    case = load_case("east-palestine")
    found = [_predicted(case.scenario, case.date, case.source, case.note_template, case.train_type)]
    for entry in published("validation_cases", "investigated").values():
        keys = {key: value for key, value in entry.items() if key != "case"}
        found.append(_predicted(Scenario.model_validate(keys), **entry["case"]))
    return found


def _predicted(
    scenario: Scenario, date: str, source: str, note: str, train_type: TrainType | None = None
) -> Investigated:
    assert scenario.observed.cars_derailed
    return Investigated(
        name=scenario.name,
        date=date,
        speed_mph=scenario.speed_mph,
        observed=scenario.observed.cars_derailed,
        cars_past_pod=float(simulate_many(scenario).cars_past_pod),
        tg_cars=_tg_mean(scenario, train_type),
        tg_unit_cars=_tg_mean(scenario, "loaded-unit"),
        source=source,
        note=sentence(note),
    )


def _tg_mean(scenario: Scenario, train_type: TrainType | None) -> float:
    conditions = Conditions.of(scenario, train_type=train_type)
    return forecast(get_model("tg"), conditions, scenario.point_of_derailment).mean


class Errors(NamedTuple):
    """Mean absolute errors, in vehicles."""

    ride_down: float
    tg: float
    tg_unit: float


def mean_errors(accidents: list[Investigated]) -> Errors:
    errors = [
        np.subtract((row.cars_past_pod, row.tg_cars, row.tg_unit_cars), row.observed)
        for row in accidents
    ]
    return Errors(*np.abs(errors).mean(axis=0).tolist())


def against_tg(accidents: list[Investigated]) -> Check:
    errors = mean_errors(accidents)
    entry = {
        "what": f"{len(accidents)} investigated accidents: mean error in vehicles, against tg's",
        "source": "NTSB, TSB Canada and FRA",
        "values": errors.tg,
        "bound": "at most",
        "basis": "observed",
        "note": CAUTION,
    }
    return check("investigated", entry, errors.ride_down)
