"""Shared parameters from several accidents, tested on the rest of Table 33."""

from typing import Any

import numpy as np

from kinematics.calibration import fit_shared
from kinematics.inputs.defaults import blockage_cap_lb
from kinematics.inputs.variables import with_values
from ridedown.commands.batch.answering import comparison_figures, result_row
from ridedown.commands.fit.parameters import Fitted, parameter_table
from ridedown.output.answer import Answer, Table
from ridedown.output.units import Units
from ridedown.output.words import joined, setting
from ridedown.reading.scenarios import Loaded
from validation_cases.accident_tables import load_table

_OTHERS = (
    "The other accidents are the 70 unit-train derailments of the report's Table 33, less any that "
    "were fitted. On those, a fitted blockage force is capped at twice the mean car weight."
)


def jointly(accidents: list[Loaded], counts: list[int], shared: list[str], units: Units) -> Fitted:
    scenarios = [each.scenario for each in accidents]
    found = fit_shared(scenarios, counts, shared) if shared else fit_shared(scenarios, counts)
    others, report_errors = _other_accidents(accidents, found.values)
    data: dict[str, Any] = found.values | {
        f"{key}_interval": found.intervals.get(key) for key in found.values
    }
    best = joined(setting(key, float(f"{each:.3g}"), units) for key, each in found.values.items())
    headline = f"The counts are best matched by {best}"
    if any(
        ends and ends[1] - ends[0] > abs(found.values[key]) for key, ends in found.intervals.items()
    ):
        headline += ", but they allow a wide range"
    tested = []
    if others:
        error = float(np.mean([abs(row["cars_past_pod"] - row["observed"]) for row in others]))
        data["table_33"] = {
            "accidents": len(others),
            "mean_absolute_error": error,
            "report_mean_absolute_error": float(np.mean(report_errors)),
        }
        headline += (
            f". On {len(others)} other published accidents, that misses the count by {error:.2f} "
            f"vehicles on average; the published model misses by {np.mean(report_errors):.2f}"
        )
        tested = comparison_figures(others, units, ", for the accidents left out of the fit")
    fitted = Table(
        "The accidents fitted",
        {
            "name": [each.name for each in accidents],
            "observed": counts,
            "cars_past_pod": found.cars_past_pod,
        },
        "accidents",
        headings={"cars_past_pod": "Computed"},
    )
    answer = Answer(
        title="Joint calibration",
        headline=f"{headline}.",
        data=data | {"accidents": fitted.rows()},
        tables=[
            parameter_table(found.values, found.intervals, units, "The intervals are 95%."),
            fitted,
        ],
        figures=tested,
        warnings=found.warnings,
        assumptions=[_OTHERS],
    )
    return Fitted(answer, found.values)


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
