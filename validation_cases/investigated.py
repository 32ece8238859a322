"""Accidents that nothing was tuned to. `data/investigated.toml` says how each is rebuilt."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics import Scenario, simulate_many
from kinematics.inputs import published
from kinematics.notices import Notice
from severity_models import Conditions, get_model
from severity_models.conditions import TrainType
from severity_models.pile_up import cars_derailed_interval
from severity_models.scoring import forecast
from validation_cases.accident_tables import load_table
from validation_cases.accidents import load_case, sentence
from validation_cases.checker import Check, check

# Our own threshold for a range that claims to hold nine pile-ups in ten.
LEAST_COVERAGE = 0.8
CAUTION = (
    "Investigated accidents lean to the severe, which favours a model that assumes a pile-up. "
    "Eight accidents show how it does on large derailments, and not on derailments in general."
)


@dataclass(frozen=True)
class Investigated:
    """The vehicles derailed: as observed, by the ride-down, and as the mean of `tg`.

    `tg_unit_cars` takes the train for a loaded unit train, for which `tg` gives the most. The
    spread of the range is fitted to FRA's records, and `in_fitted_records` says if this is one.
    """

    name: str
    date: str
    speed_mph: float
    observed: int
    cars_past_pod: float
    cars_derailed_interval: tuple[int, int]
    tg_cars: float
    tg_unit_cars: float
    in_fitted_records: bool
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
    scenario: Scenario,
    date: str,
    source: str,
    note: str,
    train_type: TrainType | None = None,
    in_fitted_records: bool = False,
) -> Investigated:
    assert scenario.observed.cars_derailed
    return Investigated(
        name=scenario.name,
        date=date,
        speed_mph=scenario.speed_mph,
        observed=scenario.observed.cars_derailed,
        cars_past_pod=float(simulate_many(scenario).cars_past_pod),
        cars_derailed_interval=cars_derailed_interval(scenario),
        tg_cars=_tg_mean(scenario, train_type),
        tg_unit_cars=_tg_mean(scenario, "loaded-unit"),
        in_fitted_records=in_fitted_records,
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


@dataclass(frozen=True)
class Coverage:
    """How many of some pile-ups lie in the replay's range, and how many vehicles wide that is."""

    accidents: str
    count: int
    held: int
    median_width: float
    is_fit: bool

    @classmethod
    def of(
        cls, name: str, observed: Sequence[int], ranges: Sequence[tuple[int, int]], is_fit: bool
    ) -> "Coverage":
        low, high = np.transpose(ranges)
        held = int(np.sum((low <= observed) & (observed <= high)))
        return cls(name, len(observed), held, float(np.median(high - low)), is_fit)


def coverage(accidents: Sequence[Investigated]) -> list[Coverage]:
    """Of the report's unit trains, of the investigated accidents, and of those outside the fit."""
    rows = load_table("table-33")
    unit_ranges = [cars_derailed_interval(row.scenario) for row in rows]
    found = [Coverage.of("unit trains", [row.observed for row in rows], unit_ranges, is_fit=True)]
    unseen = [accident for accident in accidents if not accident.in_fitted_records]
    for name, group in (
        ("investigated accidents", accidents),
        ("of those, outside the fit", unseen),
    ):
        observed = [accident.observed for accident in group]
        ranges = [accident.cars_derailed_interval for accident in group]
        is_fit = any(accident.in_fitted_records for accident in group)
        found.append(Coverage.of(name, observed, ranges, is_fit))
    return found


def range_checks(coverages: Sequence[Coverage]) -> list[Check]:
    """The few accidents outside the fit are too few to hold to a share."""
    about = {
        "source": "FRA report, NTSB, TSB Canada and FRA",
        "bound": "at least",
        "basis": "fitted",
        "note": "The range's spread is fitted to FRA's records, which hold many of these.",
    }
    return [
        check(
            "investigated",
            about
            | {
                "what": f"{covered.count} {covered.accidents}: how many lie in the replay's range",
                "values": math.ceil(LEAST_COVERAGE * covered.count),
            },
            covered.held,
        )
        for covered in coverages
        if covered.is_fit
    ]
