"""Shipments as the subjects of a sweep or of main effects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product
from typing import cast

from kinematics.inputs.variables import with_delay
from kinematics.notices import Notice, capped
from kinematics.studies.sweep import Levels, Point, Swept, corners, count_points
from kinematics.words import capital, told_apart
from ridedown.arguments import Model, Source
from ridedown.commands.request import Request
from ridedown.output.answer import Answer
from ridedown.output.columns import EXPECTED_GALLONS, Column
from ridedown.reading.documents import with_settings
from ridedown.reading.models import load_models
from ridedown.reading.shipments import load_shipments
from ridedown.views import shipments as views
from ridedown.views.studies import Outcome
from risk_chain import Shipment, sweeps
from risk_chain.decisions.harm import harm_for, ranking_notices
from risk_chain.inputs.release import Releases

OTHER_OUTCOMES = (
    Outcome(EXPECTED_GALLONS.headed("Amount released")),
    Outcome(Column("probability_of_release", "Chance of a release")),
    Outcome(Column("expected_derailments", "Derailments")),
    Outcome(Column("expected_tank_cars_derailed", "Tank cars derailed")),
    Outcome(Column("mainline_expected_casualties", "Casualties on the main line")),
)


class Shipments:
    """Each plan under each severity model is one subject."""

    noun = column = "plan"

    def __init__(
        self,
        request: Request,
        sources: Sequence[Source],
        severity: Sequence[Model],
        releases: str | None,
    ) -> None:
        self._request, self._releases = request, cast(Releases, releases or "exact")
        loaded = [
            shipment
            for source in sources
            for shipment in load_shipments(source, request.settings, request.intake)
        ]
        self._plans = dict(zip(told_apart([plan.name for plan in loaded]), loaded, strict=True))
        self._models = load_models(severity or ["tg"], request.intake)
        self.names = list(self._plans)
        if len(self._models) > 1:
            self.noun = "run"
            self.names = [
                f"{plan} under {model}" for plan, model in product(self.names, self._models)
            ]
        self._choose_outcomes(loaded)

    def _choose_outcomes(self, tried: list[Shipment]) -> None:
        """The measure of harm is the best that all of these shipments allow, as in `risk`."""
        self._tried, self._harm = tried, harm_for(tried)
        is_yearly = all(shipment.trains_per_year for shipment in tried)
        leading = dict.fromkeys((self._harm, "cars_releasing", "casualties"))
        self.outcomes = [*(_outcome(harm, is_yearly) for harm in leading), *OTHER_OUTCOMES]
        trains = "a year of a plan's trains" if is_yearly else "all of a plan's trains"
        meaning = views.meaning_of(self._harm, self._request.units) or views.CASUALTIES
        self.note = f"Each figure is the expected value for {trains}. {meaning}"

    def usual_factors(self) -> Levels:
        return sweeps.usual_factors(self._plans.values())

    def prepare(self, grids: Sequence[Levels]) -> list[Notice]:
        points = sum(map(count_points, grids)) * len(self._models)
        sweeps.check_study_size(self._plans.values(), points)
        tried = [self._plans_at(point) for grid in grids for point in corners(grid)]
        self._choose_outcomes([shipment for plans in tried for shipment in plans.values()])
        notices = [
            Notice.warning(
                "yards_added",
                "{plan} has no yards, so each level of the yards adds their risk to it.",
                plan=name,
            )
            for name, plan in self._plans.items()
            if plan.yards is None and any(plans[name].yards for plans in tried)
        ]
        for plans in tried:
            found = views.shipment_notices(plans, self._models, self._releases)
            # With a baseline, each plan is compared with itself and not with the others.
            if {} not in grids:
                found += ranking_notices(plans, self._harm)
            notices += [notice for notice in found if notice not in notices]
        return capped(notices)

    def run(self, levels: Levels, progress: Callable[[int], None]) -> Swept:
        return sweeps.sweep_shipments(
            lambda point: self._plans_at(point).values(),
            levels,
            list(self._models.values()),
            self._releases,
            self._harm,
            progress,
        )

    def _plans_at(self, point: Point) -> dict[str, Shipment]:
        changes, plans = sweeps.shipment_changes(point), self._plans
        if (delay_s := changes.pop("delay_s", None)) is not None:
            plans = {name: with_delay(plan, delay_s) for name, plan in plans.items()}
        return {
            name: with_settings(plan, changes, self._request.intake, name, option=None)
            for name, plan in plans.items()
        }

    def completed(self, answer: Answer) -> Answer:
        plans, units = list(self._plans.values()), self._request.units
        subject = plans[0].name if len(plans) == 1 else f"{len(plans):,} plans"
        method = {"severity": list(self._models), "releases": self._releases}
        options = {"Severity model": ", ".join(self._models), "Releases": self._releases}
        return replace(
            answer,
            title=f"{answer.title}: {subject}",
            data=answer.data | method | {"measure": str(self.outcomes[0].key)},
            inputs=[(plan, plan.resolved) for plan in plans],
            options=answer.options | options,
            assumptions=views.assumptions_of(self._tried, self._models, units, self._releases),
            sources=views.SOURCES,
        )


def _outcome(harm: str, is_yearly: bool) -> Outcome:
    words = harm.replace("_", " ").replace("cars", "tank cars")
    name = f"the expected number of {words}{' a year' if is_yearly else ''}"
    return Outcome(Column(f"expected_{harm}", capital(words)), name, harm.replace("_", "-"))
