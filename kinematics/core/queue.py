"""The runs that the kernel is to make, with every default filled in."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from kinematics import forces
from kinematics.core.layout import RUN, amounts_behind
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.defaults import default_delay_s
from kinematics.inputs.retarders import Retarders
from kinematics.units import FPS_PER_MPH, Ints


def build_queue(
    table: TrainsTable, retarders: Retarders, inputs: Mapping[str, Any], runs: int
) -> np.ndarray:
    """One RUN record a run. What is varied comes first, then what was given, then the default."""
    brakes, blockage = retarders.brakes, retarders.blockage
    vehicle = np.asarray(inputs["point_of_derailment"], np.int64) - 1

    def pick(name: str, *fallbacks: Any) -> Any:
        return next((value for value in (inputs.get(name), *fallbacks) if value is not None), None)

    def delay_s(name: str, own_s: float | None) -> Any:
        given_s = pick(name, inputs.get("delay_s"), own_s, retarders.delay_s)
        return default_delay_s(inputs["speed_mph"]) if given_s is None else given_s

    brake_delay_s = delay_s("brake_delay_s", brakes.delay_s)
    queue = np.empty(runs, RUN)
    queue["first_row"] = table.first_row[vehicle]
    queue["left_ft"] = table.left_ft[vehicle]
    queue["speed_fps"] = inputs["speed_mph"] * FPS_PER_MPH
    queue["grade_percent"] = inputs["grade_percent"]
    queue["resistance_scale"] = pick("resistance_scale", retarders.resistance.scale)
    queue["brake_start_s"] = brake_delay_s + table.brake_onset_s[vehicle]
    queue["service_brake"] = pick("service_brake", 0.0)
    queue["car_force_lb"] = pick("car_force_lb", brakes.car_force_lb)
    queue["locomotive_ratio"] = pick("locomotive_ratio", brakes.locomotive_ratio)
    queue["blockage_delay_s"] = delay_s("blockage_delay_s", blockage.delay_s)
    queue["blockage_ramp_s"] = pick("blockage_ramp_s", blockage.ramp_s)
    if (force_lb := pick("blockage_force_lb", blockage.force_lb)) is None:
        force_lb = table.default_blockage_lb[vehicle]
    queue["blockage_force_lb"] = force_lb
    if "held_fps2" in inputs:
        # A head end's dynamic brake, which stays on until it stops.
        queue["handling_until_s"], queue["handling_fps2"] = np.inf, inputs["held_fps2"]
    elif (acceleration := pick("acceleration_mph_per_s")) is None:
        queue["handling_until_s"] = queue["handling_fps2"] = 0.0
    else:
        queue["handling_until_s"] = brake_delay_s
        queue["handling_fps2"] = _handling_fps2(table, queue, vehicle, acceleration)
    return queue


def _handling_fps2(
    table: TrainsTable, queue: np.ndarray, vehicle: Ints, acceleration_mph_per_s: forces.Quantity
) -> forces.Quantity:
    """The slowing by power or dynamic brakes that, blockage aside, starts each run as asked."""
    train = amounts_behind(table.rows[queue["first_row"]], queue["left_ft"])
    curve_s, curve_share = table.curve.T
    emergency_share = np.interp(-queue["brake_start_s"], curve_s, curve_share, left=0.0)
    full_brake_lb = train.own_brake_lb + forces.full_brake_force(
        train.cars, train.locomotive_lb, queue["car_force_lb"], queue["locomotive_ratio"]
    )
    speed_mph, weight_lb = queue["speed_fps"] / FPS_PER_MPH, train.weight_lb
    grade_percent, curve_degrees = table.track_at_start[:, vehicle]
    other_forces_lb = (
        forces.brake_force(
            forces.brake_pressure(emergency_share, queue["service_brake"]), full_brake_lb
        )
        + queue["resistance_scale"]
        * forces.davis_resistance(speed_mph, weight_lb, train.axles, train.vehicles)
        + forces.curve_resistance(weight_lb, curve_degrees)
        + forces.grade_force(weight_lb, queue["grade_percent"] + grade_percent)
    )
    handling_lb = forces.handling_force(weight_lb, acceleration_mph_per_s, other_forces_lb)
    return forces.deceleration(handling_lb, weight_lb)
