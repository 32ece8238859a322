"""Many derailments side by side: a row of results for each, and computed against observed."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from kinematics import Scenario, simulate_many
from kinematics.inputs.validity import scenario_notices
from kinematics.notices import Notice, capped
from kinematics.units import Floats
from ridedown.output.answer import Figure
from ridedown.output.columns import DISTANCE, ENERGY, GRADE, SPEED, STOP_TIME, Column, Units
from ridedown.output.plotting import BLUE, GREY, Axes, axes
from ridedown.reading.scenarios import Loaded

RESIDUAL_LENGTH = Column("residual_length", "Vehicles from the first derailed to the rear")
FEWEST_FOR_A_TREND = 8
FRACTION = "A fraction is a vehicle that stops partly past the point of derailment."


def result_row(loaded: Loaded) -> dict[str, Any]:
    scenario, run = loaded.scenario, simulate_many(loaded.scenario)
    return {
        "name": loaded.name,
        SPEED: scenario.speed_mph,
        GRADE: scenario.grade_percent,
        RESIDUAL_LENGTH: scenario.residual_length,
        Column("cars_past_pod", "Computed"): float(run.cars_past_pod),
        Column("cars_derailed", "Rounded up"): int(run.cars_derailed),
        "observed": loaded.observed,
        ENERGY: float(run.energy_ft_lb),
        STOP_TIME: float(run.stop_time_s),
        DISTANCE: float(run.distance_ft),
        "outcome": "all_derailed" if run.all_derailed else "stopped",
    }


def notices_of(
    derailments: Sequence[Loaded], check: Callable[[Scenario], list[Notice]] = scenario_notices
) -> list[Notice]:
    """What is doubtful in each scenario. If there are several, each goes under its name."""
    if len(derailments) == 1:
        return check(derailments[0].scenario)
    return capped(
        [notice.at(loaded.name) for loaded in derailments for notice in check(loaded.scenario)]
    )


def comparison_figures(
    rows: Sequence[Mapping[str, Any]], units: Units, of: str = ""
) -> list[Figure]:
    """Against observed, with the residuals; or against speed, where nothing was observed."""
    known = [row for row in rows if row["observed"]]

    def column(key: str) -> Any:
        return units.shown(key, np.array([row[key] for row in known or rows], float))

    def varies(key: str) -> bool:
        """A plot against what never changes says nothing."""
        return bool(np.ptp(column(key)))

    computed = column("cars_past_pod")
    if not known:
        draw = partial(_scatter, column(SPEED), computed, units.label(SPEED), "Vehicles derailed")
        return [Figure("cars-by-speed", "Vehicles derailed against speed.", draw, varies(SPEED))]
    observed = column("observed")
    figures = [
        Figure(
            "computed-against-observed",
            f"Computed against observed{of}. On the line they agree.",
            partial(_against_observed, observed, computed),
            on_page=len(known) > 1,
        )
    ]
    for name, key in (("speed", SPEED), ("grade", GRADE), ("length", RESIDUAL_LENGTH)):
        labels = units.label(key), "Computed − observed (vehicles)"
        figures.append(
            Figure(
                f"residuals-by-{name}",
                f"The error against {name}{of}. Above the line, the model derails too many.",
                partial(_scatter, column(key), computed - observed, *labels),
                on_page=len(known) >= FEWEST_FOR_A_TREND and varies(key),
            )
        )
    return figures


def _against_observed(observed: Floats, computed: Floats) -> Axes:
    ax = axes(None, "Observed (vehicles derailed)", "Computed (vehicles derailed)")
    most = 1.05 * np.max([observed, computed])
    ax.plot([0, most], [0, most], color=GREY, linewidth=1)
    ax.plot(observed, computed, "o", color=BLUE, alpha=0.7)
    ax.set(xlim=(0, most), ylim=(0, most))
    return ax


def _scatter(x: Floats, y: Floats, xlabel: str, ylabel: str) -> Axes:
    ax = axes(None, xlabel, ylabel)
    ax.axhline(0, color=GREY, linewidth=1)
    ax.plot(x, y, "o", color=BLUE, alpha=0.7)
    return ax
