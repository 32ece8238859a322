"""Large releases, expected against observed."""

from collections.abc import Mapping

import numpy as np

from kinematics.units import Floats, Ints
from ridedown.output.plotting import BLACK, Axes, axes, legend, line_style, plain, whole_numbers
from risk_chain.stages.releases import at_least


def releasing(expected: Mapping[str, Floats], observed: Ints, ax: Axes | None = None) -> Axes:
    """`expected` gives each model's derailments by the number of cars releasing."""
    ax = axes(ax, "Hazmat cars releasing", "Derailments at or above")
    seen = at_least(np.bincount(observed, minlength=2).astype(float))[1:]
    ax.plot(np.arange(1, len(seen) + 1), seen, ".", color=BLACK, label="Observed")
    for index, (name, by_count) in enumerate(expected.items()):
        tail = at_least(by_count)[1 : len(seen) + 5]
        ax.plot(np.arange(1, len(tail) + 1), tail, label=plain(name), **line_style(index))
    ax.set(yscale="log", ylim=(0.05, 2 * max(seen[0], 1)))
    whole_numbers(ax.xaxis)
    return legend(ax)
