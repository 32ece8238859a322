"""`ridedown calibrate`."""

from typing import Annotated

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, FraFiles, MaxDerailed, Write, Years, listed
from ridedown.output.result import Result


@command
def calibrate(
    *files: FraFiles,
    model: Annotated[str, Cli("NAME")] = "physics",
    write: Write = None,
    years: Years = None,
    max_derailed: MaxDerailed = None,
    drop_outliers: bool = False,
) -> Result:
    """Refit a severity model, or the energy release model, to FRA records.

    Parameters
    ----------
    *files
        Form 6180.54 downloads, or folders of them.
    model
        physics, tg, tg-wide or regression for severity; energy for releases.
    write
        Where to save the fitted model.
    years
        Use only these years.
    max_derailed
        Skip larger derailments; the report uses 50.
    drop_outliers
        Keep only 0.1 to 1.6 vehicles derailed per mph.
    """
    from ridedown.commands.calibrate import answer
    from ridedown.commands.request import asked
    from ridedown.commands.score.records import screen_of

    with asked({}) as request:
        screen = screen_of(years, max_derailed, drop_outliers)
        return request.result(answer.calibrate(request, listed(*files), model, screen, write))
