"""What a command's function returns. Everything heavy is imported when it is first used."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from ridedown.output.answer import Answer, Table
    from ridedown.output.columns import Units

Made = TypeVar("Made")


class _OnDemand(Mapping[str, Made]):
    """Each value is made when it is first asked for, and then kept."""

    def __init__(self, what: str, makers: Mapping[str, Callable[[], Made]]) -> None:
        self._what, self._makers = what, makers
        self.made: dict[str, Made] = {}

    def __getitem__(self, name: str) -> Made:
        if name not in self._makers:
            raise KeyError(f"{name} is not among the {self!r}")
        if name not in self.made:
            self.made[name] = self._makers[name]()
        return self.made[name]

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)

    def __repr__(self) -> str:
        return f"<{self._what}: {', '.join(self) or 'none'}>"


class Result:
    """The answer to one command. A notebook shows it; `save` writes it."""

    def __init__(self, answer: "Answer", units: "Units", inputs: Sequence[Path]) -> None:
        self._answer, self._units, self._inputs = answer, units, inputs
        self._call = ""

    @property
    def headline(self) -> str:
        """The answer in plain words."""
        return self._answer.headline

    @property
    def warnings(self) -> list[str]:
        """What to know before trusting the answer."""
        return list(self._answer.warnings)

    @property
    def notes(self) -> list[str]:
        """What is worth knowing, but could not change the answer."""
        return list(self._answer.notes)

    @cached_property
    def data(self) -> dict[str, Any]:
        """The whole result, as plain dictionaries and lists that JSON can hold."""
        from ridedown.output.formats import json_data

        return json_data(self._answer, self._units)

    @cached_property
    def tables(self) -> Mapping[str, "DataFrame"]:
        """pandas DataFrames in the chosen units, each named as its CSV file is."""
        tables = self._answer.tables + self._answer.file_tables()
        makers = {table.file: partial(self._frame, table) for table in tables if table.file}
        return _OnDemand("tables", makers)

    @property
    def figures(self) -> Mapping[str, "Figure"]:
        """matplotlib Figures, each named as its image files are, and drawn when first used."""
        return self._figures

    @property
    def product(self) -> Any:
        """The scenario, shipment or severity model that the command made, or None."""
        return self._answer.product and self._answer.product.value

    def save(self, folder: str | PathLike[str]) -> Path:
        """Write the tables, figures and report, all or nothing. Returns the report's path."""
        from ridedown.output.files import check_folder, write_all
        from ridedown.output.folder import folder_contents

        check_folder(out := Path(folder))
        call = f"import ridedown\n{self._call}.save({str(out)!r})"
        contents = folder_contents(out, self._answer, self._units, call, self._figures.made)
        write_all(contents, self._inputs)
        return out / "report.html"

    @cached_property
    def _figures(self) -> _OnDemand[Any]:
        from ridedown.output.images import drawn

        makers = {figure.name: partial(drawn, figure.draw) for figure in self._answer.figures}
        return _OnDemand("figures", makers)

    def _frame(self, table: "Table") -> "DataFrame":
        from pandas import DataFrame

        from ridedown.output.formats import stored_columns

        return DataFrame(stored_columns(table, self._units))

    def __getstate__(self) -> dict[str, Any]:
        """What was made on demand is made again, so that a process pool sends little."""
        return {key: getattr(self, key) for key in ("_answer", "_units", "_inputs", "_call")}

    def __repr__(self) -> str:
        from textwrap import shorten

        from kinematics.words import counted
        from ridedown.output.cells import printable

        text = shorten(f"{self._answer.title}. {self.headline}", 400, placeholder=" …")
        warned = f" {counted(len(self.warnings), 'warning')}." if self.warnings else ""
        return f"<Result: {printable(text)}{warned}>"

    def _repr_html_(self) -> str:
        from ridedown.output.report import notebook_html

        return notebook_html(self._answer, self._units, list(self.tables))
