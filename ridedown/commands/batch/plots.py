"""Computed against observed, over many accidents."""

import numpy as np

from kinematics.units import Floats
from ridedown.output.plotting import BLUE, GREY, Axes, axes


def against_observed(observed: Floats, computed: Floats, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Observed (vehicles derailed)", "Computed (vehicles derailed)")
    most = 1.05 * np.max([observed, computed])
    ax.plot([0, most], [0, most], color=GREY, linewidth=1)
    ax.plot(observed, computed, "o", color=BLUE, alpha=0.7)
    ax.set(xlim=(0, most), ylim=(0, most))
    return ax


def scatter(x: Floats, y: Floats, xlabel: str, ylabel: str, ax: Axes | None = None) -> Axes:
    ax = axes(ax, xlabel, ylabel)
    ax.axhline(0, color=GREY, linewidth=1)
    ax.plot(x, y, "o", color=BLUE, alpha=0.7)
    return ax
