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
from ridedown.output.words import counted, joined
from ridedown.reading.scenarios import Loaded, load_uniform_trains
from ridedown.reading.sources import is_file, is_name, name_of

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
    results = Table.of_rows("Results", rows, file="results", reach="file")
    headline = _headline(rows) + _against_observed(errors, len(rows))
    if is_name(table) and not is_file(table):
        headline += " The model was tuned on these accidents, so that is a fit and not a test."
    shown = ("name", "speed_mph", "cars_past_pod", "cars_derailed", "observed", "energy_ft_lb")
    return Answer(
        title=f"Batch: {name_of(table, 'batch')}",
        headline=headline,
        data={"rows": results, "mean_absolute_error": mean_error},
        tables=[
            Table(
                "Each derailment",
                {key: results.columns[key] for key in shown},
                headings={"cars_past_pod": "Computed", "cars_derailed": "Rounded up"},
                key_columns=("name", "speed_mph", "cars_past_pod", "observed"),
                note="The counts are of vehicles derailed. A fraction is a vehicle that stops "
                "partly past the point of derailment.",
            ),
            results,
        ],
        figures=comparison_figures(rows, request.units),
        inputs=[(each.scenario, each.scenario.resolved) for each in trains],
        warnings=warnings_of(trains),
        assumptions=assumptions.RIDE_DOWN,
    )


def _headline(rows: Sequence[Mapping[str, Any]]) -> str:
    counts = [row["cars_derailed"] for row in rows]
    most = max(counts)
    derail = f"{counted(most, 'vehicle')} derail{'s' * (most == 1)}"
    if len(rows) == 1:
        return f"In the one derailment, {derail}."
    if min(counts) == most:
        return f"In each of the {len(rows):,} derailments, {derail}."
    worst = [f"“{row['name']}”" for row in rows if row["cars_derailed"] == most]
    return (
        f"In the {len(rows):,} derailments, {min(counts)} to {derail}, and "
        f"{np.mean(counts):.1f} on average. The largest {'is' if len(worst) == 1 else 'are'} "
        f"{joined(worst, most=2)}."
    )


def _against_observed(errors: Sequence[float], derailments: int) -> str:
    if not errors:
        return ""
    where = (
        "The" if len(errors) == derailments else f"In the {len(errors):,} with a known count, the"
    )
    return (
        f" {where} computed count differs from the observed one by {np.mean(errors):.1f} vehicles"
        f"{' on average' * (len(errors) > 1)}."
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
    return capped(
        [f"{each.name}: {text}" for each in trains for text in scenario_warnings(each.scenario)]
    )


def capped(warnings: list[str]) -> list[str]:
    more = len(warnings) - MOST_WARNINGS
    return warnings[:MOST_WARNINGS] + [f"And {more:,} more such warnings."] * (more > 0)


def comparison_figures(
    rows: Sequence[Mapping[str, Any]], units: Units, of: str = ""
) -> list[Figure]:
    """Against observed, with the residuals; or against speed, where nothing was observed."""
    known = [row for row in rows if row["observed"]]

    def column(key: str) -> Any:
        return units.shown(key, np.array([row[key] for row in known or rows], float))

    if not known:
        labels = units.label("speed_mph"), "Vehicles derailed"
        draw = partial(plots.scatter, column("speed_mph"), column("cars_past_pod"), *labels)
        return [Figure("cars-by-speed", "Vehicles derailed against speed.", draw)]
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
        xlabel = (
            "Vehicles from the first derailed to the rear" if name == "length" else units.label(key)
        )
        draw = partial(
            plots.scatter,
            column(key),
            computed - observed,
            xlabel,
            "Computed − observed (vehicles)",
        )
        caption = f"The error against {name}{of}. Above the line, the model derails too many."
        figures.append(Figure(f"residuals-by-{name}", caption, draw))
    return figures
