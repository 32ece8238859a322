"""The train behind the point of derailment, running into the pile."""

from dataclasses import asdict
from functools import partial
from typing import Any

from kinematics import RideDown, Scenario, simulate
from kinematics.inputs.train import one_by_one
from ridedown.commands import assumptions
from ridedown.commands.replay import plots, scene, tank_summary
from ridedown.commands.replay.accident import Accident, vehicle_name
from ridedown.commands.replay.tank_cars import TankCars, release_assumptions
from ridedown.output.answer import Answer, Figure, Table, Tile
from ridedown.output.units import Units
from ridedown.output.words import counted, sentence

_SUMMARY = ("cars_past_pod", "cars_derailed", "energy_ft_lb", "stop_time_s", "distance_ft")
_ENERGY = {
    "initial_ft_lb": "In: the train's motion at the start",
    "gravity_ft_lb": "In: gravity (negative uphill)",
    "handling_ft_lb": "In: power (negative for dynamic braking)",
    "brakes_ft_lb": "Out: air brakes",
    "blockage_ft_lb": "Out: pushing against the pile",
    "resistance_ft_lb": "Out: rolling, air and curve resistance",
    "past_the_pod_ft_lb": "Out: carried into the pile",
}


def ride_down_answer(
    accident: Accident, published: dict[str, float] | None, units: Units
) -> Answer:
    scenario, observed = accident.scenario, accident.observed.get("cars_derailed")
    run = simulate(scenario)
    tanks = TankCars.of(accident, run)
    has_releases = tanks.computed or tanks.as_observed
    summary = {key: getattr(run, key) for key in _SUMMARY}
    vehicles, budget = _vehicle_table(scenario, run, tanks), asdict(run.energy_budget)
    return Answer(
        title=accident.name,
        headline=" ".join(
            [_headline(scenario, run, observed, units), *tank_summary.sentences(tanks, units)]
        ),
        data={
            **summary,
            "outcome": run.outcome,
            "tank_cars": tanks.data(),
            "vehicles": [_without_a_blank_chance(row) for row in vehicles.rows()],
            "energy_budget": budget,
        },
        tiles=_tiles(run, observed, tanks, units),
        tables=[
            _summary_table(accident, summary, published),
            tank_summary.table(tanks),
            vehicles,
            Table.of_rows(
                "Where the energy came from, and where it went",
                [budget | {"past_the_pod_ft_lb": run.energy_ft_lb}],
                reach="report",
                headings=_ENERGY,
            ),
            Table("Time history", asdict(run.history), "history", "file"),
        ],
        figures=[
            Figure(
                "energy",
                "The kinetic energy that each vehicle carried into the pile. Unlike car numbers, "
                "positions count the locomotives.",
                partial(plots.vehicle_energy, run.vehicles, scenario.consist, units=units),
            ),
            *tank_summary.figures(tanks),
            *plots.shown_by_the_scene(scenario, run.history, run.cars_derailed, units),
        ],
        warnings=[*_far_fewer(accident, run), *tanks.warnings],
        assumptions=[*assumptions.RIDE_DOWN, *(release_assumptions() if has_releases else ())],
        animation=partial(scene.ride_down_scene, scenario, run, tanks, units),
    )


def _headline(scenario: Scenario, run: RideDown, observed: int | None, units: Units) -> str:
    start = f"At {units.amount('speed_mph', scenario.speed_mph)}"
    seen = f" ({observed} observed)" if observed else ""
    energy = f"carrying {units.amount('energy_ft_lb', run.energy_ft_lb)} into the pile"
    if run.outcome == "all_derailed":
        count = counted(run.cars_derailed, "vehicle")
        return f"{start}, the train derails to its very end: {count}{seen}, {energy}."
    return f"{start}, {run.cars_derailed:,} {_derail(run.cars_derailed)}{seen}, {energy}."


def _far_fewer(accident: Accident, run: RideDown) -> list[str]:
    """The records hold every derailment, and not only the pile-ups that people replay by hand."""
    reported = accident.record.get("cars_derailed")
    if not reported or run.cars_derailed < 2 * reported + 3:
        return []
    return [
        "Far fewer vehicles derailed than the model gives. It assumes a pile-up, and this train "
        "may have stayed upright and in line."
    ]


def _derail(count: int) -> str:
    return "vehicle derails" if count == 1 else "vehicles derail"


def _tiles(run: RideDown, observed: int | None, tanks: TankCars, units: Units) -> list[Tile]:
    count, energy = run.cars_derailed, units.amount("energy_ft_lb", run.energy_ft_lb)
    number, _, unit = energy.partition(" ")
    time, distance = (
        units.amount(key, getattr(run, key)) for key in ("stop_time_s", "distance_ft")
    )
    return [
        Tile(f"{count:,}", _derail(count), f"{observed} observed" if observed else ""),
        *tank_summary.tiles(tanks),
        Tile(number, f"{unit} into the pile", f"in {time}, over {distance}"),
    ]


def _summary_table(
    accident: Accident, summary: dict[str, Any], published: dict[str, float] | None
) -> Table:
    seen = {key: each for key, each in accident.observed.items() if key in summary}
    sources = {"Computed": summary, "The report's model": published, "Observed": seen}
    position = accident.scenario.point_of_derailment
    first = vehicle_name(accident.scenario.consist.car_numbers[position - 1], position)
    about = accident.case.note if accident.case and not accident.case.report else ""
    if published:
        about = "The delays and blockage force were tuned to this accident."
    return Table.of_rows(
        "Summary",
        [{"source": source, **row} for source, row in sources.items() if row],
        file="summary",
        headings={
            "cars_past_pod": "Past the POD",
            "cars_derailed": "Derailed",
            "stop_time_s": "Time",
            "distance_ft": "Run",
        },
        key_columns=("source", "cars_past_pod", "cars_derailed", "energy_ft_lb"),
        note=f"{sentence(first + ' derails first, at the point of derailment (POD)')} {about}",
    )


def _vehicle_table(scenario: Scenario, run: RideDown, tanks: TankCars) -> Table:
    train, consist, index = one_by_one(scenario.train), scenario.consist, run.vehicles.position - 1
    columns: dict[str, Any] = {
        "position": run.vehicles.position,
        "car_number": [car or None for car in consist.car_numbers[index].tolist()],
        "kind": [train[each].kind for each in index],
    }
    if any(train[each].name for each in index):
        columns["name"] = [train[each].name or "" for each in index]
    columns |= asdict(run.vehicles)
    if tanks.derailed:
        columns["release_probability"] = tanks.chances
    return Table(
        "Each vehicle as it reaches the point of derailment",
        columns,
        "vehicles",
        headings={"car_number": "Car", "release_probability": "Chance of release"},
        key_columns=("position", "car_number", "kind", "speed_mph", "release_probability"),
        marked=consist.is_tank[index],
        note="Tank cars are marked. How the chance of release is shared among them is assumed."
        * bool(tanks.computed),
    )


def _without_a_blank_chance(row: dict[str, Any]) -> dict[str, Any]:
    if row.get("release_probability") is None:
        row.pop("release_probability", None)
    return row
