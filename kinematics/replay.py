"""One derailment in full: the totals, each vehicle at the POD, and the time history."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from kinematics.batch import prepare, whole_cars
from kinematics.inputs.scenario import Scenario
from kinematics.reprs import short_repr
from kinematics.trajectory import EnergyBudget, History, Trajectory
from kinematics.units import Floats, Ints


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
        vehicles=_vehicles_at_pod(scenario, trajectory),
        history=trajectory.history(),
        energy_budget=trajectory.energy_budget(),
    )


def trajectory_of(scenario: Scenario, **values: float) -> Trajectory:
    """`values` change the scenario as the arguments of `simulate_many` do."""
    table, inputs = prepare(scenario, values)
    return Trajectory(table, scenario, inputs)


def _vehicles_at_pod(scenario: Scenario, trajectory: Trajectory) -> VehiclesAtPod:
    result = trajectory.result
    position = scenario.point_of_derailment + np.arange(whole_cars(result["cars_past_pod"]))
    length_ft = scenario.consist.length_ft[position - 1]
    time_s, speed_mph, energy_ft_lb = trajectory.on_reaching(np.cumsum(length_ft) - length_ft)
    so_far_ft_lb = np.minimum(energy_ft_lb, result["energy_ft_lb"])
    return VehiclesAtPod(
        position, time_s, speed_mph, np.diff(so_far_ft_lb, append=result["energy_ft_lb"])
    )
