"""`ridedown fit`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Options, Scenarios, TableSource, Write, listed
from ridedown.output.result import Result


@command
def fit(
    *scenarios: Scenarios,
    observed: Annotated[int | Sequence[int], Cli("N", int, repeatable=True)] = (),
    trace: Annotated[TableSource | None, Cli("FILE", Path)] = None,
    offset: Annotated[str | float | None, Cli("TIME")] = None,
    fit_offset: bool = False,
    shared: Annotated[str | Sequence[str], Cli("KEY", repeatable=True)] = (),
    write: Write = None,
    **options: Unpack[Options],
) -> Result:
    """Infer the delay, or the delay and blockage force, from accidents.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files, batch tables, table-33 or table-34.
    observed
        Vehicles derailed; once for each accident. By default, the scenario's observed count.
    trace
        A table of time_s and speed_mph.
    offset
        The recorder's time at the derailment: seconds or hh:mm:ss.
    fit_offset
        Fit that time too.
    shared
        Fitted over several accidents; by default delay_s and blockage.force_lb.
    write
        Save the scenario here, with the fitted values in it.
    """
    from ridedown.commands.fit import choose
    from ridedown.commands.request import asked

    with asked(options) as request:
        return request.result(
            choose.fit(
                request,
                listed(*scenarios),
                listed(observed),
                listed(shared),
                trace,
                offset,
                fit_offset,
                write,
            )
        )
