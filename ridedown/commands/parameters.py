"""A command's parameters, read from its signature and docstring, and the checks that they imply."""

import inspect
import math
import re
from collections.abc import Callable, Iterator
from inspect import Parameter
from typing import Any, Literal, NamedTuple, get_args, get_origin

from ridedown.arguments import Cli, InUnits, Options, listed


class Declared(NamedTuple):
    """One parameter. A flag has no `cli`; `shared` ones come through `**options`."""

    name: str
    default: Any
    cli: Cli | None
    choices: tuple[str, ...]
    help: str
    positional: bool = False
    many: bool = False
    shared: bool = False

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def required(self) -> bool:
        """Square brackets mark the arguments that may be left out."""
        if self.positional and self.cli and self.cli.metavar.startswith("["):
            return False
        return self.default is Parameter.empty


def declared(function: Callable[..., Any]) -> list[Declared]:
    function = inspect.unwrap(function)
    helps = _helps(InUnits) | _helps(Options) | _helps(function)
    parameters = inspect.signature(function).parameters.values()
    options = [option for parameter in parameters for option in unpacked(parameter)]
    # A docstring is written for Python, and names another argument as `head_end`.
    for option in options:
        helps = {
            name: text.replace(f"`{option.name}`", option.flag) for name, text in helps.items()
        }
    return [option._replace(help=helps.get(option.name, "")) for option in options]


def _helps(documented: Any) -> dict[str, str]:
    """The first paragraph under each name in a docstring. Later ones are for Python alone."""
    entries = re.findall(r"^\**(\w+)\n((?: {4}.+\n?)+)", inspect.getdoc(documented) or "", re.M)
    return {name: " ".join(text.split()) for name, text in entries}


def unpacked(parameter: Parameter) -> Iterator[Declared]:
    if parameter.kind == Parameter.VAR_KEYWORD:
        (options,) = get_args(parameter.annotation)
        for name, annotation in reversed(options.__annotations__.items()):
            cli, choices = _typed(annotation)
            yield Declared(name, choices[0] if choices else None, cli, choices, "", shared=True)
        return
    yield Declared(
        parameter.name,
        parameter.default,
        *_typed(parameter.annotation),
        help="",
        positional=parameter.kind != Parameter.KEYWORD_ONLY,
        many=parameter.kind == Parameter.VAR_POSITIONAL,
    )


def _typed(annotation: Any) -> tuple[Cli | None, tuple[str, ...]]:
    if annotation is bool:
        return None, ()
    for kind in (annotation, *get_args(annotation)):
        if get_origin(kind) is Literal:
            return Cli("|".join(get_args(kind))), get_args(kind)
    return annotation.__metadata__[-1], ()


def checked(parameter: Declared, value: Any) -> Any:
    """An option's value as the command expects it. The command line gives numbers as text."""
    cli = parameter.cli
    if cli is None:
        if str(value) not in ("True", "False", "1", "0") or isinstance(value, str):
            raise _refusal(parameter, value, "True or False")
        return bool(value)
    if parameter.choices:
        if (word := str(value).strip().lower()) not in parameter.choices:
            raise _refusal(parameter, value, " or ".join(parameter.choices))
        return word
    if cli.kind not in (int, float):
        return value
    if not cli.repeatable:
        return _number(parameter, cli, value)
    # An array, a Series or a range serves as a list.
    values = value.tolist() if hasattr(value, "tolist") else value
    values = list(values) if isinstance(values, range) else values
    return [_number(parameter, cli, item) for item in listed(values)]


def _number(parameter: Declared, cli: Cli, value: Any) -> float:
    text = str(value)
    try:
        # A long seed would lose digits as a float.
        number = int(text) if text.isdecimal() and cli.kind is int else float(text)
        is_number = math.isfinite(number) and not (cli.kind is int and number % 1)
    except (ValueError, OverflowError):
        number, is_number = 0, False
    low, high = cli.low, cli.high
    if is_number and (low is None or number >= low) and (high is None or number <= high):
        return cli.kind(number)
    expected = "a whole number" if cli.kind is int else "a number"
    if low is not None:
        expected += f" of {low:,} or more" if high is None else f" from {low:,} to {high:,}"
    elif high is not None:
        expected += f" of at most {high:,}"
    raise _refusal(parameter, value, expected)


def _refusal(parameter: Declared, value: Any, expected: str) -> Exception:
    from kinematics.notices import InputError, Option

    given = Option(parameter.name, str(value)[:60])
    return InputError.of(
        "bad_option", "{given}: expected {expected}", given=given, expected=expected
    )
