"""`ridedown batch`."""

from typing import Any

from ridedown.commands.batch import answering
from ridedown.commands.request import Request
from ridedown.output.answer import Answer


def answer(request: Request, table: Any) -> Answer:
    return answering.batch(request, table)
