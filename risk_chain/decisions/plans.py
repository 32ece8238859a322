"""Shipments assessed, added up into plans, and ranked by the harm that they do."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from kinematics.notices import InputError, Notice
from kinematics.statistics import leaders, ranks
from kinematics.units import Floats
from kinematics.words import joined, told_apart
from risk_chain.chain import assess
from risk_chain.decisions.causes import risk_by_cause
from risk_chain.decisions.harm import (
    LARGE_SPILL_CARS,
    Harm,
    harm_by_segment,
    harm_for,
    people_by_car,
    ranking_notices,
    release_frequency,
    total_harm,
)
from risk_chain.decisions.track import Track, tracks_of
from risk_chain.inputs.commodities import Commodity
from risk_chain.inputs.release import Releases
from risk_chain.inputs.shipment import Shipment
from risk_chain.results import Exceedance, GivenARelease, ShipmentRisk, given_a_release
from severity_models import SeverityModel, get_model

# A smaller lead than this is within the doubt about derailment rates, speeds and populations.
CLEAR_LEAD = 0.2

Models = Mapping[str, SeverityModel]
Progress = Callable[[int], None]


def models_for(shipment: Shipment, overrides: Models) -> dict[str, SeverityModel]:
    """The caller's severity models, or if there are none, the shipment's own."""
    return dict(overrides) or {shipment.severity_name: get_model(shipment.severity_name)}


def one_at_a_time(overrides: Models) -> list[Models]:
    """Each of the caller's models alone. With none, one empty choice leaves each file its own."""
    return [{name: model} for name, model in overrides.items()] or [{}]


def plans_of(shipments: Mapping[str, Shipment]) -> dict[str, dict[str, Shipment]]:
    """Each plan's shipments. One that names no plan is a plan of its own."""
    groups: dict[tuple[str, str], dict[str, Shipment]] = {}
    for name, shipment in shipments.items():
        plan = " ".join((shipment.plan or "").casefold().split())
        groups.setdefault((plan, "" if plan else name), {})[name] = shipment
    names = [alone or str(next(iter(group.values())).plan) for (_, alone), group in groups.items()]
    plans = dict(zip(told_apart(names), groups.values(), strict=True))
    for plan, members in plans.items():
        undated = [f"“{name}”" for name in members if members[name].trains_per_year is None]
        if 0 < len(undated) < len(members):
            raise InputError.of(
                "plan_mixes_periods",
                "the plan “{plan}” counts some of its trains by the year, but not {names:3}, so "
                "they cannot be added up. Give each file trains_per_year, trains_per_week or "
                "trains_per_day",
                plan=plan,
                names=undated,
            )
    return plans


@dataclass(frozen=True, eq=False)
class Run:
    """One shipment under one severity model. `harms` are those wanted, the one to rank by first."""

    name: str
    shipment: Shipment
    severity: str
    model: SeverityModel
    releases: Releases
    harms: tuple[Harm, ...]
    risk: ShipmentRisk

    def by_segment(self, harm: Harm | None = None) -> Floats:
        return harm_by_segment(harm or self.harms[0], self.shipment, self.risk)

    def total(self, harm: Harm | None = None) -> float:
        return total_harm(harm or self.harms[0], self.shipment, self.risk)

    @property
    def knows_large_spills(self) -> bool:
        """The other release models make large spills far rarer than FRA's records show them."""
        return self.risk.release_model == "energy"

    def again(self, changed: Shipment, progress: Progress = lambda segments: None) -> "Run":
        risk = assess(changed, self.model, self.releases, progress=progress)
        return replace(self, shipment=changed, risk=risk)

    @cached_property
    def causes(self) -> dict[str, dict[str, float]]:
        """This runs the chain again for each cause, and so waits until it is wanted."""
        return risk_by_cause(self.shipment, self.risk, self.model, self.releases, self.harms)

    def __getstate__(self) -> dict[str, Any]:
        """A user's own model may not pickle, so its last work is done before it is left behind."""
        return {"causes": self.causes} | vars(self) | {"model": None}


class InAZone(NamedTuple):
    mean: float
    most: float


@dataclass(frozen=True, eq=False)
class Plan:
    """Shipments that all run. Their derailments are independent, so their risks add up."""

    name: str
    runs: Sequence[Run]

    @property
    def harm(self) -> Harm:
        return self.runs[0].harms[0]

    @property
    def severity(self) -> str:
        return joined(dict.fromkeys(run.severity for run in self.runs))

    @property
    def is_yearly(self) -> bool:
        return self.runs[0].shipment.trains_per_year is not None

    @property
    def trains(self) -> float:
        return sum(run.shipment.trains for run in self.runs)

    @property
    def knows_large_spills(self) -> bool:
        return all(run.knows_large_spills for run in self.runs)

    @cached_property
    def total(self) -> float:
        return sum(run.total() for run in self.runs)

    def expected(self, amount: str, part: str = "total") -> float:
        """An amount of `Risk`, such as "gallons", for the mainline, the yards or the total."""
        return sum(getattr(getattr(run.risk, part), f"expected_{amount}") for run in self.runs)

    def people(self, amount: str) -> float | None:
        """Residents, deaths or injuries. None if they are not known for any of the trains."""
        if not all(run.shipment.gives_population for run in self.runs):
            return None
        counts = [getattr(run.risk, f"expected_{amount}") for run in self.runs]
        known = [count for count in counts if count is not None]
        return sum(known) if known else None

    def spills(self, cars: int = 1, part: str = "total") -> float:
        """The expected number in which that many cars release, or more."""
        return sum(release_frequency(getattr(run.risk, part), cars) for run in self.runs)

    @property
    def probability_of_release(self) -> float:
        return -math.expm1(-self.spills())

    @cached_property
    def given_a_release(self) -> GivenARelease | None:
        return given_a_release([run.risk for run in self.runs])

    @property
    def residents_in_a_zone(self) -> InAZone | None:
        """Given a spill on the mainline. None if nobody can be in its zone."""
        curve, residents = self.curve("residents"), self.people("residents")
        if not (curve and residents):
            return None
        return InAZone(residents / self.spills(part="mainline"), float(curve.level[-1]))

    @property
    def gases(self) -> frozenset[str]:
        carried = (commodity for run in self.runs for commodity in run.shipment.commodities)
        return frozenset(commodity.title for commodity in carried if commodity.is_gas)

    def clearances(self, commodity: Commodity) -> float:
        """The expected spills on the mainline whose largest zone is this commodity's."""
        zones = (zone for run in self.runs if not run.shipment.hazard for zone in run.risk.zones)
        return sum(zone.spills for zone in zones if zone.reach_ft == commodity.reach_ft)

    def curve(self, name: str) -> Exceedance | None:
        """One of `ShipmentRisk`'s curves, for all the trains."""
        curves = [getattr(run.risk, name) for run in self.runs]
        return Exceedance.pooled(curves) if all(curves) else None

    @property
    def causes(self) -> dict[str, dict[str, float]]:
        """For each cause, worst first: its derailments, its harm, and so on."""
        summed: dict[str, Counter[str]] = {}
        for run in self.runs:
            for cause, amounts in run.causes.items():
                summed.setdefault(cause, Counter()).update(amounts)
        worst_first = sorted(summed, key=lambda cause: -summed[cause][self.harm])
        return {cause: dict(summed[cause]) for cause in worst_first}

    @cached_property
    def tracks(self) -> list[Track]:
        """One, unless the trains take different routes."""
        return tracks_of([run.shipment for run in self.runs])

    def harm_on(self, track: Track, harm: Harm | None = None) -> Floats:
        """Of all the trains that use it, on each of its segments."""
        return track.added([run.by_segment(harm) for run in self.runs])

    @property
    def miles(self) -> float:
        """That the mean train runs."""
        train_miles = sum(run.shipment.trains * run.shipment.route.miles.sum() for run in self.runs)
        return float(train_miles / self.trains)


@dataclass(frozen=True)
class Detour:
    """A plan whose paths were chosen for their risk, beside the same trains on the shortest."""

    plan: Plan
    shortest: Plan

    @property
    def extra_miles(self) -> float:
        return self.plan.miles - self.shortest.miles

    @property
    def share_removed(self) -> float:
        return 1 - self.plan.total / self.shortest.total if self.shortest.total else 0.0


def _detour(plan: Plan) -> Detour | None:
    paths = [run.shipment.found_path and run.shipment.found_path.shortest for run in plan.runs]
    if not any(paths):
        return None
    runs = [run.again(path) if path else run for run, path in zip(plan.runs, paths, strict=True)]
    return Detour(plan, Plan(plan.name, runs))


@dataclass(frozen=True)
class Ranking:
    """Every plan, in the order given, under one choice of severity model."""

    plans: list[Plan]

    @property
    def severity(self) -> str:
        return joined(dict.fromkeys(run.severity for plan in self.plans for run in plan.runs))

    @cached_property
    def ranks(self) -> dict[str, int]:
        """From 1 for the least harm."""
        return ranks({plan.name: plan.total for plan in self.plans}, lowest_first=True)

    @property
    def in_order(self) -> list[Plan]:
        return sorted(self.plans, key=lambda plan: self.ranks[plan.name])

    @property
    def winners(self) -> list[str]:
        return [plan.name for plan in self.plans if self.ranks[plan.name] == 1]

    @property
    def best(self) -> str | None:
        """None if plans tie, or if their ranking means nothing."""
        return self.winners[0] if len(self.winners) == 1 and not self.unranked_gases else None

    @property
    def unranked_gases(self) -> list[str]:
        """Gases that only some plans carry, where the harm ranked by is that of crude oil fires."""
        gases = [plan.gases for plan in self.plans if plan.harm == "casualties"]
        return sorted(frozenset.union(*gases) - frozenset.intersection(*gases)) if gases else []

    def lead_over(self, other: Plan) -> float:
        """The share of that plan's harm which the first plan would avoid."""
        return 1 - self.in_order[0].total / other.total if other.total else 0.0

    @property
    def contenders(self) -> list[str]:
        """The first plan, and all that it does not clearly beat."""
        return [plan.name for plan in self.in_order if self.lead_over(plan) < CLEAR_LEAD]

    def dissent(self) -> dict[str, list[str]]:
        """Each other measure of risk that would choose otherwise, and the plans it favours."""
        figures = {
            "spills": [plan.spills() for plan in self.plans],
            "gallons": [plan.expected("gallons") for plan in self.plans],
        }
        if all(plan.knows_large_spills for plan in self.plans):
            figures["large_spills"] = [plan.spills(LARGE_SPILL_CARS) for plan in self.plans]
        names = [plan.name for plan in self.plans]
        favoured = {
            measure: leaders(dict(zip(names, values, strict=True)), lowest_first=True)
            for measure, values in figures.items()
        }
        return {
            measure: plans
            for measure, plans in favoured.items()
            if not set(self.winners) <= set(plans)
        }


@dataclass(frozen=True)
class Comparison:
    """A ranking for each choice of severity model, all by the same measure of harm."""

    rankings: list[Ranking]
    detours: list[Detour]
    notices: list[Notice]

    @property
    def plans(self) -> list[Plan]:
        return [plan for ranking in self.rankings for plan in ranking.plans]

    @property
    def runs(self) -> list[Run]:
        return [run for plan in self.plans for run in plan.runs]

    @property
    def harm(self) -> Harm:
        return self.plans[0].harm

    @property
    def has_rivals(self) -> bool:
        return len(self.rankings[0].plans) > 1

    @property
    def models_agree(self) -> bool:
        return all(ranking.winners == self.rankings[0].winners for ranking in self.rankings)

    @property
    def best(self) -> str | None:
        """None if plans tie, or if the severity models choose differently."""
        return self.rankings[0].best if self.models_agree else None

    @property
    def too_close_to_call(self) -> bool:
        return any(len(ranking.contenders) > 1 for ranking in self.rankings)

    def rank_of(self, plan: Plan) -> int:
        return next(ranking.ranks[plan.name] for ranking in self.rankings if plan in ranking.plans)


def assess_plans(
    shipments: Mapping[str, Shipment],
    override: Models,
    releases: Releases = "exact",
    progress: Progress = lambda segments: None,
    without_people: Harm = "casualties",
) -> list[Plan]:
    """Each plan, under the one model of `override`, or if that is empty, under its files' own."""
    harm, by_car = harm_for(shipments.values(), without_people), people_by_car(shipments.values())
    harms = (harm, by_car) if by_car else (harm,)

    def run(name: str, shipment: Shipment) -> Run:
        ((severity, model),) = models_for(shipment, override).items()
        risk = assess(shipment, model, releases, progress=progress)
        return Run(name, shipment, severity, model, releases, harms, risk)

    return [
        Plan(plan, [run(name, shipment) for name, shipment in members.items()])
        for plan, members in plans_of(shipments).items()
    ]


def compare_plans(
    shipments: Mapping[str, Shipment],
    overrides: Models,
    releases: Releases = "exact",
    progress: Progress = lambda segments: None,
) -> Comparison:
    choices = one_at_a_time(overrides)
    rankings = [Ranking(assess_plans(shipments, choice, releases, progress)) for choice in choices]
    detours = [_detour(plan) for ranking in rankings for plan in ranking.plans]
    return Comparison(rankings, list(filter(None, detours)), plan_notices(rankings[0].plans))


def plan_notices(plans: Sequence[Plan]) -> list[Notice]:
    """Whatever makes the plans' sums, or their ranking, doubtful."""
    runs = [run for plan in plans for run in plan.runs]
    notices = ranking_notices({run.name: run.shipment for run in runs}, plans[0].harm)
    if len(models := dict.fromkeys(run.severity for run in runs)) > 1:
        template = (
            "The files are assessed under different severity models ({models}), so their figures "
            "are not alike. Give one for all, as in {--severity:physics}."
        )
        notices.append(Notice.warning("models_differ", template, models=list(models)))
    for plan in plans:
        notices += [notice.at(plan.name) for notice in _doubts_about_the_sum(plan)]
    return notices


def _doubts_about_the_sum(plan: Plan) -> list[Notice]:
    notices = [notice for track in plan.tracks for notice in track.notices]
    if len(plan.tracks) > 1:
        template = "Its trains take different routes. Their risks are added all the same."
        notices.append(Notice.warning("routes_differ", template))
    shipments = [run.shipment for run in plan.runs]
    for index, shipment in enumerate(shipments):
        if any(other.name == shipment.name and other == shipment for other in shipments[:index]):
            template = "“{name}” is given twice, and so its trains count twice."
            notices.append(Notice.warning("shipment_repeated", template, name=shipment.name))
    return notices
