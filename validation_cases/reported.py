"""An accident report to FRA (Form 6180.54), which gives only counts, as a scenario to replay."""

from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from kinematics.inputs.train_sheet import TrainSheet, spread_evenly
from kinematics.notices import Notice
from kinematics.units import TONS
from kinematics.words import consecutive
from risk_chain.energy.scoring import fleet_probability
from severity_models.records import Report

# Assumed, where a report gives no tonnage: a load and an empty of ordinary weight.
LOAD_TONS, EMPTY_TONS = 131.5, 32.5


@dataclass(frozen=True)
class Rebuilt:
    """`keys` are a scenario's. `notices` say what is wrong with the report."""

    keys: dict[str, Any]
    assumptions: list[Notice]
    notices: list[Notice]


def rebuild(report: Report) -> Rebuilt:
    """Mid-train locomotives go in the middle, and hazmat cars are spread evenly."""
    notices = []
    if not _has_possible_tons(report):
        tons = LOAD_TONS * report.loaded_cars + EMPTY_TONS * report.other_cars
        notices.append(
            Notice.warning(
                "tons_assumed",
                "The record gives {given} for {loads:#load} and {empties:#empty/empties}, which "
                "cannot be right. {assumed} are assumed: {load} for a load and {empty} for an "
                "empty.",
                given=TONS(report.trailing_tons),
                loads=report.loaded_cars,
                empties=report.other_cars,
                assumed=TONS(tons),
                load=TONS(LOAD_TONS),
                empty=TONS(EMPTY_TONS),
            )
        )
        report = report._replace(trailing_tons=tons)
    sheet, assumptions = _train_sheet(report)
    observed = {}
    if not report.derailed:
        notices.append(
            Notice.warning(
                "none_derailed",
                "The record lists no vehicle as derailed, so there is no count to compare.",
            )
        )
    elif report.derailed > report.residual_length:
        notices.append(
            Notice.warning(
                "too_many_derailed",
                "The record has {derailed} vehicles derailed, but only {behind} stood from the "
                "first one back. The train may have been shoving, or vehicles ahead derailed too.",
                derailed=report.derailed,
                behind=report.residual_length,
            )
        )
    else:
        observed["cars_derailed"] = report.derailed
    if report.hazmat_cars or report.hazmat_releasing:
        observed["tank_cars_releasing"] = report.hazmat_releasing
    keys = {
        "speed_mph": report.speed_mph,
        "point_of_derailment": report.point_of_derailment,
        "train_sheet": sheet,
        "observed": observed,
    }
    return Rebuilt(keys, assumptions, notices)


def _has_possible_tons(report: Report) -> bool:
    try:
        TrainSheet(
            loads=report.loaded_cars, empties=report.other_cars, trailing_tons=report.trailing_tons
        )
    except ValidationError:
        return False
    return True


def _train_sheet(report: Report) -> tuple[dict[str, Any], list[Notice]]:
    sheet: dict[str, Any] = {
        "head_locomotives": report.head_locomotives,
        "rear_locomotives": report.rear_locomotives,
        "loads": report.loaded_cars,
        "empties": report.other_cars,
        "trailing_tons": report.trailing_tons,
    }
    assumptions = []
    middle = max(report.cars // 2, 1)
    if report.middle_locomotives:
        sheet["locomotives_after_cars"] = [middle] * report.middle_locomotives
        assumptions.append(
            Notice.note(
                "mid_train_power",
                "The mid-train power is taken to stand behind car {car}.",
                car=middle,
            )
        )
    string = range(report.point_of_derailment, report.point_of_derailment + report.derailed)
    derailed, spared = list[int](), list[int]()
    for car in range(1, report.cars + 1):
        position = report.head_locomotives + car + report.middle_locomotives * (car > middle)
        (derailed if position in string else spared).append(car)
    # More hazmat cars than loads may have derailed, and then the rest were empty.
    inside = min(report.hazmat_derailed, report.loaded_derailed, len(derailed), report.loaded_cars)
    outside = report.hazmat_cars - report.hazmat_derailed
    outside = max(min(outside, len(spared), report.loaded_cars - inside), 0)
    if tanks := _spread(inside, derailed) + _spread(outside, spared):
        chance = fleet_probability(report.trailing_tons / report.cars)
        sheet |= {"tank_cars": _spans(tanks), "release_probability": float(f"{chance:.2g}")}
        assumptions.append(
            Notice.note(
                "hazmat_placed",
                "The record does not say where the hazmat cars stood, or what they were. They are "
                "taken as loaded tank cars: {inside} spread evenly among the cars that derailed, "
                "and {outside} over the rest of the train.",
                inside=inside,
                outside=outside,
            )
        )
    return sheet, assumptions


def _spread(count: int, cars: list[int]) -> list[int]:
    return [cars[index] for index in spread_evenly(count, len(cars))]


def _spans(cars: list[int]) -> list[int | str]:
    return [first if first == last else f"{first}-{last}" for first, last in consecutive(cars)]
