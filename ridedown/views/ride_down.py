"""One run as a table and as plots: its motion and forces, its vehicles, and its train."""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import numpy as np

from kinematics import HeadEndStop, Scenario
from kinematics.inputs.train import Consist
from kinematics.on_track import train_on_track
from kinematics.recorder import RecordedStop
from kinematics.replay import VehiclesAtPod
from kinematics.trajectory import History
from kinematics.units import FORCE_LB, FT, SECONDS, WEIGHT_LB, Flags, Floats
from kinematics.words import joined
from ridedown.output.answer import Figure, Table
from ridedown.output.columns import (
    BLOCKAGE_FORCE,
    DISTANCE,
    ENERGY,
    SPEED,
    STOP_TIME,
    Column,
    Units,
)
from ridedown.output.plotting import (
    BLACK,
    BLUE,
    GREY,
    KIND_COLOURS,
    VERMILION,
    Axes,
    axes,
    legend,
    line_style,
    whole_numbers,
)

TIME = Column("time_s", "Time", SECONDS)
_HISTORY = (
    TIME,
    SPEED,
    DISTANCE,
    Column("residual_weight_lb", "Residual weight", WEIGHT_LB),
    Column("brake_force_lb", "Brake force", FORCE_LB),
    BLOCKAGE_FORCE,
    Column("resistance_force_lb", "Resistance", FORCE_LB),
    Column("grade_force_lb", "Grade force", FORCE_LB),
    Column("handling_force_lb", "Handling force", FORCE_LB),
)


class Force(NamedTuple):
    """A force keeps its `style` number whichever others act."""

    style: int
    name: str
    force_lb: Floats


def vehicle_name(consist: Consist, position: int) -> str:
    """As in "car 23 (position 25)"."""
    car = consist.car_numbers[position - 1]
    if not car:
        return f"the locomotive at position {position}"
    return f"car {car}" if car == position else f"car {car} (position {position})"


def history_table(history: History) -> Table:
    columns: dict[str, Floats] = {column: getattr(history, column) for column in _HISTORY}
    return Table("Time history", columns, "history", "file")


def run_figures(scenario: Scenario, history: History, derailed: int, units: Units) -> list[Figure]:
    """Written as files. The page draws these itself, so that they move with its slider."""
    drawings = {
        "motion": ("Speed and distance run.", partial(motion, history)),
        "forces": ("The forces that slow the train.", partial(forces, scenario, history)),
    }
    if scenario.track:
        caption = "The train on its profile as the derailment begins."
        drawings["profile"] = (caption, partial(train_on_profile, scenario, derailed))
    return [
        Figure(name, caption, partial(draw, units), on_page=False)
        for name, (caption, draw) in drawings.items()
    ]


def acting_forces(scenario: Scenario, history: History) -> list[Force]:
    """Those that are not zero throughout."""
    is_curved = scenario.track and scenario.track.from_pod.curve_degrees.any()
    is_powered = history.handling_force_lb.min() < 0
    named = {
        "Blockage": history.blockage_force_lb,
        "Air brakes": history.brake_force_lb,
        "Resistance and curves" if is_curved else "Resistance": history.resistance_force_lb,
        "Grade": history.grade_force_lb,
        "Power" if is_powered else "Dynamic brake": history.handling_force_lb,
    }
    return [
        Force(style, name, force_lb)
        for style, (name, force_lb) in enumerate(named.items())
        if force_lb.any()
    ]


def motion(history: History, units: Units) -> Axes:
    ax = axes(None, units.label(TIME), units.label(SPEED))
    ax.plot(history.time_s, units.shown(SPEED, history.speed_mph), label="Speed", color=BLUE)
    right = ax.twinx()
    right.plot(history.time_s, units.shown(DISTANCE, history.distance_ft), **line_style(1))
    right.set(ylabel=units.label(DISTANCE), ylim=(0, None))
    right.grid(False)
    right.spines["right"].set_visible(True)
    ax.plot([], [], label="Distance run", **line_style(1))
    ax.set(xlim=(0, None), ylim=(0, None))
    return legend(ax)


def forces(scenario: Scenario, history: History, units: Units) -> Axes:
    ax = axes(None, units.label(TIME), units.label(FORCE_LB, "Force slowing the train"))
    for style, name, force_lb in acting_forces(scenario, history):
        ax.plot(history.time_s, units.shown(FORCE_LB, force_lb), label=name, **line_style(style))
    ax.set_xlim(0)
    return legend(ax)


def trace_overlay(
    runs: Mapping[str, History], time_s: Floats, speed_mph: Floats, event: str, units: Units
) -> Axes:
    """A recorder's speeds, timed from the `event`, and each named run's."""
    ax = axes(None, f"Time since the {event} (s)", units.label(SPEED))
    end_s = min(max(history.time_s[-1] for history in runs.values()), 2 * time_s[-1])
    near = (time_s >= -10) & (time_s <= max(time_s[speed_mph > 0][-1], end_s) + 5)
    recorded = units.shown(SPEED, speed_mph[near])
    ax.plot(time_s[near], recorded, "o", markersize=3.5, color=BLACK, label="Recorded")
    for index, (name, history) in enumerate(runs.items()):
        # A runaway would flatten the trace.
        shown = history.time_s <= end_s
        speed = units.shown(SPEED, history.speed_mph[shown])
        ax.plot(history.time_s[shown], speed, label=name, **line_style(index))
    ax.set_ylim(0)
    return legend(ax)


def stop_data(stop: HeadEndStop | RecordedStop) -> dict[str, float | None]:
    return {STOP_TIME: stop.stop_time_s, DISTANCE: stop.distance_ft}


def stop_words(stop: Mapping[str, float | None], units: Units) -> str:
    """As in "38 s and 1,210 ft". Either may be unknown."""
    figures = {STOP_TIME: 2, DISTANCE: 3}
    return joined(
        units.amount(column, stop[column], figures[column])
        for column in figures
        if stop.get(column)
    )


def vehicle_energy(vehicles: VehiclesAtPod, consist: Consist, units: Units) -> Axes:
    ax = axes(None, "Position in the train", units.label(ENERGY))
    energy = units.shown(ENERGY, vehicles.energy_ft_lb)
    # Gaps between very many bars would show only as stripes.
    width = 0.8 if len(energy) < 150 else 1.0
    for name, colour, chosen in _kinds(consist[vehicles.position - 1]):
        ax.bar(vehicles.position[chosen], energy[chosen], width, color=colour, label=name)
    ax.grid(False, axis="x")
    whole_numbers(ax.xaxis)
    return legend(ax)


def train_on_profile(scenario: Scenario, derailed: int, units: Units) -> Axes:
    """`derailed` vehicles from the point of derailment back are shaded."""
    train, shown = train_on_track(scenario), partial(units.shown, FT)
    along = units.label(FT, "Distance past the point of derailment")
    ax = axes(None, along, units.label(FT, "Elevation"), height_in=3.4)
    distance, elevation = shown(train.profile.distance_ft), shown(train.profile.elevation_ft)
    ax.plot(distance, elevation, color=GREY, linewidth=1)
    # A gap after each vehicle lets one line draw all of a kind.
    gaps = np.full(len(train.front_ft), np.nan)
    xs = shown(np.column_stack([train.front_ft, train.rear_ft, gaps]))
    ys = shown(np.column_stack([train.front_elevation_ft, train.rear_elevation_ft, gaps]))
    for name, colour, chosen in _kinds(scenario.consist):
        (line,) = ax.plot(xs[chosen].ravel(), ys[chosen].ravel(), color=colour, label=name)
        line.set(linewidth=7, solid_capstyle="butt", zorder=2 if name == "Other car" else 3)
    ax.axvline(0, color=VERMILION, linewidth=1.2)
    if derailed:
        last = shown(train.rear_ft[scenario.point_of_derailment + derailed - 2])
        ax.axvspan(last, 0, color=VERMILION, alpha=0.12, linewidth=0, label="Derailed")
    ax.margins(x=0, y=0.15)
    return legend(ax)


def _kinds(consist: Consist) -> list[tuple[str, str, Flags]]:
    """The name, colour and vehicles of each kind that the consist has."""
    kinds = [
        ("Tank car", KIND_COLOURS["tank"], consist.is_tank),
        ("Other car", KIND_COLOURS["car"], ~consist.is_tank & ~consist.is_locomotive),
        ("Locomotive", KIND_COLOURS["locomotive"], consist.is_locomotive),
    ]
    return [(name, colour, chosen) for name, colour, chosen in kinds if chosen.any()]
