"""`ridedown risk`."""

from collections.abc import Sequence
from typing import Annotated, Literal, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Models, Options, Source, listed
from ridedown.output.result import Result


@command
def risk(
    *shipments: Annotated[Source | Sequence[Source], Cli("FILE...")],
    severity: Models = (),
    releases: Literal["exact", "independent"] = "exact",
    **options: Unpack[Options],
) -> Result:
    """The release risk of a shipment; several files or models go side by side.

    Parameters
    ----------
    *shipments
        Shipment files, or a bundled one such as table-70.
    severity
        tg, physics, 1d, a TG variant or a fitted file; by default tg.
    releases
        Independent positions reproduce the report.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.risk import answer

    with asked(options) as request:
        return request.result(answer.risk(request, listed(*shipments), listed(severity), releases))
