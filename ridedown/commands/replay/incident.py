"""A scenario rebuilt from one FRA accident report."""

from pathlib import Path
from typing import Any

from pydantic import ValidationError

from kinematics import Scenario
from kinematics.inputs.counts import placed_by_count
from kinematics.inputs.train_sheet import TrainSheet
from ridedown.arguments import TableSource, listed
from ridedown.commands.replay.accident import Accident
from ridedown.commands.request import Request
from ridedown.reading.documents import build
from ridedown.reading.incidents import EMPTY_TONS, LOAD_TONS, Incident, find_incident
from ridedown.reading.intake import Intake
from risk_chain.energy.scoring import fleet_probability

_UNRECORDED = "The record gives no grade or train handling, so the train coasts on level track."
_HAZMAT = (
    "The record does not say what its hazmat cars were. Their places are assumed, and they are "
    "taken as loaded tank cars that release as often as hazmat cars of such trains did in FRA's "
    "records. Set train_sheet.tank_cars and train_sheet.design if you know them."
)


def reported_accident(
    request: Request, files: TableSource, number: str | int, railroad: str | None, year: int | None
) -> Accident:
    incident = find_incident(listed(files), number, railroad, year, request.intake)
    report = incident.report
    sheet, placed = _train_sheet(incident, request.intake)
    document = {
        "name": str(incident),
        "speed_mph": report.speed_mph,
        "point_of_derailment": report.point_of_derailment,
        "train_sheet": sheet,
        "observed": _observed(incident, request.intake),
    }
    scenario = build(Scenario, document, str(incident), Path(), request.settings, request.intake)
    now = scenario.train_sheet
    if (
        min(report.hazmat_derailed, report.loaded_derailed)
        and now
        and now.tank_cars
        and now.release_probability == sheet.get("release_probability", -1)
    ):
        request.intake.note(_HAZMAT)
    if not (scenario.grade_percent or scenario.track or scenario.handling.model_fields_set):
        placed.append(_UNRECORDED)
    return Accident(scenario.name, scenario, record=_record(incident), placed=placed)


def _train_sheet(incident: Incident, intake: Intake) -> tuple[dict[str, Any], list[str]]:
    report, first = incident.report, incident.report.point_of_derailment
    # More hazmat cars than loads may have derailed, and then the rest were empty.
    empty_hazmat = max(report.hazmat_derailed - report.loaded_derailed, 0)
    sheet, placed = placed_by_count(
        head_locomotives=report.head_locomotives,
        middle_locomotives=report.middle_locomotives,
        loads=report.loaded_cars,
        empties=report.other_cars,
        derailed_positions=range(first, first + report.derailed),
        tank_cars=report.hazmat_cars - empty_hazmat,
        tank_cars_derailed=report.hazmat_derailed - empty_hazmat,
    )
    sheet |= {"rear_locomotives": report.rear_locomotives, "trailing_tons": report.trailing_tons}
    if "tank_cars" in sheet:
        chance = fleet_probability(report.trailing_tons / report.cars)
        sheet["release_probability"] = float(f"{chance:.2g}")
    try:
        TrainSheet.model_validate(sheet)
    except ValidationError:
        sheet["trailing_tons"] = LOAD_TONS * report.loaded_cars + EMPTY_TONS * report.other_cars
        intake.note(
            f"{incident} gives {report.trailing_tons:,.0f} tons for {report.loaded_cars} loads and "
            f"{report.other_cars} empties, which cannot be right. "
            f"{sheet['trailing_tons']:,.0f} tons are assumed."
        )
    return sheet, placed


def _observed(incident: Incident, intake: Intake) -> dict[str, int]:
    """The reader has already warned of a count that the train cannot give."""
    report, observed = incident.report, {}
    if not report.derailed:
        intake.note(f"{incident} lists no vehicle as derailed, so there is no count to compare.")
    elif report.derailed <= report.vehicles - report.point_of_derailment + 1:
        observed["cars_derailed"] = report.derailed
    if report.hazmat_cars or report.hazmat_releasing:
        observed["tank_cars_releasing"] = report.hazmat_releasing
    return observed


def _record(incident: Incident) -> dict[str, Any]:
    report = incident.report
    return {
        "railroad": incident.railroad,
        "number": incident.number,
        "date": incident.date,
        "place": incident.place,
        "cause": report.cause,
        "cars_derailed": report.derailed,
        "hazmat_cars": report.hazmat_cars,
        "hazmat_cars_derailed": report.hazmat_derailed,
        "hazmat_cars_releasing": report.hazmat_releasing,
        "narrative": incident.narrative,
    }
