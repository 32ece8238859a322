"""What is known of an accident before it is replayed: its train, and what was seen or recorded."""

from dataclasses import dataclass, field
from typing import Any, Self

from kinematics import Scenario
from kinematics.inputs.scenario import Observed
from kinematics.notices import InputError, Notice
from kinematics.recorder import LATEST_START_S, RecordedStop
from kinematics.units import SECONDS
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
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
    def cautions(self) -> list[Notice]:
        """What a reader of a bundled case's releases must not miss."""
        text = self.case and self.case.caution
        return [Notice.warning("case_caution", "{text}", text=text)] if text else []

    @property
    def provenance(self) -> list[Notice]:
        if self.case is None:
            return self.rebuilt
        source = Notice.note(
            "case_source",
            "This case is from {source}. {note}",
            source=self.case.source,
            note=self.case.remark,
        )
        return [*self.rebuilt, source]


def read_head_end_stop(
    source: TableSource, offset: str | float | None, intake: Intake
) -> RecordedStop:
    """A lead locomotive's trace. Its time 0, or `offset`, is the emergency application."""
    # A replay with no trace does not wait for the table reader to load.
    from ridedown.reading.trace import derailment_time_s, read_trace

    trace = read_trace(source, intake)
    start_s, is_a_guess = derailment_time_s(trace, offset, 0.0, intake, "emergency application")
    if is_a_guess:
        intake.tell(
            Notice.alarm(
                "emergency_time_guessed",
                "The time of the emergency application is only guessed from the speeds, and a few "
                "seconds change the stop and the brake force greatly. Read it from the recorder's "
                "brake pipe pressure, and give it with {--offset}.",
            )
        )
    if (late_s := float(trace.time_s[0]) - start_s) > LATEST_START_S:
        raise InputError.of(
            "trace_starts_late",
            "the trace starts {late} after the emergency application, so it does not give the "
            "speed then. Give the earlier samples, or the recorder's time at the emergency with "
            "{--offset}",
            late=SECONDS(late_s),
        )
    return RecordedStop.of(trace.time_s, trace.speed_mph, start_s)
