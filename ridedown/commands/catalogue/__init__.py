"""`ridedown cases` and `ridedown example`."""

from typing import Any

from ridedown.commands.catalogue import answering
from ridedown.commands.request import Request
from ridedown.output.answer import Answer


def cases(request: Request) -> Answer:
    return answering.cases(request)


def example(request: Request, name: Any) -> Answer:
    return answering.example(request, name)
