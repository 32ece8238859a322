"""`ridedown replay`."""

from typing import Annotated, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Frame, Options, Source, Write
from ridedown.output.result import Result


@command
def replay(
    scenario: Annotated[Source | Frame, Cli("CASE_OR_FILE")],
    *,
    head_end: bool = False,
    incident: Annotated[str | int | None, Cli("NUMBER")] = None,
    railroad: Annotated[str | None, Cli("CODE")] = None,
    year: Annotated[int | None, Cli("YEAR", int, low=1975, high=9999)] = None,
    write: Write = None,
    **options: Unpack[Options],
) -> Result:
    """One derailment: how many vehicles, how fast, and how many tank cars release.

    Parameters
    ----------
    scenario
        A bundled accident or a scenario file. With --incident, an FRA download or a folder of them.
    head_end
        Brake the section ahead of the point of derailment instead.
    incident
        The railroad's number for an accident in the FRA records, whose train is then rebuilt.
    railroad
        The reporting railroad's code, for an incident number that is not unique.
    year
        The year, for an incident number that is not unique.
    write
        Save the scenario here, to edit.
    """
    from ridedown.commands.replay import answer
    from ridedown.commands.request import asked

    with asked(options) as request:
        accident = answer.accident_of(request, scenario, incident, railroad, year)
        return request.result(answer.replay(request, accident, head_end, write))
