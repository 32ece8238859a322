"""Moved to `ridedown.reading.incidents`."""  # TRANSITION

from typing import Any

from ridedown.commands.replay.accident import Accident
from ridedown.commands.request import Request
from ridedown.reading.incidents import load_incident


def reported_accident(request: Request, files: Any, number: Any, road: Any, year: Any) -> Accident:
    scenario, record, placed = load_incident(
        files, number, road, year, request.settings, request.intake
    )
    return Accident(scenario.name, scenario, record=record, placed=list(map(request.words, placed)))
