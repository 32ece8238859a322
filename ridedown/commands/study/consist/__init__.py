"""`ridedown study consist`."""

from typing import Annotated, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Options, Scenarios, listed
from ridedown.output.result import Result


@command
def consist(
    *scenarios: Scenarios,
    train: Annotated[Scenarios, Cli("FILE", repeatable=True)] = (),
    **options: Unpack[Options],
) -> Result:
    """One derailment with different trains; by default unit against manifest.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files or batch tables.
    train
        Another train: a consist table, or a scenario, shipment or accident that has it.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.consist import answer

    with asked(options) as request:
        return request.result(answer.consist(request, listed(*scenarios), listed(train)))
