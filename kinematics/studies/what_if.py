"""The same accident, with the same luck, under changed conditions."""

from typing import Any

import numpy as np

from kinematics.batch import simulate_many
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.variables import OWN_DELAYS, VARIABLES
from kinematics.studies.uncertainty import Uncertainty
from kinematics.units import Floats


def what_if(
    real: Scenario, changed: Scenario, study: Uncertainty, *, threads: int | None = None
) -> Uncertainty:
    """Run `changed` once for each sample of `study`, an `uncertainty` of the `real` scenario.

    Sample by sample, `study` less the result is what the change would have spared.

    A drawn input that `changed` gives a new value takes that value in every sample. A drawn delay
    or blockage force that it leaves alone keeps its distance from the default. So a delay that was
    2 s longer than usual at the real speed is 2 s longer than usual at the new one, and a pile that
    held 10% more than usual does so with other cars too.
    """
    drawn = dict(study.inputs)
    if "delay_s" in drawn:
        drawn = dict.fromkeys(OWN_DELAYS, drawn.pop("delay_s")) | drawn
    was, now = real.resolved(), changed.resolved()
    inputs: dict[str, Any] = {}
    for name, values in drawn.items():
        usual, new_usual = _stated(was, name), _stated(now, name)
        if new_usual == usual or _is_left_open(changed, name):
            inputs[name] = _carried_over(name, values, usual, new_usual)
    runs = simulate_many(changed, threads=threads, **inputs)
    cars, energy_ft_lb, stop_time_s = (
        np.full(len(study.cars_past_pod), result)
        for result in (runs.cars_past_pod, runs.energy_ft_lb, runs.stop_time_s)
    )
    return Uncertainty(inputs, cars, energy_ft_lb, stop_time_s)


def _stated(scenario: Scenario, name: str) -> Any:
    """The scenario's value of an argument of `simulate_many`, or None if it gives none."""
    value: Any = scenario
    for part in VARIABLES[name].key.split("."):
        value = getattr(value, part)
    return scenario.delay_s if value is None and name in OWN_DELAYS else value


def _is_left_open(scenario: Scenario, name: str) -> bool:
    return name in (*OWN_DELAYS, "blockage_force_lb") and _stated(scenario, name) is None


def _carried_over(name: str, values: Floats, usual: float, new_usual: float) -> Floats:
    if name in OWN_DELAYS:
        values = values + (new_usual - usual)
    elif name == "blockage_force_lb" and usual:
        values = values * (new_usual / usual)
    return np.clip(values, VARIABLES[name].range.low, VARIABLES[name].range.high)
