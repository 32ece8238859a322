"""`ridedown batch`: many derailments, one uniform train a row."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from kinematics import simulate_many
from kinematics.inputs.validity import scenario_warnings
from ridedown.commands import assumptions
from ridedown.commands.batch import plots
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.reading.scenarios import Loaded, load_uniform_trains

MOST_WARNINGS = 10


def batch(request: Request, table: Any) -> Answer:
    trains = load_uniform_trains(table, request.settings, request.intake)
    rows = []
    with progress_bar("Riding down", len(trains)) as advance:
        for loaded in trains:
            rows.append(result_row(loaded))
            advance(1)
    errors = [abs(row["cars_past_pod"] - row["observed"]) for row in rows if row["observed"]]
    mean_error = float(np.mean(errors)) if errors else None
    mean_cars = np.mean([row["cars_past_pod"] for row in rows])
    headline = f"{len(rows):,} derailment(s), with a mean of {mean_cars:.1f} cars past the POD."
    if errors:
        headline += f" The mean absolute error against observed is {mean_error:.2f} cars."
    shown = ("name", "speed_mph", "cars_past_pod", "cars_derailed", "observed", "energy_ft_lb")
    return Answer(
        title=f"Batch: {table}",
        headline=headline,
        data={"rows": rows, "mean_absolute_error": mean_error},
        tables=[
            Table("Results", {key: [row[key] for row in rows] for key in shown}),
            Table.of_rows("Results", rows, file="results", reach="file"),
        ],
        figures=comparison_figures(rows, request.units),
        inputs=[(each.scenario, each.scenario.resolved) for each in trains],
        warnings=warnings_of(trains),
        assumptions=assumptions.RIDE_DOWN,
    )


def result_row(loaded: Loaded) -> dict[str, Any]:
    scenario, run = loaded.scenario, simulate_many(loaded.scenario)
    return {
        "name": loaded.name,
        "speed_mph": scenario.speed_mph,
        "grade_percent": scenario.grade_percent,
        "residual_length": scenario.residual_length,
        "cars_past_pod": float(run.cars_past_pod),
        "cars_derailed": int(run.cars_derailed),
        "observed": loaded.observed,
        "energy_ft_lb": float(run.energy_ft_lb),
        "stop_time_s": float(run.stop_time_s),
        "distance_ft": float(run.distance_ft),
        "outcome": "all_derailed" if run.all_derailed else "stopped",
    }


def warnings_of(trains: Sequence[Loaded]) -> list[str]:
    found = [f"{each.name}: {text}" for each in trains for text in scenario_warnings(each.scenario)]
    more = len(found) - MOST_WARNINGS
    return found[:MOST_WARNINGS] + [f"And {more:,} more such warnings."] * (more > 0)


def comparison_figures(
    rows: Sequence[Mapping[str, Any]], units: Units, of: str = ""
) -> list[Figure]:
    """Against observed, with the residuals; or against speed, where nothing was observed."""
    known = [row for row in rows if row["observed"]]

    def column(key: str) -> Any:
        return units.shown(key, np.array([row[key] for row in known or rows], float))

    if not known:
        labels = units.label("speed_mph"), "Cars past the POD"
        draw = partial(plots.scatter, column("speed_mph"), column("cars_past_pod"), *labels)
        return [Figure("cars-by-speed", "Cars past the POD against speed.", draw)]
    observed, computed = column("observed"), column("cars_past_pod")
    figures = [
        Figure(
            "computed-against-observed",
            f"Computed against observed{of}. On the line they agree.",
            partial(plots.against_observed, observed, computed),
        )
    ]
    for name, key in (
        ("speed", "speed_mph"),
        ("grade", "grade_percent"),
        ("length", "residual_length"),
    ):
        xlabel = units.label(key) + (" (vehicles)" if name == "length" else "")
        draw = partial(
            plots.scatter,
            column(key),
            computed - observed,
            xlabel,
            "Computed − observed (cars)",
        )
        figures.append(Figure(f"residuals-by-{name}", f"Residuals against {name}{of}.", draw))
    return figures
