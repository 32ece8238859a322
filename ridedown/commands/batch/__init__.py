"""`ridedown batch`."""

from typing import Annotated, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Options, TableSource
from ridedown.output.result import Result


@command
def batch(table: Annotated[TableSource, Cli("TABLE")], **options: Unpack[Options]) -> Result:
    """Many derailments, one uniform train a row.

    Parameters
    ----------
    table
        A table like `ridedown example batch`, or table-33.

        From Python, a DataFrame with the same columns works too.
    """
    from ridedown.commands.batch import answer
    from ridedown.commands.request import asked

    with asked(options) as request:
        return request.result(answer.batch(request, table))
