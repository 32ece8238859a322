"""The section ahead of the point of derailment, braking alone."""

from dataclasses import asdict
from functools import partial

from kinematics import simulate_head_end
from ridedown.commands import assumptions
from ridedown.commands.replay import plots, scene
from ridedown.commands.replay.accident import Accident
from ridedown.output.answer import Answer, Table, Tile
from ridedown.output.units import Units
from ridedown.output.words import counted

_ALONE = (
    "The head-end section loses no mass and meets no blockage. Time runs from the moment that the "
    "brake pipe parts, so the delays play no part."
)


def head_end_answer(accident: Accident, units: Units) -> Answer:
    scenario = accident.scenario
    stop = simulate_head_end(scenario)
    summary = {"stop_time_s": stop.stop_time_s, "distance_ft": stop.distance_ft}
    recorded = {key: each for key, each in accident.observed.items() if key in summary}
    rows = [{"source": "Computed", **summary}] + [{"source": "Recorded", **recorded}] * any(
        recorded
    )

    ending = "never stops: its brakes and resistance cannot hold it on this grade"
    tiles = []
    if stop.outcome == "stopped":
        ending = "stops after " + " and ".join(units.amount(*item) for item in summary.items())
        for key, label in (("stop_time_s", "to stop"), ("distance_ft", "run while braking")):
            seen = f"{units.amount(key, recorded[key])} recorded" if key in recorded else ""
            tiles.append(Tile(units.amount(key, summary[key]), label, seen))
    return Answer(
        title=accident.name,
        headline=f"In emergency braking from {units.amount('speed_mph', scenario.speed_mph)}, the "
        f"section of {counted(scenario.point_of_derailment - 1, 'vehicle')} ahead of the "
        f"derailment {ending}.",
        data={**summary, "outcome": stop.outcome},
        tiles=tiles,
        tables=[
            Table.of_rows("Summary", rows, file="summary"),
            Table("Time history", asdict(stop.history), "history", "file"),
        ],
        figures=plots.shown_by_the_scene(scenario, stop.history, 0, units),
        assumptions=[_ALONE, *assumptions.BRAKES_AND_DRAG],
        animation=partial(scene.head_end_scene, scenario, stop.history, units),
    )
