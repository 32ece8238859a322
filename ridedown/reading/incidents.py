"""One reported derailment, found in FRA downloads by its railroad's incident number."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kinematics.inputs import InputError, folded
from ridedown.arguments import TableSource
from ridedown.reading.fra import all_named
from ridedown.reading.fra.reports import other_than, report_of
from ridedown.reading.fra.rows import Fields, fra_rows, tables_of
from ridedown.reading.intake import Intake
from ridedown.reading.tables.origin import in_words
from severity_models.records import Report, Screen

MOST_LISTED = 8
# The legacy files cut a narrative into pieces of this length.
NARRATIVE_PIECE = 100
# Assumed, where a report gives no tonnage: a load and an empty of ordinary weight.
LOAD_TONS, EMPTY_TONS = 131.5, 32.5
_PIECES = [f"NARR{piece}" for piece in range(1, 16)]
_OTHER_NUMBERS = {"INCDTNO2": "Other Accident Number", "INCDTNO3": "Maintenance Accident Number"}
_MORE = {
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


@dataclass(frozen=True)
class Incident:
    """One train's report. `date` is as 2013-11-07, and any text may be empty."""

    report: Report
    railroad: str
    number: str
    date: str
    place: str
    narrative: str
    train: str = ""
    # Why it cannot be replayed, if so.
    fault: str = ""

    def __str__(self) -> str:
        where = ", ".join(
            filter(None, (self.date, self.place, self.train and f"train {self.train}"))
        )
        return f"{self.railroad} {self.number}".strip() + (f" ({where})" if where else "")


def find_incident(
    files: Sequence[TableSource],
    number: str | int,
    railroad: str | None,
    year: int | None,
    intake: Intake,
) -> Incident:
    """The one report with that number. "NUMBER#2" is the second of several that remain."""
    wanted, _, choice = str(number).strip().partition("#")
    numbered, related = _search(files, wanted, intake)
    matches = [
        each
        for each in numbered
        if (not railroad or folded(each.railroad) == folded(railroad))
        and (not year or each.report.year == int(year))
    ]
    if not matches:
        asked = "".join((f" of {railroad}" * bool(railroad), f" in {year}" * bool(year)))
        raise InputError(
            f"no report{asked} in {all_named(files)} has the incident number {wanted}. "
            + (f"That number belongs to {_listed(numbered)}" if numbered else _instead(related))
        )
    incident = _chosen(matches, wanted, choice, intake)
    if incident.fault:
        same_day = [each for each in related if each.date == incident.date and not each.fault]
        others = f". {_instead(same_day)}" if same_day else ""
        raise InputError(f"incident {incident} cannot be replayed: {incident.fault}{others}")
    return _with_doubts_stated(incident, intake)


def _bare(number: object) -> str:
    """A spreadsheet drops a number's leading zeros, or adds a decimal point."""
    return folded(str(number).removesuffix(".0")).lstrip("0")


def _search(
    files: Sequence[TableSource], number: str, intake: Intake
) -> tuple[list[Incident], list[Incident]]:
    """The reports with the number, and those of other railroads that cite it. Copies count once."""
    numbered: dict[Incident, None] = {}
    related: dict[Incident, None] = {}
    wanted, rows = _bare(number), 0
    if not wanted:
        raise InputError(f"--incident {number}: expected the railroad's number for the accident")
    for source in tables_of(files, intake):
        for _, _, fields in fra_rows(source, ["INCDTNO"], intake, _MORE):
            rows += 1
            if fields and _bare(fields.get("INCDTNO", "")) == wanted:
                numbered[_incident(fields)] = None
            elif fields and any(_bare(fields.get(key, "")) == wanted for key in _OTHER_NUMBERS):
                related[_incident(fields)] = None
    intake.record(all_named(files), "FRA records", rows=rows)
    return list(numbered), list(related)


def _incident(fields: Fields) -> Incident:
    def text(name: str) -> str:
        cell = fields.get(name, "")
        return cell.strip() if isinstance(cell, str) else f"{cell:.15g}"

    try:
        report = report_of(fields)
        fault = _fault(fields, report)
    except ValueError:
        report, fault = Report(0, 0, 0, 0, 0, 0, 0, 0), "one of its numbers cannot be read"
    parts = [
        str(report.year or ""),
        *(text(name).zfill(2) for name in ("MONTH", "DAY") if text(name)),
    ]
    town = text("STATION").title() or (text("COUNTY") and f"{text('COUNTY').title()} County")
    narrative = "".join(str(fields.get(piece, "")).ljust(NARRATIVE_PIECE) for piece in _PIECES)
    return Incident(
        report,
        text("RAILROAD"),
        text("INCDTNO"),
        "-".join(parts) if report.year else "",
        ", ".join(filter(None, (town, text("STATEABBR")))),
        re.sub(r"\s+", " ", narrative).strip(),
        text("TRNNBR"),
        fault,
    )


def _fault(fields: Fields, report: Report) -> str:
    if other_than(fields, ["TYPE"]):
        return "it is not a derailment"
    if not report.vehicles:
        return "it lists no train, as is usual in the report of the track's owner"
    faults = {
        "it is not a freight train": other_than(fields, ["TYPEQ"]),
        "it lists no cars": not report.cars,
        "it gives no speed": report.speed_mph <= 0,
        "it gives no position for the first vehicle derailed": report.point_of_derailment < 1,
        f"its first vehicle derailed is at position {report.point_of_derailment}, in a train of "
        f"{report.vehicles}": report.point_of_derailment > report.vehicles,
    }
    return next((fault for fault, applies in faults.items() if applies), "")


def _listed(incidents: Sequence[Incident]) -> str:
    return in_words([str(each) for each in incidents], MOST_LISTED)


def _instead(related: Sequence[Incident]) -> str:
    if related:
        return f"Another report of that accident is {_listed(related)}"
    return "Expected a value of the column INCDTNO ('Accident Number')"


def _chosen(matches: list[Incident], number: str, choice: str, intake: Intake) -> Incident:
    """Of one railroad's reports of one accident, the only one that can be replayed is meant."""
    usable = [each for each in matches if not each.fault]
    if choice.isdecimal() and 1 <= int(choice) <= len(matches):
        return matches[int(choice) - 1]
    if (
        not choice
        and len({(each.railroad, each.date) for each in matches}) == 1
        and len(usable) < 2
    ):
        if usable and len(matches) > 1:
            intake.note(
                f"Of {len(matches)} reports of {usable[0]}, one can be replayed, and is used."
            )
        return (usable or matches)[0]
    options: dict[str, set[object]] = {
        "--railroad": {each.railroad for each in matches},
        "--year": {each.report.year for each in matches},
    }
    ways = [option for option, values in options.items() if len(values) > 1]
    listed = [f"#{rank} {each}" for rank, each in enumerate(matches, 1)]
    raise InputError(
        f"{len(matches)} reports have the incident number {number}: "
        f"{in_words(listed, MOST_LISTED)}. "
        f"Choose one with {', or with '.join([*ways, f'its place in this list, as {number}#1'])}"
    )


def _with_doubts_stated(incident: Incident, intake: Intake) -> Incident:
    report = incident.report
    # The screen's own test of the tonnage, on a report that passes its other tests.
    if "tons" in (Screen().reason_to_skip(report._replace(derailed=1, speed_mph=1)) or ""):
        tons = LOAD_TONS * report.loaded_cars + EMPTY_TONS * report.other_cars
        intake.note(
            f"{incident} gives {report.trailing_tons:,.0f} tons for {report.cars} cars, which "
            f"cannot be right. {tons:,.0f} tons are assumed: {LOAD_TONS:g} for a load and "
            f"{EMPTY_TONS:g} for an empty."
        )
        report = report._replace(trailing_tons=tons)
    if report.derailed > (behind := report.vehicles - report.point_of_derailment + 1):
        intake.note(
            f"{incident} has {report.derailed} vehicles derailed, but only {behind} stood from the "
            "first one back. The train may have been shoving, or vehicles ahead derailed too."
        )
    return replace(incident, report=report)
