"""The commands of the risk chain."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from ridedown.cli.options import Json, Out, Settings, UnitsOption, UnitSystem, option, run

app = typer.Typer()

_MODEL = "tg, physics, 1d, a TG variant or a fitted file."


class Releases(StrEnum):
    exact = "exact"
    independent = "independent"


class Objective(StrEnum):
    releases = "releases"
    people = "people"


@app.command()
def risk(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="Shipment files, or a bundled one such as table-70."
        ),
    ],
    models: Annotated[
        list[str] | None, option("--severity", "NAME", f"{_MODEL} Repeatable; by default tg.")
    ] = None,
    releases: Annotated[
        Releases, typer.Option(help="Independent positions reproduce the report.")
    ] = Releases.exact,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """The release risk of a shipment; several files or models go side by side."""
    from ridedown.commands.risk import risk

    run(risk, (files, models or [], releases.value), as_json, out, units, settings)


@app.command()
def place(
    file: Annotated[
        str, typer.Argument(help="A shipment file, or a bundled one such as corridor.")
    ],
    severity: Annotated[str, option("--severity", "NAME", _MODEL)] = "tg",
    buffer_cars: Annotated[
        int | None,
        option(
            "--buffer-cars",
            "N",
            "Cars between a locomotive and a loaded tank car; by default 5.",
            min=0,
            max=1000,
        ),
    ] = None,
    keep_block_order: Annotated[
        bool, typer.Option("--keep-block-order", help="Move cars only within their blocks.")
    ] = False,
    objective: Annotated[
        Objective, typer.Option(help="What to minimise on the mainline.")
    ] = Objective.releases,
    write: Annotated[
        Path | None, option("--write", "FILE", "Where to save the new shipment.")
    ] = None,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """The lowest-risk positions for the tank cars."""
    from ridedown.commands.place import place

    run(
        place,
        (file, severity, buffer_cars, keep_block_order, objective.value, write),
        as_json,
        out,
        units,
        settings,
    )
