"""What the studies share: their inputs, levels and results in words, and plots with named rows."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from kinematics.studies import Distribution
from kinematics.studies.sweep import Level, Levels, are_numbers
from kinematics.units import Floats
from kinematics.words import capital, joined, trimmed
from ridedown.output import columns
from ridedown.output.columns import Column, Units
from ridedown.output.keys import key_name, key_value, setting
from ridedown.output.plotting import BLACK, BLUE, COLOURS, GREY, Axes, axes, palette, plain

# A study of many scenarios plots only the first few one by one.
MOST_PLOTTED = 6
MOST_ROWS = 40
# A smaller expected number means nothing to a reader, so a headline gives only its change.
LEAST_QUOTED = 0.01
_MARKERS = "osD^vPX*"


class Outcome(NamedTuple):
    """A result: its column, its name in a sentence, and its figure's name."""

    key: Column
    name: str = ""
    figure: str = ""


CARS = Outcome(
    Column("cars_past_pod", "Vehicles derailed"), "the number of vehicles derailed", "cars"
)
ENERGY = Outcome(
    columns.ENERGY.headed("Energy into the pile"), "the energy into the pile", "energy"
)
STOP_TIME = Outcome(columns.STOP_TIME.headed("Time to stop"))
DISTANCE = Outcome(columns.DISTANCE.headed("Distance to stop"))


def about(column: str, value: float | Sequence[float], units: Units) -> str:
    """A result or its range in a headline, to the two figures that we know."""
    return units.amount(column, value, 2)


def sentence(text: str) -> str:
    return f"{capital(text)}."


def input_column(key: str) -> Column:
    return Column.of_input(key, capital(key_name(key)))


def level_text(key: str, level: Level, units: Units) -> str:
    """As the tables show it: a level typed in km/h stays in that unit."""
    column = input_column(key)
    if are_numbers([level]) and column.measures:
        return units.with_unit(column, trimmed(units.shown(column, level), 4))
    return key_value(key, level, units)


def level_phrase(key: str, level: Level, units: Units) -> str:
    """As in "a speed of 25 mph" or "ECP brakes"."""
    if key.endswith("design"):
        return f"{level} tank cars"
    if not are_numbers([level]):
        return setting(key, level, units)
    name = key_name(key)
    return f"{'an' if name[0] in 'aeiou' else 'a'} {name} of {level_text(key, level, units)}"


def levels_described(levels: Levels, units: Units) -> dict[str, str]:
    """Each input's levels, for the report's list of options."""

    def described(key: str, values: Sequence[Level]) -> str:
        if len(values) <= 6 or not are_numbers(values):
            return joined((level_text(key, level, units) for level in values), most=12)
        low, high = (level_text(key, end(values), units) for end in (min, max))
        return f"{len(values):,} levels from {low} to {high}"

    return {input_column(key).heading: described(key, values) for key, values in levels.items()}


def distributions_described(
    drawn: Mapping[str, Distribution], given: Collection[str], units: Units
) -> dict[str, str]:
    """Each input's distribution, for the same list."""
    described = {}
    for key, distribution in drawn.items():
        first, second, *third = (
            level_text(key, float(parameter), units) for parameter in distribution.parameters
        )
        sigma = trimmed(distribution.parameters[1])
        text = {
            "uniform": f"uniform from {first} to {second}",
            "normal": f"normal about {first}, with a standard deviation of {second}",
            "lognormal": f"lognormal about {first}, with a sigma of {sigma}",
            "triangular": f"triangular from {first} to {''.join(third)}, most likely {second}",
        }[distribution.name]
        described[input_column(key).heading] = text if key in given else f"{text} (default)"
    return described


def named_rows(names: Sequence[str], xlabel: str, row_in: float = 0.36) -> Axes:
    """Axes with a row for each name, from the top down."""
    ax = axes(None, xlabel, height_in=1.6 + row_in * len(names))
    ax.set_yticks(range(len(names)), [plain(name, 30) for name in names], fontsize=10.5)
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.grid(axis="y", visible=False)
    return ax


def bars(names: Sequence[str], by_subject: Mapping[str, Floats], xlabel: str) -> Axes:
    """A bar for each name. With several subjects it is their mean, and each of them is a dot."""
    ax = named_rows(names[:MOST_ROWS], xlabel)
    values = np.array(list(by_subject.values()))[:, :MOST_ROWS]
    rows = np.arange(values.shape[1])
    ax.axvline(0, color=GREY, linewidth=1)
    if len(values) == 1:
        ax.barh(rows, values[0], 0.62, color=BLUE)
        return ax
    ax.barh(rows, values.mean(axis=0), 0.7, color="#ccd2d8", label="Average")
    # Set a little apart, so that equal values do not hide one another.
    heights = rows + np.linspace(-0.2, 0.2, len(values))[:, None]
    if len(values) > len(COLOURS):
        ax.plot(values.ravel(), heights.ravel(), ".", color=BLACK, markersize=3, label="Each one")
        return _legend_across(ax)
    for index, (name, style) in enumerate(palette(by_subject).items()):
        ax.plot(
            values[index], heights[index], _MARKERS[index], color=style["color"], label=plain(name)
        )
    return _legend_across(ax)


def _legend_across(ax: Axes) -> Axes:
    """Over the whole figure, since the rows' names leave the plot itself too narrow."""
    handles, labels = ax.get_legend_handles_labels()
    widest = max(len(line) for label in labels for line in label.split("\n"))
    ax.figure.legend(handles, labels, loc="outside upper center", ncols=max(1, 56 // (widest + 8)))
    return ax
