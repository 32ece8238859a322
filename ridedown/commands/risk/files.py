"""The CSV files of `ridedown risk`, which hold every run."""

from collections.abc import Callable, Mapping
from typing import Any

from ridedown.commands.risk.data import cause_rows, how_often
from ridedown.commands.risk.runs import Run, by_rank, has_several_plans
from ridedown.commands.risk.segments import segment_table
from ridedown.commands.risk.tables import expected_amounts
from ridedown.output.answer import Table
from risk_chain.results import Exceedance, Risk


def file_tables(runs: list[Run]) -> list[Table]:
    def stacked(file: str, columns_of: Callable[[Run], Mapping[str, Any]]) -> Table:
        parts = [Table(file, columns_of(run)) for run in runs]
        keys = dict.fromkeys(key for part in parts for key in part.columns)
        columns: dict[str, list[Any]] = {key: [] for key in ("plan", "severity", *keys)}
        for run, part in zip(runs, parts, strict=True):
            same = {"plan": run.plan, "severity": run.severity}
            for key, values in columns.items():
                given = part.columns.get(key, [same.get(key)] * len(part))
                values += given.tolist() if hasattr(given, "tolist") else given
        return Table(file, columns, file=file, reach="file")

    def curve(key: str, found: Exceedance | None) -> dict[str, Any]:
        return {key: found.level, "derailments_at_or_above": found.frequency} if found else {}

    ranking = [_ranked(run) for run in by_rank(runs)] if has_several_plans(runs) else []
    files = [
        Table.of_rows("risk", [row for run in runs for row in _parts(run)], file="risk"),
        Table.of_rows("ranking", ranking, file="ranking"),
        stacked("segments", lambda run: segment_table(run).columns),
        stacked("causes", lambda run: Table.of_rows("", cause_rows(run)).columns),
        stacked(
            "positions",
            lambda run: {
                "position": range(1, run.shipment.vehicle_count + 1),
                "derails": run.risk.position_probability,
            },
        ),
        stacked("cars-releasing", lambda run: curve("cars", run.risk.cars_releasing)),
        stacked("gallons", lambda run: curve("gallons", run.risk.gallons)),
        stacked("fn-curve", lambda run: curve("people", run.risk.people)),
    ]
    return [table for table in files if len(table)]


def _parts(run: Run) -> list[dict[str, Any]]:
    parts = ("mainline", "yards", "total") if run.shipment.yards else ("mainline",)
    return [
        {"plan": run.plan, "severity": run.severity, "part": part}
        | {"chance_of_release": (risk := getattr(run.risk, part)).probability_of_release}
        | expected_amounts(risk)
        | _more(run, risk)
        for part in parts
    ]


def _ranked(run: Run) -> dict[str, Any]:
    found = run.risk
    return {
        "severity": run.severity,
        "rank": run.rank,
        "plan": run.plan,
        "mainline_casualties": found.mainline.expected_casualties,
        "yard_casualties": found.yards.expected_casualties if run.shipment.yards else None,
        "total_casualties": found.total.expected_casualties,
        "gallons": found.total.expected_gallons,
        "chance_of_release": found.total.probability_of_release,
    } | _more(run, found.total)


def _more(run: Run, risk: Risk) -> dict[str, float | None]:
    often = {key: each for key, each in how_often(risk, run.is_yearly).items() if each is not None}
    people = {run.harm: None if risk is run.risk.yards else run.total}
    return often | (people if run.harm != "casualties" else {})
