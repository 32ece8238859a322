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
    """Which inputs cause the spread of the result: their shares of its variance.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files or batch tables.
    vary
        A scenario key and its distribution: uniform:LOW,HIGH, normal:MEAN,SD,
        lognormal:MEDIAN,SIGMA or triangular:LOW,MODE,HIGH. By default, a usual set.

        From Python, also a mapping from each key to that text or to a Distribution.
    output
        The result to explain: cars_past_pod or energy_ft_lb.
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
