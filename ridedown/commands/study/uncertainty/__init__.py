"""`ridedown study uncertainty`."""

from typing import Literal, Unpack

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
    known_count: Literal["use", "ignore"] | None = None,
    samples: Samples = 10_000,
    seed: Seed = 0,
    threads: Threads = None,
    **options: Unpack[Options],
) -> Result:
    """How sure the answer is; by default the delay and the blockage force are uncertain.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files or batch tables.
    vary
        A scenario key and its distribution: uniform:LOW,HIGH, normal:MEAN,SD,
        lognormal:MEDIAN,SIGMA or triangular:LOW,MODE,HIGH.

        From Python, also a mapping from each key to that text or to a Distribution.
    known_count
        Whether to keep only the runs that derail as many vehicles as really derailed. By default
        they are, unless --vary or --set turns a bundled accident or a batch row into a what-if.
    samples
        Runs for each scenario.
    seed
        The seed of the random numbers.
    threads
        How many threads to use; by default, every core.
    """
    from ridedown.commands.request import asked
    from ridedown.commands.study.uncertainty import answer
    from ridedown.commands.study.uncertainty.sampling import Sampling

    with asked(options) as request:
        sampling = Sampling(known_count, samples, seed, threads)
        return request.result(answer.uncertainty(request, listed(*scenarios), vary, sampling))
