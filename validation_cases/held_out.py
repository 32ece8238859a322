"""Values that were fitted to some accidents, tested on the rest of the report's Table 33."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from kinematics import Scenario, simulate_many
from kinematics.inputs.defaults import blockage_cap_lb
from kinematics.inputs.variables import with_values
from validation_cases.accident_tables import load_table


@dataclass(frozen=True)
class HeldOut:
    """Each accident with the fitted values and its observed count; and the errors, in vehicles."""

    accidents: list[tuple[Scenario, int]]
    mean_absolute_error: float
    report_mean_absolute_error: float


def on_other_accidents(
    values: Mapping[str, float], fitted: Collection[Scenario], dates: Collection[str]
) -> HeldOut | None:
    """None if every row was fitted. A row is known by its date, or by its name and speed."""
    known = {(scenario.name, scenario.speed_mph) for scenario in fitted}
    rows = [
        row
        for row in load_table("table-33")
        if row.train.date not in dates and (row.train.name, row.train.speed_mph) not in known
    ]
    if not rows:
        return None
    accidents = [(_with_fit(row.scenario, values), row.observed) for row in rows]
    errors = [simulate_many(scenario).cars_past_pod - count for scenario, count in accidents]
    report_errors = [row.report_cars - row.observed for row in rows]
    return HeldOut(accidents, float(np.abs(errors).mean()), float(np.abs(report_errors).mean()))


def _with_fit(scenario: Scenario, values: Mapping[str, float]) -> Scenario:
    """A pile of light cars cannot push back as hard as the fitted one."""
    capped = dict(values)
    if "blockage_force_lb" in values:
        cap_lb = float(blockage_cap_lb(scenario.consist)[0])
        capped["blockage_force_lb"] = min(values["blockage_force_lb"], cap_lb)
    return with_values(scenario, capped)
