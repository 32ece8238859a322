"""`ridedown study consist`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.request import Request
from ridedown.commands.study.consist import answering
from ridedown.output.answer import Answer


def answer(request: Request, scenarios: Any, train: Any) -> Answer:
    return answering.consist(request, listed(*scenarios), listed(train))
