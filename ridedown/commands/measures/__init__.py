"""`ridedown measures`."""

from collections.abc import Sequence
from typing import Annotated, Literal, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Model, Options, Settings, Source, listed
from ridedown.output.result import Result

Names = Annotated[str | Sequence[str], Cli("NAME", repeatable=True)]
Speeds = Annotated[float | Sequence[float], Cli("SPEED", float, repeatable=True, low=1, high=200)]


@command
def measures(
    shipment: Annotated[Source, Cli("FILE")],
    *,
    speed_limit: Speeds = (),
    speed_limit_kmh: Speeds = (),
    track_class: Annotated[int | str | Sequence[int | str], Cli("CLASS", repeatable=True)] = (),
    design: Names = (),
    brakes: Names = (),
    cost: Annotated[Settings, Cli("WHAT=AMOUNT", repeatable=True)] = (),
    severity: Annotated[Model, Cli("NAME")] = "tg",
    releases: Literal["exact", "independent"] = "exact",
    **options: Unpack[Options],
) -> Result:
    """What slow orders, better track, stronger tank cars or better brakes would save.

    With no measure named, the usual ones are tried.

    Parameters
    ----------
    shipment
        A shipment file, or a bundled one such as river-route.
    speed_limit
        A slow order to try on each segment, in mph.
    speed_limit_kmh
        The same in km/h.
    track_class
        A class to raise each segment to, or next for one class better.
    design
        A design to give every tank car, such as DOT-117.
    brakes
        A brake system to give the train: two-way or ecp.
    cost
        What a measure costs, to rank by saving for the money: minute=20 for delaying one train,
        mile=5000 or km=3000 for better track, DOT-117=400000 or ecp=90000 for all the cars.
    severity
        The severity model, as in risk. Only physics and 1d can see grade and brakes.
    releases
        exact lets cars derail as one string; independent follows the FRA report.
    """
    from ridedown.commands.measures import answer
    from ridedown.commands.measures import options as given
    from ridedown.commands.request import asked

    with asked(options) as request:
        named = given.named_measures(
            *map(listed, (speed_limit, speed_limit_kmh, track_class, design, brakes))
        )
        return request.result(answer.measures(request, shipment, named, cost, severity, releases))
