"""`ridedown place`: the lowest-risk positions for the tank cars."""

import json
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from kinematics.inputs import InputError
from kinematics.inputs.train import one_by_one
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.commands.risk import plots
from ridedown.commands.risk.answer import SOURCES, warnings_of
from ridedown.commands.risk.tables import expected_amounts
from ridedown.commands.severity.answer import model_notes
from ridedown.commands.signature import File
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from risk_chain import Shipment, assess
from risk_chain import place as best_placement
from risk_chain.placement.search import Objective


def place(
    request: Request,
    file: Any,
    severity: Any,
    buffer_cars: int | None,
    keep_block_order: bool,
    objective: Objective,
    write: File | None,
) -> Answer:
    given, *others = load_shipments(file, request.settings, request.intake)
    if others:
        raise InputError(f"{file} is several plans; name one, such as 4-mmgel")
    path = request.destination(write, "placed.toml", f"{Path(file).stem}-placed")
    models = load_models([severity], request.intake)
    with progress_bar("Searching", None) as advance:
        found = best_placement(
            given,
            models[severity],
            buffer_cars=buffer_cars,
            keep_block_order=keep_block_order,
            objective=objective,
            progress=advance,
        )
    shipments = {"before": given, "after": found.shipment}
    risks = {when: assess(each, models[severity]) for when, each in shipments.items()}
    rows = [{"consist": when, **expected_amounts(risk.mainline)} for when, risk in risks.items()]
    if given.yards:
        for row, risk in zip(rows, risks.values(), strict=True):
            row["casualties_with_yards"] = risk.total.expected_casualties
    change = found.after / found.before - 1 if found.before else 0.0
    measure = "people affected" if objective == "people" else "releases"
    verdict = "No consist that was tried beats the given one."
    if change:
        verb = "cuts" if change < 0 else "raises"
        verdict = f"The new consist {verb} the expected mainline {measure} by {abs(change):.1%}."
    order = (
        f" From the front, the blocks run {', '.join(found.block_order)}."
        if found.block_order
        else ""
    )
    placed = found.shipment.consist
    drawn = {
        when.capitalize(): (each.consist, [car.block for car in one_by_one(each.train)])
        for when, each in shipments.items()
    }
    document = found.shipment.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    positions = np.arange(1, len(placed) + 1)
    return Answer(
        title=f"Tank car placement: {given.name}",
        headline=f"{verdict}{order} {assumptions.PLACEMENT}",
        data={
            "severity": severity,
            "objective": objective,
            **{
                when: expected_amounts(risk.mainline, "expected_")
                | {"objective_value": getattr(found, when)}
                for when, risk in risks.items()
            },
            "reduction": -change,
            "block_order": found.block_order,
            "buffer_cars": found.buffer_cars,
            "tank_positions": positions[placed.is_loaded_tank],
            "from_position": found.from_position,
            "file": path and str(path),
            "not_weighed": assumptions.PLACEMENT,
        },
        tables=[
            Table.of_rows("Expected on the mainline, for all the trains", rows, file="risk"),
            Table.of_rows(
                "Consists, front to rear (L locomotive, T loaded tank car, c other car)",
                [{"consist": when, "vehicles": _sketch(each)} for when, each in shipments.items()],
            ),
            Table(
                "Moves",
                {"position": positions, "from_position": found.from_position},
                "moves",
                "file",
            ),
            Table.of_rows("Consist", document["train"], file="placed-consist", reach="file"),
        ],
        figures=[
            Figure(
                "consists", "The given consist and the new one.", partial(plots.consists, drawn)
            ),
            Figure(
                "positions",
                "The chance that each vehicle derails, over the new consist.",
                partial(plots.by_position, {severity: risks["after"].position_probability}, placed),
            ),
        ],
        inputs=[(given, given.resolved)],
        options={"severity": severity, "objective": objective, "buffer cars": found.buffer_cars},
        warnings=found.warnings + warnings_of({given.name: given}, models),
        assumptions=[assumptions.PLACEMENT, *assumptions.RISK, *model_notes(models)],
        sources=SOURCES,
        deliverables={
            path: json.dumps(document, indent=2)
            if path.suffix == ".json"
            else tomli_w.dumps(document)
        }
        if path
        else {},
    )


def _sketch(shipment: Shipment) -> str:
    """Runs of like vehicles, as in "2L [A] 5c 15T"."""
    consist, words, last_block = shipment.consist, [], None
    letters = np.select([consist.is_locomotive, consist.is_loaded_tank], ["L", "T"], "c")
    blocks = (vehicle.block for vehicle in one_by_one(shipment.train))
    for (block, letter), run in groupby(zip(blocks, letters, strict=True)):
        if block and block != last_block:
            words.append(f"[{block}]")
        words.append(f"{len(list(run))}{letter}")
        last_block = block
    return " ".join(words)
