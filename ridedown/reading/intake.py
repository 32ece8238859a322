"""What one command has read."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kinematics.notices import Notice


@dataclass(frozen=True)
class Reading:
    """The size of one train, route or table, said back so that the user can check it.

    `quantities` are by keys in US units.
    """

    source: str
    what: str
    quantities: dict[str, float]


@dataclass
class Intake:
    """`paths` are never written over; `notices` tell the user how their files were taken."""

    paths: list[Path] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    read: list[Reading] = field(default_factory=list)
    # The file behind each table that a document named, and that no setting has changed since.
    links: dict[tuple[str, ...], Path] = field(default_factory=dict)
    # Large files that were read, so that one command reads each of them once.
    cache: dict[Any, Any] = field(default_factory=dict)

    def tell(self, notice: Notice) -> None:
        self.notices.append(notice)

    def record(self, source: str, what: str, **quantities: float) -> None:
        if (reading := Reading(source, what, quantities)) not in self.read:
            self.read.append(reading)
