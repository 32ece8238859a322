"""Emergency braking of the section ahead of the POD (report, section 5.3.3.9)."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

from kinematics.batch import scenario_inputs
from kinematics.core.stretches import as_one_body
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.inputs.track import SHORTFALL_FT, Track
from kinematics.inputs.train import Consist
from kinematics.reprs import short_repr
from kinematics.trajectory import History, Trajectory
from kinematics.units import FT_PER_MILE

# A section that is still rolling after this far is a runaway.
RUNAWAY_FT = 100 * FT_PER_MILE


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
    delays play no part. Power and dynamic braking have ended by then; a service brake is on.
    """
    if scenario.point_of_derailment == 1:
        raise InputError.of(
            "no_head_end", "point_of_derailment = 1 leaves no vehicle ahead of it to brake"
        )
    section = scenario.consist[: scenario.point_of_derailment - 1]
    if scenario.track is None:
        trajectory = _brake(scenario, section, RUNAWAY_FT)
    else:
        trajectory = _brake_on_track(scenario, section, scenario.track)
    result, history = trajectory.result, trajectory.history()
    if result["all_derailed"]:
        return HeadEndStop("never_stops", None, None, history)
    return HeadEndStop(
        "stopped", float(result["stop_time_s"]), float(result["distance_ft"]), history
    )


def _brake_on_track(scenario: Scenario, section: Consist, track: Track) -> Trajectory:
    """Lay out more and more of the track, since most of a long profile is never reached."""
    section_ft, end_ft = section.length_ft.sum(), track.from_pod.distance_ft[-1]
    track.check_reaches(ahead_ft=section_ft)
    room_ft = max(end_ft - section_ft, SHORTFALL_FT)
    for run_ft in (RUNAWAY_FT / 100, RUNAWAY_FT / 10, RUNAWAY_FT):
        trajectory = _brake(scenario, section, min(run_ft, room_ft))
        if not trajectory.result["all_derailed"]:
            break
        if room_ft < run_ft:
            raise InputError.of(
                "profile_ends_before_stop",
                "the profile does not reach under the head-end section until it stops: it is "
                "still moving where the profile ends, at {place}. Extend the profile",
                place=track.scale.post_at(end_ft),
            )
    return trajectory


def _brake(scenario: Scenario, section: Consist, run_ft: float) -> Trajectory:
    profile = scenario.track.from_pod if scenario.track else None
    # The pipe vents at the break, so the section is laid out from there to the lead locomotive.
    table = TrainsTable([section[::-1]], scenario.brakes, profile, partial(as_one_body, run_ft))
    inputs = scenario_inputs(scenario) | {
        "point_of_derailment": 1,
        "delay_s": 0.0,
        "blockage_force_lb": 0.0,
    }
    return Trajectory(table, scenario, inputs)
