"""What a fit looks like."""

import numpy as np

from kinematics import Scenario, simulate_many
from kinematics.calibration.count import DelayFit
from kinematics.trajectory import History
from kinematics.units import Floats
from ridedown.output.plotting import BLACK, BLUE, SKY, VERMILION, Axes, axes, legend
from ridedown.output.units import US, Units


def delay_against_force(
    scenario: Scenario, observed: int, found: DelayFit, ax: Axes | None = None, units: Units = US
) -> Axes:
    """Every pair of delay and blockage force that derails the observed number."""
    assert found.delay_s is not None and found.delay_s_range and found.blockage_force_lb_range
    ax = axes(ax, units.label("blockage_force_lb"), "Delay (s)")
    force_lb = np.linspace(*found.blockage_force_lb_range, 41)
    delay_s = np.linspace(found.delay_s_range[0] - 1, found.delay_s_range[1] + 1, 81)
    runs = simulate_many(scenario, delay_s=delay_s[:, None], blockage_force_lb=force_lb)
    force = units.shown("force_lb", force_lb)
    ax.contourf(force, delay_s, runs.cars_past_pod, [observed - 1, observed], colors=[SKY])
    ax.fill([], [], color=SKY, label=f"{observed} derailed")
    fitted = units.shown("force_lb", scenario.resolved().blockage.force_lb)
    ax.plot(fitted, found.delay_s, "o", color=BLUE, label="The fit")
    return legend(ax)


def trace_overlay(
    history: History, time_s: Floats, speed_mph: Floats, ax: Axes | None = None, units: Units = US
) -> Axes:
    ax = axes(ax, "Time since the derailment (s)", units.label("speed_mph"))
    near = (time_s >= -10) & (time_s <= 1.3 * history.time_s[-1] + 5)
    recorded = units.shown("speed_mph", speed_mph[near])
    ax.plot(time_s[near], recorded, "o", markersize=3.5, color=BLACK, label="Trace")
    fitted = units.shown("speed_mph", history.speed_mph)
    ax.plot(history.time_s, fitted, color=VERMILION, label="Fitted model")
    ax.set_ylim(0)
    return legend(ax)
