"""One derailment in full: the totals, each vehicle at the POD, and the time history."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinematics.batch import build_queue, scenario_inputs, whole_cars
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.scenario import Scenario
from kinematics.reprs import short_repr
from kinematics.trajectory import EnergyBudget, History, Trajectory
from kinematics.units import FPS_PER_MPH, Floats, Ints


@short_repr
@dataclass(frozen=True)
class VehiclesAtPod:
    """Each vehicle that reached the POD: when and how fast its front did, and its energy."""

    position: Ints
    time_s: Floats
    speed_mph: Floats
    energy_ft_lb: Floats


@short_repr
@dataclass(frozen=True)
class RideDown:
    """The result of one derailment. `cars_past_pod` counts locomotives too."""

    cars_past_pod: float
    cars_derailed: int
    energy_ft_lb: float
    stop_time_s: float
    distance_ft: float
    outcome: Literal["stopped", "all_derailed"]
    vehicles: VehiclesAtPod
    history: History
    energy_budget: EnergyBudget


def simulate(scenario: Scenario) -> RideDown:
    """Ride the residual train down until it stops or its last vehicle has passed the POD."""
    trajectory = trajectory_of(scenario)
    result = trajectory.result
    return RideDown(
        cars_past_pod=float(result["cars_past_pod"]),
        cars_derailed=int(whole_cars(result["cars_past_pod"])),
        energy_ft_lb=float(result["energy_ft_lb"]),
        stop_time_s=float(result["stop_time_s"]),
        distance_ft=float(result["distance_ft"]),
        outcome="all_derailed" if result["all_derailed"] else "stopped",
        vehicles=_vehicles_at_pod(trajectory),
        history=trajectory.history(),
        energy_budget=trajectory.energy_budget(),
    )


def trajectory_of(scenario: Scenario) -> Trajectory:
    table = TrainsTable([scenario.consist], scenario.brakes)
    queue = build_queue(table, scenario, scenario_inputs(scenario), runs=1)
    return Trajectory(table.vehicles, table.curve, queue)


def _vehicles_at_pod(trajectory: Trajectory) -> VehiclesAtPod:
    states, result = trajectory.states, trajectory.result
    rows = states.row[0] + np.arange(whole_cars(result["cars_past_pod"]))
    # A train that stops on a boundary leaves the next vehicle with the final state.
    arrivals = states[np.minimum(np.searchsorted(states.row, rows), len(states) - 1)]
    return VehiclesAtPod(
        position=rows + 1,
        time_s=arrivals["time_s"],
        speed_mph=np.maximum(arrivals["speed_fps"], 0) / FPS_PER_MPH,
        energy_ft_lb=np.diff(arrivals["energy_ft_lb"], append=result["energy_ft_lb"]),
    )
