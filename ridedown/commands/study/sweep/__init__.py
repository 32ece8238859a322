"""`ridedown study sweep`."""

from typing import Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Levels, Options, Scenarios, listed
from ridedown.output.result import Result


@command
def sweep(*scenarios: Scenarios, vary: Levels = (), **options: Unpack[Options]) -> Result:
    """Every combination of the levels of one or two inputs.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files, batch tables, table-33 or table-34.
    vary
        A scenario key and its levels: A,B,C or START:STOP:COUNT.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.sweep import answer

    with asked(options) as request:
        return request.result(answer.sweep(request, listed(*scenarios), vary))
