"""A typer command from a typed function. The function itself checks the values."""

import inspect
from collections.abc import Callable, Sequence
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from ridedown.commands.parameters import Declared, declared
from ridedown.installation import require_our_kinematics
from ridedown.output.result import Result

_JSON = typer.Option("--json", help="Print one JSON object and nothing else.")
_OUT = typer.Option("--out", metavar="DIR", help="Write CSV, plots and report.html here.")
_DELIVERY = [
    Parameter("as_json", Parameter.KEYWORD_ONLY, default=False, annotation=Annotated[bool, _JSON]),
    Parameter("out", Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[Path | None, _OUT]),
]


class _Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Arguments as they are declared, which each release of typer brackets in its own way."""
        arguments = [param for param in self.params if param.param_type_name == "argument"]
        return [*(str(argument.metavar) for argument in arguments), "[OPTIONS]"]


def add_command(app: typer.Typer, function: Callable[..., Result], typed: Sequence[str]) -> None:
    """Building options is slow, so a command that was not `typed` gets only its line of help."""
    name = function.__name__.replace("_", "-")
    summary = " ".join((function.__doc__ or "").split("\n\n")[0].split())
    if name not in typed:
        app.command(name, short_help=summary)(lambda: None)
        return
    parameters = declared(function)
    arguments = [parameter for parameter in parameters if parameter.positional]

    def run(as_json: bool, out: Path | None, **values: Any) -> None:
        require_our_kinematics()
        from ridedown.output.deliver import deliver

        given = [values.pop(argument.name) for argument in arguments]
        raise typer.Exit(deliver(lambda: function(*given, **values), as_json, out))

    run.__signature__ = inspect.Signature([*map(_for_typer, parameters), *_DELIVERY])  # type: ignore[attr-defined]
    run.__annotations__ = {}
    about = [
        f"{argument.cli.metavar.strip('[.]')}: {argument.help}"
        for argument in arguments
        if argument.cli
    ]
    app.command(name, cls=_Command, help="\n\n".join([summary, *about]), short_help=summary)(run)


def _for_typer(parameter: Declared) -> Parameter:
    kind: Any = bool
    details: dict[str, Any] = {"help": parameter.help, "show_default": False}
    if cli := parameter.cli:
        kind = Path if cli.kind is Path else str
        kind = list[kind] if cli.repeatable or parameter.many else kind
        details["metavar"] = cli.metavar
        if cli.repeatable:
            details["help"] += " Repeatable."
        # Some releases of typer garble the brackets of their own note.
        if isinstance(parameter.default, str | int | float):
            details["help"] += f" Default: {parameter.default}."
    default = parameter.default
    if not parameter.required and default in ((), Parameter.empty):
        default = None
    if parameter.positional:
        info = typer.Argument(hidden=True, **details)
    else:
        info = typer.Option(parameter.flag, **details)
    return Parameter(
        parameter.name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, info]
    )
