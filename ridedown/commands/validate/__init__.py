"""`ridedown validate`."""

from ridedown.commands.request import Request
from ridedown.commands.validate import answering
from ridedown.output.answer import Answer


def answer(request: Request) -> Answer:
    return answering.validate(request)
