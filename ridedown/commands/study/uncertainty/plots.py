"""The spread of the samples. Several scenarios share each chart, with a colour each."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from kinematics.studies import Uncertainty
from kinematics.studies.uncertainty import FAN_SAMPLES, speed_histories
from kinematics.units import Floats
from ridedown.commands.study.plots import MOST_ROWS, named_rows
from ridedown.commands.study.uncertainty.sampling import Spread
from ridedown.commands.study.wording import CARS, ENERGY, Outcome
from ridedown.output.answer import Figure
from ridedown.output.plotting import BLACK, BLUE, Axes, axes, legend, palette, plain
from ridedown.output.units import Units
from ridedown.output.words import capital, told_apart

MOST_DOTS = 600
PAIR = ("delay_s", "blockage_force_lb")


def spread_figures(spreads: list[Spread], studies: list[Uncertainty], units: Units) -> list[Figure]:
    """`studies` are the samples of the first few scenarios."""
    named = dict(zip(told_apart([each.loaded.name for each in spreads]), spreads, strict=True))
    samples = dict(zip(named, studies, strict=False))

    def figure(outcome: Outcome, on_page: bool = True) -> Figure:
        key, label = outcome.key, units.label(outcome.key, outcome.heading)
        if len(spreads) == 1:
            caption = f"{capital(outcome.name)}, over all the runs."
            draw = partial(histogram, units.shown(key, getattr(studies[0], key)), label)
        else:
            caption = (
                f"{capital(outcome.name)}. The dot is the median; the thick bar holds half of the "
                "runs, and the thin one nine in ten."
            ) + f" The first {MOST_ROWS} scenarios are shown." * (len(spreads) > MOST_ROWS)
            by_name = {name: units.shown(key, each.statistics[key]) for name, each in named.items()}
            draw = partial(ranges, by_name, label)
        return Figure(outcome.figure, caption, draw, on_page)

    def speeds() -> Axes:
        histories = {
            name: speed_histories(named[name].loaded.scenario, study)
            for name, study in samples.items()
        }
        return fan(histories, units=units)

    figures = [figure(CARS), figure(ENERGY)]
    if all(each.is_held for each in spreads):
        figures = [figure(ENERGY), figure(CARS, on_page=False)]
    if any(_has_pairs(each) for each in studies):
        caption = "Each dot is a delay and a blockage force that give the count observed."
        figures.append(Figure("delay-and-force", caption, partial(pairs, samples, units=units)))
    caption = (
        f"The speed of the train: its median, and nine in ten of the first {FAN_SAMPLES} runs."
    )
    return [*figures, Figure("fan", caption, speeds)]


def histogram(values: Floats, xlabel: str, ax: Axes | None = None) -> Axes:
    ax = axes(ax, xlabel, "Share of runs (%)")
    counts, edges = np.histogram(np.round(values, 6), bins=40)
    ax.stairs(100 * counts / len(values), edges, fill=True, color=BLUE)
    low, high = np.percentile(values, [5, 95])
    ax.axvspan(low, high, color=BLUE, alpha=0.12, lw=0, label="Nine runs in ten")
    ax.axvline(float(np.median(values)), color=BLACK, linewidth=1.5, label="Median")
    return legend(ax)


def ranges(percentiles: Mapping[str, Floats], xlabel: str, ax: Axes | None = None) -> Axes:
    names = list(percentiles)[:MOST_ROWS]
    ax = named_rows(names, xlabel, ax)
    for row, (name, style) in enumerate(palette(names).items()):
        low, lower, median, higher, high, _ = percentiles[name]
        ax.hlines([row, row], [low, lower], [high, higher], style["color"], linewidth=[2, 9])
        ax.plot(median, row, "o", color="white", markeredgecolor=BLACK)
    ax.set_xlim(0)
    return ax


def _has_pairs(study: Uncertainty) -> bool:
    return study.chance_of_observed is not None and all(key in study.inputs for key in PAIR)


def pairs(studies: Mapping[str, Uncertainty], ax: Axes | None = None, *, units: Units) -> Axes:
    ax = axes(ax, units.label(PAIR[0]), units.label(PAIR[1]))
    for name, style in palette(studies).items():
        if _has_pairs(study := studies[name]):
            x, y = (units.shown(key, study.inputs[key][:MOST_DOTS]) for key in PAIR)
            ax.plot(x, y, ".", color=style["color"], markersize=4, label=plain(name))
    return legend(ax) if len(studies) > 1 else ax


def fan(
    histories: Mapping[str, tuple[Floats, Floats]], ax: Axes | None = None, *, units: Units
) -> Axes:
    ax = axes(ax, "Time (s)", units.label("speed_mph"))
    for name, style in palette(histories).items():
        time_s, speeds_mph = histories[name]
        low, median, high = units.shown("speed_mph", np.percentile(speeds_mph, [5, 50, 95], axis=0))
        ax.fill_between(time_s, low, high, color=style["color"], alpha=0.2, lw=0)
        ax.plot(time_s, median, label=plain(name), **style)
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax) if len(histories) > 1 else ax
