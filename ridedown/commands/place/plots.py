"""The given consist and the new one."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from kinematics.inputs.train import Vehicle, one_by_one
from ridedown.output.plotting import (
    BLUE,
    KIND_COLOURS,
    PURPLE,
    Axes,
    axes,
    legend,
    plain,
    whole_numbers,
)
from risk_chain import Shipment

# By letter: the name, colour and height. Heights differ so that the sorts can be told in grey.
SORTS = {
    "L": ("Locomotive", KIND_COLOURS["locomotive"], 0.5),
    "T": ("Loaded tank", KIND_COLOURS["tank"], 0.4),
    "r": ("Empty tank", PURPLE, 0.32),
    "c": ("Other car", KIND_COLOURS["car"], 0.25),
    "K": ("Caboose", BLUE, 0.5),
}


def letter_of(vehicle: Vehicle) -> str:
    if vehicle.kind == "tank":
        return "T" if vehicle.resolved().loaded else "r"
    return "L" if vehicle.kind == "locomotive" else "K" if vehicle.caboose else "c"


def consists(shipments: Mapping[str, Shipment], ax: Axes | None = None) -> Axes:
    """Each train on a row of its own, with its blocks named below it."""
    ax = axes(ax, "Position in the train", height_in=1.4 + 0.9 * len(shipments))
    ax.grid(False)
    for row, shipment in enumerate(shipments.values()):
        vehicles = one_by_one(shipment.train)
        letters = np.array([letter_of(vehicle) for vehicle in vehicles])
        for letter, (name, colour, height) in SORTS.items():
            if len(positions := np.flatnonzero(letters == letter) + 1):
                label = None if row else name
                ax.bar(positions, height, 0.8, -row - 0.25, color=colour, label=label)
        named = [(at, each.block) for at, each in enumerate(vehicles, 1) if each.block]
        for block, members in groupby(named, key=lambda each: each[1]):
            span = [at for at, _ in members]
            ends = [span[0] - 0.5, span[-1] + 0.5]
            ax.plot(ends, [-row - 0.33] * 2, color="#222222", lw=1, marker="|")
            middle = (span[0] + span[-1]) / 2
            ax.text(middle, -row - 0.36, plain(block, 12), ha="center", va="top", size=10)
    ax.set_yticks([-row for row in range(len(shipments))], list(shipments))
    ax.set_ylim(0.3 - len(shipments), 0.4)
    whole_numbers(ax.xaxis)
    return legend(ax)
