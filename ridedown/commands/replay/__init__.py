"""`ridedown replay`."""

from typing import Any

from ridedown.commands.replay import answering
from ridedown.commands.request import Request
from ridedown.output.answer import Answer


def answer(
    request: Request,
    scenario: Any,
    head_end: Any,
    incident: Any,
    railroad: Any,
    year: Any,
    write: Any,
) -> Answer:
    accident = answering.accident_of(request, scenario, incident, railroad, year)
    return answering.replay(request, accident, head_end, write)
