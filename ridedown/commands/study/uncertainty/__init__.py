"""`ridedown study uncertainty`."""

from typing import Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import (
    Distributions,
    Options,
    Samples,
    Scenarios,
    Seed,
    Threads,
    listed,
)
from ridedown.output.result import Result


@command
def uncertainty(
    *scenarios: Scenarios,
    vary: Distributions = (),
    samples: Samples = 10_000,
    seed: Seed = 0,
    threads: Threads = None,
    **options: Unpack[Options],
) -> Result:
    """Percentiles of cars and energy; by default the delay and blockage force are uncertain.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files, batch tables, table-33 or table-34.
    vary
        A scenario key and its distribution: uniform:LOW,HIGH, normal:MEAN,SD,
        lognormal:MEDIAN,SIGMA or triangular:LOW,MODE,HIGH.
    samples
        Runs for each scenario.
    seed
        The seed of the random numbers.
    threads
        How many threads to use; by default, every core.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.uncertainty import answer

    with asked(options) as request:
        return request.result(
            answer.uncertainty(request, listed(*scenarios), vary, samples, seed, threads)
        )
