"""The types that the commands' functions are declared with.

The command line is built from those functions. A positional parameter becomes an argument, a
keyword-only one an option of the same name, and the docstring's Parameters section their help.
Nothing heavy may be imported here, or `--help` would wait for it.
"""

from collections.abc import Mapping, Sequence
from os import PathLike
from typing import Annotated, Any, Literal, NamedTuple, Protocol, TypedDict


class Cli(NamedTuple):
    """How a parameter is typed at the command line. A bool or a Literal needs none.

    `@command` holds an int or a float to `low` and `high`, whoever calls it.
    """

    metavar: str
    kind: type = str
    repeatable: bool = False
    low: float | None = None
    high: float | None = None


class Described(Protocol):
    """A `Scenario` or a `Shipment`."""

    def model_dump(self) -> dict[str, Any]: ...


class Frame(Protocol):
    """A pandas or polars DataFrame."""

    def to_numpy(self) -> Any: ...


class OwnModel(Protocol):
    """A severity model of your own."""

    def pmf(self, conditions: Any, point_of_derailment: int) -> Any: ...


File = str | PathLike[str]
Source = File | Mapping[str, Any] | Described
TableSource = File | Frame
Model = File | OwnModel
Settings = Mapping[str, Any] | Sequence[str]

CaseOrFile = Annotated[Source, Cli("CASE_OR_FILE")]
Scenarios = Annotated[Source | Frame | Sequence[Source | Frame], Cli("CASE_OR_FILE...")]
FraFiles = Annotated[TableSource | Sequence[TableSource], Cli("FRA_FILE...")]
Models = Annotated[Model | Sequence[Model], Cli("NAME", repeatable=True)]
Levels = Annotated[Settings, Cli("KEY=LEVELS", repeatable=True)]
Distributions = Annotated[Settings, Cli("KEY=DISTRIBUTION", repeatable=True)]
Write = Annotated[File | None, Cli("FILE")]
Samples = Annotated[int, Cli("N", int)]
Seed = Annotated[int, Cli("N", int, low=0)]
Threads = Annotated[int | None, Cli("N", int, low=1, high=256)]
Years = Annotated[str | int | tuple[int, int] | None, Cli("FIRST-LAST")]
MaxDerailed = Annotated[int | None, Cli("N", int, low=1)]


class InUnits(TypedDict, total=False):
    """The option of every command that reports a quantity.

    Parameters
    ----------
    units
        The units of the results.
    """

    units: Literal["us", "si"]


class Options(InUnits, total=False):
    """The options of every command that reads a scenario or a shipment.

    Parameters
    ----------
    set
        Override a key of the input, as in blockage.force_lb=500000.
    """

    set: Annotated[Settings | None, Cli("KEY=VALUE", repeatable=True)]


def listed(*given: Any) -> list[Any]:
    """One thing, several, or lists of them, as one list."""
    nested = (item if isinstance(item, list | tuple) else [item] for item in given)
    return [item for group in nested for item in group if item is not None]
