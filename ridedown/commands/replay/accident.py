"""What is known of an accident before it is replayed: its train, and what was seen."""

from dataclasses import asdict, dataclass, field
from typing import Any, Self

from kinematics import Scenario
from kinematics.inputs.scenario import Observed
from ridedown.output.answer import Table
from ridedown.reading.scenarios import Loaded
from validation_cases.accidents import Case


@dataclass(frozen=True)
class Accident:
    """`record` is what an FRA report says, and `placed` what was assumed to make a train of it."""

    name: str
    scenario: Scenario
    case: Case | None = None
    record: dict[str, Any] = field(default_factory=dict)
    placed: list[str] = field(default_factory=list)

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
        seen = {key: each for key, each in self.observed.items() if key in Observed.model_fields}
        return self.scenario.replace({f"observed.{key}": each for key, each in seen.items()})

    @property
    def rebuilt(self) -> list[str]:
        """What was assumed in rebuilding the train from totals."""
        sheet = self.scenario.train_sheet
        return [
            *(notice.words() for notice in (sheet.assumptions() if sheet else ())),
            *self.placed,
        ]

    @property
    def provenance(self) -> list[str]:
        if self.case is None:
            return self.rebuilt
        return [*self.rebuilt, f"This case is from {self.case.source}. {self.case.note}".strip()]

    @property
    def totals(self) -> dict[str, float]:
        consist = self.scenario.consist
        return asdict(consist.totals) | {"loaded_tank_cars": int(consist.is_loaded_tank.sum())}

    def train_table(self) -> Table:
        return Table.of_rows(
            "The train",
            [{key: each for key, each in self.totals.items() if key != "gross_tons"}],
            file="train",
            headings={"trailing_tons": "Trailing weight"},
            key_columns=("locomotives", "cars", "trailing_tons", "length_ft", "loaded_tank_cars"),
            note=" ".join(self.rebuilt),
        )


def vehicle_name(car: int, position: int) -> str:
    """As in "car 23 (position 25)". A locomotive is car 0."""
    if not car:
        return f"the locomotive at position {position}"
    return f"car {car}" + f" (position {position})" * bool(car != position)
