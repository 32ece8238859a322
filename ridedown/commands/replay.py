"""`ridedown replay`: find the accident, run one section of its train, and say what it rests on."""

import math
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from kinematics import RideDown, Scenario, simulate, simulate_head_end
from kinematics.head_end import trace_notices
from kinematics.inputs.train import one_by_one
from kinematics.inputs.validity import scenario_notices
from kinematics.notices import InputError, Notice
from kinematics.recorder import RecordedStop
from kinematics.units import FT, FT_LB, TONS
from kinematics.words import capital, counted, joined, readable
from ridedown.arguments import File, TableSource
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import FRA_RECORDS, Answer, Figure, Product, Table, Tile
from ridedown.output.columns import DISTANCE, ENERGY, SPEED, STOP_TIME, Column, Units
from ridedown.output.keys import key_name
from ridedown.reading.accidents import Accident, read_head_end_stop
from ridedown.reading.scenarios import load_scenario
from ridedown.reading.sources import is_name, is_table
from ridedown.views.piles import Piles
from ridedown.views.replay_page import head_end_scene, ride_down_scene
from ridedown.views.ride_down import (
    TIME,
    history_table,
    run_figures,
    stop_data,
    stop_words,
    trace_overlay,
    vehicle_energy,
    vehicle_name,
)
from risk_chain.energy.pile import Pile, hit_hardest, pile_of
from severity_models.pile_up import cars_derailed_interval

_SUMMARY = (
    Column("cars_past_pod", "Past the POD"),
    Column("cars_derailed", "Derailed"),
    ENERGY,
    STOP_TIME.headed("Time"),
    DISTANCE.headed("Run"),
)
_TOTALS = (
    Column("trailing_tons", "Trailing weight", TONS),
    Column("gross_tons", "Gross weight", TONS),
    Column("length_ft", "Length", FT),
)
_BUDGET = (
    Column("initial_ft_lb", "In: the train's motion at the start", FT_LB),
    Column("gravity_ft_lb", "In: gravity (negative uphill)", FT_LB),
    Column("handling_ft_lb", "In: power (negative for dynamic braking)", FT_LB),
    Column("brakes_ft_lb", "Out: air brakes", FT_LB),
    Column("blockage_ft_lb", "Out: pushing against the pile", FT_LB),
    Column("resistance_ft_lb", "Out: rolling, air and curve resistance", FT_LB),
)
_INTO_THE_PILE = Column("past_the_pod_ft_lb", "Out: carried into the pile", FT_LB)
_CHANCE = Column("release_probability", "Chance of release")
_RANGE = (
    "The range on the count is for a derailment that piles up. Its spread is fitted to FRA's "
    "records of mainline freight derailments."
)
_HEAD_END_ALONE = (
    "The head-end section loses no mass and meets no blockage. Time runs from the moment that the "
    "brake pipe parts, so the delays play no part."
)


def answer(
    request: Request,
    source: Any,
    head_end: bool,
    incident: str | int | None,
    railroad: str | None,
    year: int | None,
    write: File | None,
    trace: TableSource | None,
    offset: str | float | None,
) -> Answer:
    if offset is not None and trace is None:
        raise InputError.of("needs_trace", "{--offset} goes with {--trace}")
    if incident is not None:
        accident = _reported_accident(request, source, incident, railroad, year)
    elif railroad or year:
        raise InputError.of("needs_incident", "{--railroad} and {--year} go with {--incident}")
    else:
        accident = _described_accident(request, source)
    scenario, case = accident.scenario, accident.case
    # The published result holds only for the case as it was published.
    published = _declared(case.report) if case and not request.settings else None
    if head_end or accident.is_head_end:
        recorded = None if trace is None else read_head_end_stop(trace, offset, request.intake)
        found = _head_end(accident, recorded, request.units)
    elif trace is not None:
        raise InputError.of(
            "needs_head_end",
            "{--trace} goes with {--head-end}, for the lead locomotive's recorder. For one behind "
            "the point of derailment, use `fit`",
        )
    else:
        found = _ride_down(accident, published, request)

    provenance = [request.words(notice) for notice in accident.provenance]
    train, train_table = _train(accident, request)
    found.tables.insert(1, train_table)
    found.data |= {
        "name": accident.name,
        "train": train,
        "observed": _declared(accident.observed),
        "inputs": scenario.resolved().model_dump(mode="json"),
    }
    found.inputs = [(scenario, scenario.resolved)]
    found.assumptions = [*provenance, *found.assumptions]
    if case:
        found.data["report"] = published if case.report or accident.is_head_end else None
    found.notices += scenario_notices(scenario)
    if accident.record:
        found.data["incident"] = accident.record
        found.tables.append(Table.of_rows("The FRA record", [accident.record], reach="report"))
        found.sources.append(FRA_RECORDS)
    if accident.record or write is not None:
        comment = "\n".join(textwrap.fill(sentence, 98) for sentence in provenance)
        found.product = Product(
            accident.observed_scenario,
            "replayed.toml",
            write,
            comment=comment,
            links=request.intake.links,
        )
    return found


def _described_accident(request: Request, source: Any) -> Accident:
    try:
        return Accident.of(load_scenario(source, request.settings, request.intake))
    except InputError as error:
        if is_table(source) or (is_name(source) and any(Path(source).glob("*.csv*"))):
            raise InputError.of(
                "needs_incident",
                "{problem}. For FRA records, add {--incident} with the accident's number",
                problem=error.notice,
            ) from None
        raise


def _reported_accident(
    request: Request, files: Any, number: str | int, railroad: str | None, year: int | None
) -> Accident:
    # No other replay waits for the reader of FRA's records to load.
    from ridedown.reading.incidents import load_incident

    found = load_incident(files, number, railroad, year, request.settings, request.intake)
    return Accident(found.scenario.name, found.scenario, None, found.record, found.assumptions)


def _declared(
    values: Mapping[str, Any], columns: Iterable[Column] = (*_SUMMARY, SPEED)
) -> dict[str, Any]:
    """The same values, under the columns that know their units."""
    known = {str(column): column for column in columns}
    return {known.get(key, key): value for key, value in values.items()}


def _train(accident: Accident, request: Request) -> tuple[dict[str, Any], Table]:
    """The train's totals, as JSON and as a table."""
    consist = accident.scenario.consist
    totals = _declared(asdict(consist.totals), _TOTALS)
    totals["loaded_tank_cars"] = int(consist.is_loaded_tank.sum())
    assumed = [request.words(notice) for notice in accident.rebuilt]
    table = Table(
        "The train",
        {key: [total] for key, total in totals.items() if key != "gross_tons"},
        file="train",
        key_columns=("locomotives", "cars", "trailing_tons", "length_ft", "loaded_tank_cars"),
        note=" ".join(assumed),
    )
    return totals | {"assumptions": assumed}, table


# The train behind the point of derailment, running into the pile.


def _ride_down(accident: Accident, published: dict[str, float] | None, request: Request) -> Answer:
    scenario, units, observed = (
        accident.scenario,
        request.units,
        accident.observed.get("cars_derailed"),
    )
    run = simulate(scenario)
    pile = pile_of(scenario, run)
    is_possible = observed and observed <= scenario.residual_length
    observed_pile = pile_of(scenario, run, observed) if is_possible else None
    piles = Piles(
        accident, pile, observed_pile, cars_derailed_interval(scenario), hit_hardest(scenario, run)
    )

    summary: dict[str, Any] = {column: getattr(run, column) for column in _SUMMARY}
    budget = _declared(asdict(run.energy_budget), _BUDGET)
    vehicles = _vehicle_table(scenario, run, pile)
    # A headline has room for three sentences, and that it is a fit matters more than the last.
    a_fit, hardest = _a_fit(scenario.fitted), piles.hardest_sentence(units)
    sentences = [_count_sentence(run, piles, units), piles.tank_sentence(), a_fit or hardest]
    return Answer(
        title=accident.name,
        headline=" ".join(filter(None, sentences)),
        data={
            **summary,
            "cars_derailed_interval": piles.interval,
            "outcome": run.outcome,
            "tank_cars": piles.data(),
            "vehicles": [
                {key: value for key, value in row.items() if key != _CHANCE or value is not None}
                for row in vehicles.rows()
            ],
            "energy_budget": budget,
        },
        tiles=_tiles(run, piles, units),
        tables=[
            _summary_table(accident, summary, published, request),
            piles.table(note=hardest if a_fit else ""),
            vehicles,
            Table.of_rows(
                "Where the energy came from, and where it went",
                [budget | {_INTO_THE_PILE: run.energy_ft_lb}],
                reach="report",
            ),
            history_table(run.history),
        ],
        figures=[
            Figure(
                "energy",
                "The kinetic energy that each vehicle carried into the pile. Unlike car numbers, "
                "positions count the locomotives.",
                partial(vehicle_energy, run.vehicles, scenario.consist, units),
                on_page=run.cars_derailed > 1,
            ),
            *piles.figures(),
            *run_figures(scenario, run.history, run.cars_derailed, units),
        ],
        notices=[
            *_outside_range(piles),
            *accident.cautions,
            *(notice for pile in piles.distinct.values() for notice in pile.notices),
        ],
        assumptions=[
            *assumptions.RIDE_DOWN,
            _RANGE,
            *map(request.words, _release_assumptions(piles)),
        ],
        animation=partial(ride_down_scene, run, piles, units),
    )


def _count_sentence(run: RideDown, piles: Piles, units: Units) -> str:
    start = f"At {units.amount(SPEED, piles.accident.scenario.speed_mph, 3)}"
    count, observed = run.cars_derailed, piles.accident.observed.get("cars_derailed")
    spread = f" ({piles.range_words()})" if piles.range_words() else ""
    if piles.leading is piles.observed:
        real = counted(observed, "vehicle")
        return f"{start}, {real} really derailed, where the model gives {count:,}{spread}."
    if run.outcome == "all_derailed":
        text = f"{start}, the train derails to its very end, {counted(count, 'vehicle')}{spread}"
    else:
        text = f"{start}, about {count:,} {_derail(count)}{spread}"
    return f"{text}; {observed} did." if observed else f"{text}."


def _a_fit(keys: Sequence[str]) -> str:
    if not keys:
        return ""
    return (
        f"This is a fit and not a prediction, since the {joined(map(key_name, keys))} "
        f"{'was' if len(keys) == 1 else 'were'} fitted to this accident."
    )


def _outside_range(piles: Piles) -> list[Notice]:
    if piles.leading is piles.computed:
        return []
    facts = {"observed": piles.leading.vehicles, "range": piles.interval}
    if piles.leading.vehicles < piles.computed.vehicles:
        template = (
            "Fewer vehicles derailed than in nine such pile-ups in ten. They may have stayed "
            "upright and in line, or the brakes may already have been on. The model assumes a "
            "pile-up, so its energy and its figures for each vehicle do not describe this accident."
        )
        return [Notice.warning("fewer_than_range", template, **facts)]
    template = (
        "More vehicles derailed than in nine such pile-ups in ten. The first car may have been "
        "dragged far before the train parted, the cars may have derailed in several groups, or the "
        "pile may have given way, as on a bridge. Check the speed and the grade too."
    )
    return [Notice.warning("more_than_range", template, **facts)]


def _derail(count: int) -> str:
    return "vehicle derails" if count == 1 else "vehicles derail"


def _release_assumptions(piles: Piles) -> list[Notice]:
    if not any(pile.releases for pile in piles.distinct.values()):
        return []
    from risk_chain.energy.one_derailment import release_assumptions

    return release_assumptions()


def _tiles(run: RideDown, piles: Piles, units: Units) -> list[Tile]:
    count, observed = run.cars_derailed, piles.accident.observed.get("cars_derailed")
    details = [piles.range_words(), f"{observed} observed" if observed else ""]
    count_tile = Tile(f"{count:,}", _derail(count), "; ".join(filter(None, details)))
    if piles.leading is piles.observed:
        label = f"{'vehicle' if observed == 1 else 'vehicles'} really derailed"
        model = f"the model gives {readable(piles.interval)}"
        return [Tile(f"{observed:,}", label, model), *piles.tiles()]
    time, distance = units.amount(TIME, run.stop_time_s, 2), units.amount(FT, run.distance_ft, 2)
    energy = readable(units.shown(ENERGY, run.energy_ft_lb), 2)
    return [
        count_tile,
        *piles.tiles(),
        Tile(energy, f"{units.symbol(ENERGY)} into the pile", f"in {time}, over {distance}"),
    ]


def _summary_table(
    accident: Accident,
    summary: dict[str, Any],
    published: dict[str, float] | None,
    request: Request,
) -> Table:
    # A recorded stop is the head end's, and says nothing of the ride-down.
    seen = {key: count for key, count in accident.observed.items() if key == "cars_derailed"}
    sources = {"Computed": summary, "The report's model": published, "Observed": seen}
    first = vehicle_name(accident.scenario.consist, accident.scenario.point_of_derailment)
    note = f"{capital(first)} derails first, at the point of derailment (POD)."
    if accident.case and not accident.case.report:
        note += f" {request.words(accident.case.remark)}"
    return Table.of_rows(
        "Summary",
        [{"source": source, **row} for source, row in sources.items() if row],
        file="summary",
        key_columns=("source", "cars_past_pod", "cars_derailed", "energy_ft_lb"),
        note=note,
    )


def _vehicle_table(scenario: Scenario, run: RideDown, pile: Pile) -> Table:
    consist, index = scenario.consist, run.vehicles.position - 1
    vehicles = one_by_one(scenario.train)[index[0] : index[-1] + 1]
    columns: dict[str, Any] = {
        "position": run.vehicles.position,
        Column("car_number", "Car"): [car or None for car in consist.car_numbers[index].tolist()],
        "kind": [vehicle.kind for vehicle in vehicles],
    }
    if any(vehicle.name for vehicle in vehicles):
        columns["name"] = [vehicle.name or "" for vehicle in vehicles]
    columns |= {column: getattr(run.vehicles, column) for column in (TIME, SPEED, ENERGY)}
    note = ""
    if pile.releases:
        chances = pile.releases.release_probability.tolist()
        columns[_CHANCE] = [None if math.isnan(chance) else chance for chance in chances]
        note = "Tank cars are marked. How the chance of release is shared among them is assumed."
    elif pile.tank_cars:
        columns[_CHANCE] = [None] * len(vehicles)
    return Table(
        "Each vehicle as it reaches the point of derailment",
        columns,
        "vehicles",
        key_columns=("position", "car_number", "kind", "speed_mph", "release_probability"),
        marked=consist.is_tank[index],
        note=note,
    )


# The section ahead of the point of derailment, braking alone.


def _head_end(accident: Accident, trace: RecordedStop | None, units: Units) -> Answer:
    scenario, seen = accident.scenario, accident.observed
    recorded: dict[str, Any] = {key: seen[key] for key in (STOP_TIME, DISTANCE) if key in seen}
    if trace:
        scenario, recorded = scenario.replace({"speed_mph": trace.initial_mph}), stop_data(trace)
    elif accident.case and scenario.speed_mph == accident.case.scenario.speed_mph:
        # The emergency application came after the derailment, and may have been at another speed.
        scenario = scenario.replace({"speed_mph": seen.get("speed_mph", scenario.speed_mph)})
    stop = simulate_head_end(scenario)
    computed = stop_data(stop)
    rows = {"Recorded": recorded, "Computed": computed}
    found = Answer(
        title=accident.name,
        headline=_head_end_headline(scenario, computed, recorded, units),
        data={
            SPEED: scenario.speed_mph,
            **computed,
            "outcome": stop.outcome,
            "recorded": recorded or None,
        },
        tables=[
            Table.of_rows(
                "Summary",
                [{"source": source, **row} for source, row in rows.items() if row],
                file="summary",
                reach="terminal" if any([*computed.values(), *recorded.values()]) else "file",
            ),
            history_table(stop.history),
        ],
        figures=run_figures(scenario, stop.history, 0, units),
        assumptions=[_HEAD_END_ALONE, *assumptions.BRAKES_AND_DRAG],
        animation=partial(head_end_scene, scenario, stop.history, units),
    )
    for key, label in ((STOP_TIME, "to stop"), (DISTANCE, "run while braking")):
        model, real = (stop_words({key: row.get(key)}, units) for row in (computed, recorded))
        if model:
            found.tiles.append(Tile(model, label, f"{real} recorded" if real else ""))
    if trace:
        runs, event = {"Computed": stop.history}, "emergency application"
        draw = partial(trace_overlay, runs, trace.time_s, trace.speed_mph, event, units)
        found.figures.insert(0, Figure("overlay", "The recorded and the computed stop.", draw))
        found.animation = None
        found.notices = trace.head_end_notices(accident.scenario.speed_mph)
        found.notices += trace_notices(scenario, trace)
    return found


def _head_end_headline(
    scenario: Scenario, computed: Mapping[str, Any], recorded: Mapping[str, Any], units: Units
) -> str:
    section = f"the {counted(scenario.point_of_derailment - 1, 'vehicle')} ahead of the derailment"
    start = f"In emergency braking from {units.amount(SPEED, scenario.speed_mph, 3)}"
    if model := stop_words(computed, units):
        sentences = [f"{start}, the model stops {section} in {model}."]
    else:
        sentences = [f"{start}, the head end never stops: nothing holds {section} on this grade."]
    if real := stop_words(recorded, units):
        sentences.append(f"The recorded stop took {real}.")
    # The delays and the blockage play no part ahead of the derailment.
    sentences.append(_a_fit([key for key in scenario.fitted if key == "brakes.car_force_lb"]))
    return " ".join(filter(None, sentences))
