"""What one command has read."""

from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Intake:
    """`paths` are never written over; `notes` tell the user how their files were taken."""

    paths: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
