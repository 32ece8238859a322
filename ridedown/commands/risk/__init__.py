"""`ridedown risk`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.request import Request
from ridedown.commands.risk import answering
from ridedown.output.answer import Answer


def answer(request: Request, shipments: Any, severity: Any, releases: Any) -> Answer:
    return answering.risk(request, listed(*shipments), listed(severity), releases)
