"""`ridedown score`."""

from collections.abc import Sequence
from typing import Annotated

from ridedown.commands.calling import command
from ridedown.commands.signature import (
    Cli,
    File,
    FraFiles,
    MaxDerailed,
    Models,
    Seed,
    Years,
    listed,
)
from ridedown.output.result import Result


@command
def score(
    *files: FraFiles,
    model: Models = (),
    release_model: Annotated[File | Sequence[File], Cli("NAME", repeatable=True)] = (),
    use_cause: bool = False,
    years: Years = None,
    max_derailed: MaxDerailed = None,
    drop_outliers: bool = False,
    seed: Seed = 0,
) -> Result:
    """The accuracy of severity and release models on FRA accident records.

    Parameters
    ----------
    *files
        Form 6180.54 downloads, or folders of them.
    model
        tg, physics, 1d, a TG variant or a fitted file; by default tg and physics.
    release_model
        Score releases too, under constant, speed, energy or a fitted file.
    use_cause
        Give the models the cause code.
    years
        Use only these years.
    max_derailed
        Skip larger derailments; the report uses 50.
    drop_outliers
        Keep only 0.1 to 1.6 vehicles derailed per mph.
    seed
        The seed of the random numbers.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.score import answer
    from ridedown.commands.score.records import screen_of

    with asked({}) as request:
        screen = screen_of(years, max_derailed, drop_outliers)
        return request.result(
            answer.score(
                request,
                listed(*files),
                listed(model),
                listed(release_model),
                use_cause,
                screen,
                seed,
            )
        )
