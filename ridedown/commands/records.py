"""What `score` and `calibrate` share: the FRA records that they read, and what they say of them."""

import re
from dataclasses import dataclass
from typing import Any

from kinematics.notices import InputError
from ridedown.arguments import TableSource, Years, listed
from ridedown.commands.request import Request
from ridedown.output.answer import FRA_RECORDS, REPORT, Table
from ridedown.output.terminal import progress_bar
from ridedown.reading.fra import read_fra
from ridedown.reading.sources import name_of
from severity_models.records import Records, Screen

SOURCES = (FRA_RECORDS, REPORT)
ASSUMPTIONS = (
    "Only mainline freight derailments with a speed, a POD and a plausible tonnage are used.",
    "The records give no grade, car length or car order. Each train is rebuilt from its totals, "
    "with 59 ft cars on level track.",
    "A score on records that a model was fitted to measures the fit, not the prediction.",
)
RELEASE_ASSUMPTIONS = (
    "The records name no tank design, so each release model is scored at a level fitted to every "
    "hazmat car in them, loaded or not.",
    "The records do not say where the hazmat cars rode. The whole chain takes a fitted share of "
    "trains to carry them in one block, and the rest at random.",
)


@dataclass(frozen=True)
class RecordsRead:
    """`skipped` counts the records that were not usable, by reason."""

    files: list[TableSource]
    screen: Screen
    records: Records
    skipped: dict[str, int]

    @property
    def data(self) -> dict[str, Any]:
        return {"records": len(self.records), "skipped": self.skipped}

    @property
    def skipped_table(self) -> Table:
        columns = {"reason": list(self.skipped), "records": list(self.skipped.values())}
        return Table("Records skipped", columns, "skipped")

    @property
    def options(self) -> dict[str, Any]:
        return {
            "files": ", ".join(map(name_of, self.files)),
            "years": "-".join(map(str, self.screen.years or ())) or "all (default)",
            "severity cap": self.screen.max_derailed or "none (default)",
            "outliers": "dropped" if self.screen.drop_outliers else "kept (default)",
        }


def span_of(years: Years) -> tuple[int, int] | None:
    if years is None:
        return None
    typed = "-".join(map(str, listed(years))).strip()
    found = re.fullmatch(r"(\d{4})(?:\s*[-–:]\s*(\d{4}))?", typed)
    if not found or found[1] > (found[2] or found[1]):
        raise InputError.of(
            "bad_years",
            "{--years} is '{years}'; expected a year, or a span such as 2001-2014",
            years=typed,
        )
    return int(found[1]), int(found[2] or found[1])


def read_records(
    request: Request,
    files: list[TableSource],
    screen: Screen,
    *,
    need_cause: bool = False,
    need_hazmat: bool = False,
) -> RecordsRead:
    with progress_bar("Reading", None) as advance:
        records, skipped = read_fra(
            files,
            screen,
            request.intake,
            need_cause=need_cause,
            need_hazmat=need_hazmat,
            progress=advance,
        )
    return RecordsRead(files, screen, records, skipped)
