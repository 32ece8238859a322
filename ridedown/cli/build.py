"""A typer command from a typed function: its parameters, their help, and the shared options."""

import inspect
import re
from collections.abc import Callable, Iterator
from enum import StrEnum
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

import typer

from ridedown.commands.signature import Cli, InUnits, Options
from ridedown.output.result import Result

_JSON = typer.Option("--json", help="Print one JSON object and nothing else.")
_OUT = typer.Option("--out", metavar="DIR", help="Write CSV, plots and report.html here.")
_DELIVERY = [
    Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, _JSON]),
    Parameter("out", Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[Path | None, _OUT]),
]


def add_command(app: typer.Typer, function: Callable[..., Result]) -> None:
    own = inspect.signature(function).parameters.values()
    helps = _helps(InUnits) | _helps(Options) | _helps(function)
    positional = [each.name for each in own if each.kind < Parameter.KEYWORD_ONLY]

    def command(as_json: bool, out: Path | None, **typed: Any) -> None:
        from ridedown.output.deliver import deliver

        given = {key: str(v) if isinstance(v, StrEnum) else v for key, v in typed.items()}
        arguments = [given.pop(name) for name in positional]
        options = {key: value for key, value in given.items() if value is not None}
        raise typer.Exit(deliver(lambda: function(*arguments, **options), as_json, out))

    parameters = [_for_typer(each, helps[each.name]) for one in own for each in _unpacked(one)]
    command.__signature__ = inspect.Signature(parameters + _DELIVERY)  # type: ignore[attr-defined]
    command.__annotations__ = {}
    summary = inspect.cleandoc(function.__doc__ or "").split("\n\n")[0]
    app.command(function.__name__.replace("_", "-"), help=summary)(command)


def _helps(documented: Any) -> dict[str, str]:
    """The first paragraph under each name in a docstring. Later ones are for Python alone."""
    entries = re.findall(r"^\**(\w+)\n((?: {4}.+\n?)+)", inspect.getdoc(documented) or "", re.M)
    return {name: " ".join(text.split()) for name, text in entries}


def _unpacked(parameter: Parameter) -> Iterator[Parameter]:
    if parameter.kind != Parameter.VAR_KEYWORD:
        yield parameter
        return
    (shared,) = get_args(parameter.annotation)
    for name, annotation in reversed(shared.__annotations__.items()):
        default = get_args(annotation)[0] if get_origin(annotation) is Literal else None
        yield Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _choices(names: tuple[str, ...]) -> Any:
    return StrEnum("Choice", {name: name for name in names})


def _for_typer(parameter: Parameter, help_text: str) -> Parameter:
    kind: Any = parameter.annotation
    default = None if parameter.default == () else parameter.default
    details: dict[str, Any] = {"help": help_text}
    if get_origin(kind) is Literal:
        kind = _choices(get_args(kind))
        details["case_sensitive"] = False
    elif kind is not bool:
        cli: Cli = kind.__metadata__[-1]
        is_list = cli.repeatable or parameter.kind == Parameter.VAR_POSITIONAL
        kind = list[cli.kind] if is_list else cli.kind  # type: ignore[name-defined]
        details |= {"metavar": cli.metavar, "min": cli.low, "max": cli.high}
        details["help"] += " Repeatable." * cli.repeatable
        # Square brackets mark arguments that may be left out.
        default = None if cli.metavar.startswith("[") else default
    if parameter.kind == Parameter.KEYWORD_ONLY:
        info = typer.Option(f"--{parameter.name.replace('_', '-')}", **details)
    else:
        info = typer.Argument(**details)
    return Parameter(
        parameter.name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info]
    )
