"""`ridedown study sweep`."""

from typing import Literal, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Levels, Models, Options, Scenarios, listed
from ridedown.output.result import Result


@command
def sweep(
    *scenarios: Scenarios,
    vary: Levels = (),
    severity: Models = (),
    releases: Literal["exact", "independent"] | None = None,
    **options: Unpack[Options],
) -> Result:
    """Every combination of the levels of one or two inputs, for derailments or shipments.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files or batch tables; or else shipments.
    vary
        An input key and its levels: A,B,C or START:STOP:COUNT.

        From Python, also a mapping such as {"speed_mph": range(10, 61, 5)}.
    severity
        For shipments: the severity model, as in risk; by default tg.
    releases
        For shipments: how releases are counted, as in risk; by default exact.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.subjects import load_subjects
    from ridedown.commands.study.sweep import answer

    with asked(options) as request:
        subjects = load_subjects(request, listed(*scenarios), listed(severity), releases)
        return request.result(answer.sweep(subjects, vary, request.units))
