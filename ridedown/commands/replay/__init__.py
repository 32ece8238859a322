"""`ridedown replay`."""

from typing import Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import CaseOrFile, Options
from ridedown.output.result import Result


@command
def replay(scenario: CaseOrFile, *, head_end: bool = False, **options: Unpack[Options]) -> Result:
    """One derailment: how many vehicles, how fast, with how much energy.

    Parameters
    ----------
    scenario
        A bundled accident, or a scenario file.
    head_end
        Brake the section ahead of the point of derailment instead.
    """
    from ridedown.commands.replay import answer
    from ridedown.commands.request import asked

    with asked(options) as request:
        return request.result(answer.replay(request, scenario, head_end))
