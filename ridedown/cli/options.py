"""The options that commands share, and the hand-over to a command's code."""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class UnitSystem(StrEnum):
    us = "us"
    si = "si"


def option(name: str, metavar: str, help_text: str, **more: Any) -> Any:
    return typer.Option(name, metavar=metavar, help=help_text, show_default=True, **more)


Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, option("--out", "DIR", "Write CSV, plots and report.html here.")]
UnitsOption = Annotated[
    UnitSystem, typer.Option("--units", case_sensitive=False, help="Units of the results.")
]
Settings = Annotated[
    list[str] | None,
    option("--set", "KEY=VALUE", "Override a key, as in blockage.force_lb=500000. Repeatable."),
]
CaseOrFile = Annotated[
    str, typer.Argument(metavar="CASE_OR_FILE", help="A bundled accident, or a scenario file.")
]
_SCENARIOS = "Bundled accidents, scenario files, batch tables, table-33 or table-34."
Scenarios = Annotated[list[str], typer.Argument(metavar="CASE_OR_FILE...", help=_SCENARIOS)]
OptionalScenarios = Annotated[
    list[str] | None, typer.Argument(metavar="CASE_OR_FILE...", help=_SCENARIOS)
]
Seed = Annotated[int, option("--seed", "N", "Seed of the random numbers.", min=0)]


def run(
    command: Callable[..., Any],
    arguments: tuple[Any, ...],
    as_json: bool,
    out: Path | None,
    units: UnitSystem = UnitSystem.us,
    settings: list[str] | None = None,
) -> None:
    from ridedown.output.deliver import Request, deliver
    from ridedown.output.units import Units

    request = Request(as_json, out, Units(si=units == "si"), settings or [])
    raise typer.Exit(deliver(request, lambda request: command(request, *arguments)))
