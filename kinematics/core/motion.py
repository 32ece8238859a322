"""The force law on one run in progress: unpack its lane, and call `kinematics.forces`.

`runs.field[i]` is the run's state at the start of a step; see `layout.Lanes`. The other arguments
are numbers in the kernel, and arrays in a time history.
"""

from typing import Any

from kinematics.core.layout import Lanes
from kinematics.forces import brake_force, davis_resistance, deceleration
from kinematics.units import FPS_PER_MPH


def residual_weight(runs: Lanes, i: Any, travel_ft: Any) -> Any:
    """Pounds still short of the POD after `travel_ft`."""
    return runs.weight_behind_lb[i] + runs.weight_lb_per_ft[i] * (runs.left_ft[i] - travel_ft)


def braking_forces(
    runs: Lanes, i: Any, elapsed_s: Any, travel_ft: Any, speed_fps: Any
) -> tuple[Any, Any, Any]:
    """Brake, blockage and Davis forces. Brakes, axles and vehicles fall away as weight does."""
    left_ft = runs.left_ft[i] - travel_ft
    brake_lb = brake_force(
        runs.pressure[i] + runs.pressure_per_s[i] * elapsed_s,
        runs.brake_behind_lb[i] + runs.brake_lb_per_ft[i] * left_ft,
    )
    resistance_lb = davis_resistance(
        speed_fps * (1 / FPS_PER_MPH),
        residual_weight(runs, i, travel_ft),
        runs.axles_behind[i] + runs.axles_per_ft[i] * left_ft,
        runs.vehicles_behind[i] + runs.vehicles_per_ft[i] * left_ft,
    )
    blockage_lb = runs.blockage_lb[i] + runs.blockage_lb_per_s[i] * elapsed_s
    return brake_lb, blockage_lb, runs.resistance_scale[i] * resistance_lb


def slowing(runs: Lanes, i: Any, elapsed_s: Any, travel_ft: Any, speed_fps: Any) -> Any:
    """The deceleration in ft/s², `elapsed_s` and `travel_ft` into a step."""
    brake_lb, blockage_lb, resistance_lb = braking_forces(runs, i, elapsed_s, travel_ft, speed_fps)
    weight_lb = residual_weight(runs, i, travel_ft)
    # Grade, curves and handling go with the weight, so they are worked out at breakpoints only.
    by_weight_fps2 = runs.handling_fps2[i] + runs.track_fps2[i]
    by_weight_fps2 = by_weight_fps2 + runs.track_fps2_per_ft[i] * (runs.left_ft[i] - travel_ft)
    return deceleration(brake_lb + blockage_lb + resistance_lb, weight_lb) + by_weight_fps2
