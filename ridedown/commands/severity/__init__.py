"""`ridedown severity`."""

from typing import Annotated, Literal, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import CaseOrFile, Cli, Models, Options, listed
from ridedown.output.result import Result


@command
def severity(
    scenario: CaseOrFile,
    *,
    model: Models = (),
    cause: Annotated[str | None, Cli("CAUSE")] = None,
    train_type: Literal["manifest", "loaded-unit", "empty-unit"] | None = None,
    pile_up_only: bool = False,
    **options: Unpack[Options],
) -> Result:
    """The chance of each number of vehicles derailing, under one model or several.

    Parameters
    ----------
    scenario
        A bundled accident, or a scenario file.
    model
        tg, physics, 1d, a TG variant or a fitted file; by default tg and physics.
    cause
        An FRA code, a cause group, or a name such as 'broken rail'.
    train_type
        Inferred from the cars if absent.
    pile_up_only
        Physics, given that the train piles up.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.severity import answer

    with asked(options) as request:
        return request.result(
            answer.severity(request, scenario, listed(model), cause, train_type, pile_up_only)
        )
