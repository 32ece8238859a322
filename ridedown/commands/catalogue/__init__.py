"""`ridedown cases` and `ridedown example`."""

from typing import Annotated, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, InUnits
from ridedown.output.result import Result


@command
def cases(**options: Unpack[InUnits]) -> Result:
    """List the bundled accidents."""
    from ridedown.commands.catalogue import answer
    from ridedown.commands.request import asked

    with asked(options) as request:
        return request.result(answer.cases(request))


@command
def example(name: Annotated[str | None, Cli("[NAME]")] = None) -> Result:
    """Print a starter file, or a bundled accident, to edit.

    Parameters
    ----------
    name
        Leave it out to list them.
    """
    from ridedown.commands.catalogue import answer
    from ridedown.commands.request import asked

    with asked({}) as request:
        return request.result(answer.example(request, name))
