"""The inputs that can differ from run to run in one batch."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from kinematics.inputs.base import InputError, Range, unknown_name
from kinematics.inputs.retarders import Blockage, Brakes, Handling, Resistance
from kinematics.inputs.scenario import Scenario, check_point_of_derailment
from kinematics.inputs.train import MAX_VEHICLES
from kinematics.units import canonical


class Variable(NamedTuple):
    key: str  # in a scenario file
    range: Range


# By argument of `simulate_many`.
VARIABLES = {
    "speed_mph": Variable("speed_mph", Scenario.ranges["speed_mph"]),
    "grade_percent": Variable("grade_percent", Scenario.ranges["grade_percent"]),
    "point_of_derailment": Variable("point_of_derailment", Range(1, MAX_VEHICLES)),
    "delay_s": Variable("delay_s", Scenario.ranges["delay_s"]),
    "brake_delay_s": Variable("brakes.delay_s", Brakes.ranges["delay_s"]),
    "car_force_lb": Variable("brakes.car_force_lb", Brakes.ranges["car_force_lb"]),
    "locomotive_ratio": Variable("brakes.locomotive_ratio", Brakes.ranges["locomotive_ratio"]),
    "blockage_delay_s": Variable("blockage.delay_s", Blockage.ranges["delay_s"]),
    "blockage_force_lb": Variable("blockage.force_lb", Blockage.ranges["force_lb"]),
    "blockage_ramp_s": Variable("blockage.ramp_s", Blockage.ranges["ramp_s"]),
    "resistance_scale": Variable("resistance.scale", Resistance.ranges["scale"]),
    **{key: Variable(f"handling.{key}", allowed) for key, allowed in Handling.ranges.items()},
}


def find_variable(spelt: str) -> tuple[str, float] | None:
    """The argument that a scenario key or argument name stands for, and its unit factor."""
    key, factor = canonical(spelt)
    for name, variable in VARIABLES.items():
        if key in (name, variable.key):
            return name, factor
    return None


def require_variable(spelt: str) -> tuple[str, float]:
    found = find_variable(spelt)
    if found is None:
        raise unknown_name("input to vary", spelt, (each.key for each in VARIABLES.values()))
    return found


def with_values(scenario: Scenario, values: Mapping[str, object]) -> Scenario:
    """A scenario with keys changed as a batch would: `delay_s` moves both delays."""
    changes: dict[str, object] = {}
    if "delay_s" in values:
        changes = {"brakes.delay_s": None, "blockage.delay_s": None}
    for key, value in values.items():
        changes[VARIABLES[key].key if key in VARIABLES else key] = value
    return scenario.replace(changes)


def checked_arrays(varied: Mapping[str, ArrayLike | None], vehicles: int) -> dict[str, np.ndarray]:
    """Refuse what a scenario would refuse, so that the kernel only meets runs that end."""
    arrays = {}
    for spelt, given in varied.items():
        name, factor = canonical(spelt)
        if name not in VARIABLES:
            raise unknown_name("input to vary", spelt, VARIABLES)
        if given is None:
            continue
        if name in arrays:
            raise InputError(f"{spelt} gives {name} a second time; keep one")
        values = np.asarray(given)
        if values.dtype.kind not in "iuf":
            raise InputError(f"{spelt}: expected numbers, not {values.dtype}")
        # NaN carries through min and max, so the two ends stand for the whole array.
        for end in (values.min(), values.max()) if values.size else ():
            if name == "point_of_derailment":
                check_point_of_derailment(end, vehicles)
            else:
                VARIABLES[name].range.check(name, float(end), spelt)
        if name != "point_of_derailment":
            values = values.astype(float, copy=False)
            values = values if factor == 1 else values * factor
        elif values.dtype.kind == "f" and (values != np.floor(values)).any():
            raise InputError("point_of_derailment: expected whole numbers")
        arrays[name] = values
    return arrays
