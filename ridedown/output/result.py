"""What a command's function returns. Everything heavy is imported when it is first used."""

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ridedown.output.answer import Answer
    from ridedown.output.units import Units


class Result:
    """The answer to one command."""

    def __init__(self, answer: "Answer", units: "Units", inputs: Sequence[Path]) -> None:
        self._answer, self._units, self._inputs = answer, units, inputs
        self._call = ""

    @property
    def headline(self) -> str:
        """The answer in plain words."""
        return self._answer.headline

    @property
    def warnings(self) -> list[str]:
        return self._answer.warnings

    @cached_property
    def data(self) -> dict[str, Any]:
        """What `--json` prints."""
        from ridedown.output.formats import json_data

        return json_data(self._answer, self._units)
