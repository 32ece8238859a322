"""`ridedown study main-effects`."""

from typing import Annotated, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Levels, Options, Scenarios, listed
from ridedown.output.result import Result


@command
def main_effects(
    *scenarios: Annotated[Scenarios, Cli("[CASE_OR_FILE...]")],
    factor: Levels = (),
    **options: Unpack[Options],
) -> Result:
    """One input at a time; by default the report's Table 35 over its Table 34.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files, batch tables, table-33 or table-34.
    factor
        A scenario key and its levels: A,B,C or START:STOP:COUNT.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.main_effects import answer

    with asked(options) as request:
        return request.result(answer.main_effects(request, listed(*scenarios), factor))
