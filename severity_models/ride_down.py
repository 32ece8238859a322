"""The ride-down inside a fitted model, whose delay and blockage force are fitted too."""

import numpy as np

from kinematics.batch import RideDowns
from kinematics.forces import kinetic_energy
from kinematics.units import FPS_PER_MPH, GRAVITY_FPS2, Floats
from severity_models.derailments import Derailments
from severity_models.shapes import Predictors

RIDE_DOWN_PREDICTORS = ("ln_run_in_ft", "ln_blockage_lb")


def run_in_delay_s(run_in_ft: Floats, derailments: Derailments) -> Floats:
    """The time to run a set distance derailed before the train parts.

    A downgrade shortens it, unless the handling sets the train's acceleration.
    """
    speed_fps = derailments.speed_mph * FPS_PER_MPH
    gaining_fps2 = GRAVITY_FPS2 * np.maximum(-derailments.grade_percent, 0) / 100
    if (mph_per_s := derailments.trains.handling.acceleration_mph_per_s) is not None:
        gaining_fps2 = np.maximum(mph_per_s, 0) * FPS_PER_MPH
    return 2 * run_in_ft / (speed_fps + np.sqrt(speed_fps**2 + 2 * gaining_fps2 * run_in_ft))


def ride_downs(predictors: Predictors, derailments: Derailments) -> RideDowns:
    """The fitted delay and blockage stand in only where the user gave none."""
    retarders = derailments.trains.retarders
    run_in_ft = np.exp(np.clip(predictors["ln_run_in_ft"], 0, 9))
    delay_s = run_in_delay_s(run_in_ft, derailments)
    inputs = {}
    if retarders.delay_s is None and retarders.brakes.delay_s is None:
        inputs["brake_delay_s"] = delay_s
    if retarders.delay_s is None and retarders.blockage.delay_s is None:
        inputs["blockage_delay_s"] = delay_s
    if retarders.blockage.force_lb is None:
        inputs["blockage_force_lb"] = np.exp(np.clip(predictors["ln_blockage_lb"], 9, 16))
    return derailments.ride_downs(**inputs)


def with_ride_down(predictors: Predictors, derailments: Derailments) -> Predictors:
    """Adds `cars_past_pod` and `energy_lost`, for a form that has a ride-down."""
    if "ln_run_in_ft" not in predictors:
        return predictors
    found = ride_downs(predictors, derailments)
    lost = _energy_lost(found.energy_ft_lb, derailments)
    return {**predictors, "cars_past_pod": found.cars_past_pod, "energy_lost": lost}


def _energy_lost(energy_ft_lb: Floats, derailments: Derailments) -> Floats:
    """The share of its starting energy that the residual train did not carry past the POD.

    The share is of the cars' part of that energy, so that it never grows with their weight.
    """
    trains, row = derailments.trains, derailments.row
    at_start_ft_lb = kinetic_energy(trains.residual_lb[row], derailments.speed_mph * FPS_PER_MPH)
    return (1 - energy_ft_lb / at_start_ft_lb) / trains.residual_car_share[row]
