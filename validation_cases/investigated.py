"""Accidents that nothing was tuned to. `data/investigated.toml` says how each is rebuilt."""

from dataclasses import dataclass

import numpy as np

from kinematics import Scenario, simulate_many
from kinematics.inputs import published
from severity_models import Conditions, get_model
from severity_models.conditions import TrainType
from validation_cases.accidents import load_case
from validation_cases.checker import Check, check

CAUTION = (
    "Investigated accidents lean to the severe, which favours a model that assumes a pile-up. "
    "Eight accidents show how it does on large derailments, and not on derailments in general."
)


@dataclass(frozen=True)
class Investigated:
    """The vehicles derailed: as observed, by the ride-down, and as the mean of `tg`."""

    name: str
    date: str
    speed_mph: float
    observed: int
    cars_past_pod: float
    tg_cars: float
    source: str
    note: str


def investigated() -> list[Investigated]:
    case = load_case("east-palestine")
    found = [_predicted(case.scenario, case.date, case.source, case.note, case.train_type)]
    for entry in published("validation_cases", "investigated").values():
        keys = {key: value for key, value in entry.items() if key != "case"}
        found.append(_predicted(Scenario.model_validate(keys), **entry["case"]))
    return found


def _predicted(
    scenario: Scenario, date: str, source: str, note: str, train_type: TrainType | None = None
) -> Investigated:
    conditions = Conditions.of(scenario, train_type=train_type)
    pmf = get_model("tg").pmf(conditions, scenario.point_of_derailment)
    assert scenario.observed.cars_derailed
    return Investigated(
        name=scenario.name,
        date=date,
        speed_mph=scenario.speed_mph,
        observed=scenario.observed.cars_derailed,
        cars_past_pod=float(simulate_many(scenario).cars_past_pod),
        tg_cars=float(pmf @ np.arange(1, len(pmf) + 1)),
        source=source,
        note=note,
    )


def mean_errors(accidents: list[Investigated]) -> tuple[float, float]:
    """The mean absolute error in vehicles, of the ride-down and of `tg`."""
    errors = [np.subtract([each.cars_past_pod, each.tg_cars], each.observed) for each in accidents]
    ride_down, tg = np.abs(errors).mean(axis=0).tolist()
    return ride_down, tg


def against_tg(accidents: list[Investigated]) -> Check:
    ride_down, tg = mean_errors(accidents)
    entry = {
        "what": f"{len(accidents)} investigated accidents: mean error in vehicles, against tg's",
        "source": "NTSB, TSB Canada and FRA",
        "values": tg,
        "bound": "at most",
        "basis": "observed",
        "note": CAUTION,
    }
    return check("investigated", entry, ride_down)
