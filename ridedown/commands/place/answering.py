"""`ridedown place`: the lowest-risk positions for the tank cars."""

from functools import partial
from pathlib import Path

import numpy as np

from kinematics.inputs import InputError
from ridedown.arguments import File, Model, Source
from ridedown.commands.place import plots, tables, words
from ridedown.commands.request import Request
from ridedown.commands.risk.answering import SOURCES
from ridedown.commands.risk.data import basis_of
from ridedown.commands.risk.notes import assumptions_of, train_type_of, warnings_of
from ridedown.commands.risk.plots import by_position
from ridedown.commands.risk.tables import expected_amounts
from ridedown.output.answer import Answer, Figure, Product
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from ridedown.reading.sources import is_name, name_of
from risk_chain import assess
from risk_chain import place as best_placement
from risk_chain.placement import rule
from risk_chain.placement.search import Objective


def place(
    request: Request,
    source: Source,
    severity: Model,
    buffer_cars: int | None,
    keep_block_order: bool,
    objective: Objective,
    write: File | None,
) -> Answer:
    given, *others = load_shipments(source, request.settings, request.intake)
    if others:
        raise InputError(f"{name_of(source)} is several plans; name one, such as 4-mmgel")
    models = load_models([severity], request.intake)
    ((model_name, model),) = models.items()
    with progress_bar("Searching", None) as advance:
        found = best_placement(
            given,
            model,
            buffer_cars=buffer_cars,
            keep_block_order=keep_block_order,
            objective=objective,
            progress=advance,
        )
    shipments = {"before": given, "after": found.shipment}
    risks = {when: assess(each, model) for when, each in shipments.items()}
    release_model, placed = risks["after"].release_model, found.shipment.consist
    options = {
        "severity model": model_name,
        "release model": release_model,
        "train type": train_type_of(given),
    }
    stem = Path(source).stem if is_name(source) else "shipment"
    drawn = {"Before": given, "After": found.shipment}
    return Answer(
        title=f"Tank car placement: {given.name}",
        headline=f"{words.verdict(found, objective, buffer_cars)} {words.ONLY_BUFFERS}",
        data={
            "severity": model_name,
            **basis_of(given, release_model),
            "objective": objective,
            **{
                when: expected_amounts(risk.mainline, "expected_")
                | {"objective_value": getattr(found, when)}
                for when, risk in risks.items()
            },
            "reduction": words.reduction(found),
            "proven": found.proven,
            "breaches": list(found.breaches),
            "block_order": found.block_order,
            "buffer_cars": found.buffer_cars,
            "tank_positions": np.flatnonzero(placed.is_loaded_tank) + 1,
            "from_position": found.from_position,
            "not_weighed": f"{words.NOT_WEIGHED} {rule.NOT_CHECKED}",
        },
        tiles=words.tiles(found, objective),
        tables=[
            tables.risks(given, risks, options),
            tables.sketches(shipments),
            *tables.files(found),
        ],
        figures=[
            Figure(
                "consists", "The given consist and the new one.", partial(plots.consists, drawn)
            ),
            Figure(
                "positions",
                "The chance that each vehicle of the new consist derails, if the train does. "
                "It steps down where a block has been set off along the route.",
                partial(by_position, {model_name: risks["after"].position_probability}, placed),
            ),
        ],
        inputs=[(given, given.resolved)],
        options=options | {"objective": objective, "buffer cars": found.buffer_cars},
        warnings=found.warnings + warnings_of({given.name: given}, models),
        assumptions=[
            rule.CHECKED,
            rule.NOT_CHECKED,
            words.NOT_WEIGHED,
            *assumptions_of([given], models),
        ],
        sources=SOURCES,
        product=Product(found.shipment, "placed.toml", write, f"{stem}-placed"),
    )
