"""Parameters shared by several accidents, fitted to their counts together."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from kinematics.batch import simulate_many
from kinematics.calibration.count import target_cars
from kinematics.calibration.least_squares import BLOCKAGE_FORCE_LB, DELAY_S, Unknown, estimate
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.variables import VARIABLES, require_variable
from kinematics.notices import InputError, Notice, unknown_name
from kinematics.reprs import short_repr
from kinematics.units import Floats

# What can be shared: its search range and its starting value.
SHAREABLE = {
    "delay_s": (DELAY_S, 8.0),
    "brake_delay_s": (DELAY_S, 8.0),
    "blockage_delay_s": (DELAY_S, 8.0),
    "blockage_force_lb": (BLOCKAGE_FORCE_LB, 450_000.0),
    "blockage_ramp_s": (Unknown(0, 60, 1.0), 4.0),
    "car_force_lb": (Unknown(0, 40_000, 1000), 7800.0),
}


@short_repr
@dataclass(frozen=True)
class JointFit:
    """Values and 95% intervals by argument of `simulate_many`, and each accident's fitted cars."""

    values: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    cars_past_pod: Floats
    warnings: list[str]
    # The same warnings, as data.
    notices: list[Notice] = field(default_factory=list, repr=False)


def fit_shared(
    scenarios: Sequence[Scenario],
    observed: Sequence[int],
    shared: Sequence[str] = ("delay_s", "blockage.force_lb"),
) -> JointFit:
    """Least squares on the counts, with the `shared` scenario keys the same in every accident."""
    names = list(dict.fromkeys(require_variable(key)[0] for key in shared))
    for name in names:
        if name not in SHAREABLE:
            raise unknown_name(
                "shared parameter", name, (VARIABLES[known].key for known in SHAREABLE)
            )
    if len(scenarios) < len(names):
        raise InputError.of(
            "too_few_accidents",
            "{parameters} shared parameters need at least as many accidents",
            parameters=len(names),
        )
    targets = np.array([target_cars(*pair) for pair in zip(scenarios, observed, strict=True)])

    def residuals(values: dict[str, Any]) -> Floats:
        cars = [simulate_many(scenario, **values).cars_past_pod for scenario in scenarios]
        return np.array(cars) - targets

    start = np.array([SHAREABLE[name][1] for name in names])
    found = estimate(residuals, {name: SHAREABLE[name][0] for name in names}, [start, start / 2])
    notices = [
        Notice.warning(
            "at_search_limit", "{key} ended at a limit of the search.", key=VARIABLES[name].key
        )
        for name in found.at_a_bound
    ]
    if len(scenarios) <= len(names) + 1:
        notices.append(
            Notice.warning(
                "few_accidents",
                "So few accidents constrain the parameters loosely; test them on others.",
            )
        )
    warnings = [notice.words() for notice in notices]
    return JointFit(found.values, found.intervals, targets + found.residuals, warnings, notices)
