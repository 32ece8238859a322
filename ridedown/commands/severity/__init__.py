"""`ridedown severity`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.request import Request
from ridedown.commands.severity import answering
from ridedown.output.answer import Answer


def answer(
    request: Request, scenario: Any, model: Any, cause: Any, train_type: Any, pile_up_only: Any
) -> Answer:
    return answering.severity(request, scenario, listed(model), cause, train_type, pile_up_only)
