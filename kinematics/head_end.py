"""Emergency braking of the section ahead of the POD (report, section 5.3.3.9)."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal

import numpy as np

from kinematics import forces
from kinematics.batch import scenario_inputs
from kinematics.core.stretches import as_one_body
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.track import SHORTFALL_FT
from kinematics.inputs.train import Consist
from kinematics.notices import InputError, Notice
from kinematics.recorder import POOR_FIT_MPH, RecordedStop, fits_as_well, rms
from kinematics.reprs import short_repr
from kinematics.trajectory import History, Trajectory
from kinematics.units import FT_PER_MILE, MPH

# A section that is still rolling after this far is a runaway.
RUNAWAY_FT = 100 * FT_PER_MILE
HOLDS = "handling.dynamic_brake_holds"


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
    delays play no part. Power has ended by then, and so has dynamic braking unless
    `handling.dynamic_brake_holds`. A service brake is on.
    """
    trajectory = head_end_trajectory(scenario)
    result, history = trajectory.result, trajectory.history()
    if not result["all_derailed"]:
        stop_time_s, distance_ft = float(result["stop_time_s"]), float(result["distance_ft"])
        return HeadEndStop("stopped", stop_time_s, distance_ft, history)
    if scenario.track is not None and _room_ft(scenario) < RUNAWAY_FT:
        raise InputError.of(
            "profile_ends_before_stop",
            "the profile does not reach under the head-end section until it stops: it is still "
            "moving where the profile ends, at {place}. Extend the profile",
            place=scenario.track.scale.post_at(scenario.track.from_pod.distance_ft[-1]),
        )
    return HeadEndStop("never_stops", None, None, history)


def error_mph(scenario: Scenario, recorded: RecordedStop) -> float:
    """How far (rms) the head end's speeds lie from those recorded."""
    return rms(recorded.errors_mph(head_end_trajectory(scenario)))


def trace_notices(scenario: Scenario, recorded: RecordedStop) -> list[Notice]:
    """What may account for a recorded stop that differs from the computed one."""
    found_mph = error_mph(scenario, recorded)
    held_mph = (
        error_mph(scenario.replace({HOLDS: True}), recorded) if might_hold(scenario) else found_mph
    )
    if held_mph <= POOR_FIT_MPH and not fits_as_well(found_mph, held_mph):
        return [
            Notice.warning(
                "dynamic_brake_may_hold",
                "The recorder slows sooner than the air brakes can act. If dynamic braking stayed "
                "on, set {key} = true: the model is then within {held:2} of the trace, and not "
                "{found:2}.",
                key=HOLDS,
                held=MPH(held_mph),
                found=MPH(found_mph),
            )
        ]
    if found_mph > POOR_FIT_MPH:
        return [
            Notice.warning(
                "stop_differs",
                "The model misses the trace by {error:2} (rms). Check the vehicles ahead of the "
                "derailment, the grade, and the time of the emergency application, which "
                "{--offset} sets.",
                error=MPH(found_mph),
            )
        ]
    return []


def might_hold(scenario: Scenario) -> bool:
    """Whether the head end has a locomotive, and nothing says what its dynamic brake did."""
    has_locomotive = bool(head_end_section(scenario).is_locomotive.any())
    return has_locomotive and scenario.handling.dynamic_brake_holds is None


def head_end_section(scenario: Scenario) -> Consist:
    if scenario.point_of_derailment == 1:
        raise InputError.of(
            "no_head_end", "point_of_derailment = 1 leaves no vehicle ahead of it to brake"
        )
    return scenario.consist[: scenario.point_of_derailment - 1]


def head_end_trajectory(scenario: Scenario) -> Trajectory:
    """Until the section stops, or runs out of track."""
    section = head_end_section(scenario)
    if scenario.track is None:
        return _brake(scenario, section, RUNAWAY_FT)
    scenario.track.check_reaches(ahead_ft=section.length_ft.sum())
    room_ft = _room_ft(scenario)
    # Lay out more and more of the track, since most of a long profile is never reached.
    for run_ft in (RUNAWAY_FT / 100, RUNAWAY_FT / 10, RUNAWAY_FT):
        trajectory = _brake(scenario, section, min(run_ft, room_ft))
        if room_ft <= run_ft or not trajectory.result["all_derailed"]:
            break
    return trajectory


def _room_ft(scenario: Scenario) -> float:
    """How far the lead locomotive can run on the profile."""
    assert scenario.track is not None
    section_ft = head_end_section(scenario).length_ft.sum()
    return max(scenario.track.from_pod.distance_ft[-1] - section_ft, SHORTFALL_FT)


def _brake(scenario: Scenario, section: Consist, run_ft: float) -> Trajectory:
    inputs = scenario_inputs(scenario) | {
        "point_of_derailment": 1,
        "delay_s": 0.0,
        "blockage_force_lb": 0.0,
    }
    if scenario.handling.dynamic_brake_holds:
        section, held_lb = _in_dynamic_braking(section, scenario.brakes.locomotive_ratio)
        inputs["held_fps2"] = forces.deceleration(held_lb, section.weight_lb.sum())
    profile = scenario.track.from_pod if scenario.track else None
    # The pipe vents at the break, so the section is laid out from there to the lead locomotive.
    table = TrainsTable([section[::-1]], scenario.brakes, profile, partial(as_one_body, run_ft))
    return Trajectory(table, scenario, inputs)


def _in_dynamic_braking(section: Consist, locomotive_ratio: float) -> tuple[Consist, float]:
    """The section without its locomotives' air brakes, and the steady force in their place.

    Assumed: full dynamic braking is about as strong as a locomotive's air brakes.
    """
    own_lb = section.brake_force_lb
    if own_lb is None:
        own_lb = np.full(len(section), np.nan)
    full_lb = np.where(np.isnan(own_lb), locomotive_ratio * section.weight_lb, own_lb)
    air_lb = np.where(section.is_locomotive, 0.0, own_lb)
    return replace(section, brake_force_lb=air_lb), float(full_lb[section.is_locomotive].sum())
