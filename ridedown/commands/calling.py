"""`@command`: what happens round every call, from Python or from the command line."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import wraps
from inspect import Parameter
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec

from ridedown.arguments import listed
from ridedown.commands.parameters import checked, declared, unpacked
from ridedown.installation import require_our_kinematics
from ridedown.output.result import Result

if TYPE_CHECKING:
    from ridedown.commands.request import Request
    from ridedown.output.answer import Answer

Arguments = ParamSpec("Arguments")
LONGEST_LIST_SHOWN = 50

_SHARED_HELP = {
    "set": "set\n    Keys of the input to override, as in "
    '{"speed_kmh": 60, "brakes.system": "ecp"}.',
    "units": 'units\n    The units of the results: "us" (the default) or "si".',
}
_RETURNS = """Returns
-------
Result
    Its `headline`, `warnings`, `notes`, `data`, `tables` and `figures`. `save(folder)` writes them.

Raises
------
InputError
    For bad input, with a message that names the cause.
"""


def command(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Checks the options, notes the call for the report, and completes the docstring."""

    @wraps(function)
    def called(*arguments: Arguments.args, **options: Arguments.kwargs) -> Result:
        require_our_kinematics()
        from ridedown.commands.request import asked

        with asked({}):
            checked_options = _checked_options(function, arguments, options)
        untyped: Callable[..., Result] = function
        result = untyped(*arguments, **checked_options)
        result._call = _as_typed(function, arguments, options)
        return result

    # `help` and a notebook's completion show the shared options by name, without the types' noise.
    spelt_out = list(_spelt_out(function))
    called.__signature__ = inspect.Signature(spelt_out)  # type: ignore[attr-defined]
    own = inspect.getdoc(function) or ""
    shared = [
        _SHARED_HELP[parameter.name] for parameter in spelt_out if parameter.name in _SHARED_HELP
    ]
    heading = ["\nParameters\n----------"] if shared and "Parameters\n" not in own else []
    called.__doc__ = "\n".join([own, *heading, *shared, "", _RETURNS])
    return called


def run(
    answer: "Callable[Concatenate[Request, Arguments], Answer]",
    options: Mapping[str, Any],
    /,
    *arguments: Arguments.args,
    **named: Arguments.kwargs,
) -> Result:
    """A command's work, under the shared `options`."""
    from ridedown.commands.request import asked

    with asked(options) as request:
        return request.result(answer(request, *arguments, **named))


def _spelt_out(function: Callable[..., Result]) -> Iterator[Parameter]:
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind != Parameter.VAR_KEYWORD:
            yield parameter.replace(annotation=Parameter.empty)
            continue
        for shared in unpacked(parameter):
            yield Parameter(shared.name, Parameter.KEYWORD_ONLY, default=shared.default)


def _checked_options(
    function: Callable[..., Result], arguments: tuple[Any, ...], options: Mapping[str, Any]
) -> dict[str, Any]:
    """An option that is None takes its default."""
    from kinematics.notices import InputError, unknown_name
    from ridedown.output.files import check_folder

    parameters = declared(function)
    known = {parameter.name: parameter for parameter in parameters if not parameter.many}
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() - known.keys():
        raise unknown_name("option", name, [key for key in known if not known[key].positional])
    try:
        bound = inspect.signature(function).bind(*arguments, **given).arguments
    except TypeError as error:
        raise InputError.of(
            "bad_call", "{function}: {problem}", function=function.__name__, problem=str(error)
        ) from None
    for parameter in parameters:
        if parameter.positional and parameter.required and parameter.cli:
            value = bound.get(parameter.name)
            if not listed(*(value or ()) if parameter.many else [value]):
                raise InputError.of(
                    "missing_argument",
                    "{function} needs its argument `{name}`",
                    function=function.__name__,
                    name=parameter.name,
                )
    if "write" in given:
        if not isinstance(given["write"], str | PathLike):
            raise InputError.of(
                "bad_option",
                "{--write:{value}}: expected the name of a file",
                value=str(given["write"]),
            )
        check_folder(Path(given["write"]).parent)
    return {name: checked(known[name], value) for name, value in given.items()}


def _as_typed(
    function: Callable[..., Result], arguments: tuple[Any, ...], options: Mapping[str, Any]
) -> str:
    words = [*map(_literal, arguments), *(f"{key}={_literal(v)}" for key, v in options.items())]
    group = "study." if function.__module__ == "ridedown.study" else ""
    return f"ridedown.{group}{function.__name__}({', '.join(words)})"


def _literal(value: Any) -> str:
    """Python's own spelling of plain values. Anything else is named, as in <DataFrame>."""
    if type(value).__module__ == "numpy" and value.size <= LONGEST_LIST_SHOWN:
        value = value.tolist()
    if isinstance(value, PathLike):
        value = fspath(value)
    if isinstance(value, Mapping):
        pairs = (f"{_literal(key)}: {_literal(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple) and len(value) <= LONGEST_LIST_SHOWN:
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, str | int | float | range | None):
        return repr(value)
    return f"<{type(value).__name__}>"
