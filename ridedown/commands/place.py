"""`ridedown place`: the lowest-risk positions for the tank cars."""

from collections.abc import Mapping
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from kinematics.inputs.train import Vehicle, one_by_one
from kinematics.notices import InputError
from kinematics.words import capital, percent
from ridedown.arguments import File, Model, Source
from ridedown.commands.request import Request
from ridedown.output import plotting
from ridedown.output.answer import Answer, Figure, Product, Table, Tile
from ridedown.output.columns import Column
from ridedown.output.plotting import BLUE, KIND_COLOURS, PURPLE, Axes
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from ridedown.reading.sources import is_name, name_of
from ridedown.views.risk_plots import by_position
from ridedown.views.shipments import (
    SOURCES,
    assumptions_of,
    basis_of,
    expected_amounts,
    period_of,
    shipment_notices,
    train_type_of,
)
from risk_chain import Placement, Shipment, ShipmentRisk, assess, place
from risk_chain.placement import rule
from risk_chain.placement.search import Objective

NOT_WEIGHED = (
    "In-train forces, yard risk, and the risk and cost of extra switching are not weighed in "
    "choosing the consist."
)
MEASURES = {"releases": "tank cars releasing", "people": "people affected"}


class Symbol(NamedTuple):
    """How a sort of vehicle is drawn. Heights differ so that the sorts can be told in grey."""

    name: str
    colour: str
    height: float


SYMBOLS = {
    "L": Symbol("Locomotive", KIND_COLOURS["locomotive"], 0.5),
    "T": Symbol("Loaded tank", KIND_COLOURS["tank"], 0.4),
    "r": Symbol("Empty tank", PURPLE, 0.32),
    "c": Symbol("Other car", KIND_COLOURS["car"], 0.25),
    "K": Symbol("Caboose", BLUE, 0.5),
}


def answer(
    request: Request,
    source: Source,
    severity: Model | None,
    buffer_cars: int | None,
    keep_block_order: bool,
    objective: Objective,
    write: File | None,
) -> Answer:
    given, *others = load_shipments(source, request.settings, request.intake)
    if others:
        raise InputError.of(
            "several_plans",
            "{source} is several plans; name one, such as 4-mmgel",
            source=name_of(source),
        )
    models = load_models([severity or "tg"], request.intake)
    ((model_name, model),) = models.items()
    with progress_bar("Searching", None) as advance:
        found = place(
            given,
            model,
            buffer_cars=buffer_cars,
            keep_block_order=keep_block_order,
            objective=objective,
            progress=advance,
        )
    shipments = {"before": given, "after": found.shipment}
    risks = {when: assess(shipment, model) for when, shipment in shipments.items()}
    release_model, placed = risks["after"].release_model, found.shipment.consist
    basis = {
        "severity model": model_name,
        "release model": release_model,
        "train type": train_type_of(given),
    }
    stem = Path(source).stem if is_name(source) else "shipment"
    return Answer(
        title=f"Tank car placement: {given.name}",
        headline=_headline(found, objective, buffer_cars),
        data={
            "severity": model_name,
            **basis_of(given, release_model),
            "objective": objective,
            **{
                when: expected_amounts(risks[when].mainline, "expected_")
                | {"objective_value": value}
                for when, value in (("before", found.before), ("after", found.after))
            },
            "reduction": found.reduction,
            "proven": found.proven,
            "breaches": list(found.breaches),
            "block_order": found.block_order,
            "buffer_cars": found.buffer_cars,
            "tank_positions": np.flatnonzero(placed.is_loaded_tank) + 1,
            "from_position": found.from_position,
            "not_weighed": f"{NOT_WEIGHED} {rule.NOT_CHECKED}",
        },
        tiles=_tiles(found, objective),
        tables=[_risk_table(given, risks, basis), _sketch_table(shipments), *_files(found)],
        figures=[
            Figure("consists", "The given consist and the new one.", partial(consists, shipments)),
            Figure(
                "positions",
                "The chance that each vehicle of the new consist derails, if the train does. "
                "It steps down where a block has been set off along the route.",
                partial(by_position, {model_name: risks["after"].position_probability}, placed),
            ),
        ],
        inputs=[(given, given.resolved)],
        options=basis | {"objective": objective, "buffer cars": found.buffer_cars},
        notices=[*found.notices, *shipment_notices({given.name: given}, models)],
        assumptions=[
            rule.CHECKED,
            rule.NOT_CHECKED,
            NOT_WEIGHED,
            *assumptions_of([given], models, request.units),
        ],
        sources=SOURCES,
        product=Product(found.shipment, "placed.toml", write, f"{stem}-placed"),
    )


def _headline(found: Placement, objective: Objective, own_buffer: int | None) -> str:
    the_rule = rule.rule_name(own_buffer)
    measure = f"the expected number of {MEASURES[objective]} on the mainline"
    only_buffers = "Of the placement rules in 49 CFR 174.85, only the buffers are checked."
    if not found.cars_moved:
        tried = "No other" if found.proven else "None that we tried"
        return (
            f"Keep the given consist, which meets {the_rule}. {tried} that meets it lowers "
            f"{measure}. {only_buffers}"
        )
    effect = f"leaves {measure} unchanged"
    if found.reduction:
        verb = "cuts" if found.reduction > 0 else "raises"
        effect = f"{verb} {measure} by {percent(abs(found.reduction))}"
    sentences = [f"The new consist {effect}."]
    if found.breaches:
        sentences = [f"The given consist breaks {the_rule}. The new one meets it, and {effect}."]
    if len(found.block_order) > 1:
        sentences.append(f"From the front, the blocks run {', '.join(found.block_order)}.")
    if not found.proven:
        sentences.append("It is the best that we found, and may not be the best of all.")
    return " ".join([*sentences, only_buffers])


def _tiles(found: Placement, objective: Objective) -> list[Tile]:
    direction = "more" if found.reduction < 0 else "fewer"
    return [
        Tile(percent(abs(found.reduction)), f"{direction} {MEASURES[objective]}"),
        Tile(str(found.cars_moved), "cars change position"),
        Tile(str(found.buffer_cars), "car buffer", "at least, for every loaded tank car"),
    ]


def _risk_table(
    given: Shipment, risks: Mapping[str, ShipmentRisk], basis: Mapping[str, str]
) -> Table:
    rows = []
    for when, risk in risks.items():
        row = {"consist": when, **expected_amounts(risk.mainline)}
        if given.hazard:
            row["people_affected"] = risk.expected_people_affected
        if given.yards:
            row["casualties_with_yards"] = risk.total.expected_casualties
        rows.append(row)
    return Table.of_rows(
        f"Expected on the mainline, {period_of(given)}",
        rows,
        file="risk",
        key_columns=("consist", "cars_releasing", "people_affected" if given.hazard else "gallons"),
        note="The severity model is {}, the release model is {} and the train type is {}.".format(
            *basis.values()
        ),
    )


def _sketch_table(shipments: Mapping[str, Shipment]) -> Table:
    used = {_letter(group) for group in shipments["before"].train}
    key = [f"{letter} {SYMBOLS[letter].name.lower()}" for letter in SYMBOLS if letter in used]
    return Table(
        f"Consists, front to rear ({', '.join(key)})",
        {"consist": list(shipments), "vehicles": list(map(_sketch, shipments.values()))},
        note=f"{NOT_WEIGHED} {rule.NOT_CHECKED}",
    )


def _sketch(shipment: Shipment) -> str:
    """Runs of like vehicles, as in "2L [A] 5c 15T"."""
    words, last_block = [], None
    sorts = [(vehicle.block, _letter(vehicle)) for vehicle in one_by_one(shipment.train)]
    for (block, letter), run in groupby(sorts):
        if block and block != last_block:
            words.append(f"[{block}]")
        words.append(f"{len(list(run))}{letter}")
        last_block = block
    return " ".join(words)


def _letter(vehicle: Vehicle) -> str:
    if vehicle.kind == "tank":
        return "T" if vehicle.resolved().loaded else "r"
    if vehicle.kind == "locomotive":
        return "L"
    return "K" if vehicle.caboose else "c"


def _files(found: Placement) -> list[Table]:
    positions = np.arange(1, len(found.from_position) + 1)
    groups = [
        group.model_dump(mode="json", exclude_unset=True, exclude_none=True)
        for group in found.shipment.train
    ]
    rows: list[dict[str, Any]] = [
        {Column.of_input(key): value for key, value in group.items()} for group in groups
    ]
    moves = {"position": positions, "from_position": found.from_position}
    return [
        Table("Moves", moves, "moves", "file"),
        Table.of_rows("Consist", rows, file="placed-consist", reach="file"),
    ]


def consists(shipments: Mapping[str, Shipment], ax: Axes | None = None) -> Axes:
    """Each train on a row of its own, with its blocks named below it."""
    ax = plotting.axes(ax, "Position in the train", height_in=1.4 + 0.9 * len(shipments))
    ax.grid(False)
    for row, shipment in enumerate(shipments.values()):
        vehicles = one_by_one(shipment.train)
        letters = np.array([_letter(vehicle) for vehicle in vehicles])
        for letter, symbol in SYMBOLS.items():
            if len(positions := np.flatnonzero(letters == letter) + 1):
                label = None if row else symbol.name
                ax.bar(positions, symbol.height, 0.8, -row - 0.25, color=symbol.colour, label=label)
        blocks = np.array([vehicle.block for vehicle in vehicles], object)
        for block in filter(None, dict.fromkeys(blocks)):
            first, last = np.flatnonzero(blocks == block)[[0, -1]] + 1
            ax.plot([first - 0.5, last + 0.5], [-row - 0.33] * 2, color="#222222", lw=1, marker="|")
            name = plotting.plain(block, 12)
            ax.text((first + last) / 2, -row - 0.36, name, ha="center", va="top", size=10)
    ax.set_yticks([-row for row in range(len(shipments))], list(map(capital, shipments)))
    ax.set_ylim(0.3 - len(shipments), 0.4)
    plotting.whole_numbers(ax.xaxis)
    return plotting.legend(ax)
