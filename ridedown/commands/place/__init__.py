"""`ridedown place`."""

from typing import Annotated, Literal, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Model, Options, Source, Write
from ridedown.output.result import Result


@command
def place(
    shipment: Annotated[Source, Cli("FILE")],
    *,
    severity: Annotated[Model, Cli("NAME")] = "tg",
    buffer_cars: Annotated[int | None, Cli("N", int, low=0, high=1000)] = None,
    keep_block_order: bool = False,
    objective: Literal["releases", "people"] = "releases",
    write: Write = None,
    **options: Unpack[Options],
) -> Result:
    """The lowest-risk positions for the tank cars, under the buffer rule of 49 CFR 174.85.

    Parameters
    ----------
    shipment
        A shipment file, or a bundled one such as corridor.
    severity
        tg, physics, 1d, a TG variant or a fitted file.
    buffer_cars
        Your own buffer between a locomotive and a loaded tank car, in place of the rule's.
    keep_block_order
        Move cars only within their blocks.
    objective
        What to minimise on the mainline.
    write
        Where to save the new shipment.
    """
    from ridedown.commands.place import answer
    from ridedown.commands.request import asked

    with asked(options) as request:
        return request.result(
            answer.place(
                request, shipment, severity, buffer_cars, keep_block_order, objective, write
            )
        )
