"""`ridedown place`."""

from typing import Any

from ridedown.commands.place import answering
from ridedown.commands.request import Request
from ridedown.output.answer import Answer


def answer(
    request: Request,
    shipment: Any,
    severity: Any,
    buffer_cars: Any,
    keep_block_order: Any,
    objective: Any,
    write: Any,
) -> Answer:
    return answering.place(
        request, shipment, severity, buffer_cars, keep_block_order, objective, write
    )
