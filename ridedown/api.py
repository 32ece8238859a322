"""The public functions: each command's arguments and help. The command line is built from them.

Each imports its work when it is called, so that `--help` waits for nothing.
"""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Unpack

from ridedown import study
from ridedown.arguments import (
    CaseOrFile,
    Cli,
    File,
    FraFiles,
    Frame,
    InUnits,
    MaxDerailed,
    Model,
    Models,
    Options,
    Scenarios,
    Seed,
    Settings,
    Source,
    TableSource,
    Threads,
    Write,
    Years,
    listed,
)
from ridedown.commands.calling import command, run
from ridedown.installation import require_our_kinematics
from ridedown.output.result import Result

if TYPE_CHECKING:
    from kinematics import Scenario
    from risk_chain import Shipment

__all__ = [
    "Result",
    "batch",
    "calibrate",
    "cases",
    "compare",
    "example",
    "fit",
    "load",
    "measures",
    "place",
    "replay",
    "risk",
    "score",
    "severity",
    "study",
    "validate",
]

Trace = Annotated[TableSource | None, Cli("FILE", Path)]
Offset = Annotated[str | float | None, Cli("TIME")]
OneModel = Annotated[Model | None, Cli("NAME")]
WhatIf = str | Mapping[str, Any]
Names = Annotated[str | Sequence[str], Cli("NAME", repeatable=True)]
Speeds = Annotated[float | Sequence[float], Cli("SPEED", float, repeatable=True, low=1, high=200)]


@command
def replay(
    scenario: Annotated[Source | Frame, Cli("CASE_OR_FILE")],
    *,
    head_end: bool = False,
    incident: Annotated[str | int | None, Cli("NUMBER")] = None,
    railroad: Annotated[str | None, Cli("CODE")] = None,
    year: Annotated[int | None, Cli("YEAR", int, low=1975, high=9999)] = None,
    write: Write = None,
    trace: Trace = None,
    offset: Offset = None,
    **options: Unpack[Options],
) -> Result:
    """One derailment: how many vehicles, how fast, and how many tank cars release.

    Parameters
    ----------
    scenario
        A bundled accident or a scenario file. With `incident`, an FRA download or a folder of them.
    head_end
        Brake the section ahead of the point of derailment instead.
    incident
        The railroad's number for an accident in the FRA records, whose train is then rebuilt.
    railroad
        The reporting railroad's code, for an incident number that is not unique.
    year
        The year, for an incident number that is not unique.
    write
        Save the scenario here, to edit.
    trace
        With `head_end`: the lead locomotive's recorded speeds, to show beside the computed stop.

        A file, or a DataFrame with columns such as time_s and speed_mph.
    offset
        The recorder's time at the emergency application: seconds or hh:mm:ss.
    """
    from ridedown.commands.replay import answer

    return run(answer, options, scenario, head_end, incident, railroad, year, write, trace, offset)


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

    return run(answer, options, scenarios, what_if, samples, seed, threads)


@command
def fit(
    *scenarios: Scenarios,
    observed: Annotated[int | Sequence[int], Cli("N", int, repeatable=True)] = (),
    trace: Trace = None,
    head_end: bool = False,
    offset: Offset = None,
    fit_offset: bool = False,
    shared: Annotated[str | Sequence[str], Cli("KEY", repeatable=True)] = (),
    write: Write = None,
    **options: Unpack[Options],
) -> Result:
    """Work back from accidents to the delay, the blockage force or the brake force.

    Parameters
    ----------
    *scenarios
        Bundled accidents, scenario files, batch tables, table-33 or table-34.
    observed
        Vehicles derailed; once for each accident. By default, the scenario's observed count.
    trace
        Recorded speeds from behind the point of derailment, as a table of time_s and speed_mph.

        A file or a DataFrame.
    head_end
        The trace is the lead locomotive's: fit the brake force that explains its stop.
    offset
        The recorder's time at the derailment, or with `head_end`, at the emergency application:
        seconds or hh:mm:ss.
    fit_offset
        Fit that time too.
    shared
        Fitted over several accidents; by default delay_s and blockage.force_lb.
    write
        Save the scenario here, with the fitted values in it.
    """
    from ridedown.commands.fit import answer

    return run(
        answer, options, scenarios, observed, trace, offset, fit_offset, shared, write, head_end
    )


@command
def batch(table: Annotated[TableSource, Cli("TABLE")], **options: Unpack[Options]) -> Result:
    """Many derailments, one uniform train a row.

    Parameters
    ----------
    table
        A table like the example named batch, or table-33.

        From Python, a DataFrame with the same columns works too.
    """
    from ridedown.commands.batch import answer

    return run(answer, options, table)


@command
def severity(
    scenario: CaseOrFile,
    *,
    model: Models = (),
    cause: Annotated[str | None, Cli("CAUSE")] = None,
    train_type: Literal["manifest", "loaded-unit", "empty-unit"] | None = None,
    pile_up_only: bool = False,
    **options: Unpack[Options],
) -> Result:
    """The chance of each number of vehicles derailing, under one model or several.

    Parameters
    ----------
    scenario
        A bundled accident, or a scenario file.
    model
        tg, physics, 1d, a TG variant or a fitted file; by default tg and physics.
    cause
        An FRA code, a cause group, or a name such as 'broken rail'.
    train_type
        Inferred from the cars if absent.
    pile_up_only
        Physics, given that the train piles up.
    """
    from ridedown.commands.severity import answer

    return run(answer, options, scenario, model, cause, train_type, pile_up_only)


@command
def risk(
    *shipments: Annotated[Source | Sequence[Source], Cli("FILE...")],
    severity: Models = (),
    releases: Literal["exact", "independent"] = "exact",
    **options: Unpack[Options],
) -> Result:
    """The release risk of a shipment; several files are ranked, and models compared.

    Parameters
    ----------
    *shipments
        Shipment files, or a bundled one such as two-routes.
    severity
        tg, physics, 1d, a TG variant or a fitted file. By default, each file's own, or else tg.
    releases
        exact lets cars derail as one string; independent follows the FRA report.
    """
    from ridedown.commands.risk import answer

    return run(answer, options, shipments, severity, releases)


@command
def measures(
    shipment: Annotated[Source | Sequence[Source], Cli("FILE")],
    *others: Annotated[Source | Sequence[Source], Cli("[MORE...]")],
    speed_limit: Speeds = (),
    speed_limit_kmh: Speeds = (),
    track_class: Annotated[int | str | Sequence[int | str], Cli("CLASS", repeatable=True)] = (),
    design: Names = (),
    brakes: Names = (),
    cost: Annotated[Settings, Cli("WHAT=AMOUNT", repeatable=True)] = (),
    severity: OneModel = None,
    releases: Literal["exact", "independent"] = "exact",
    **options: Unpack[Options],
) -> Result:
    """What slow orders, better track, stronger tank cars or better brakes would save.

    With no measure named, the usual ones are tried.

    Parameters
    ----------
    shipment
        A shipment file, or a bundled one such as river-route.
    *others
        The other trains of the same plan.
    speed_limit
        A slow order to try on each segment, in mph.
    speed_limit_kmh
        The same in km/h.
    track_class
        A class to raise each segment to, or next for one class better.
    design
        A design to give every tank car, such as DOT-117.
    brakes
        A brake system to give the train: two-way or ecp.
    cost
        What a measure costs, to rank by saving for the money: minute=20 for delaying one train,
        mile=5000 or km=3000 for better track, DOT-117=400000 or ecp=90000 for all the cars.
    severity
        The severity model, as in risk. Only physics and 1d can see grade and brakes.
    releases
        exact lets cars derail as one string; independent follows the FRA report.
    """
    from ridedown.commands.measures import answer

    return run(
        answer,
        options,
        listed(shipment, *others),
        speed_limit,
        speed_limit_kmh,
        track_class,
        design,
        brakes,
        cost,
        severity,
        releases,
    )


@command
def place(
    shipment: Annotated[Source, Cli("FILE")],
    *,
    severity: OneModel = None,
    buffer_cars: Annotated[int | None, Cli("N", int, low=0, high=1000)] = None,
    keep_block_order: bool = False,
    objective: Literal["releases", "residents", "people"] = "releases",
    write: Write = None,
    **options: Unpack[Options],
) -> Result:
    """The lowest-risk positions for the tank cars, under the buffer rule of 49 CFR 174.85.

    Parameters
    ----------
    shipment
        A shipment file, or a bundled one such as corridor.
    severity
        tg, physics, 1d, a TG variant or a fitted file. By default, the file's own, or else tg.
    buffer_cars
        Your own buffer between a locomotive and a loaded tank car, in place of the rule's.
    keep_block_order
        Move cars only within their blocks.
    objective
        What to lower on the mainline: the cars releasing, or the residents in an evacuation zone.
        people counts those in your hazard area again for each releasing car.
    write
        Where to save the new shipment.
    """
    from ridedown.commands.place import answer

    return run(answer, options, shipment, severity, buffer_cars, keep_block_order, objective, write)


@command
def validate(**options: Unpack[InUnits]) -> Result:
    """Compare the model with real accidents and with published values, and say if any misses."""
    from ridedown.commands.validate import answer

    return run(answer, options)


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
    from ridedown.commands.score import answer

    return run(
        answer, {}, files, model, release_model, use_cause, years, max_derailed, drop_outliers, seed
    )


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

    return run(answer, {}, files, model, write, years, max_derailed, drop_outliers)


@command
def cases(**options: Unpack[InUnits]) -> Result:
    """List the bundled accidents."""
    from ridedown.commands import catalogue

    return run(catalogue.cases, options)


@command
def example(name: Annotated[str | None, Cli("[NAME]")] = None) -> Result:
    """A starter file, or a bundled accident, to edit.

    Parameters
    ----------
    name
        Leave it out to list them.
    """
    from ridedown.commands import catalogue

    return run(catalogue.example, {}, name)


def load(source: Source, *, set: Settings | None = None) -> "Scenario | Shipment":
    """A scenario, or a shipment if it has a route, read as the commands read it.

    A warning about how a file was read comes as a Python `UserWarning`.

    Parameters
    ----------
    source
        A file, the name of a bundled accident or shipment, or a mapping with the keys of a file.
        Any table in it may be a file's name or a DataFrame.
    set
        Keys to override, as in {"speed_kmh": 60, "brakes.system": "ecp"}.

    Raises
    ------
    InputError
        For bad input, with a message that names the cause.
    """
    require_our_kinematics()
    from ridedown.commands.request import asked
    from ridedown.reading.load import load_any

    with asked({"set": set}) as request:
        loaded = load_any(source, request.settings, request.intake)
    doubts = (notice for notice in request.intake.notices if notice.could_change_answer)
    for text in dict.fromkeys(map(request.words, doubts)):
        warnings.warn(text, stacklevel=2)
    return loaded


# In the order that `--help` lists them.
COMMANDS = (
    replay,
    compare,
    cases,
    example,
    validate,
    batch,
    fit,
    severity,
    score,
    calibrate,
    risk,
    measures,
    place,
)
