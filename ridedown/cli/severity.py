"""The commands that run, score and refit severity models."""

from pathlib import Path
from typing import Annotated

import typer

from ridedown.cli.options import (
    CaseOrFile,
    Json,
    Out,
    Seed,
    Settings,
    UnitsOption,
    UnitSystem,
    option,
    run,
)

app = typer.Typer()

Models = Annotated[
    list[str] | None,
    option(
        "--model",
        "NAME",
        "tg, physics, 1d, a TG variant or a fitted file. Repeatable; by default tg and physics.",
    ),
]
FraFiles = Annotated[
    list[str],
    typer.Argument(metavar="FRA_FILE...", help="Form 6180.54 downloads, or folders of them."),
]
Years = Annotated[str | None, option("--years", "FIRST-LAST", "Use only these years.")]
MaxDerailed = Annotated[
    int | None, option("--max-derailed", "N", "Skip larger derailments; the report uses 50.", min=1)
]
DropOutliers = Annotated[
    bool, typer.Option("--drop-outliers", help="Keep only 0.1 to 1.6 vehicles derailed per mph.")
]


@app.command()
def severity(
    name: CaseOrFile,
    models: Models = None,
    cause: Annotated[
        str | None, option("--cause", "CAUSE", "An FRA code, or a name such as 'broken rail'.")
    ] = None,
    train_type: Annotated[
        str | None,
        option("--train-type", "TYPE", "manifest, loaded-unit or empty-unit; inferred if absent."),
    ] = None,
    pile_up_only: Annotated[
        bool, typer.Option("--pile-up-only", help="Physics, given that the train piles up.")
    ] = False,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """The distribution of vehicles derailed, under one model or several."""
    from ridedown.commands.severity import severity

    run(
        severity,
        (name, models or [], cause, train_type, pile_up_only),
        as_json,
        out,
        units,
        settings,
    )


@app.command()
def score(
    files: FraFiles,
    models: Models = None,
    use_cause: Annotated[
        bool, typer.Option("--use-cause", help="Give the models the cause code.")
    ] = False,
    years: Years = None,
    max_derailed: MaxDerailed = None,
    drop_outliers: DropOutliers = False,
    seed: Seed = 0,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """The accuracy of severity models on FRA accident records."""
    from ridedown.commands.records import screen_of
    from ridedown.commands.score import score

    screen = screen_of(years, max_derailed, drop_outliers)
    run(score, (files, models or [], use_cause, screen, seed), as_json, out)


@app.command()
def calibrate(
    files: FraFiles,
    model: Annotated[
        str, option("--model", "NAME", "physics, tg, tg-wide or regression.")
    ] = "physics",
    write: Annotated[
        Path | None, option("--write", "FILE", "Where to save the fitted model.")
    ] = None,
    years: Years = None,
    max_derailed: MaxDerailed = None,
    drop_outliers: DropOutliers = False,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Refit a severity model to FRA records, both without and with the cause."""
    from ridedown.commands.calibrate import calibrate
    from ridedown.commands.records import screen_of

    run(
        calibrate,
        (files, model, screen_of(years, max_derailed, drop_outliers), write),
        as_json,
        out,
    )
