"""One ride-down, and a fit to its recorder."""

from kinematics.replay import VehiclesAtPod
from kinematics.trajectory import History
from kinematics.units import Floats
from ridedown.output.plotting import (
    BLACK,
    BLUE,
    VERMILION,
    Axes,
    axes,
    legend,
    line_style,
    whole_numbers,
)
from ridedown.output.units import US, Units

FORCES = {
    "blockage_force_lb": "Blockage",
    "brake_force_lb": "Brakes",
    "resistance_force_lb": "Resistance",
    "grade_force_lb": "Grade",
}


def motion(history: History, ax: Axes | None = None, units: Units = US) -> Axes:
    ax = axes(ax, "Time (s)", units.label("speed_mph"))
    ax.plot(history.time_s, units.shown("speed_mph", history.speed_mph), label="Speed", color=BLUE)
    right = ax.twinx()
    right.plot(history.time_s, units.shown("distance_ft", history.distance_ft), **line_style(1))
    right.set(ylabel=units.label("distance_ft"), ylim=(0, None))
    right.grid(False)
    right.spines["right"].set_visible(True)
    ax.plot([], [], label="Distance run", **line_style(1))
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)


def forces(history: History, ax: Axes | None = None, units: Units = US) -> Axes:
    ax = axes(ax, "Time (s)", f"Force slowing the train ({units.symbol('force_lb')})")
    for index, (key, name) in enumerate(FORCES.items()):
        force = units.shown(key, getattr(history, key))
        ax.plot(history.time_s, force, label=name, **line_style(index))
    ax.set_xlim(0)
    return legend(ax)


def vehicle_energy(vehicles: VehiclesAtPod, ax: Axes | None = None, units: Units = US) -> Axes:
    ax = axes(ax, "Position in the train", f"Energy at the POD ({units.symbol('energy_ft_lb')})")
    ax.bar(vehicles.position, units.shown("energy_ft_lb", vehicles.energy_ft_lb), color=BLUE)
    whole_numbers(ax.xaxis)
    return ax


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
