"""`ridedown measures`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.measures import answering
from ridedown.commands.measures import options as given
from ridedown.commands.request import Request
from ridedown.output.answer import Answer


def answer(
    request: Request,
    shipment: Any,
    speed_limit: Any,
    speed_limit_kmh: Any,
    track_class: Any,
    design: Any,
    brakes: Any,
    cost: Any,
    severity: Any,
    releases: Any,
) -> Answer:
    named = given.named_measures(
        *map(listed, (speed_limit, speed_limit_kmh, track_class, design, brakes))
    )
    return answering.measures(request, shipment, named, cost, severity, releases)
