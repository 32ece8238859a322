"""What a command hands over for display."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from kinematics.inputs import Input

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
    """Columns by key, each key carrying its US unit.

    `reach` is the least prominent place that shows it: a terminal table is in the report too.
    With a `file` name it is also written as CSV.
    """

    title: str
    columns: Mapping[str, Any]
    file: str | None = None
    reach: Literal["terminal", "report", "file"] = "terminal"

    @classmethod
    def of_rows(cls, title: str, rows: Sequence[Mapping[str, Any]], **options: Any) -> "Table":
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
    """`draw` returns the Axes that it drew on. It is called only for `--out`."""

    name: str
    caption: str
    draw: Callable[[], Any]


@dataclass
class Answer:
    """`headline` is the answer in plain words, and `data` the object that `--json` prints.

    In `data`, a Table stands for its rows and a function for what it returns, so that neither
    costs anything until it is wanted. The other functions here wait for `--out` in the same way.
    """

    title: str
    headline: str
    data: dict[str, Any]
    tables: list[Table] = field(default_factory=list)
    file_tables: Callable[[], list[Table]] = list
    figures: list[Figure] = field(default_factory=list)
    # Each input as given, and how to fill in its defaults should the report list it.
    inputs: list[tuple[Input, Callable[[], Input]]] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=lambda: [REPORT])
    # More text files for --out, by name, and any that are written with or without it.
    attachments: dict[str, str] = field(default_factory=dict)
    deliverables: dict[Path, str] = field(default_factory=dict)
    animation: Callable[[], dict[str, Any]] | None = None
    # Printed as it is, in place of the tables.
    verbatim: str | None = None
    exit_code: int = 0


def numbered(stem: str, index: int) -> str:
    """A file name for one of several like results."""
    return f"{stem}-{index + 1}" if index else stem
