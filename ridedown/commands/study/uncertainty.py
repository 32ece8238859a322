"""`ridedown study uncertainty`: the range of the results, or of what a known count leaves open."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from kinematics import Scenario
from kinematics.batch import whole_cars
from kinematics.notices import InputError, Notice, capped
from kinematics.statistics import Interval
from kinematics.studies import Uncertainty
from kinematics.studies.caveats import distribution_notices
from kinematics.studies.uncertainty import (
    FAN_SAMPLES,
    Spread,
    count_notices,
    sample_spread,
    speed_histories,
)
from kinematics.units import Floats
from kinematics.words import capital, counted, joined
from ridedown.arguments import Scenarios, Settings
from ridedown.commands.request import Request
from ridedown.commands.study.subjects import load_derailments
from ridedown.output.answer import Answer, Figure, Table, numbered
from ridedown.output.columns import BLOCKAGE_FORCE, DELAY, SPEED, Column, Units
from ridedown.output.keys import key_name
from ridedown.output.plotting import BLACK, BLUE, Axes, Styles, axes, legend, palette, plain
from ridedown.output.terminal import progress_bar
from ridedown.reading.levels import read_distributions
from ridedown.reading.scenarios import Loaded
from ridedown.views.studies import (
    CARS,
    ENERGY,
    MOST_PLOTTED,
    MOST_ROWS,
    STOP_TIME,
    Outcome,
    about,
    distributions_described,
    input_column,
    named_rows,
)

MOST_SAMPLES_WRITTEN = 100_000
MOST_DOTS = 600
MOST_NAMED = 3
OBSERVED = Column("observed", "Really derailed")
EACH_RANGE = "Each range holds nine runs in ten."
# The percentiles of a `Spread`, and then its mean.
STATISTICS = {
    "p5": "1 in 20 are lower",
    "p25": "1 in 4 are lower",
    "p50": "Median",
    "p75": "1 in 4 are higher",
    "p95": "1 in 20 are higher",
    "mean": "Average",
}
_RESULTS = {str(outcome.key): outcome.key for outcome in (CARS, ENERGY, STOP_TIME)}

Spreads = Mapping[str, Spread]


def answer(
    request: Request,
    scenarios: Sequence[Scenarios],
    vary: Settings,
    known_count: str | None,
    samples: int,
    seed: int,
    threads: int | None,
) -> Answer:
    derailments, units = load_derailments(request, scenarios), request.units
    given = read_distributions(vary, "vary")
    loaded = dict(zip(derailments.labels, derailments.loaded, strict=True))
    observed = {label: derailment.observed for label, derailment in loaded.items()}
    if known_count == "use" and not any(observed.values()):
        raise InputError.of(
            "no_known_count", "{--known-count:use}: no count is known. Give observed.cars_derailed"
        )
    spreads: dict[str, Spread] = {}
    studies: dict[str, Uncertainty] = {}
    with progress_bar("Sampling", samples * len(loaded)) as advance:
        sample = partial(sample_spread, samples=samples, seed=seed, threads=threads)
        for label, derailment in loaded.items():
            insists = known_count == "use" or derailment.scenario.observed.cars_derailed is not None
            # The count of a bundled accident or a batch row is that accident's alone.
            holds = known_count != "ignore" and (insists or not (given or request.settings))
            count = derailment.observed if holds else None
            spreads[label], study = sample(derailment.scenario, given, count, progress=advance)
            if (problem := spreads[label].problem) and insists and len(loaded) == 1:
                raise InputError.of(
                    problem.kind,
                    "{problem}. {--known-count:ignore} gives the range without the count",
                    problem=problem,
                ).at(label)
            if len(studies) < MOST_PLOTTED:
                studies[label] = study
    options = {"Samples": f"{samples:,}", "Seed": str(seed)}
    for label in studies:
        for name, text in distributions_described(
            spreads[label].distributions, given, units
        ).items():
            options[f"{label}: {name}" if len(loaded) > 1 else name] = text
    percentiles = _percentiles(spreads, loaded)
    drawn_keys = {key for spread in spreads.values() for key in spread.distributions}
    return derailments.completed(
        Answer(
            "Uncertainty",
            _headline(spreads, observed, units),
            data={
                "samples": samples,
                "seed": seed,
                "rows": percentiles,
                "known_counts": _known_counts(spreads, loaded, request),
            },
            tables=[_shown_table(spreads, observed), percentiles, *_sample_tables(studies)],
            figures=_figures(spreads, studies, loaded, units),
            options=options,
            notices=_count_notices(spreads, observed, is_chosen=known_count is not None)
            + derailments.key_notices(drawn_keys)
            + distribution_notices(given),
        )
    )


def _column(name: str) -> str:
    return _RESULTS.get(name) or input_column(name)


def _statistics(spread: Spread) -> dict[str, list[float]]:
    return {
        _column(name): [*percentiles.tolist(), spread.means[name]]
        for name, percentiles in spread.percentiles.items()
    }


def _percentiles(spreads: Spreads, loaded: Mapping[str, Loaded]) -> Table:
    rows = []
    for label, spread in spreads.items():
        statistics = _statistics(spread)
        for index, statistic in enumerate(STATISTICS):
            values = {key: column[index] for key, column in statistics.items()}
            rows.append({"scenario": loaded[label].name, "statistic": statistic, **values})
    return Table.of_rows("Percentiles", rows, file="percentiles", reach="file")


def _known_counts(
    spreads: Spreads, loaded: Mapping[str, Loaded], request: Request
) -> list[dict[str, Any]]:
    return [
        {
            "scenario": loaded[label].name,
            "cars_derailed": loaded[label].observed,
            "used": spread.is_held,
            "chance": spread.chance_of_observed,
            "problem": spread.problem and request.words(spread.problem),
        }
        for label, spread in spreads.items()
        if loaded[label].observed
    ]


def _shown_table(spreads: Spreads, observed: Mapping[str, int | None]) -> Table:
    """A count that is known has no range, so what it leaves open takes its place."""
    if len(spreads) == 1:
        (spread,) = spreads.values()
        # What is known, or never varies, has no spread to show.
        names = [name for name in (*_RESULTS, *spread.drawn_inputs) if spread.varies(name)]
        if spread.is_held and CARS.key in names:
            names.remove(CARS.key)
        shown = {key: values for key, values in _statistics(spread).items() if key in names}
        return Table(
            "How the runs spread",
            {"runs": list(STATISTICS.values()), **shown},
            key_columns=["runs", *[key for key in shown if key != STOP_TIME.key][:3]],
            note="Each column is ranked on its own, so a row is not one run.",
        )
    rows = []
    for label, spread in spreads.items():
        names = [ENERGY.key, *(spread.drawn_inputs if spread.is_held else [CARS.key])]
        ranges = {_column(name): spread.interval(name) for name in names}
        rows.append({"scenario": label, CARS.key: None, OBSERVED: observed[label], **ranges})
    are_all_held = all(spread.is_held for spread in spreads.values())
    return Table.of_rows(
        "The median, and the range of nine runs in ten",
        rows,
        key_columns=("scenario", OBSERVED if are_all_held else CARS.key, ENERGY.key),
    )


def _sample_tables(studies: Mapping[str, Uncertainty]) -> Iterator[Table]:
    for index, study in enumerate(studies.values()):
        samples = study.inputs | {CARS.key: study.cars_past_pod, ENERGY.key: study.energy_ft_lb}
        first = {_column(name): values[:MOST_SAMPLES_WRITTEN] for name, values in samples.items()}
        yield Table("Samples", first, numbered("samples", index), "file")


def _count_notices(
    spreads: Spreads, observed: Mapping[str, int | None], is_chosen: bool
) -> list[Notice]:
    notices, passed_over = [], []
    for label, spread in spreads.items():
        found = count_notices(observed[label], spread.chance_of_observed)
        if spread.problem:
            template = "{problem}. Its range is given without the count."
            found.append(Notice.warning("count_dropped", template, problem=spread.problem))
        elif observed[label] and not (spread.is_held or is_chosen):
            passed_over.append(label)
        notices += [notice.at(label) for notice in found]
    if not all(spread.is_held for spread in spreads.values()):
        template = (
            "The ranges allow only for the inputs drawn, and real counts scatter more widely. "
            "`replay` gives a range for the count that was checked on accidents."
        )
        notices.append(Notice.note("draws_leave_out_model_error", template))
    if passed_over:
        notices.append(
            Notice.warning(
                "count_not_used",
                "The count observed at {names:3} was not used, since the inputs given may describe "
                "another accident. Add {--known-count:use} to hold the runs to it.",
                names=passed_over,
            )
        )
    return capped(notices)


def _headline(spreads: Spreads, observed: Mapping[str, int | None], units: Units) -> str:
    if len(spreads) > 1:
        return _headline_of_several(spreads, observed, units)
    ((label, spread),) = spreads.items()
    energy = _span([spread], ENERGY.key, units)
    if spread.is_held:
        inputs = [
            f"a {key_name(name)} of {_span([spread], name, units)}"
            for name in spread.drawn_inputs[:MOST_NAMED]
        ]
        return (
            f"Given that {counted(observed[label], 'vehicle')} derailed, {energy} went into the "
            f"pile. That count fits {joined(inputs)}. {EACH_RANGE}"
        )
    headline = (
        f"{_allowing_for([spread])}, {_span([spread], CARS.key, units)} vehicles derail and "
        f"{energy} goes into the pile. {EACH_RANGE}"
    )
    if observed[label]:
        headline += f" The runs are not held to the {observed[label]} that really derailed."
    return headline


def _headline_of_several(spreads: Spreads, observed: Mapping[str, int | None], units: Units) -> str:
    def spans(group: Spreads, key: str) -> str:
        if len(group) > MOST_NAMED:
            whole = _span(list(group.values()), key, units)
            return f"{whole}, from the mildest of {len(group):,} scenarios to the worst"
        return joined(f"{_span([group[label]], key, units)} for {label}" for label in group)

    sentences = []
    if held := {label: spread for label, spread in spreads.items() if spread.is_held}:
        sentences.append(
            "Given the number of vehicles that really derailed, the energy into the pile in nine "
            f"runs out of ten is {spans(held, ENERGY.key)}."
        )
    if free := {label: spread for label, spread in spreads.items() if not spread.is_held}:
        sentences.append(
            f"{_allowing_for(list(free.values()))}, the number of vehicles derailed in nine runs "
            f"out of ten is {spans(free, CARS.key)}."
        )
    if not_held := [label for label in free if observed[label]]:
        sentences.append(f"The runs of {joined(not_held, most=3)} are not held to the real count.")
    return " ".join(sentences)


def _span(spreads: Sequence[Spread], name: str, units: Units) -> str:
    """From the lowest of their low ends to the highest of their high ends."""
    lows, highs = zip(*(spread.interval(name).ends for spread in spreads), strict=True)
    ends = [min(lows), max(highs)]
    # A vehicle that is partly past the point of derailment has derailed.
    return about(_column(name), whole_cars(ends).tolist() if name == CARS.key else ends, units)


def _allowing_for(spreads: Sequence[Spread]) -> str:
    names = dict.fromkeys(name for spread in spreads for name in spread.drawn_inputs)
    return f"Allowing for the uncertain {joined(map(key_name, names), most=4)}"


def _figures(
    spreads: Spreads,
    studies: Mapping[str, Uncertainty],
    loaded: Mapping[str, Loaded],
    units: Units,
) -> list[Figure]:
    """`studies` are the samples of the first few scenarios."""

    are_all_held = all(spread.is_held for spread in spreads.values())

    def figure(outcome: Outcome) -> Figure:
        key, xlabel = outcome.key, units.label(outcome.key)
        on_page = any(spread.varies(key) for spread in spreads.values())
        if are_all_held and outcome is CARS:
            on_page = False
        if len(spreads) == 1:
            (study,) = studies.values()
            draw = partial(_histogram, units.shown(key, getattr(study, key)), xlabel)
            return Figure(
                outcome.figure, f"{capital(outcome.name)}, over all the runs.", draw, on_page
            )
        caption = (
            f"{capital(outcome.name)}. The dot is the median; the thick bar holds half of the "
            "runs, and the thin one nine in ten."
        )
        if len(spreads) > MOST_ROWS:
            caption += f" The first {MOST_ROWS} scenarios are shown."
        percentiles = {
            label: units.shown(key, spread.percentiles[key]) for label, spread in spreads.items()
        }
        return Figure(outcome.figure, caption, partial(_ranges, percentiles, xlabel), on_page)

    figures = [figure(ENERGY), figure(CARS)] if are_all_held else [figure(CARS), figure(ENERGY)]
    if held := {
        label: study
        for label, study in studies.items()
        if spreads[label].is_held and study.inputs.keys() >= {DELAY, BLOCKAGE_FORCE}
    }:
        caption = "Each dot is a delay and a blockage force that give the count observed."
        draw = partial(_delays_and_forces, held, palette(studies), units)
        figures.append(Figure("delay-and-force", caption, draw))
    scenarios = {label: loaded[label].scenario for label in studies}
    caption = (
        f"The speed of the train: its median, and nine in ten of the first {FAN_SAMPLES} runs."
    )
    return [*figures, Figure("fan", caption, partial(_fan, scenarios, studies, units))]


def _histogram(values: Floats, xlabel: str) -> Axes:
    ax = axes(None, xlabel, "Share of runs (%)")
    counts, edges = np.histogram(np.round(values, 6), bins=40)
    ax.stairs(100 * counts / len(values), edges, fill=True, color=BLUE)
    interval = Interval.of(values)
    ax.axvspan(*interval.ends, color=BLUE, alpha=0.12, lw=0, label="Nine runs in ten")
    ax.axvline(interval.median, color=BLACK, linewidth=1.5, label="Median")
    return legend(ax)


def _ranges(percentiles: Mapping[str, Floats], xlabel: str) -> Axes:
    labels = list(percentiles)[:MOST_ROWS]
    ax = named_rows(labels, xlabel)
    for row, (label, style) in enumerate(palette(labels).items()):
        low, lower, median, higher, high = percentiles[label]
        ax.hlines([row, row], [low, lower], [high, higher], style["color"], linewidth=[2, 9])
        ax.plot(median, row, "o", color="white", markeredgecolor=BLACK)
    ax.set_xlim(0)
    return ax


def _delays_and_forces(studies: Mapping[str, Uncertainty], styles: Styles, units: Units) -> Axes:
    ax = axes(None, units.label(DELAY), units.label(BLOCKAGE_FORCE))
    for label, study in studies.items():
        x, y = (units.shown(key, study.inputs[key][:MOST_DOTS]) for key in (DELAY, BLOCKAGE_FORCE))
        ax.plot(x, y, ".", color=styles[label]["color"], markersize=4, label=plain(label))
    return legend(ax) if len(styles) > 1 else ax


def _fan(
    scenarios: Mapping[str, Scenario], studies: Mapping[str, Uncertainty], units: Units
) -> Axes:
    ax = axes(None, "Time (s)", units.label(SPEED))
    for label, style in palette(studies).items():
        time_s, speeds_mph = speed_histories(scenarios[label], studies[label])
        low, median, high = units.shown(SPEED, np.percentile(speeds_mph, [5, 50, 95], axis=0))
        ax.fill_between(time_s, low, high, color=style["color"], alpha=0.2, lw=0)
        ax.plot(time_s, median, label=plain(label), **style)
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax) if len(studies) > 1 else ax
