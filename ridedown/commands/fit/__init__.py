"""`ridedown fit`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.fit import choose
from ridedown.commands.request import Request
from ridedown.output.answer import Answer


def answer(
    request: Request,
    scenarios: Any,
    observed: Any,
    trace: Any,
    offset: Any,
    fit_offset: Any,
    shared: Any,
    write: Any,
) -> Answer:
    return choose.fit(
        request,
        listed(*scenarios),
        listed(observed),
        listed(shared),
        trace,
        offset,
        fit_offset,
        write,
    )
