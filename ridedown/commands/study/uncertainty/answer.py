"""`ridedown study uncertainty`: percentiles of the results."""

from functools import partial
from typing import Any

import numpy as np

from kinematics import Scenario, studies
from kinematics.studies import Uncertainty
from kinematics.studies.uncertainty import speed_histories, usual_uncertainty
from ridedown.commands.request import Request
from ridedown.commands.study import plots
from ridedown.commands.study.arguments import by_key, distribution
from ridedown.commands.study.common import MOST_PLOTTED, described, range_warnings, study_answer
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.plotting import Axes
from ridedown.output.terminal import progress_bar
from ridedown.output.units import Units
from ridedown.reading.scenarios import load_scenarios

PERCENTILES = (5, 25, 50, 75, 95)
MOST_SAMPLES_WRITTEN = 100_000


def uncertainty(
    request: Request,
    names: list[str],
    vary: Any,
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
                options |= described(drawn, prefix, is_default=not given)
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
        warnings=range_warnings(given),
    )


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
