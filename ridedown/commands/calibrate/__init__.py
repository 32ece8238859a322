"""`ridedown calibrate`."""

from typing import Any

from ridedown.arguments import listed
from ridedown.commands.calibrate import answering
from ridedown.commands.request import Request
from ridedown.commands.score.records import screen_of
from ridedown.output.answer import Answer


def answer(
    request: Request,
    files: Any,
    model: Any,
    write: Any,
    years: Any,
    max_derailed: Any,
    drop_outliers: Any,
) -> Answer:
    screen = screen_of(years, max_derailed, drop_outliers)
    return answering.calibrate(request, listed(*files), model, screen, write)
