"""The commands that replay, check and fit accidents."""

from pathlib import Path
from typing import Annotated

import typer

from ridedown.cli.options import (
    CaseOrFile,
    Json,
    Out,
    Scenarios,
    Settings,
    UnitsOption,
    UnitSystem,
    option,
    run,
)

app = typer.Typer()


@app.command()
def replay(
    name: CaseOrFile,
    head_end: Annotated[
        bool, typer.Option("--head-end", help="Brake the section ahead of the POD instead.")
    ] = False,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """One derailment: how many vehicles, how fast, with how much energy."""
    from ridedown.commands.replay import replay

    run(replay, (name, head_end), as_json, out, units, settings)


@app.command()
def cases(units: UnitsOption = UnitSystem.us, as_json: Json = False, out: Out = None) -> None:
    """List the bundled accidents."""
    from ridedown.commands.catalogue import cases

    run(cases, (), as_json, out, units)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="Leave it out to list them.")] = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Print a starter file, or a bundled accident, to edit."""
    from ridedown.commands.catalogue import example

    run(example, (name,), as_json, out)


@app.command()
def validate(units: UnitsOption = UnitSystem.us, as_json: Json = False, out: Out = None) -> None:
    """Published against computed, for every bundled case and table. Exits 1 on a miss."""
    from ridedown.commands.validate import validate

    run(validate, (), as_json, out, units)


@app.command()
def batch(
    table: Annotated[
        str, typer.Argument(help="A table like `ridedown example batch`, or table-33.")
    ],
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Many derailments, one uniform train a row."""
    from ridedown.commands.batch import batch

    run(batch, (table,), as_json, out, units, settings)


@app.command()
def fit(
    names: Scenarios,
    observed: Annotated[
        list[int] | None, option("--observed", "N", "Vehicles derailed; once for each accident.")
    ] = None,
    trace: Annotated[
        Path | None, option("--trace", "FILE", "A table of time_s and speed_mph.")
    ] = None,
    offset: Annotated[
        str | None,
        option("--offset", "TIME", "The recorder's time at the derailment: seconds or hh:mm:ss."),
    ] = None,
    fit_offset: Annotated[bool, typer.Option("--fit-offset", help="Fit that time too.")] = False,
    shared: Annotated[
        list[str] | None,
        option(
            "--shared",
            "KEY",
            "Fitted over several accidents; by default delay_s and blockage.force_lb.",
        ),
    ] = None,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Infer the delay, or the delay and blockage force, from accidents."""
    from ridedown.commands.fit.choose import fit

    run(
        fit,
        (names, observed or [], shared or [], trace, offset, fit_offset),
        as_json,
        out,
        units,
        settings,
    )
