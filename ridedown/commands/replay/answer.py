"""`ridedown replay`: one derailment."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from kinematics import RideDown, Scenario, simulate, simulate_head_end
from kinematics.inputs.train import one_by_one
from kinematics.inputs.validity import scenario_warnings
from kinematics.trajectory import History
from ridedown.commands import assumptions
from ridedown.commands.replay import plots
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.plotting import COLOURS
from ridedown.output.units import Units
from ridedown.reading.scenarios import Loaded, load_scenario

ANIMATION_POINTS = 600


def replay(request: Request, name: Any, head_end: bool) -> Answer:
    loaded = load_scenario(name, request.settings, request.intake)
    if head_end or (loaded.case and loaded.case.section == "head-end"):
        answer = _head_end(loaded, request.units)
    else:
        answer = _residual_train(loaded, request)
    scenario = loaded.scenario
    answer.data |= {"name": loaded.name, "inputs": scenario.resolved().model_dump(mode="json")}
    answer.inputs = [(scenario, scenario.resolved)]
    answer.warnings += scenario_warnings(scenario)
    if case := loaded.case:
        answer.data |= {
            "observed": case.observed,
            "report": None if request.settings else case.report,
        }
        answer.assumptions.append(f"This case is from {case.source}. {case.note}")
    return answer


def _residual_train(loaded: Loaded, request: Request) -> Answer:
    run, units = simulate(loaded.scenario), request.units
    summary = {
        key: getattr(run, key)
        for key in ("cars_past_pod", "cars_derailed", "energy_ft_lb", "stop_time_s", "distance_ft")
    }
    rows: list[dict[str, Any]] = [{"source": "Computed", **summary}]
    if loaded.case and not request.settings:
        rows.append({"source": "The report's model", **loaded.case.report})
    if loaded.case:
        rows.append({"source": "Observed", **loaded.case.observed})
    vehicles = _vehicle_table(loaded.scenario, run)
    budget = asdict(run.energy_budget)
    return Answer(
        title=loaded.name,
        headline=_headline(loaded.scenario, run, units),
        data={
            **summary,
            "outcome": run.outcome,
            "vehicles": vehicles.rows(),
            "energy_budget": budget,
        },
        tables=[
            Table.of_rows("Summary", rows, file="summary"),
            vehicles,
            Table.of_rows(
                "Energy: initial + gravity = brakes + blockage + resistance + past the POD",
                [budget | {"past_the_pod_ft_lb": run.energy_ft_lb}],
                reach="report",
            ),
            Table("Time history", asdict(run.history), "history", "file"),
        ],
        figures=[
            *_history_figures(run.history, units),
            Figure(
                "energy",
                "The kinetic energy that each vehicle carried past the POD.",
                partial(plots.vehicle_energy, run.vehicles, units=units),
            ),
        ],
        assumptions=list(assumptions.RIDE_DOWN),
        animation=partial(_animation, loaded.scenario, run, units),
    )


def _headline(scenario: Scenario, run: RideDown, units: Units) -> str:
    start = f"At {units.amount('speed_mph', scenario.speed_mph)}"
    energy = f"carrying {units.amount('energy_ft_lb', run.energy_ft_lb)} into the pile"
    time = units.amount("stop_time_s", run.stop_time_s)
    if run.outcome == "all_derailed":
        return (
            f"{start}, every vehicle from the POD back ({run.cars_derailed}) derails within "
            f"{time}, {energy}."
        )
    count = (
        "1 vehicle derails" if run.cars_derailed == 1 else f"{run.cars_derailed} vehicles derail"
    )
    distance = units.amount("distance_ft", run.distance_ft)
    return f"{start}, {count}, {energy}. The train stops after {time} and {distance}."


def _vehicle_table(scenario: Scenario, run: RideDown) -> Table:
    train = one_by_one(scenario.train)
    reached = [train[position - 1] for position in run.vehicles.position]
    columns = {"position": run.vehicles.position, "kind": [vehicle.kind for vehicle in reached]}
    if any(vehicle.name for vehicle in reached):
        columns["name"] = [vehicle.name or "" for vehicle in reached]
    return Table("Each vehicle as it reaches the POD", columns | asdict(run.vehicles), "vehicles")


def _history_figures(history: History, units: Units) -> list[Figure]:
    return [
        Figure("motion", "Speed and distance run.", partial(plots.motion, history, units=units)),
        Figure(
            "forces", "The forces that slow the train.", partial(plots.forces, history, units=units)
        ),
    ]


def _head_end(loaded: Loaded, units: Units) -> Answer:
    stop = simulate_head_end(loaded.scenario)
    summary = {"stop_time_s": stop.stop_time_s, "distance_ft": stop.distance_ft}
    rows: list[dict[str, Any]] = [{"source": "Computed", **summary}]
    if loaded.case and loaded.case.section == "head-end":
        rows.append({"source": "Recorded", **loaded.case.observed})
    ending = "never stops: its brakes and resistance cannot hold it on this grade"
    if stop.outcome == "stopped":
        ending = "stops after " + " and ".join(units.amount(*item) for item in summary.items())
    return Answer(
        title=loaded.name,
        headline=f"In emergency braking, the section ahead of the POD {ending}.",
        data={**summary, "outcome": stop.outcome},
        tables=[
            Table.of_rows("Summary", rows, file="summary"),
            Table("Time history", asdict(stop.history), "history", "file"),
        ],
        figures=_history_figures(stop.history, units),
        assumptions=[
            "The head-end section loses no mass and meets no blockage. Time runs from the moment "
            "that the brake pipe parts, so the delays play no part.",
            *assumptions.BRAKES_AND_DRAG,
        ],
    )


def _animation(scenario: Scenario, run: RideDown, units: Units) -> dict[str, Any]:
    """What assets/replay.js draws. A vehicle that never reaches the POD has no speed there."""
    history, first = run.history, scenario.point_of_derailment
    kept = np.unique(np.linspace(0, len(history.time_s) - 1, ANIMATION_POINTS).round().astype(int))

    def series(key: str) -> list[float]:
        return np.round(units.shown(key, getattr(history, key)[kept]), 3).tolist()

    speeds = units.shown("speed_mph", run.vehicles.speed_mph).tolist()
    return {
        "time": history.time_s[kept].tolist(),
        "speed": series("speed_mph"),
        "distance": history.distance_ft[kept].tolist(),
        "speedUnit": units.symbol("speed_mph"),
        "forceUnit": units.symbol("force_lb"),
        "forces": [
            {"name": name, "colour": colour, "dash": dash, "values": series(key)}
            for (key, name), colour, dash in zip(
                plots.FORCES.items(), COLOURS, ("none", "6 3", "8 2 2 2", "2 2"), strict=False
            )
        ],
        "vehicles": [
            {
                "label": f"{first + index}: {vehicle.name or vehicle.kind}",
                "kind": vehicle.kind,
                "length": vehicle.length_ft,
                "speed": speeds[index] if index < len(speeds) else None,
            }
            for index, vehicle in enumerate(one_by_one(scenario.train)[first - 1 :])
        ],
    }
