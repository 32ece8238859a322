"""`ridedown validate`: published against computed."""

from dataclasses import asdict
from typing import Any

from kinematics import simulate
from ridedown.commands import assumptions
from ridedown.commands.batch.answer import comparison_figures, result_row
from ridedown.commands.request import Request
from ridedown.output import answer
from ridedown.output.answer import Answer, Table
from ridedown.reading.scenarios import Loaded
from validation_cases import CASE_NAMES, load_case
from validation_cases.accident_tables import load_table
from validation_cases.checker import Check
from validation_cases.suite import run_checks

_GROUPS = {
    "accidents": "Accidents",
    "ride-down": "Accident tables and main effects",
    "mainline": "Mainline risk chain",
    "yards": "Yards and the eight plans",
}
# How near the report's model a row should come, in cars.
_ROW_TOLERANCES = {"table-33": 1.0, "table-34": 0.5}


def validate(request: Request) -> Answer:
    checks = run_checks()
    counts = {
        status: sum(each.status == status for each in checks)
        for status in ("pass", "miss", "shown")
    }
    rows = {name: _table_rows(name) for name in _ROW_TOLERANCES}
    missed = [
        {
            "table": name,
            **{
                key: row[key]
                for key in ("name", "date", "cars_past_pod", "report_cars", "observed")
            },
        }
        for name in rows
        for row in rows[name]
        if not row["matches_report"]
    ]
    notes = [{"check": each.what, "note": each.note} for each in checks if each.note]
    return Answer(
        title="Validation",
        headline=f"{counts['pass']} checks pass and {counts['miss']} miss. "
        f"{counts['shown']} energy "
        "gaps are shown with their reasons, not checked. A check of several values shows "
        "the worst.",
        data={
            "passed": counts["miss"] == 0,
            "checks": [asdict(each) for each in checks],
            "cases": case_rows(),
            **{name.replace("-", "_"): each for name, each in rows.items()},
        },
        tables=[
            *(_check_table(group, title, checks) for group, title in _GROUPS.items()),
            Table.of_rows(
                "Rows over 1 car (Table 33) or 0.5 car (Table 34) from the report's model", missed
            ),
            Table.of_rows("Notes", notes, file="notes"),
            *(
                Table.of_rows(name, [_flat(row) for row in each], file=name, reach="file")
                for name, each in rows.items()
            ),
        ],
        figures=comparison_figures(
            rows["table-33"], request.units, ", for the 70 accidents of Table 33"
        ),
        assumptions=[
            *assumptions.RIDE_DOWN,
            "A value marked reconstructed was used to recover an input, so matching it is a fit "
            "and not a validation. One marked prototype comes from a separate implementation of "
            "the same equations, where the source gives only a figure or nothing.",
        ],
        sources=[answer.REPORT, answer.LIU_2014, answer.BAGHERI_2011, answer.KAWPRASERT_2010],
        exit_code=1 if counts["miss"] else 0,
    )


def case_rows() -> list[dict[str, Any]]:
    rows = []
    for case in (case for case in map(load_case, CASE_NAMES) if case.report):
        run = simulate(case.scenario)
        rows.append(
            {
                "name": case.scenario.name,
                "speed_mph": case.scenario.speed_mph,
                "cars_past_pod": run.cars_past_pod,
                "report_cars": case.report["cars_past_pod"],
                "observed": case.observed["cars_derailed"],
                "energy_ft_lb": run.energy_ft_lb,
                "report_energy_ft_lb": case.report["energy_ft_lb"],
            }
        )
    return rows


def _check_table(group: str, title: str, checks: list[Check]) -> Table:
    rows = [
        {
            "check": each.what,
            "source": each.source
            + ("" if each.basis in ("published", "prototype") else f" ({each.basis})"),
            "expected": f"{each.expected[each.worst]:.5g}",
            "computed": f"{each.computed[each.worst]:.4g}",
            "tolerance": each.tolerance,
            "result": each.status,
        }
        for each in checks
        if each.group == group
    ]
    return Table.of_rows(title, rows, file=f"checks-{group}")


def _table_rows(name: str) -> list[dict[str, Any]]:
    rows = []
    for row in load_table(name):
        result = result_row(Loaded(row.train.name, row.scenario, observed=row.observed))
        rows.append(
            {
                "date": row.train.date,
                **result,
                "report_cars": row.report_cars,
                "matches_report": abs(result["cars_past_pod"] - row.report_cars)
                <= _ROW_TOLERANCES[name],
                "printed": row.printed,
                "corrected": row.corrected,
                "correction_reason": row.correction_reason,
            }
        )
    return rows


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in row.items() if not isinstance(value, dict)}
