"""`ridedown study uncertainty`."""

from typing import Any

from ridedown.arguments import (
    listed,
)
from ridedown.commands.request import Request
from ridedown.commands.study.uncertainty import answering
from ridedown.commands.study.uncertainty.sampling import Sampling
from ridedown.output.answer import Answer


def answer(
    request: Request,
    scenarios: Any,
    vary: Any,
    known_count: Any,
    samples: Any,
    seed: Any,
    threads: Any,
) -> Answer:
    sampling = Sampling(known_count, samples, seed, threads)
    return answering.uncertainty(request, listed(*scenarios), vary, sampling)
