"""One reported derailment, found in FRA downloads by its railroad's incident number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from kinematics import Scenario
from kinematics.inputs import folded
from kinematics.notices import InputError, Notice
from ridedown.arguments import Settings, TableSource, listed
from ridedown.reading.documents import build
from ridedown.reading.fra import Fields, all_named, fra_rows, other_than, report_of, tables_of
from ridedown.reading.intake import Intake
from ridedown.reading.tables.cells import as_text
from severity_models.records import Report
from validation_cases.reported import rebuild, string_conflict

# The legacy files cut a narrative into pieces of this length.
NARRATIVE_PIECE = 100
_PIECES = [f"NARR{piece}" for piece in range(1, 16)]
_OTHER_NUMBERS = {"INCDTNO2": "Other Accident Number", "INCDTNO3": "Maintenance Accident Number"}
# The fields that name and tell of an accident, with their names on FRA's portal.
FIELDS = {
    "RAILROAD": "Reporting Railroad Code",
    "INCDTNO": "Accident Number",
    "MONTH": "Accident Month",
    "DAY": "Day",
    "STATION": "Station",
    "STATEABBR": "State Abbreviation",
    "COUNTY": "County Name",
    "TRNNBR": "Train Number",
    **_OTHER_NUMBERS,
    **{piece: piece for piece in _PIECES},
    "NARR1": "Narrative",
}
# Why a report cannot be replayed, by the kind of the error.
_FAULTS = {
    "unreadable_number": "one of its numbers cannot be read",
    "not_a_derailment": "it is not a derailment",
    "no_train": "it lists no train, as is usual in the report of the track's owner",
    "not_freight": "it is not a freight train",
    "no_cars": "it lists no cars",
    "no_speed": "it gives no speed",
    "no_position": "it gives no position for the first vehicle derailed",
    "past_the_rear": "its first vehicle derailed is at position {position}, in a train of {length}",
}
_HAZMAT_ASSUMED = Notice.warning(
    "hazmat_assumed",
    "The record does not say what its hazmat cars were. Their places are assumed, and they are "
    "taken as loaded tank cars that release as often as hazmat cars of such trains did in FRA's "
    "records. Set train_sheet.tank_cars and train_sheet.design if you know them.",
)
_LEVEL_TRACK = Notice.note(
    "level_track",
    "The record gives no grade or train handling, so the train coasts on level track.",
)


@dataclass(frozen=True)
class Incident:
    """One train's report. `date` is as 2013-11-07, and any text may be empty.

    `fault` is the kind of error that keeps it from being replayed, if there is one.
    """

    report: Report
    railroad: str
    number: str
    date: str
    place: str
    narrative: str
    train: str
    fault: str | None

    def __str__(self) -> str:
        train = f"train {self.train}" if self.train else ""
        where = ", ".join(filter(None, (self.date, self.place, train)))
        return f"{self.railroad} {self.number}".strip() + (f" ({where})" if where else "")


class LoadedIncident(NamedTuple):
    """`record` is what the report says, and `assumptions` what it took to make a train of it."""

    scenario: Scenario
    record: dict[str, Any]
    assumptions: list[Notice]


def load_incident(
    files: TableSource | Sequence[TableSource],
    number: str | int,
    railroad: str | None,
    year: int | None,
    settings: Settings | None,
    intake: Intake,
) -> LoadedIncident:
    incident = find_incident(listed(files), number, railroad, year, intake)
    name, report = str(incident), incident.report
    rebuilt = rebuild(report)
    fleet_chance = rebuilt.keys["train_sheet"].get("release_probability")
    scenario = build(Scenario, {"name": name, **rebuilt.keys}, name, Path(), settings, intake)
    for notice in rebuilt.notices:
        intake.tell(notice)
    # Without a count to compare, the user has already been told why.
    if scenario.observed.cars_derailed and (conflict := string_conflict(report, scenario)):
        intake.tell(conflict)
    sheet, loaded_hazmat = scenario.train_sheet, report.hazmat_derailed and report.loaded_derailed
    if loaded_hazmat and fleet_chance and sheet and sheet.release_probability == fleet_chance:
        intake.tell(_HAZMAT_ASSUMED)
    assumptions = list(rebuilt.assumptions)
    if not (scenario.grade_percent or scenario.track or scenario.handling.model_fields_set):
        assumptions.append(_LEVEL_TRACK)
    record = {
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
    return LoadedIncident(scenario, record, assumptions)


def find_incident(
    files: Sequence[TableSource],
    number: str | int,
    railroad: str | None,
    year: int | None,
    intake: Intake,
) -> Incident:
    """The one report with that number. "NUMBER#2" is the second of several that remain."""
    wanted, _, choice = str(number).strip().partition("#")
    if not _bare(wanted):
        raise InputError.of(
            "no_incident_number", "{--incident} needs the railroad's number for the accident"
        )
    numbered, related = _search(files, wanted, ["YEAR4"] if year else [], intake)
    matches = [
        incident
        for incident in numbered
        if (not railroad or folded(incident.railroad) == folded(railroad))
        and (not year or incident.report.year == int(year))
    ]
    if not matches:
        template = "no report"
        if railroad:
            template += " of {railroad}"
        if year:
            template += " in {year}"
        template += " in {files} has the incident number {number}. "
        if numbered:
            template += "That number belongs to {others:8}"
        elif related:
            template += "Another report of that accident is {others:8}"
        else:
            template += "Expected a value of the column INCDTNO ('Accident Number')"
        raise InputError.of(
            "no_such_incident",
            template,
            railroad=railroad,
            year=year,
            files=all_named(files),
            number=wanted,
            others=[str(other) for other in numbered or related],
        )
    incident = _chosen(matches, wanted, choice, intake)
    if incident.fault:
        others = [
            str(other) for other in related if other.date == incident.date and not other.fault
        ]
        template = "incident {incident} cannot be replayed: " + _FAULTS[incident.fault]
        if others:
            template += ". Another report of that accident is {others:8}"
        raise InputError.of(
            incident.fault,
            template,
            incident=str(incident),
            position=incident.report.point_of_derailment,
            length=incident.report.vehicles,
            others=others,
        )
    return incident


def _bare(number: object) -> str:
    """A spreadsheet drops a number's leading zeros, or adds a decimal point."""
    return folded(str(number).removesuffix(".0")).lstrip("0")


def _search(
    files: Sequence[TableSource], number: str, needed: list[str], intake: Intake
) -> tuple[list[Incident], list[Incident]]:
    """The reports with the number, and those of other railroads that cite it. Copies count once."""
    numbered: dict[Incident, None] = {}
    related: dict[Incident, None] = {}
    wanted, rows = _bare(number), 0
    for source in tables_of(files, intake):
        for _, _, fields in fra_rows(source, ["INCDTNO", *needed], intake, FIELDS):
            rows += 1
            if fields and _bare(fields.get("INCDTNO", "")) == wanted:
                numbered[incident_of(fields)] = None
            elif fields and any(_bare(fields.get(key, "")) == wanted for key in _OTHER_NUMBERS):
                related[incident_of(fields)] = None
    intake.record(all_named(files), "FRA records", rows=rows)
    return list(numbered), list(related)


def incident_of(fields: Fields) -> Incident:
    """From a row that was read with `FIELDS`."""

    def text(name: str) -> str:
        return as_text(fields.get(name, "")).strip()

    try:
        report = report_of(fields)
        fault = _fault(fields, report)
    except ValueError:
        report, fault = Report(0, 0, 0, 0, 0, 0, 0, 0), "unreadable_number"
    month_and_day = [text(name).zfill(2) for name in ("MONTH", "DAY") if text(name)]
    town = text("STATION").title() or (text("COUNTY") and f"{text('COUNTY').title()} County")
    narrative = "".join(str(fields.get(piece, "")).ljust(NARRATIVE_PIECE) for piece in _PIECES)
    return Incident(
        report,
        railroad=text("RAILROAD"),
        number=text("INCDTNO"),
        date="-".join([str(report.year), *month_and_day]) if report.year else "",
        place=", ".join(filter(None, (town, text("STATEABBR")))),
        narrative=re.sub(r"\s+", " ", narrative).strip(),
        train=text("TRNNBR"),
        fault=fault,
    )


def _fault(fields: Fields, report: Report) -> str | None:
    faults = {
        "not_a_derailment": other_than(fields, ["TYPE"]),
        "no_train": not report.vehicles,
        "not_freight": other_than(fields, ["TYPEQ"]),
        "no_cars": not report.cars,
        "no_speed": report.speed_mph <= 0,
        "no_position": report.point_of_derailment < 1,
        "past_the_rear": report.point_of_derailment > report.vehicles,
    }
    return next((fault for fault, applies in faults.items() if applies), None)


def _chosen(matches: list[Incident], number: str, choice: str, intake: Intake) -> Incident:
    """Of one railroad's reports of one accident, the only one that can be replayed is meant."""
    if choice.isdecimal() and 1 <= int(choice) <= len(matches):
        return matches[int(choice) - 1]
    usable = [incident for incident in matches if not incident.fault]
    is_one_accident = len({(incident.railroad, incident.date) for incident in matches}) == 1
    if not choice and is_one_accident and len(usable) < 2:
        if usable and len(matches) > 1:
            intake.tell(
                Notice.note(
                    "one_usable_report",
                    "Of {reports} reports of {incident}, one can be replayed, and is used.",
                    reports=len(matches),
                    incident=str(usable[0]),
                )
            )
        return (usable or matches)[0]
    template = "{reports} reports have the incident number {number}: {listed:8}. Choose one with "
    if len({incident.railroad for incident in matches}) > 1:
        template += "{--railroad}, or with "
    if len({incident.report.year for incident in matches}) > 1:
        template += "{--year}, or with "
    raise InputError.of(
        "several_incidents",
        template + "its place in this list, as {number}#1",
        reports=len(matches),
        number=number,
        listed=[f"#{rank} {incident}" for rank, incident in enumerate(matches, 1)],
    )
