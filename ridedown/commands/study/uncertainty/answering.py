"""`ridedown study uncertainty`: the range of the results, or of what a known count leaves open."""

from collections.abc import Iterator

from kinematics.inputs import InputError
from kinematics.studies import Uncertainty
from ridedown.arguments import Settings
from ridedown.commands.request import Request
from ridedown.commands.study import common, wording
from ridedown.commands.study.arguments import by_key, distribution
from ridedown.commands.study.uncertainty.headline import headline, tiles
from ridedown.commands.study.uncertainty.plots import spread_figures
from ridedown.commands.study.uncertainty.sampling import RESULTS, Sampling, Spread
from ridedown.commands.study.wording import CARS, ENERGY, STOP_TIME
from ridedown.output.answer import Answer, Table, numbered
from ridedown.output.terminal import progress_bar
from ridedown.output.words import joined, one_in, told_apart

MOST_SAMPLES_WRITTEN = 100_000
# Below this chance, a count says more about the inputs than about the delay and the force.
UNLIKELY_COUNT = 0.002
# In the order of Spread.statistics.
STATISTICS = {
    "p5": "1 in 20 are lower",
    "p25": "1 in 4 are lower",
    "p50": "Median",
    "p75": "1 in 4 are higher",
    "p95": "1 in 20 are higher",
    "mean": "Average",
}


def uncertainty(
    request: Request, sources: common.Sources, vary: Settings, sampling: Sampling
) -> Answer:
    loaded, units = common.load_derailments(request, sources), request.units
    given = by_key(vary, "--vary", distribution)
    if sampling.known_count == "use" and not any(each.observed for each in loaded):
        raise InputError("--known-count use: no count is known. Give observed.cars_derailed")
    spreads: list[Spread] = []
    studies: list[Uncertainty] = []
    with progress_bar("Sampling", sampling.samples * len(loaded)) as advance:
        for each in loaded:
            hold = sampling.holds(each, is_what_if=bool(given or request.settings))
            spread, study = sampling.run(each, given, hold, advance)
            if spread.problem and len(loaded) == 1 and sampling.insists(each):
                raise InputError(
                    f"{each.name}: {spread.problem}. --known-count ignore gives the range "
                    "without the count"
                )
            spreads.append(spread)
            studies += [study] * (len(studies) < common.MOST_PLOTTED)
    percentiles = Table.of_rows(
        "Percentiles", [*_percentile_rows(spreads)], file="percentiles", reach="file"
    )
    options = {"Samples": f"{sampling.samples:,}", "Seed": str(sampling.seed)}
    names = told_apart([each.name for each in loaded])
    for name, spread in zip(names[: common.MOST_PLOTTED], spreads, strict=False):
        options |= common.described(spread.drawn, given, units, f"{name}: " * (len(names) > 1))
    answer = Answer(
        "Uncertainty",
        headline(spreads, units),
        data={
            "samples": sampling.samples,
            "seed": sampling.seed,
            "rows": percentiles,
            "known_counts": [_known_count(each) for each in spreads if each.loaded.observed],
        },
        tiles=tiles(spreads, units),
        tables=[_shown_table(spreads, names), percentiles, *_sample_tables(studies)],
        figures=spread_figures(spreads, studies, units),
        options=options,
        warnings=_count_warnings(spreads, sampling) + common.range_warnings(loaded, given),
    )
    return common.about_derailments(answer, loaded)


def _percentile_rows(spreads: list[Spread]) -> Iterator[dict[str, str | float]]:
    for each in spreads:
        for index, statistic in enumerate(STATISTICS):
            values = {key: float(values[index]) for key, values in each.statistics.items()}
            yield {"scenario": each.loaded.name, "statistic": statistic, **values}


def _known_count(spread: Spread) -> dict[str, object]:
    return {
        "scenario": spread.loaded.name,
        "cars_derailed": spread.loaded.observed,
        "used": spread.is_held,
        "chance": spread.chance_of_observed,
        "problem": spread.problem,
    }


def _shown_table(spreads: list[Spread], names: list[str]) -> Table:
    """A count that is known has no range, so what it leaves open takes its place."""
    keys = list(dict.fromkeys(key for each in spreads for key in each.statistics))
    headings = {key: wording.input_heading(key) for key in keys}
    headings |= wording.headings(CARS, ENERGY, STOP_TIME)
    first = spreads[0]
    if len(spreads) == 1:
        shown = {
            key: values
            for key, values in first.statistics.items()
            if not (first.is_held and key == CARS.key)
        }
        return Table(
            "How the runs spread",
            {"runs": list(STATISTICS.values()), **shown},
            headings=headings,
            key_columns=["runs", *[key for key in shown if key != STOP_TIME.key][:3]],
            note="Each column is ranked on its own, so a row is not one run.",
        )
    rows = [
        {"scenario": name, CARS.key: None, "observed": each.loaded.observed}
        | {
            key: each.usual_range(key)
            for key in each.statistics
            if key == ENERGY.key or (key not in RESULTS if each.is_held else key == CARS.key)
        }
        for name, each in zip(names, spreads, strict=True)
    ]
    is_any_open = not all(each.is_held for each in spreads)
    return Table.of_rows(
        "The median, and the range of nine runs in ten",
        rows,
        headings=headings | {"observed": "Really derailed"},
        key_columns=("scenario", CARS.key if is_any_open else "observed", ENERGY.key),
    )


def _sample_tables(studies: list[Uncertainty]) -> Iterator[Table]:
    for index, study in enumerate(studies):
        columns = study.inputs | {CARS.key: study.cars_past_pod, ENERGY.key: study.energy_ft_lb}
        first = {key: values[:MOST_SAMPLES_WRITTEN] for key, values in columns.items()}
        yield Table("Samples", first, numbered("samples", index), "file")


def _count_warnings(spreads: list[Spread], sampling: Sampling) -> list[str]:
    warnings, passed_over = [], []
    for each in spreads:
        name, chance = each.loaded.name, each.chance_of_observed
        if each.problem:
            warnings.append(f"{name}: {each.problem}. Its range is given without the count.")
        elif chance is not None and chance < UNLIKELY_COUNT:
            warnings.append(
                f"{name}: the chance that a draw derails the {each.loaded.observed} vehicles "
                f"observed is only {one_in(chance)}, so the ranges rest on unusual values. Check "
                "the speed, the train and the first car derailed."
            )
        elif chance is None and each.loaded.observed and not sampling.known_count:
            passed_over.append(name)
    if passed_over:
        warnings.append(
            f"The count observed at {joined(passed_over, most=3)} was not used, since --vary or "
            "--set may describe another accident. Add --known-count use to hold the runs to it."
        )
    return common.first_few(warnings)
