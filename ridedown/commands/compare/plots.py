"""What-ifs beside the real event."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from kinematics.replay import trajectory_of
from kinematics.trajectory import History
from ridedown.commands.compare.outcomes import Outcome, spread
from ridedown.output.plotting import BLACK, Axes, axes, legend, panels, plain
from ridedown.output.units import US, Units

Styles = Mapping[str, Mapping[str, Any]]
_SPARED = {"cars_spared": "Vehicles spared", "releases_spared": "Releases spared"}


def spared(rows: Sequence[Mapping[str, Any]], styles: Styles, has_releases: bool) -> Axes:
    """A bar for each what-if, with a whisker for its range. The vehicles, and then the releases."""
    (first,) = panels(1.2 + 0.5 * len(rows))
    panes = [first]
    if has_releases:
        figure: Any = first.get_figure()
        first.remove()
        panes = list(figure.subplots(ncols=2, sharey=True))
    places, colours = np.arange(len(rows)), [styles[row["name"]]["color"] for row in rows]
    for ax, (key, label) in zip(panes, _SPARED.items(), strict=False):
        median, low, high = np.array([list(row[key].values()) for row in rows]).T
        whiskers = [median - low, high - median]
        ax.barh(places, median, 0.6, color=colours, xerr=whiskers, capsize=3)
        ax.axvline(0, color=BLACK, linewidth=1)
        ax.set_xlabel(label)
        ax.grid(False, axis="y")
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
    panes[0].set_yticks(places, [plain(row["name"], 20) for row in rows])
    panes[0].invert_yaxis()
    return panes[0]


def speed(
    outcomes: Sequence[Outcome], styles: Styles, ax: Axes | None = None, units: Units = US
) -> Axes:
    ax = axes(ax, "Time (s)", units.label("speed_mph"))
    for each, history in _typical_runs(outcomes):
        shown = units.shown("speed_mph", history.speed_mph)
        ax.plot(history.time_s, shown, label=plain(each.name, 24), **styles[each.name])
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)


def cars(outcomes: Sequence[Outcome], styles: Styles, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Time (s)", "Vehicles derailed")
    for each, history in _typical_runs(outcomes):
        scenario, style = each.what_if.scenario, styles[each.name]
        length_ft = np.append(0, scenario.consist.length_ft[scenario.point_of_derailment - 1 :])
        past = np.interp(history.distance_ft, length_ft.cumsum(), np.arange(len(length_ft)))
        ax.plot(history.time_s, past, label=plain(each.name, 24), **style)
        _, *ends = spread(each.draws.cars_past_pod).values()
        ax.plot([history.time_s[-1]] * 2, ends, marker="_", linewidth=1.2, color=style["color"])
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)


def _typical_runs(outcomes: Sequence[Outcome]) -> Iterator[tuple[Outcome, History]]:
    """Each under the real event's most middling draw."""
    drawn = np.array([outcomes[0].draws.cars_past_pod, *outcomes[0].draws.inputs.values()])
    ranks = drawn.argsort(axis=1).argsort(axis=1) / drawn.shape[1]
    typical = int(np.argmin(((ranks - 0.5) ** 2).sum(axis=0)))
    for each in outcomes:
        draw = {key: float(values[typical]) for key, values in each.draws.inputs.items()}
        yield each, trajectory_of(each.what_if.scenario, **draw).history()
