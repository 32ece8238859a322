"""`ridedown batch`: many derailments, one uniform train a row."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kinematics.words import counted, joined
from ridedown.arguments import TableSource
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Table
from ridedown.output.terminal import MOST_ROWS, progress_bar
from ridedown.reading.scenarios import load_uniform_trains
from ridedown.reading.sources import is_file, is_name, name_of
from ridedown.views.batches import FRACTION, comparison_figures, notices_of, result_row
from validation_cases.accident_tables import TABLE_NAMES
from validation_cases.accidents import slug

SHOWN = ("name", "speed_mph", "cars_past_pod", "observed", "energy_ft_lb")


def answer(request: Request, table: TableSource) -> Answer:
    trains = load_uniform_trains(table, request.settings, request.intake)
    rows = []
    with progress_bar("Riding down", len(trains)) as advance:
        for loaded in trains:
            rows.append(result_row(loaded))
            advance(1)
    errors = [abs(row["cars_past_pod"] - row["observed"]) for row in rows if row["observed"]]
    headline = _sizes(rows)
    if errors:
        headline += f" {_against_observed(errors, len(rows))}"
    if is_name(table) and not is_file(table) and slug(name_of(table)) in TABLE_NAMES:
        headline += " The model was tuned on these accidents, so that is a fit and not a test."
    results = Table.of_rows("Results", rows, file="results", reach="file")
    note = f"The counts are of vehicles derailed. {FRACTION}"
    if len(rows) > MOST_ROWS:
        note += " The saved results have every row, in results.csv."
    shown = Table(
        "Each derailment",
        {key: values for key, values in results.columns.items() if key in SHOWN},
        key_columns=("name", "speed_mph", "cars_past_pod", "observed"),
        note=note,
    )
    return Answer(
        title=f"Batch: {name_of(table, 'batch')}",
        headline=headline,
        data={"rows": results, "mean_absolute_error": float(np.mean(errors)) if errors else None},
        tables=[shown, results],
        figures=comparison_figures(rows, request.units),
        inputs=[(loaded.scenario, loaded.scenario.resolved) for loaded in trains],
        notices=notices_of(trains),
        assumptions=assumptions.RIDE_DOWN,
    )


def _sizes(rows: Sequence[Mapping[str, Any]]) -> str:
    counts = [row["cars_derailed"] for row in rows]
    most = max(counts)
    derail = f"{counted(most, 'vehicle')} {'derails' if most == 1 else 'derail'}"
    if len(rows) == 1:
        return f"In the one derailment, {derail}."
    if min(counts) == most:
        return f"In each of the {len(rows):,} derailments, {derail}."
    worst = [f"“{row['name']}”" for row in rows if row["cars_derailed"] == most]
    return (
        f"In the {len(rows):,} derailments, {min(counts)} to {derail}: about {np.mean(counts):.0f} "
        f"on average, and the most in {joined(worst, most=2)}."
    )


def _against_observed(errors: Sequence[float], derailments: int) -> str:
    text = f"computed count differs from the observed one by {np.mean(errors):.1f} vehicles"
    if len(errors) > 1:
        text += " on average"
    if len(errors) == derailments:
        return f"The {text}."
    return f"In the {len(errors):,} with a known count, the {text}."
