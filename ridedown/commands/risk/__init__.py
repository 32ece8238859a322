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
    """The release risk of a shipment; several files are ranked, and models compared.

    Parameters
    ----------
    *shipments
        Shipment files, or a bundled one such as two-routes.
    severity
        tg, physics, 1d, a TG variant or a fitted file; by default tg.
    releases
        exact lets cars derail as one string; independent follows the FRA report.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.risk import answer

    with asked(options) as request:
        return request.result(answer.risk(request, listed(*shipments), listed(severity), releases))
