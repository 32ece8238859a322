"""One ride-down: its motion and forces, its vehicles, and its train on the profile."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from kinematics import Scenario
from kinematics.inputs.train import Consist
from kinematics.on_track import train_on_track
from kinematics.replay import VehiclesAtPod
from kinematics.trajectory import History
from kinematics.units import Flags, Floats
from ridedown.output.answer import Figure
from ridedown.output.plotting import (
    BLACK,
    BLUE,
    GREY,
    KIND_COLOURS,
    SKY,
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
    "brake_force_lb": "Air brakes",
    "resistance_force_lb": "Resistance",
    "grade_force_lb": "Grade",
    "handling_force_lb": "Dynamic brake",
}


def shown_by_the_scene(
    scenario: Scenario, history: History, derailed: int, units: Units
) -> list[Figure]:
    """Written as files. The page draws these itself, so that they move with its slider."""
    drawings = {
        "motion": ("Speed and distance run.", partial(motion, history)),
        "forces": ("The forces that slow the train.", partial(forces, history, scenario=scenario)),
    }
    if scenario.track:
        caption = "The train on its profile as the derailment begins."
        drawings["profile"] = (caption, partial(train_on_profile, scenario, derailed))
    return [
        Figure(name, caption, partial(draw, units=units), on_page=False)
        for name, (caption, draw) in drawings.items()
    ]


def acting_forces(history: History, scenario: Scenario | None) -> list[tuple[int, str, str]]:
    """The style number, key and name of each force that is not zero throughout."""
    names = dict(FORCES)
    if history.handling_force_lb.min() < 0:
        names["handling_force_lb"] = "Power"
    if scenario and scenario.track and scenario.track.from_pod.curve_degrees.any():
        names["resistance_force_lb"] = "Resistance and curves"
    listed = [(index, key, name) for index, (key, name) in enumerate(names.items())]
    return [each for each in listed if getattr(history, each[1]).any()]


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


def forces(
    history: History, ax: Axes | None = None, units: Units = US, scenario: Scenario | None = None
) -> Axes:
    ax = axes(ax, "Time (s)", f"Force slowing the train ({units.symbol('force_lb')})")
    for index, key, name in acting_forces(history, scenario):
        force = units.shown(key, getattr(history, key))
        ax.plot(history.time_s, force, label=name, **line_style(index))
    ax.set_xlim(0)
    return legend(ax)


def _kinds(consist: Consist) -> list[tuple[str, str, Flags]]:
    """The name, colour and vehicles of each kind that the consist has."""
    kinds = [
        ("Tank car", KIND_COLOURS["tank"], consist.is_tank),
        ("Other car", KIND_COLOURS["car"], ~consist.is_tank & ~consist.is_locomotive),
        ("Locomotive", KIND_COLOURS["locomotive"], consist.is_locomotive),
    ]
    return [each for each in kinds if each[2].any()]


def vehicle_energy(
    vehicles: VehiclesAtPod, consist: Consist, ax: Axes | None = None, units: Units = US
) -> Axes:
    ax = axes(ax, "Position in the train", f"Energy ({units.symbol('energy_ft_lb')})")
    energy = units.shown("energy_ft_lb", vehicles.energy_ft_lb)
    # Gaps between very many bars would show only as stripes.
    width = 0.8 if len(energy) < 150 else 1.0
    for name, colour, chosen in _kinds(consist[vehicles.position - 1]):
        ax.bar(vehicles.position[chosen], energy[chosen], width, color=colour, label=name)
    ax.grid(False, axis="x")
    whole_numbers(ax.xaxis)
    return legend(ax)


def releases(pmfs: Mapping[str, Floats], observed: int | None, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Tank cars releasing", "Chance (%)")
    width = 0.8 / len(pmfs)
    for index, ((name, pmf), colour) in enumerate(zip(pmfs.items(), (BLUE, SKY), strict=False)):
        middles = np.arange(len(pmf)) + (index + 0.5) * width - 0.4
        ax.bar(middles, 100 * pmf, width, color=colour, label=name)
    if observed is not None:
        ax.axvline(observed, color=BLACK, linestyle="--", linewidth=1.2, label="Seen to release")
    ax.grid(False, axis="x")
    whole_numbers(ax.xaxis)
    return legend(ax)


def train_on_profile(
    scenario: Scenario, derailed: int = 0, ax: Axes | None = None, units: Units = US
) -> Axes:
    """`derailed` vehicles from the point of derailment back are shaded."""
    train, shown = train_on_track(scenario), partial(units.shown, "distance_ft")
    along = units.label("distance_ft", "Distance past the point of derailment")
    ax = axes(ax, along, units.label("elevation_ft"), height_in=3.4)
    distance, elevation = shown(train.profile.distance_ft), shown(train.profile.elevation_ft)
    ax.plot(distance, elevation, color=GREY, linewidth=1)
    # A gap after each vehicle lets one line draw all of a kind.
    gaps = np.full(len(train.front_ft), np.nan)
    xs = shown(np.column_stack([train.front_ft, train.rear_ft, gaps]))
    ys = shown(np.column_stack([train.front_elevation_ft, train.rear_elevation_ft, gaps]))
    for name, colour, chosen in _kinds(scenario.consist):
        (line,) = ax.plot(xs[chosen].ravel(), ys[chosen].ravel(), color=colour, label=name)
        line.set(linewidth=7, solid_capstyle="butt", zorder=2 + (name != "Other car"))
    ax.axvline(0, color=VERMILION, linewidth=1.2)
    if derailed:
        last = shown(train.rear_ft[scenario.point_of_derailment + derailed - 2])
        ax.axvspan(last, 0, color=VERMILION, alpha=0.12, linewidth=0, label="Derailed")
    ax.margins(x=0, y=0.15)
    return legend(ax)
