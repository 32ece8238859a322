"""Shipments as the subjects of a study: the whole risk chain, run once for each point."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import cast

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Floats, canonical
from ridedown.arguments import Model, Source
from ridedown.commands.request import Request
from ridedown.commands.risk.answering import SOURCES
from ridedown.commands.risk.notes import assumptions_of, ranking_warnings, warnings_of
from ridedown.commands.study.arguments import Level, Varied, corners, every_point
from ridedown.commands.study.common import Sources, first_few
from ridedown.commands.study.subjects import Advance, points_in
from ridedown.commands.study.wording import Outcome
from ridedown.output.answer import Answer
from ridedown.output.words import capital, told_apart
from ridedown.reading.documents import with_settings
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from risk_chain import Shipment, assess
from risk_chain.decisions.harm import Harm, harm_for, total_harm
from risk_chain.inputs.release import Releases
from risk_chain.inputs.shipment import Segment
from risk_chain.results import ShipmentRisk

MAX_POINTS = 2_000
MAX_SEGMENTS_IN_ALL = 500_000
# Each measure of harm that can lead the results, and what to know of it.
HARMS: dict[Harm, str] = {
    "people_affected": "People affected live in the hazard area of a releasing car.",
    "people_exposed": "People exposed live within the square mile round a releasing car.",
    "casualties": "Casualties are for crude oil and a fixed population, not this route's.",
}
OTHER_OUTCOMES = (
    Outcome("expected_gallons", "Amount released"),
    Outcome("probability_of_release", "Chance of a release"),
    Outcome("expected_derailments", "Derailments"),
    Outcome("expected_tank_cars_derailed", "Tank cars derailed"),
    Outcome("mainline_expected_casualties", "Casualties on the main line"),
)


class Shipments:
    """Each plan under each severity model is one subject."""

    noun = column = "plan"

    def __init__(
        self, request: Request, sources: Sources, severity: Sequence[Model], releases: str | None
    ) -> None:
        self._intake, self._releases = request.intake, cast(Releases, releases or "exact")
        loaded = [
            plan
            for each in sources
            for plan in load_shipments(cast(Source, each), request.settings, request.intake)
        ]
        self._plans = dict(zip(told_apart([each.name for each in loaded]), loaded, strict=True))
        self._models = load_models(severity or ["tg"], request.intake)
        self.names = [
            f"{plan} under {model}" if len(self._models) > 1 else plan
            for plan, model in product(self._plans, self._models)
        ]
        if len(self._models) > 1:
            self.noun = "run"
        self._describe(loaded)

    def _describe(self, shipments: list[Shipment]) -> None:
        """The measure of harm is the best that all of these shipments allow, as in `risk`."""
        self._tried, self._harm = shipments, harm_for(shipments)
        period = " a year" * all(each.trains_per_year for each in shipments)
        leading = dict.fromkeys((self._harm, "cars_releasing", "casualties"))
        self.outcomes = [*(_outcome(harm, period) for harm in leading), *OTHER_OUTCOMES]
        trains = "a year of a plan's trains" if period else "all of a plan's trains"
        self.note = f"Each figure is the expected value for {trains}. {HARMS[self._harm]}"

    def usual_factors(self) -> Varied:
        factors: dict[str, list[Level]] = {
            "speed_mph": [25, 50],
            "train.design": ["DOT-111", "DOT-117"],
            "brakes.system": ["two-way", "ecp"],
        }
        if all(each.yards and each.service == "manifest" for each in self._plans.values()):
            factors["yards.type"] = ["flat", "hump"]
        return factors

    def prepare(self, grids: Sequence[Varied]) -> list[str]:
        self._check_size(sum(map(points_in, grids)) * len(self._models))
        tried = [
            {plan: self._changed(plan, point) for plan in self._plans}
            for grid in grids
            for point in corners(grid)
        ]
        self._describe([each for plans in tried for each in plans.values()])
        warnings = [
            f"{name} has no yards, so each level of the yards adds their risk to it."
            for name, plan in self._plans.items()
            if plan.yards is None and any(plans[name].yards for plans in tried)
        ]
        for plans in tried:
            warnings += warnings_of(plans, self._models, self._releases)
            # With a baseline, each plan is compared with itself and not with the others.
            if {} not in grids:
                warnings += ranking_warnings(plans, self._harm)
        return first_few(warnings)

    def _check_size(self, points: int) -> None:
        segments = points * sum(len(each.route) for each in self._plans.values())
        for what, count, limit in (
            ("points", points * len(self._plans), MAX_POINTS),
            ("route segments over all its points", segments, MAX_SEGMENTS_IN_ALL),
        ):
            if count > limit:
                raise InputError(
                    f"the study has {count:,} {what}; the limit for shipments is {limit:,}"
                )

    def run(self, varied: Varied, advance: Advance) -> dict[str, Floats]:
        points = every_point(varied)
        found = np.empty((len(self.outcomes), len(self._plans), len(self._models), len(points)))
        for (row, plan), (index, point) in product(enumerate(self._plans), enumerate(points)):
            changed = self._changed(plan, point)
            for column, model in enumerate(self._models.values()):
                risk = assess(changed, model, self._releases)
                found[:, row, column, index] = [
                    total_harm(self._harm, changed, risk),
                    *(_figure(risk, each.key) for each in self.outcomes[1:]),
                ]
                advance(1)
        found = found.reshape(len(self.outcomes), len(self.names), *map(len, varied.values()))
        return {each.key: values for each, values in zip(self.outcomes, found, strict=True)}

    def _changed(self, plan: str, point: Mapping[str, Level]) -> Shipment:
        changes: dict[str, Level | None] = {}
        # A plain speed is the speed that the train runs at, so the plan's own limit gives way.
        if any(canonical(key)[0] == "speed_mph" for key in point):
            changes["speed_limit_mph"] = None
        changes |= {_shipment_key(key): level for key, level in point.items()}
        if len({canonical(_shipment_key(key))[0] for key in point}) < len(point):
            raise InputError(f"{' and '.join(point)} are the same input")
        try:
            return with_settings(self._plans[plan], changes, self._intake, plan)
        except InputError as error:
            raise InputError(str(error).removeprefix("--set ")) from None

    def completed(self, answer: Answer) -> Answer:
        plans = list(self._plans.values())
        subject = plans[0].name if len(plans) == 1 else f"{len(plans):,} plans"
        method = {"severity": list(self._models), "releases": self._releases}
        return replace(
            answer,
            title=f"{answer.title}: {subject}",
            data=answer.data | method | {"measure": self.outcomes[0].key},
            inputs=[(each, each.resolved) for each in plans],
            options=answer.options
            | {"Severity model": ", ".join(self._models), "Releases": self._releases},
            assumptions=assumptions_of(self._tried, self._models, self._releases),
            sources=SOURCES,
        )


def _outcome(harm: str, period: str) -> Outcome:
    words = harm.replace("_", " ").replace("cars", "tank cars")
    name = f"the expected number of {words}{period}"
    return Outcome(f"expected_{harm}", capital(words), name, harm.replace("_", "-"))


def _shipment_key(key: str) -> str:
    """A segment's key, given plainly, is that of every segment."""
    name = canonical(key)[0]
    return f"route.{key}" if name in Segment.model_fields.keys() - Shipment.model_fields else key


def _figure(risk: ShipmentRisk, key: str) -> float:
    part = risk.mainline if key.startswith("mainline_") else risk.total
    return getattr(part, key.removeprefix("mainline_"))
