"""`ridedown study uncertainty` and `sobol`: inputs drawn from distributions."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from kinematics import Scenario, studies
from kinematics.studies import Distribution, Uncertainty
from kinematics.studies.sobol import REPLICATES, report_ranges
from kinematics.studies.uncertainty import speed_histories, usual_uncertainty
from kinematics.validity import outside_validated_range
from kinematics.variables import require_variable
from ridedown.commands.studies import MOST_PLOTTED, numbered, study_answer
from ridedown.commands.study_inputs import by_key, distribution
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.deliver import Request
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.plots import studies as plots
from ridedown.plots.style import Axes
from ridedown.reading.scenarios import load_scenarios

PERCENTILES = (5, 25, 50, 75, 95)
MOST_SAMPLES_WRITTEN = 100_000


def uncertainty(
    request: Request,
    names: list[str],
    vary: list[str],
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    loaded, units = load_scenarios(names, request.settings, request.intake), request.units
    given = by_key(vary, "--vary", distribution)
    rows: list[dict[str, Any]] = []
    tables, figures, options = [], [], {"samples": f"{samples:,}", "seed": str(seed)}
    with progress_bar("Sampling", samples * len(loaded)) as advance:
        for index, each in enumerate(loaded):
            drawn = given or usual_uncertainty(each.scenario)
            study = studies.uncertainty(
                each.scenario, drawn, samples=samples, seed=seed, threads=threads, progress=advance
            )
            rows += _percentile_rows(each.name, study)
            if index < MOST_PLOTTED:
                prefix = "" if given or len(loaded) == 1 else f"{each.name}: "
                options |= _described(drawn, prefix, is_default=not given)
                tables.append(_sample_table(study, numbered("samples", index)))
                figures += _spread_figures(each.name, each.scenario, study, index, units)
    low, median, high = (rows[PERCENTILES.index(each)] for each in (5, 50, 95))
    return study_answer(
        "Uncertainty",
        f"{loaded[0].name}: nine samples in ten put {low['cars_past_pod']:.1f} to "
        f"{high['cars_past_pod']:.1f} cars past the POD. The median is "
        f"{median['cars_past_pod']:.1f} "
        f"cars and {units.amount('energy_ft_lb', median['energy_ft_lb'])}. Drawn: "
        + "; ".join(
            f"{key} from {each}"
            for key, each in (given or usual_uncertainty(loaded[0].scenario)).items()
        )
        + ".",
        loaded,
        data={"samples": samples, "seed": seed, "rows": rows},
        tables=[Table.of_rows("Percentiles", rows, file="percentiles"), *tables],
        figures=figures,
        options=options,
        warnings=_range_warnings(given),
    )


def _described(drawn: Mapping[str, Distribution], prefix: str, is_default: bool) -> dict[str, str]:
    return {f"{prefix}{key}": f"{each}{' (default)' * is_default}" for key, each in drawn.items()}


def _range_warnings(given: Mapping[str, Distribution]) -> list[str]:
    warnings = []
    for key, each in given.items():
        name, factor = require_variable(key)
        if name in ("speed_mph", "grade_percent"):
            warnings += outside_validated_range(name, factor * each.frozen().ppf([0.05, 0.95]))
    return warnings


def _percentile_rows(name: str, study: Uncertainty) -> list[dict[str, Any]]:
    statistics = {
        key: [*np.percentile(getattr(study, key), PERCENTILES), getattr(study, key).mean()]
        for key in ("cars_past_pod", "energy_ft_lb", "stop_time_s")
    }
    labels = [*(f"p{each}" for each in PERCENTILES), "mean"]
    return Table("", {"scenario": [name] * len(labels), "statistic": labels, **statistics}).rows()


def _sample_table(study: Uncertainty, file: str) -> Table:
    columns = study.inputs | {
        "cars_past_pod": study.cars_past_pod,
        "energy_ft_lb": study.energy_ft_lb,
    }
    first = {key: values[:MOST_SAMPLES_WRITTEN] for key, values in columns.items()}
    return Table("Samples", first, file, "file")


def _spread_figures(
    name: str, scenario: Scenario, study: Uncertainty, index: int, units: Units
) -> list[Figure]:
    def fan() -> Axes:
        return plots.fan(*speed_histories(scenario, study), units=units)

    def histogram(key: str) -> Axes:
        return plots.histogram(units.shown(key, getattr(study, key)), units.label(key))

    return [
        Figure(
            numbered("fan", index), f"{name}: the spread of speed, over the first 400 samples.", fan
        ),
        Figure(
            numbered("cars", index),
            f"{name}: cars past the POD.",
            partial(histogram, "cars_past_pod"),
        ),
        Figure(
            numbered("energy", index),
            f"{name}: energy into the pile.",
            partial(histogram, "energy_ft_lb"),
        ),
    ]


def sobol(
    request: Request,
    names: list[str],
    vary: list[str],
    output: str,
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    loaded = load_scenarios(names, request.settings, request.intake)
    given = by_key(vary, "--vary", distribution)
    drawn = given or report_ranges()
    rows: list[dict[str, Any]] = []
    figures = []
    with progress_bar("Sampling", REPLICATES * len(loaded)) as advance:
        for index, each in enumerate(loaded):
            found = studies.sobol(
                each.scenario,
                drawn,
                output=output,
                samples=samples,
                seed=seed,
                threads=threads,
                progress=advance,
            )
            columns = {key: value.tolist() for key, value in vars(found).items() if key != "runs"}
            rows += Table(
                "", {"scenario": [each.name] * len(drawn), "input": list(drawn), **columns}
            ).rows()
            if index < MOST_PLOTTED:
                caption = f"{each.name}: Sobol indices of {output}, with 95% intervals."
                figures.append(
                    Figure(
                        numbered("sobol", index), caption, partial(plots.sobol, found, list(drawn))
                    )
                )
    top = max(rows[: len(drawn)], key=lambda row: row["total_order"])
    return study_answer(
        "Sobol indices",
        f"{loaded[0].name}: {top['input']} matters most, with a part in "
        f"{top['total_order']:.0%} of "
        f"the variance of {output}.",
        loaded,
        data={"output": output, "runs": found.runs * len(loaded), "seed": seed, "rows": rows},
        tables=[Table.of_rows("Share of the variance, with 95% intervals", rows, file="sobol")],
        figures=figures,
        options={"samples": samples, "seed": seed, **_described(drawn, "", is_default=not given)},
        warnings=_range_warnings(given),
    )
