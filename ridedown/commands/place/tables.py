"""The tables of `ridedown place`."""

from collections.abc import Mapping
from itertools import groupby

import numpy as np

from kinematics.inputs.train import one_by_one
from ridedown.commands.place.plots import SORTS, letter_of
from ridedown.commands.place.words import NOT_WEIGHED
from ridedown.commands.risk.tables import expected_amounts, period_of
from ridedown.output.answer import Table
from ridedown.output.words import joined, sentence
from risk_chain import Placement, Shipment, ShipmentRisk
from risk_chain.placement.rule import NOT_CHECKED


def risks(given: Shipment, found: Mapping[str, ShipmentRisk], used: Mapping[str, str]) -> Table:
    rows = [
        {"consist": when, **expected_amounts(risk.mainline)}
        | ({"people_affected": risk.expected_people_affected} if given.hazard else {})
        | ({"casualties_with_yards": risk.total.expected_casualties} if given.yards else {})
        for when, risk in found.items()
    ]
    return Table.of_rows(
        f"Expected on the mainline, {period_of(given)}",
        rows,
        file="risk",
        key_columns=("consist", "cars_releasing", "people_affected" if given.hazard else "gallons"),
        note=sentence(joined(f"the {what} is {value}" for what, value in used.items())),
    )


def sketches(shipments: Mapping[str, Shipment]) -> Table:
    letters = {letter_of(group) for group in shipments["before"].train}
    key = ", ".join(f"{letter} {SORTS[letter][0].lower()}" for letter in SORTS if letter in letters)
    return Table(
        f"Consists, front to rear ({key})",
        {"consist": list(shipments), "vehicles": [_sketch(each) for each in shipments.values()]},
        note=f"{NOT_WEIGHED} {NOT_CHECKED}",
    )


def _sketch(shipment: Shipment) -> str:
    """Runs of like vehicles, as in "2L [A] 5c 15T"."""
    words, last_block = [], None
    vehicles = one_by_one(shipment.train)
    for (block, letter), run in groupby(vehicles, lambda each: (each.block, letter_of(each))):
        if block and block != last_block:
            words.append(f"[{block}]")
        words.append(f"{len(list(run))}{letter}")
        last_block = block
    return " ".join(words)


def files(found: Placement) -> list[Table]:
    positions = np.arange(1, len(found.from_position) + 1)
    groups = [
        group.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        for group in found.shipment.train
    ]
    moves = {"position": positions, "from_position": found.from_position}
    return [
        Table("Moves", moves, "moves", "file"),
        Table.of_rows("Consist", groups, file="placed-consist", reach="file"),
    ]
