"""What a sweep or a study of main effects is run on: derailments, or shipments."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import numpy as np

from kinematics import Scenario, studies
from kinematics.inputs import InputError
from kinematics.inputs.train_sheet import DESIGN_KEYS
from kinematics.inputs.validity import scenario_warnings
from kinematics.inputs.variables import VARIABLES, with_values
from kinematics.studies.main_effects import REPORT_FACTORS
from kinematics.studies.sweep import MAX_POINTS
from kinematics.units import Floats, canonical, spellings
from ridedown.arguments import Model
from ridedown.commands.request import Request
from ridedown.commands.study import common
from ridedown.commands.study.arguments import Level, Varied, corners
from ridedown.commands.study.wording import CARS, DISTANCE, ENERGY, FRACTION, STOP_TIME, Outcome
from ridedown.output.answer import Answer
from ridedown.reading.scenarios import Loaded

Advance = Callable[[int], None]

_RELEASE_KEYS = (*DESIGN_KEYS, "capacity_gallons", "capacity_litres")
_NO_RELEASES = (
    "This study counts the vehicles that derail, which a tank car's design and capacity do not "
    "change. For releases, use compare, or study a shipment."
)


class Subjects(Protocol):
    """`noun` is what one is called, and `column` the key of its name in a table.

    The first outcome answers the question, and the second is plotted as well.
    """

    noun: str
    column: str
    names: list[str]
    outcomes: list[Outcome]
    note: str

    def usual_factors(self) -> Varied: ...

    def prepare(self, grids: Sequence[Varied]) -> list[str]:
        """Before any work, refuse too many points or a bad level. Gives the levels' warnings."""

    def run(self, varied: Varied, advance: Advance) -> dict[str, Floats]:
        """Each outcome, with an axis for the subjects and then one for each key."""

    def completed(self, answer: Answer) -> Answer:
        """The answer with the subjects' name, inputs, warnings and assumptions."""


def load_subjects(
    request: Request, sources: common.Sources, severity: Sequence[Model], releases: str | None
) -> Subjects:
    try:
        loaded = common.load_derailments(request, sources)
    except common.ShipmentsGiven:
        from ridedown.commands.study.shipments import Shipments

        return Shipments(request, sources, severity, releases)
    if severity or releases:
        raise InputError(
            f"{'--severity' if severity else '--releases'} is for shipments, and {loaded[0].name} "
            "is one derailment, with no route"
        )
    return Derailments(loaded)


def points_in(varied: Varied) -> int:
    return math.prod(map(len, varied.values()))


class Derailments:
    noun = column = "scenario"
    note = FRACTION

    def __init__(self, loaded: list[Loaded]) -> None:
        self._loaded = loaded
        self.names = [each.name for each in loaded]
        self.outcomes = [CARS, ENERGY, STOP_TIME, DISTANCE]

    def usual_factors(self) -> Varied:
        return {key: list(values) for key, values in REPORT_FACTORS.items()}

    def prepare(self, grids: Sequence[Varied]) -> list[str]:
        if (count := len(self.names) * sum(map(points_in, grids))) > MAX_POINTS:
            raise InputError(f"the study has {count:,} points; the limit is {MAX_POINTS:,}")
        points = [
            {_as_in_a_file(key): level for key, level in point.items()}
            for grid in grids
            for point in corners(grid)
        ]
        added = (text for each in self._loaded for text in _added_warnings(each.scenario, points))
        keys = {key for grid in grids for key in grid}
        unseen = [_NO_RELEASES] * any(key.endswith(_RELEASE_KEYS) for key in keys)
        return unseen + common.profile_warnings(self._loaded, keys) + common.first_few(added)

    def run(self, varied: Varied, advance: Advance) -> dict[str, Floats]:
        runs = []
        for each in self._loaded:
            runs.append(studies.sweep(each.scenario, varied))
            advance(points_in(varied))
        return {key: np.array([getattr(run, key) for run in runs]) for key, *_ in self.outcomes}

    def completed(self, answer: Answer) -> Answer:
        return common.about_derailments(answer, self._loaded)


def _added_warnings(scenario: Scenario, points: list[dict[str, Level]]) -> Iterator[str]:
    its_own = scenario_warnings(scenario)
    for point in points:
        found = scenario_warnings(with_values(scenario, point))
        yield from (text for text in found if text not in its_own)


def _as_in_a_file(key: str) -> str:
    """A sweep also takes unit twins of `simulate_many`'s arguments, such as car_force_kips."""
    name = canonical(key)[0]
    if name == key or name not in VARIABLES:
        return key
    return dict(zip(spellings(name), spellings(VARIABLES[name].key), strict=True))[key]
