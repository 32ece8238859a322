"""`ridedown compare`."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Unpack

from ridedown.commands.calling import command
from ridedown.commands.signature import Cli, Options, Seed, Source, Threads, listed
from ridedown.output.result import Result

WhatIf = str | Mapping[str, Any]


@command
def compare(
    *scenarios: Annotated[Source | Sequence[Source], Cli("CASE_OR_FILE...")],
    what_if: Annotated[WhatIf | Sequence[WhatIf], Cli("[NAME:]KEY=VALUE", repeatable=True)] = (),
    samples: Annotated[int, Cli("N", int, low=1, high=100_000)] = 2000,
    seed: Seed = 0,
    threads: Threads = None,
    **options: Unpack[Options],
) -> Result:
    """What-ifs beside the real event: the vehicles, energy and releases that each would spare.

    Parameters
    ----------
    *scenarios
        The real event, as a bundled accident or a scenario file. Any further ones are its what-ifs.
    what_if
        Changes to the real event, as in "ECP: brakes.system=ecp" or "speed_mph=30, delay_s=5".

        Or a mapping of changes, or of names to changes: {"ECP": {"brakes.system": "ecp"}}.
    samples
        Draws of the unknown delay and blockage force. Every what-if gets the same ones.
    seed
        The seed of the random numbers.
    threads
        How many threads to use; by default, every core.
    """
    from ridedown.commands.compare import answer
    from ridedown.commands.request import asked

    with asked(options) as request:
        return request.result(
            answer.compare(request, listed(*scenarios), listed(what_if), samples, seed, threads)
        )
