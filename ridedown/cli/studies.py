"""`ridedown study ...`."""

from typing import Annotated

import typer

from ridedown.cli.options import (
    Json,
    OptionalScenarios,
    Out,
    Scenarios,
    Seed,
    Settings,
    UnitsOption,
    UnitSystem,
    option,
    run,
)

app = typer.Typer(help="Parameter studies, on one scenario or many.", no_args_is_help=True)

_LEVELS = "A scenario key and its levels: A,B,C or START:STOP:COUNT."
Drawn = Annotated[
    list[str] | None,
    option(
        "--vary",
        "KEY=DISTRIBUTION",
        "uniform:LOW,HIGH, normal:MEAN,SD, lognormal:MEDIAN,SIGMA or "
        "triangular:LOW,MODE,HIGH. Repeatable.",
    ),
]
Threads = Annotated[int | None, option("--threads", "N", "By default, every core.", min=1, max=256)]


@app.command("main-effects")
def main_effects(
    names: OptionalScenarios = None,
    factors: Annotated[
        list[str] | None, option("--factor", "KEY=LEVELS", f"{_LEVELS} Repeatable.")
    ] = None,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """One input at a time; by default the report's Table 35 over its Table 34."""
    from ridedown.commands.study.main_effects import main_effects

    run(main_effects, (names or [], factors or []), as_json, out, units, settings)


@app.command()
def sweep(
    names: Scenarios,
    vary: Annotated[
        list[str] | None, option("--vary", "KEY=LEVELS", f"{_LEVELS} Once or twice.")
    ] = None,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Every combination of the levels of one or two inputs."""
    from ridedown.commands.study.sweep import sweep

    run(sweep, (names, vary or []), as_json, out, units, settings)


@app.command()
def uncertainty(
    names: Scenarios,
    vary: Drawn = None,
    samples: Annotated[int, option("--samples", "N", "Runs for each scenario.")] = 10_000,
    seed: Seed = 0,
    threads: Threads = None,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Percentiles of cars and energy; by default the delay and blockage force are uncertain."""
    from ridedown.commands.study.uncertainty import uncertainty

    run(uncertainty, (names, vary or [], samples, seed, threads), as_json, out, units, settings)


@app.command()
def sobol(
    names: Scenarios,
    vary: Drawn = None,
    output: Annotated[
        str, option("--output", "KEY", "cars_past_pod or energy_ft_lb.")
    ] = "cars_past_pod",
    samples: Annotated[
        int, option("--samples", "N", "Base points, rounded up to a power of 2.")
    ] = 1024,
    seed: Seed = 0,
    threads: Threads = None,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Each input's share of the variance; by default over the ranges of Table 35."""
    from ridedown.commands.study.sobol import sobol

    run(sobol, (names, vary or [], output, samples, seed, threads), as_json, out, units, settings)


@app.command()
def consist(
    names: Scenarios,
    trains: Annotated[
        list[str] | None,
        option("--train", "FILE", "A consist table, scenario or case. Repeatable."),
    ] = None,
    settings: Settings = None,
    units: UnitsOption = UnitSystem.us,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """One derailment with different trains; by default unit against manifest."""
    from ridedown.commands.study.consist import consist

    run(consist, (names, trains or []), as_json, out, units, settings)
