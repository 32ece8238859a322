"""Shipments as the subjects of a sweep or of main effects."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import cast

from kinematics.inputs.variables import with_delay
from kinematics.notices import InputError, Notice, capped
from kinematics.studies.sweep import Levels, Point, Swept, corners, count_points
from kinematics.words import capital
from ridedown.arguments import Model, Source
from ridedown.commands.request import Request
from ridedown.output.answer import Answer
from ridedown.output.columns import EXPECTED_GALLONS, Column
from ridedown.reading.documents import with_settings
from ridedown.reading.models import load_models
from ridedown.views import shipments as views
from ridedown.views.studies import Outcome
from risk_chain import Shipment, sweeps
from risk_chain.decisions.harm import Harm, harm_for, people_by_car, ranking_notices
from risk_chain.decisions.plans import CLEAR_LEAD, plans_of
from risk_chain.inputs.release import Releases
from severity_models.interface import model_title

OTHER_OUTCOMES = (
    Outcome(Column("probability_of_release", "Chance of a release")),
    Outcome(Column("expected_derailments", "Derailments")),
    Outcome(EXPECTED_GALLONS),
    Outcome(Column("expected_tank_cars_derailed")),
    Outcome(Column("mainline_expected_casualties")),
)


class Shipments:
    """Each plan under each severity model is one subject."""

    noun = column = "plan"
    clear_lead = CLEAR_LEAD

    def __init__(
        self,
        request: Request,
        sources: Sequence[Source],
        severity: Sequence[Model],
        releases: str | None,
    ) -> None:
        self._request, self._releases = request, cast(Releases, releases or "exact")
        self._overrides = load_models(severity, request.intake)
        self._given = views.named_shipments(
            sources, request.settings, request.intake, self._overrides
        )
        self._plans = self.names = self.labels = list(plans_of(self._given))
        if len(self._overrides) > 1:
            self.noun, self.clear_lead = "run", 0.0
            titles = [model_title(name, model) for name, model in self._overrides.items()]
            self.names = [
                f"{plan} under {name}" for plan in self._plans for name in self._overrides
            ]
            self.labels = [f"{plan} under {title}" for plan in self._plans for title in titles]
            if len(self._plans) == 1:
                self.labels = titles
        self._choose_outcomes(list(self._given.values()))

    def _choose_outcomes(self, tried: list[Shipment]) -> None:
        """The measure of harm is the best that all of these shipments allow, as in `risk`."""
        harm = harm_for(tried)
        # The counts that residents took the place of are still written to the files.
        older: list[Harm] = [by_car, "casualties"] if (by_car := people_by_car(tried)) else []
        self._tried, self._harms = tried, [harm, *older]
        is_yearly = all(shipment.trains_per_year for shipment in tried)
        self.outcomes = [
            _outcome(harm, is_yearly),
            _outcome("cars_releasing", is_yearly),
            *OTHER_OUTCOMES,
            *(_outcome(count, is_yearly) for count in older),
        ]
        trains = "a year of a plan's trains" if is_yearly else "all of a plan's trains"
        self.note = f"Each figure is the expected value for {trains}. {views.meaning_of(harm)}"

    def usual_factors(self) -> Levels:
        return sweeps.usual_factors(self._given.values())

    def prepare(self, grids: Sequence[Levels]) -> list[Notice]:
        points = sum(map(count_points, grids)) * max(1, len(self._overrides))
        sweeps.check_study_size(self._given.values(), points)
        tried = [self._shipments_at(point) for grid in grids for point in corners(grid)]
        self._choose_outcomes([shipment for at_point in tried for shipment in at_point.values()])
        keys = {key for grid in grids for key in grid}
        if "severity" in keys and self._overrides:
            raise InputError.of("same_input", "{--severity} overrides each level of severity")
        notices = views.named_unless_shared(
            {name: sweeps.key_notices(shipment, keys) for name, shipment in self._given.items()}
        )
        for shipments in tried:
            found = views.shipment_notices(shipments, self._overrides, self._releases)
            # With a baseline, each plan is compared with itself and not with the others.
            rivals = plans_of(shipments).values() if {} in grids else [shipments]
            for compared in rivals:
                found += ranking_notices(compared, self._harms[0])
            notices += [notice for notice in found if notice not in notices]
        return capped(notices)

    def run(self, levels: Levels, progress: Callable[[int], None]) -> Swept:
        return sweeps.sweep_shipments(
            self._shipments_at, levels, self._overrides, self._releases, self._harms, progress
        )

    def _shipments_at(self, point: Point) -> dict[str, Shipment]:
        changed = {}
        for name, shipment in self._given.items():
            changes = sweeps.shipment_changes(shipment, point)
            if (delay_s := changes.pop("delay_s", None)) is not None:
                shipment = with_delay(shipment, delay_s)
            changed[name] = with_settings(
                shipment, changes, self._request.intake, name, option=None
            )
        return changed

    def completed(self, answer: Answer) -> Answer:
        subject = self._plans[0] if len(self._plans) == 1 else f"{len(self._plans):,} plans"
        models, units = list(views.models_in_use(self._tried, self._overrides)), self._request.units
        method = {"severity": models, "releases": self._releases}
        options = {"Severity model": ", ".join(models), "Releases": self._releases}
        return replace(
            answer,
            title=f"{answer.title}: {subject}",
            data=answer.data | method | {"measure": str(self.outcomes[0].key)},
            inputs=[(shipment, shipment.resolved) for shipment in self._given.values()],
            options=answer.options | options,
            assumptions=views.assumptions_of(self._tried, self._overrides, units, self._releases),
            sources=views.SOURCES,
        )


def _outcome(harm: Harm, is_yearly: bool) -> Outcome:
    heading = "tank cars releasing" if harm == "cars_releasing" else views.harm_name(harm)
    name = f"the expected {'yearly ' if is_yearly else ''}number of {heading}"
    if harm == "residents":
        name += " told to leave or shelter"
    return Outcome(Column(f"expected_{harm}", capital(heading)), name, harm.replace("_", "-"))
