"""Each plan assessed under each severity model, and ranked."""

from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from kinematics.units import Floats
from ridedown.commands.risk.places import Places
from ridedown.output.terminal import progress_bar
from risk_chain import Shipment, ShipmentRisk, assess
from risk_chain.decisions.causes import risk_by_cause
from risk_chain.decisions.harm import Harm, harm_by_segment, harm_for, ranks, total_harm
from risk_chain.inputs.release import Releases
from severity_models import SeverityModel


@dataclass(frozen=True)
class Run:
    """One plan under one severity model. `rank` is among the plans, 1 having the least `harm`."""

    plan: str
    severity: str
    label: str
    rank: int
    harm: Harm
    shipment: Shipment
    model: SeverityModel
    releases: Releases
    risk: ShipmentRisk

    @property
    def is_yearly(self) -> bool:
        return self.shipment.trains_per_year is not None

    @cached_property
    def by_segment(self) -> Floats:
        return harm_by_segment(self.harm, self.shipment, self.risk)

    @cached_property
    def total(self) -> float:
        return total_harm(self.harm, self.shipment, self.risk)

    @property
    def people_counted_once(self) -> float:
        """`total` if a spill had one hazard area, however many cars released."""
        segments = self.risk.segments
        cars = np.maximum(segments.expected_cars_releasing, 1e-300)
        return float(self.by_segment @ (segments.expected_spills / cars))

    @cached_property
    def causes(self) -> dict[str, dict[str, float]]:
        return risk_by_cause(self.shipment, self.risk, self.model, self.releases, self.harm)

    @cached_property
    def places(self) -> Places:
        return Places(self.shipment.route)


def runs_of(
    plans: dict[str, Shipment], models: dict[str, SeverityModel], releases: Releases
) -> list[Run]:
    harm, runs = harm_for(plans.values()), []
    segments = len(models) * sum(len(each.route) for each in plans.values())
    with progress_bar("Segments", segments) as advance:
        for severity, model in models.items():
            risks = {
                plan: assess(each, model, releases, progress=advance)
                for plan, each in plans.items()
            }
            rank = ranks({plan: total_harm(harm, plans[plan], risks[plan]) for plan in plans})
            for plan, risk in risks.items():
                label = ", ".join(
                    [plan] * (len(plans) > 1) + [severity] * (len(models) > 1 or len(plans) == 1)
                )
                runs.append(
                    Run(plan, severity, label, rank[plan], harm, plans[plan], model, releases, risk)
                )
    return runs


def by_model(runs: list[Run]) -> list[list[Run]]:
    return [list(group) for _, group in groupby(runs, key=lambda run: run.severity)]


def by_rank(runs: list[Run]) -> list[Run]:
    return [run for group in by_model(runs) for run in sorted(group, key=lambda run: run.rank)]


def has_several_plans(runs: list[Run]) -> bool:
    return any(run.plan != runs[0].plan for run in runs)


def best_plan(runs: list[Run]) -> str | None:
    """None if plans tie, or if the severity models choose differently."""
    best, *others = {run.plan for run in runs if run.rank == 1}
    return None if others else best
