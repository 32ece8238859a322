"""The 1-D ride-down model of a freight-train derailment."""

from kinematics.batch import RideDowns, simulate_many
from kinematics.head_end import HeadEndStop, simulate_head_end
from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.replay import RideDown, simulate

__all__ = [
    "HeadEndStop",
    "InputError",
    "RideDown",
    "RideDowns",
    "Scenario",
    "simulate",
    "simulate_head_end",
    "simulate_many",
]
