"""`ridedown study sobol`."""

from typing import Annotated, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import (
    Cli,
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
def sobol(
    *scenarios: Scenarios,
    vary: Distributions = (),
    output: Annotated[str, Cli("KEY")] = "cars_past_pod",
    samples: Samples = 1024,
    seed: Seed = 0,
    threads: Threads = None,
    **options: Unpack[Options],
) -> Result:
    """Each input's share of the variance; by default over the ranges of Table 35.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files, batch tables, table-33 or table-34.
    vary
        A scenario key and its distribution: uniform:LOW,HIGH, normal:MEAN,SD,
        lognormal:MEDIAN,SIGMA or triangular:LOW,MODE,HIGH.
    output
        cars_past_pod or energy_ft_lb.
    samples
        Base points, rounded up to a power of 2.
    seed
        The seed of the random numbers.
    threads
        How many threads to use; by default, every core.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.sobol import answer

    with asked(options) as request:
        return request.result(
            answer.sobol(request, listed(*scenarios), vary, output, samples, seed, threads)
        )
