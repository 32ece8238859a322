"""What `score` and `calibrate` share."""

import re
from functools import partial

from kinematics.inputs import InputError
from ridedown.arguments import TableSource, Years, listed
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.commands.severity import plots
from ridedown.output.answer import FRA_RECORDS, REPORT, Answer, Figure, Table
from ridedown.output.terminal import progress_bar
from ridedown.reading.fra import read_fra
from ridedown.reading.sources import name_of
from severity_models import scoring
from severity_models.records import Records, Screen


def screen_of(years: Years, max_derailed: int | None, drop_outliers: bool) -> Screen:
    span = None
    if years is not None:
        typed = "-".join(map(str, listed(years)))
        found = re.fullmatch(r"(\d{4})(?:\s*[-–:]\s*(\d{4}))?", typed.strip())
        if not found or found[1] > (found[2] or found[1]):
            raise InputError(f"--years {years}: expected a year, or a span such as 2001-2014")
        span = (int(found[1]), int(found[2] or found[1]))
    return Screen(span, max_derailed, drop_outliers)


def read_records(
    request: Request,
    files: list[TableSource],
    screen: Screen,
    *,
    need_cause: bool = False,
    need_hazmat: bool = False,
) -> tuple[Records, dict[str, int]]:
    with progress_bar("Reading", None) as advance:
        return read_fra(
            files,
            screen,
            request.intake,
            need_cause=need_cause,
            need_hazmat=need_hazmat,
            progress=advance,
        )


def about_records(
    files: list[TableSource], screen: Screen, records: Records, skipped: dict[str, int]
) -> Answer:
    return Answer(
        "",
        "",
        data={"records": len(records), "skipped": skipped},
        tables=[
            Table(
                "Records skipped",
                {"reason": list(skipped), "records": list(skipped.values())},
                "skipped",
            )
        ],
        options={
            "files": ", ".join(map(name_of, files)),
            "years": "-".join(map(str, screen.years or ())) or "all (default)",
            "severity cap": screen.max_derailed or "none (default)",
            "outliers": "dropped" if screen.drop_outliers else "kept (default)",
        },
        assumptions=list(assumptions.RECORDS),
        sources=[FRA_RECORDS, REPORT],
    )


def calibration_figures(scores: dict[str, scoring.Scores], records: Records) -> list[Figure]:
    return [
        Figure(
            "calibration",
            "Records in tenths by predicted mean. A calibrated model lies on the grey line.",
            partial(plots.calibration, scores, records.derailed),
        ),
        Figure(
            "tail",
            "Large derailments, expected and observed.",
            partial(plots.tail, scores, records.derailed),
        ),
    ]
