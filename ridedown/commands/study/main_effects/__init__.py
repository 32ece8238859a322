"""`ridedown study main-effects`."""

from typing import Annotated, Literal, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Levels, Models, Options, Scenarios, listed
from ridedown.output.result import Result


@command
def main_effects(
    *scenarios: Annotated[Scenarios, Cli("[CASE_OR_FILE...]")],
    factor: Levels = (),
    severity: Models = (),
    releases: Literal["exact", "independent"] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Which input matters most: each is changed alone, for derailments or shipments.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files or batch tables; or else shipments. By default, the 19
        tank-train accidents of table-34.
    factor
        An input key and its levels: A,B,C or START:STOP:COUNT. By default, a usual set.

        From Python, also a mapping such as {"speed_mph": [25, 50], "brakes.system": "ecp"}.
    severity
        For shipments: the severity model, as in risk; by default tg.
    releases
        For shipments: how releases are counted, as in risk; by default exact.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.main_effects import answer
    from ridedown.commands.study.subjects import load_subjects

    with asked(options) as request:
        sources = listed(*scenarios) or ["table-34"]
        subjects = load_subjects(request, sources, listed(severity), releases)
        return request.result(answer.main_effects(subjects, factor, request.units))
