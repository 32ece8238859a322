"""`ridedown compare`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.compare import answering
from ridedown.commands.request import Request
from ridedown.output.answer import Answer


def answer(
    request: Request, scenarios: Any, what_if: Any, samples: Any, seed: Any, threads: Any
) -> Answer:
    return answering.compare(request, listed(*scenarios), listed(what_if), samples, seed, threads)
