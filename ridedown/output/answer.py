"""What a command hands over for display."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel

from kinematics.inputs import Input
from kinematics.notices import Notice
from kinematics.units import Flags
from ridedown.reading.intake import Reading

REPORT = (
    "Liu, Kang, Dick, Zhao, Bian, Zhang, Kirkpatrick and Lin (2024). Risk Analysis Methodology for "
    "Unit and Manifest Trains Transporting Hazardous Material. DOT/FRA/ORD-24/24 (“the report”)."
)
LIU_2014 = (
    "Liu, Saat and Barkan (2014). Probability analysis of multiple-tank-car release incidents in "
    "railway hazardous materials transportation."
)
BAGHERI_2011 = (
    "Bagheri, Saccomanno, Chenouri and Fu (2011). Reducing the threat of in-transit derailments "
    "involving dangerous goods through effective placement along the train consist. Accident "
    "Analysis and Prevention 43(3)."
)
KAWPRASERT_2010 = (
    "Kawprasert and Barkan (2010). Effect of train speed on risk analysis of transporting "
    "hazardous materials by rail. Transportation Research Record 2159."
)
LIU_HONG_2015 = (
    "Liu and Hong (2015). Analysis of railroad tank car releases using a generalized "
    "binomial model."
)
FRA_RECORDS = (
    "US Federal Railroad Administration, Rail Equipment Accident/Incident records (Form 6180.54)."
)


@dataclass(frozen=True)
class Table:
    """Values in US units, by `Column`.

    `reach` is the least prominent place that shows it: a terminal table is in the report too.
    With a `file` name it is also written as CSV, and is a DataFrame of that name in Python.
    A cell may be a pair of ends, or an `Interval`.
    """

    title: str
    columns: Mapping[Any, Any]
    file: str | None = None
    reach: Literal["terminal", "report", "file"] = "terminal"
    # All that a narrow screen shows. With none named, it drops the columns that never vary.
    key_columns: Sequence[str] = ()
    # For each row, whether it stands out. A long table is never cut at a marked row's expense.
    marked: Sequence[bool] | Flags = ()
    note: str = ""
    # The report folds every table but the first away, unless it says this.
    is_open: bool = False

    @classmethod
    def of_rows(cls, title: str, rows: Sequence[Mapping[Any, Any]], **options: Any) -> "Table":
        keys = dict.fromkeys(key for row in rows for key in row)
        return cls(title, {key: [row.get(key) for row in rows] for key in keys}, **options)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def rows(self) -> list[dict[str, Any]]:
        return [
            dict(zip(self.columns, row, strict=True))
            for row in zip(*self.columns.values(), strict=True)
        ]


@dataclass(frozen=True)
class Figure:
    """`draw` returns the Axes that it drew on. It is called only when the figure is wanted."""

    name: str
    caption: str
    draw: Callable[[], Any]
    # False for one that the page shows in another way. It is still written as a file.
    on_page: bool = True


@dataclass(frozen=True)
class Tile:
    """One key figure at the top of the report, such as "23" over "vehicles derail"."""

    value: str
    label: str
    detail: str = ""


@dataclass(frozen=True)
class Product:
    """A scenario, shipment or model that a command made. Python has it as `result.product`.

    It goes where `write` says, or else into a folder of results as `file`. If the command line
    names neither, it goes to a new file that starts with `stem`, or with no stem, nowhere.
    """

    value: Any
    file: str
    write: str | PathLike[str] | None = None
    stem: str | None = None
    # What the file holds, if that is not `value` itself.
    stored: BaseModel | None = None
    # Lines for the top of a TOML file.
    comment: str = ""
    # The tables that the file names and does not copy in, by their keys, as ("track", "profile").
    links: Mapping[tuple[str, ...], Path] = field(default_factory=dict)


@dataclass
class Answer:
    """`headline` is the answer in plain words, and `data` the object that `--json` prints.

    In `data`, a Table stands for its rows and a function for what it returns, so that neither
    costs anything until it is wanted. The other functions here wait in the same way. Each is a
    module's own function or a `partial` of one, never a lambda, so that a result can be pickled.
    The report leads with the first figure and the first table, and folds the other tables away.
    """

    title: str
    headline: str
    data: dict[str, Any]
    tables: list[Table] = field(default_factory=list)
    file_tables: Callable[[], list[Table]] = list
    figures: list[Figure] = field(default_factory=list)
    tiles: list[Tile] = field(default_factory=list)
    # Each input as given, and how to fill in its defaults should the report list it.
    inputs: list[tuple[Input, Callable[[], Input]]] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=lambda: [REPORT])
    # More text files for a folder of results, by name.
    attachments: Mapping[str, str | Callable[[], str]] = field(default_factory=dict)
    # True if the attachments are for the user to edit, so that a changed one is never replaced.
    editable: bool = False
    product: Product | None = None
    deliverables: dict[Path, str] = field(default_factory=dict)
    # The data for assets/replay.html and replay.js, which then stand at the top of the report.
    animation: Callable[[], dict[str, Any]] | None = None
    # Printed as it is, in place of the tables.
    verbatim: str | None = None
    exit_code: int = 0
    # Filled in from the request: the notices in words, worst first, and what was read.
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    read: Sequence[Reading] = ()


def numbered(stem: str, index: int) -> str:
    """A file name for one of several like results."""
    return f"{stem}-{index + 1}" if index else stem
