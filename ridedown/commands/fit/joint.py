"""Shared parameters from several accidents, tested on the rest of Table 33."""

from typing import Any

import numpy as np

from kinematics.calibration import fit_shared
from kinematics.inputs.defaults import blockage_cap_lb
from kinematics.inputs.variables import with_values
from ridedown.commands.batch.answer import comparison_figures, result_row
from ridedown.commands.fit.parameters import parameter_table
from ridedown.output.answer import Answer, Table
from ridedown.output.units import Units
from ridedown.reading.scenarios import Loaded
from validation_cases.accident_tables import load_table

REPORT_ERROR_CARS = 3.50


def jointly(accidents: list[Loaded], counts: list[int], shared: list[str], units: Units) -> Answer:
    scenarios = [each.scenario for each in accidents]
    found = fit_shared(scenarios, counts, shared) if shared else fit_shared(scenarios, counts)
    others, report_errors = _other_accidents(accidents, found.values)
    data: dict[str, Any] = found.values | {
        f"{key}_interval": found.intervals.get(key) for key in found.values
    }
    headline = "The best shared values are " + " and ".join(
        f"{units.name(key).lower()} {units.amount(key, value)}"
        for key, value in found.values.items()
    )
    tested = []
    if others:
        error = float(np.mean([abs(row["cars_past_pod"] - row["observed"]) for row in others]))
        data["table_33"] = {
            "accidents": len(others),
            "mean_absolute_error": error,
            "report_mean_absolute_error": float(np.mean(report_errors)),
        }
        headline += (
            f". On the other {len(others)} accidents of Table 33 they are off by "
            f"{error:.2f} cars on "
            f"average; the report's model is off by {np.mean(report_errors):.2f} on those, and by "
            f"{REPORT_ERROR_CARS:.2f} on all 70"
        )
        tested = comparison_figures(
            others, units, ", for the Table 33 accidents left out of the fit"
        )
    fitted = Table(
        "The accidents fitted",
        {
            "name": [each.name for each in accidents],
            "observed": counts,
            "cars_past_pod": found.cars_past_pod,
        },
        "accidents",
    )
    return Answer(
        title="Joint calibration",
        headline=f"{headline}.",
        data=data | {"accidents": fitted.rows()},
        tables=[parameter_table(found.values, found.intervals, units), fitted],
        figures=tested,
        warnings=found.warnings,
        assumptions=[
            "On Table 33, a fitted blockage force is capped at twice the mean car weight."
        ],
    )


def _other_accidents(
    fitted: list[Loaded], values: dict[str, float]
) -> tuple[list[dict[str, Any]], list[float]]:
    """Table 33 under the fitted values, and the report's own errors, less the accidents fitted."""
    dates = {each.date for each in fitted}
    known = {(each.name, each.scenario.speed_mph) for each in fitted}
    rows, report_errors = [], []
    for row in load_table("table-33"):
        if row.train.date not in dates and (row.train.name, row.train.speed_mph) not in known:
            applied = dict(values)
            if "blockage_force_lb" in applied:
                cap_lb = float(blockage_cap_lb(row.scenario.consist)[0])
                applied["blockage_force_lb"] = min(applied["blockage_force_lb"], cap_lb)
            scenario = with_values(row.scenario, applied)
            rows.append(result_row(Loaded(row.train.name, scenario, observed=row.observed)))
            report_errors.append(abs(row.report_cars - row.observed))
    return rows, report_errors
