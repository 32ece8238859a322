"""Emergency braking of the section ahead of the POD (report, section 5.3.3.9)."""

from dataclasses import dataclass
from typing import Literal

from kinematics.batch import build_queue, scenario_inputs
from kinematics.core.trains_table import TrainsTable, as_one_body
from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.reprs import short_repr
from kinematics.trajectory import History, Trajectory

# A section that is still rolling after this far is a runaway.
RUNAWAY_FT = 100 * 5280.0


@short_repr
@dataclass(frozen=True)
class HeadEndStop:
    """Time and distance are None for a section that never stops."""

    outcome: Literal["stopped", "never_stops"]
    stop_time_s: float | None
    distance_ft: float | None
    history: History


def simulate_head_end(scenario: Scenario) -> HeadEndStop:
    """Brake the vehicles ahead of the POD, which lose no mass and meet no blockage.

    The clock starts when the brake pipe parts, as an event recorder's does, so the scenario's
    delays play no part.
    """
    if scenario.point_of_derailment == 1:
        raise InputError("point_of_derailment = 1 leaves no vehicle ahead of it to brake")
    # The pipe vents at the break, so the section is laid out from there to the lead locomotive.
    section = scenario.consist[: scenario.point_of_derailment - 1][::-1]
    table = TrainsTable([section], scenario.brakes)
    inputs = scenario_inputs(scenario) | {
        "point_of_derailment": 1,
        "delay_s": 0.0,
        "blockage_force_lb": 0.0,
    }
    trajectory = Trajectory(
        as_one_body(table.vehicles, RUNAWAY_FT),
        table.curve,
        build_queue(table, scenario, inputs, 1),
    )
    result, history = trajectory.result, trajectory.history()
    if result["all_derailed"]:
        return HeadEndStop("never_stops", None, None, history)
    return HeadEndStop(
        "stopped", float(result["stop_time_s"]), float(result["distance_ft"]), history
    )
