"""The accidents that nothing was tuned to."""

from collections.abc import Sequence

import numpy as np

from ridedown.output.plotting import BLACK, BLUE, ORANGE, Axes, axes, legend, whole_numbers
from validation_cases.investigated import Investigated


def investigated(accidents: Sequence[Investigated], ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Vehicles derailed", height_in=1.3 + 0.36 * len(accidents))
    largest_first = sorted(accidents, key=lambda each: -each.observed)
    rows = np.arange(len(accidents))
    observed, ours, tg = np.array(
        [(each.observed, each.cars_past_pod, each.tg_cars) for each in largest_first]
    ).T
    ax.plot(observed, rows, "|", color=BLACK, markersize=20, mew=2.5, label="Observed", zorder=3)
    for values, shift, marker, colour, label in (
        (ours, -0.14, "o", BLUE, "Ride-down"),
        (tg, 0.14, "s", ORANGE, "Statistical (tg)"),
    ):
        ax.hlines(rows + shift, observed, values, color=colour, linewidth=1.2)
        ax.plot(values, rows + shift, marker, color=colour, label=label)
    ax.set_yticks(rows, [each.name.partition(",")[0] for each in largest_first])
    ax.set(xlim=(0, None), ylim=(len(rows) - 0.5, -0.5))
    ax.grid(False, axis="y")
    whole_numbers(ax.xaxis)
    return legend(ax)
