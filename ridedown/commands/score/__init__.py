"""`ridedown score`."""

from typing import Any

from ridedown.arguments import (
    listed,
)
from ridedown.commands.request import Request
from ridedown.commands.score import answering
from ridedown.commands.score.records import screen_of
from ridedown.output.answer import Answer


def answer(
    request: Request,
    files: Any,
    model: Any,
    release_model: Any,
    use_cause: Any,
    years: Any,
    max_derailed: Any,
    drop_outliers: Any,
    seed: Any,
) -> Answer:
    screen = screen_of(years, max_derailed, drop_outliers)
    return answering.score(
        request, listed(*files), listed(model), listed(release_model), use_cause, screen, seed
    )
