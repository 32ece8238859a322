"""What is known of an accident before it is replayed: its train, and what was seen."""

from dataclasses import dataclass, field
from typing import Any, Self

from kinematics import Scenario
from kinematics.inputs.scenario import Observed
from kinematics.notices import Notice
from ridedown.reading.scenarios import Loaded
from validation_cases.accidents import Case


@dataclass(frozen=True)
class Accident:
    """`record` is what an FRA report says, and `placed` what was assumed to make a train of it."""

    name: str
    scenario: Scenario
    case: Case | None = None
    record: dict[str, Any] = field(default_factory=dict)
    placed: list[Notice] = field(default_factory=list)

    @classmethod
    def of(cls, loaded: Loaded) -> Self:
        return cls(loaded.name, loaded.scenario, loaded.case)

    @property
    def is_head_end(self) -> bool:
        return self.case is not None and self.case.section == "head-end"

    @property
    def observed(self) -> dict[str, Any]:
        """The scenario's own observations come before those of its bundled case."""
        own = self.scenario.observed.model_dump(exclude_none=True)
        return (self.case.observed if self.case else {}) | own

    @property
    def observed_scenario(self) -> Scenario:
        """The scenario with a bundled case's counts in it, so that it can stand alone."""
        counts = {
            f"observed.{key}": count
            for key, count in self.observed.items()
            if key in Observed.model_fields
        }
        return self.scenario.replace(counts)

    @property
    def rebuilt(self) -> list[Notice]:
        """What was assumed in rebuilding the train from totals."""
        sheet = self.scenario.train_sheet
        return [*(sheet.assumptions() if sheet else ()), *self.placed]

    @property
    def provenance(self) -> list[Notice]:
        if self.case is None:
            return self.rebuilt
        source = Notice.note(
            "case_source",
            "This case is from {source}. {note}",
            source=self.case.source,
            note=self.case.note,
        )
        return [*self.rebuilt, source]
