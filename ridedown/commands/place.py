"""`ridedown place`: the lowest-risk positions for the tank cars."""

from collections.abc import Mapping
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from kinematics.inputs.train import Vehicle, one_by_one
from kinematics.notices import InputError, Notice
from kinematics.statistics import TIE
from kinematics.words import capital, percent
from ridedown.arguments import File, Model, Source
from ridedown.commands.request import Request
from ridedown.output import plotting
from ridedown.output.answer import Answer, Figure, Product, Table, Tile
from ridedown.output.columns import by_input_key
from ridedown.output.plotting import BLUE, KIND_COLOURS, PURPLE, Axes
from ridedown.output.terminal import progress_bar
from ridedown.reading.models import load_models
from ridedown.reading.sources import is_name, name_of
from ridedown.views.risk_plots import by_position
from ridedown.views.shipments import (
    SOURCES,
    assumptions_of,
    basis_of,
    expected_amounts,
    meaning_of,
    named_shipments,
    period_of,
    shipment_notices,
    train_type_of,
)
from risk_chain import Placement, Shipment, ShipmentRisk, assess, place
from risk_chain.decisions.harm import release_frequency
from risk_chain.decisions.plans import models_for
from risk_chain.placement import rule
from risk_chain.placement.search import Objective

NOT_WEIGHED = (
    "In-train forces, yard risk, and the risk and cost of extra switching are not weighed in "
    "choosing the consist."
)
MEASURES = {
    "releases": "tank cars releasing",
    "residents": "residents in an evacuation zone",
    "people": "people affected",
}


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
    overrides = load_models([] if severity is None else [severity], request.intake)
    given, *others = named_shipments([source], request.settings, request.intake, overrides).values()
    if others:
        raise InputError.of(
            "several_plans",
            "{source} is several shipments, and only one can be placed at a time",
            source=name_of(source),
        )
    ((model_name, model),) = models_for(given, overrides).items()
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
    # With no car moved, the new consist would only repeat the given one.
    drawn = shipments if found.cars_moved else {"given": given}
    release_model, placed = risks["after"].release_model, found.shipment.consist
    basis = {
        "severity model": model_name,
        "release model": release_model,
        "train type": train_type_of(given),
    }
    stem = Path(source).stem if is_name(source) else "shipment"
    return Answer(
        title=f"Tank car placement: {given.name}",
        headline=_headline(found, buffer_cars),
        data={
            "severity": model_name,
            **basis_of(given, release_model),
            "objective": found.objective,
            **{
                when: expected_amounts(risks[when].mainline, "expected_")
                | {"expected_residents": risks[when].expected_residents, "objective_value": value}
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
        tiles=_tiles(found),
        tables=[
            *_risk_tables(given, found, risks, basis),
            _sketch_table(drawn),
            *_files(found),
        ],
        figures=[
            Figure(
                "consists", "The order of the vehicles, front to rear.", partial(consists, drawn)
            ),
            Figure(
                "positions",
                "The chance that each vehicle of the new consist derails, if the train does."
                + (
                    " It is lower for a block that is set off early."
                    if given.route.set_offs
                    else ""
                ),
                partial(by_position, {model_name: risks["after"].position_probability}, placed),
            ),
        ],
        inputs=[(given, given.resolved)],
        options=basis | {"objective": found.objective, "buffer cars": found.buffer_cars},
        notices=[
            *found.notices,
            *_about_residents(found, risks),
            *shipment_notices({given.name: given}, overrides),
        ],
        assumptions=[
            rule.CHECKED,
            rule.NOT_CHECKED,
            NOT_WEIGHED,
            *assumptions_of([given], overrides, request.units),
        ],
        sources=SOURCES,
        product=Product(found.shipment, "placed.toml", write, f"{stem}-placed"),
    )


def _headline(found: Placement, own_buffer: int | None) -> str:
    the_rule = rule.rule_name(own_buffer)
    measure = f"the number of {MEASURES[found.objective]} on the mainline"
    if not found.cars_moved:
        tried = "No other" if found.proven else "None that we tried"
        return f"Keep the given consist, which meets {the_rule}. {tried} lowers {measure}."
    effect = f"leaves {measure} unchanged"
    if found.reduction:
        verb = "cuts" if found.reduction > 0 else "raises"
        effect = f"{verb} {measure} by {percent(abs(found.reduction))}"
    new = "The best consist" if found.proven else "The best consist that we found"
    sentences = [f"{new} {effect}."]
    if found.breaches:
        sentences = [f"The given consist breaks {the_rule}.", f"{new} meets it, and {effect}."]
    if len(found.block_order) > 1:
        sentences.append(f"From the front, its blocks run {', '.join(found.block_order)}.")
    return " ".join(sentences)


def _tiles(found: Placement) -> list[Tile]:
    if not found.cars_moved:
        return []
    tiles = [Tile(str(found.cars_moved), "cars change position")]
    if found.reduction:
        label = f"{'more' if found.reduction < 0 else 'fewer'} {MEASURES[found.objective]}"
        tiles.insert(0, Tile(percent(abs(found.reduction)), label))
    return tiles


def _about_residents(found: Placement, risks: Mapping[str, ShipmentRisk]) -> list[Notice]:
    """Fewer cars releasing can mean more spills, or more of the worst commodity."""
    before, after = (risk.expected_residents or 0.0 for risk in risks.values())
    if found.objective == "residents" or after <= before * (1 + TIE):
        return []
    return [
        Notice.warning(
            "more_residents",
            "The new consist puts {rise:%} more residents in an evacuation zone. To place for "
            "them, give {--objective:residents}.",
            rise=after / before - 1,
        )
    ]


def _risk_tables(
    given: Shipment,
    found: Placement,
    risks: Mapping[str, ShipmentRisk],
    basis: Mapping[str, str],
) -> list[Table]:
    """What the choice rests on, and every figure as a file."""
    rows = []
    for when, risk in risks.items():
        row = {"consist": when, **expected_amounts(risk.mainline)}
        if given.hazard:
            row["people_affected"] = risk.expected_people_affected
        if given.yards:
            row["casualties_with_yards"] = risk.total.expected_casualties
        row["spills"] = release_frequency(risk.mainline)
        if given.gives_population:
            row["residents"] = risk.expected_residents
        rows.append(row)
    shown = ["consist", "tank_cars_derailed", "spills", "cars_releasing", "residents"]
    if found.objective == "people":
        shown.append("people_affected")
    compared = rows if found.cars_moved else [rows[0] | {"consist": "given"}]
    models = " ".join(f"{capital(name)}: {text}." for name, text in basis.items())
    return [
        Table.of_rows(
            f"Expected on the mainline, {period_of(given)}",
            [{key: row[key] for key in shown if key in row} for row in compared],
            key_columns=("consist", *shown[3:]),
            note=f"{meaning_of('residents')}\n{models}" if given.gives_population else models,
        ),
        Table.of_rows("Risk", rows, file="risk", reach="file"),
    ]


def _sketch_table(shipments: Mapping[str, Shipment]) -> Table:
    used = {_letter(group) for group in next(iter(shipments.values())).train}
    key = [f"{letter} {SYMBOLS[letter].name.lower()}" for letter in SYMBOLS if letter in used]
    return Table(
        f"Consists, front to rear ({', '.join(key)})",
        {"consist": list(shipments), "vehicles": list(map(_sketch, shipments.values()))},
        note="Of the placement rules in 49 CFR 174.85, only the buffers are checked. "
        + NOT_WEIGHED,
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
    rows = [by_input_key(group) for group in groups]
    moves = {"position": positions, "from_position": found.from_position}
    return [
        Table("Moves", moves, "moves", "file"),
        Table.of_rows("Consist", rows, file="placed-consist", reach="file"),
    ]


def consists(shipments: Mapping[str, Shipment]) -> Axes:
    """Each train on a row of its own, with its blocks named below it."""
    ax = plotting.axes(None, "Position in the train", height_in=1.4 + 0.9 * len(shipments))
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
