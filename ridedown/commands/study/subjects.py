"""What a study is run on: derailments, or for a sweep and main effects, shipments."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any, Protocol

from kinematics.notices import InputError, Notice, Option, capped
from kinematics.studies.caveats import key_notices, level_notices
from kinematics.studies.main_effects import REPORT_FACTORS
from kinematics.studies.sweep import MAX_POINTS, Levels, Swept, check_size, count_points, sweep_all
from kinematics.words import told_apart
from ridedown.arguments import Model, Scenarios, listed
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer
from ridedown.reading.scenarios import Loaded, load_scenarios
from ridedown.reading.sources import name_of
from ridedown.views.batches import FRACTION, notices_of
from ridedown.views.studies import CARS, DISTANCE, ENERGY, STOP_TIME, Outcome


class Subjects(Protocol):
    """`noun` is what one is called, and `column` the key of its name in a table.

    `names` are for the files, and `labels` for people. All the `outcomes` are written to the files,
    and the first answers the question.
    A smaller share than `clear_lead` is too small a lead to choose by.
    """

    noun: str
    column: str
    names: list[str]
    labels: list[str]
    outcomes: list[Outcome]
    clear_lead: float
    note: str

    def usual_factors(self) -> Levels: ...

    def prepare(self, grids: Sequence[Levels]) -> list[Notice]:
        """Before any work, refuse too many points or a bad level. Gives the levels' notices."""

    def run(self, levels: Levels, progress: Callable[[int], None]) -> Swept: ...

    def completed(self, answer: Answer) -> Answer:
        """The answer with the subjects' name, inputs, notices and assumptions."""


class Derailments:
    noun = column = "scenario"
    note = FRACTION
    clear_lead = 0.0

    def __init__(self, loaded: list[Loaded]) -> None:
        self.loaded = loaded
        self.scenarios = [derailment.scenario for derailment in loaded]
        self.names = [derailment.name for derailment in loaded]
        self.labels = told_apart(self.names)
        self.outcomes = [CARS, ENERGY, STOP_TIME, DISTANCE]

    def usual_factors(self) -> Levels:
        return REPORT_FACTORS

    def prepare(self, grids: Sequence[Levels]) -> list[Notice]:
        check_size(len(self.names) * sum(map(count_points, grids)), MAX_POINTS)
        # Most scenarios have the same to say of a level.
        distinct = {
            repr(notice): notice
            for scenario in self.scenarios
            for notice in level_notices(scenario, grids)
        }
        keys = {key for grid in grids for key in grid}
        return self.key_notices(keys) + capped(list(distinct.values()))

    def key_notices(self, keys: Collection[str]) -> list[Notice]:
        return notices_of(self.loaded, lambda scenario: key_notices(scenario, keys))

    def run(self, levels: Levels, progress: Callable[[int], None]) -> Swept:
        return sweep_all(self.scenarios, levels, progress)

    def completed(self, answer: Answer) -> Answer:
        subject = self.names[0] if len(self.names) == 1 else f"{len(self.names):,} scenarios"
        return replace(
            answer,
            title=f"{answer.title}: {subject}",
            inputs=[(scenario, scenario.resolved) for scenario in self.scenarios],
            notices=answer.notices + notices_of(self.loaded),
            assumptions=[*answer.assumptions, *assumptions.RIDE_DOWN],
        )


def _derailments(request: Request, sources: list[Any]) -> Derailments | None:
    """None if the sources are shipments."""
    try:
        return Derailments(load_scenarios(sources, request.settings, request.intake))
    except InputError:
        # Asked only now, so that a scenario is read once and the risk chain is not imported.
        from ridedown.reading.load import is_shipment

        have_routes = [is_shipment(source, request.settings) for source in sources]
        if not any(have_routes):
            raise
    if all(have_routes):
        return None
    raise InputError.of(
        "mixed_subjects",
        "{shipment} has a route, so it is a shipment, and {scenario} has none. Their results "
        "cannot share a table, so study each kind on its own",
        shipment=name_of(sources[have_routes.index(True)]),
        scenario=name_of(sources[have_routes.index(False)]),
    )


def load_derailments(request: Request, scenarios: Sequence[Scenarios]) -> Derailments:
    sources = listed(*scenarios)
    if derailments := _derailments(request, sources):
        return derailments
    raise InputError.of(
        "takes_derailments",
        "{shipment} has a route, so it is a shipment, and this study takes derailments. "
        "`study sweep` and `study main-effects` take shipments",
        shipment=name_of(sources[0]),
    )


def load_subjects(
    request: Request,
    scenarios: Sequence[Scenarios],
    severity: Model | Sequence[Model],
    releases: str | None,
) -> Subjects:
    sources = listed(*scenarios)
    if (derailments := _derailments(request, sources)) is None:
        # A study of derailments does not wait for the risk chain to load.
        from ridedown.commands.study.shipments import Shipments

        return Shipments(request, sources, listed(severity), releases)
    if listed(severity) or releases:
        raise InputError.of(
            "option_for_shipments",
            "{option} is for shipments, and {name} is one derailment, with no route",
            option=Option("releases" if releases else "severity"),
            name=derailments.names[0],
        )
    return derailments
