"""Plans assessed under one severity model or several, and ranked by the harm that they do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from kinematics.notices import Notice
from kinematics.statistics import leaders, ranks
from kinematics.units import Floats
from risk_chain.chain import assess
from risk_chain.decisions.causes import risk_by_cause
from risk_chain.decisions.harm import (
    LARGE_SPILL_CARS,
    Harm,
    harm_by_segment,
    harm_for,
    release_frequency,
    total_harm,
)
from risk_chain.decisions.stretches import Stretch, riskiest_stretches
from risk_chain.inputs.release import Releases
from risk_chain.inputs.shipment import Shipment
from risk_chain.results import ShipmentRisk
from severity_models import SeverityModel

MUCH_OVERLAP = 1.5


@dataclass(frozen=True)
class Run:
    """One plan under one severity model."""

    name: str
    shipment: Shipment
    severity: str
    model: SeverityModel
    releases: Releases
    harm: Harm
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
    def riskiest_stretches(self) -> list[Stretch]:
        return riskiest_stretches(self.risk.segments.miles, self.by_segment)

    @cached_property
    def causes(self) -> dict[str, dict[str, float]]:
        """This runs the chain again for each cause, and so waits until it is wanted."""
        return risk_by_cause(self.shipment, self.risk, self.model, self.releases, self.harm)

    def __getstate__(self) -> dict[str, Any]:
        """A user's own model may not pickle, so its last work is done before it is left behind."""
        return {"causes": self.causes} | vars(self) | {"model": None}


@dataclass(frozen=True)
class Ranking:
    """Every plan under one severity model, in the order given."""

    severity: str
    runs: list[Run]

    @cached_property
    def ranks(self) -> dict[str, int]:
        """From 1 for the least harm."""
        return ranks({run.name: run.total for run in self.runs}, lowest_first=True)

    @property
    def in_order(self) -> list[Run]:
        return sorted(self.runs, key=lambda run: self.ranks[run.name])

    @property
    def winners(self) -> list[str]:
        return [run.name for run in self.runs if self.ranks[run.name] == 1]

    @property
    def best(self) -> str | None:
        """None if plans tie."""
        return self.winners[0] if len(self.winners) == 1 else None

    def dissent(self) -> dict[str, list[str]]:
        """Each other measure of risk that would choose otherwise, and the plans it favours."""
        figures = {run.name: _other_measures(run) for run in self.runs}
        favoured = {
            measure: leaders({name: figures[name][measure] for name in figures}, lowest_first=True)
            for measure in figures[self.runs[0].name]
        }
        return {
            measure: names
            for measure, names in favoured.items()
            if not set(self.winners) <= set(names)
        }


def _other_measures(run: Run) -> dict[str, float]:
    total = run.risk.total
    return {
        "releases": release_frequency(total),
        "large_spills": release_frequency(total, LARGE_SPILL_CARS),
        "gallons": total.expected_gallons,
        "casualties": total.expected_casualties,
    }


@dataclass(frozen=True)
class Comparison:
    """A ranking for each severity model, all by the same measure of harm."""

    harm: Harm
    rankings: list[Ranking]

    @property
    def runs(self) -> list[Run]:
        return [run for ranking in self.rankings for run in ranking.runs]

    @property
    def has_rivals(self) -> bool:
        return len(self.rankings[0].runs) > 1

    @property
    def models_agree(self) -> bool:
        return all(ranking.winners == self.rankings[0].winners for ranking in self.rankings)

    @property
    def best(self) -> str | None:
        """None if plans tie, or if the severity models choose differently."""
        return self.rankings[0].best if self.models_agree else None

    def rank_of(self, run: Run) -> int:
        return next(r for r in self.rankings if r.severity == run.severity).ranks[run.name]

    def overlap_notices(self) -> list[Notice]:
        """A large spill counts its neighbours many times over, which a reader would not guess."""
        if self.harm == "casualties":
            return []
        if all(run.total <= MUCH_OVERLAP * run.people_counted_once for run in self.runs):
            return []
        template = (
            "A resident is counted once for each car that releases, so large spills weigh "
            "heavily. Counted once for each spill, the people would be {once:4} in place of "
            "{counted:4}."
        )
        for ranking in self.rankings:
            once = {run.name: run.people_counted_once for run in ranking.runs}
            if ranks(once, lowest_first=True) != ranking.ranks:
                template += " That would change the ranking."
                break
        once_each = [run.people_counted_once for run in self.runs]
        counted = [run.total for run in self.runs]
        return [Notice.warning("counted_again", template, once=once_each, counted=counted)]


def compare_plans(
    plans: Mapping[str, Shipment],
    models: Mapping[str, SeverityModel],
    releases: Releases = "exact",
    progress: Callable[[int], None] = lambda segments: None,
) -> Comparison:
    harm, rankings = harm_for(plans.values()), []
    for severity, model in models.items():
        runs = []
        for name, shipment in plans.items():
            risk = assess(shipment, model, releases, progress=progress)
            runs.append(Run(name, shipment, severity, model, releases, harm, risk))
        rankings.append(Ranking(severity, runs))
    return Comparison(harm, rankings)
