"""`ridedown study sobol`."""

from typing import Any

from ridedown.arguments import (
    listed,
)
from ridedown.commands.request import Request
from ridedown.commands.study.sobol import answering
from ridedown.output.answer import Answer


def answer(
    request: Request, scenarios: Any, vary: Any, output: Any, samples: Any, seed: Any, threads: Any
) -> Answer:
    return answering.sobol(request, listed(*scenarios), vary, output, samples, seed, threads)
