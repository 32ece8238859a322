"""Parameter studies, on one scenario or many."""

from typing import Annotated, Literal, Unpack

from ridedown.arguments import (
    Cli,
    Distributions,
    Levels,
    Models,
    Options,
    Samples,
    Scenarios,
    Seed,
    Threads,
)
from ridedown.commands.calling import command, run
from ridedown.output.result import Result

__all__ = ["consist", "main_effects", "sobol", "sweep", "uncertainty"]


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
        For shipments: the severity model, as in risk.
    releases
        For shipments: how releases are counted, as in risk; by default exact.
    """
    from ridedown.commands.study.sweep import answer

    return run(answer, options, scenarios, vary, severity, releases)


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
        For shipments: the severity model, as in risk.
    releases
        For shipments: how releases are counted, as in risk; by default exact.
    """
    from ridedown.commands.study.main_effects import answer

    return run(answer, options, scenarios, factor, severity, releases)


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
        they are, unless `vary` or `set` turns a bundled accident or a batch row into a what-if.
    samples
        Runs for each scenario.
    seed
        The seed of the random numbers.
    threads
        How many threads to use; by default, every core.
    """
    from ridedown.commands.study.uncertainty import answer

    return run(answer, options, scenarios, vary, known_count, samples, seed, threads)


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
    from ridedown.commands.study.sobol import answer

    return run(answer, options, scenarios, vary, output, samples, seed, threads)


@command
def consist(
    *scenarios: Scenarios,
    train: Annotated[Scenarios, Cli("FILE", repeatable=True)] = (),
    **options: Unpack[Options],
) -> Result:
    """One derailment with different trains; by default unit against manifest.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files or batch tables.
    train
        Another train: a consist table, or a scenario, shipment or accident that has it.
    """
    from ridedown.commands.study.consist import answer

    return run(answer, options, scenarios, train)
