"""The tables of `ridedown risk`."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from ridedown.output.answer import Table
from risk_chain import Shipment, ShipmentRisk
from risk_chain.results import Exceedance, Risk

RISKIEST_SEGMENTS = 10


@dataclass(frozen=True)
class Run:
    """One plan under one severity model. `rank` is among the plans, 1 being the safest."""

    plan: str
    severity: str
    label: str
    rank: int
    shipment: Shipment
    risk: ShipmentRisk

    @cached_property
    def segment_table(self) -> Table:
        segments, route, harm = self.risk.segments, self.shipment.route, harm_key([self])
        per_mile = getattr(segments, harm) / segments.miles
        columns = {
            "segment": np.arange(1, len(route) + 1),
            "name": [segment.name or "" for segment in route],
            "grade_percent": [segment.grade_percent for segment in route],
            **{key: values for key, values in vars(segments).items() if values is not None},
            "gallons_per_mile": segments.expected_gallons / segments.miles,
            "casualties_per_mile": segments.expected_casualties / segments.miles,
            f"{harm.removeprefix('expected_')}_per_mile": per_mile,
            "rank": np.argsort(np.argsort(-per_mile, kind="stable")) + 1,
        }
        return Table("Segments", columns)


def harm_key(runs: list[Run]) -> str:
    """People where the route has them: casualties take no account of its population."""
    counted = all(run.risk.people is not None for run in runs)
    return "expected_people_affected" if counted else "expected_casualties"


def expected_amounts(risk: Risk, prefix: str = "") -> dict[str, float]:
    """The `expected_` fields, with `prefix` in place of that word."""
    return {
        prefix + key.removeprefix("expected_"): value
        for key, value in vars(risk).items()
        if key.startswith("expected_")
    }


def tables_of(runs: list[Run]) -> list[Table]:
    several_plans = len({run.plan for run in runs}) > 1
    parts = []
    for run in runs:
        for part in ("mainline", "yards", "total") if run.shipment.yards else ("mainline",):
            risk = getattr(run.risk, part)
            parts.append(
                {
                    **({"plan": run.plan} if several_plans else {}),
                    "severity": run.severity,
                    "part": part,
                    "chance_of_release": risk.probability_of_release,
                    **expected_amounts(risk),
                }
            )
    tables = [
        Table.of_rows(
            "Expected, for all the trains",
            parts,
            file="risk",
            reach="report" if several_plans else "terminal",
        )
    ]
    if several_plans:
        tables.insert(0, _ranking_table(runs))
    if people := [run for run in runs if run.risk.people is not None]:
        totals = [run.risk.expected_people_affected for run in people]
        tables.append(
            Table(
                "People", {"run": [run.label for run in people], "expected_people_affected": totals}
            )
        )
    for run in runs:
        table = run.segment_table
        if len(table) > 1:
            keys = [
                "rank",
                "segment",
                "name",
                "miles",
                "speed_mph",
                *(key for key in table.columns if key.endswith("_per_mile")),
            ]
            top = np.argsort(table.columns["rank"])[:RISKIEST_SEGMENTS]
            riskiest = {key: [table.columns[key][index] for index in top] for key in keys}
            tables.append(
                Table(
                    f"Riskiest segments: {run.label}",
                    riskiest,
                    reach="report" if several_plans else "terminal",
                )
            )
    return tables


def _ranking_table(runs: list[Run]) -> Table:
    rows = [
        {
            "severity": run.severity,
            "rank": run.rank,
            "plan": run.plan,
            "mainline_casualties": run.risk.mainline.expected_casualties,
            "yard_casualties": run.risk.yards.expected_casualties,
            "total_casualties": run.risk.total.expected_casualties,
            "gallons": run.risk.total.expected_gallons,
            "chance_of_release": run.risk.total.probability_of_release,
        }
        for run in by_rank(runs)
    ]
    return Table.of_rows("Plans by expected casualties", rows, file="ranking")


def by_rank(runs: list[Run]) -> list[Run]:
    by_model = groupby(runs, key=lambda run: run.severity)
    return [run for _, group in by_model for run in sorted(group, key=lambda run: run.rank)]


def file_tables(runs: list[Run]) -> list[Table]:
    def stacked(file: str, columns_of: Callable[[Run], Any]) -> Table:
        rows = [
            {"plan": run.plan, "severity": run.severity, **row}
            for run in runs
            for row in Table("", columns_of(run)).rows()
        ]
        return Table.of_rows(file, rows, file=file, reach="file")

    def curve(key: str, found: Exceedance | None) -> dict[str, Any]:
        return {key: found.level, "derailments_at_or_above": found.frequency} if found else {}

    files = [
        stacked("segments", lambda run: run.segment_table.columns),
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
