"""What one command has read."""

from dataclasses import dataclass, field
from pathlib import Path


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
    """`paths` are never written over; `notes` tell the user how their files were taken."""

    paths: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    read: list[Reading] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def record(self, source: str, what: str, **quantities: float) -> None:
        if (reading := Reading(source, what, quantities)) not in self.read:
            self.read.append(reading)
