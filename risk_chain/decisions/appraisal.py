"""Measures taken on a stretch or everywhere, ranked by what they save for the time or the money."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter

import numpy as np

from kinematics.inputs import folded
from kinematics.notices import InputError, Notice
from kinematics.units import MILES, Floats
from risk_chain.caveats import part_of_route
from risk_chain.decisions.harm import Harm
from risk_chain.decisions.measures import (
    NEXT_CLASS,
    Effect,
    Measure,
    effect_of,
    sees_brakes,
    sees_class,
    with_measure,
)
from risk_chain.decisions.plans import Models, Plan, Progress, assess_plans, plan_notices, plans_of
from risk_chain.decisions.stretches import SHORTEST_MILES, stretches
from risk_chain.decisions.track import Track, tracks_of
from risk_chain.inputs.release import Releases
from risk_chain.inputs.shipment import Shipment

MILLION = 1e6


@dataclass(frozen=True)
class Costs:
    """The user's, in any one currency, and for the period that the risk covers.

    `minute` is for delaying one train, and `mile` for raising the class of that much track.
    `fleet` is the whole cost of a design or a brake system, by its folded name or by its kind.
    """

    minute: float = math.nan
    mile: float = math.nan
    fleet: Mapping[str, float] = field(default_factory=dict)

    def of(self, measure: Measure, miles: Floats, train_minutes: Floats) -> Floats:
        """NaN for a measure with no price."""
        if measure.kind == "speed-limit":
            return self.minute * train_minutes
        if measure.kind == "track-class":
            return self.mile * miles
        by_kind = self.fleet.get(measure.kind, math.nan)
        return np.full(np.shape(miles), self.fleet.get(folded(str(measure.level)), by_kind))


@dataclass(frozen=True)
class Action:
    """`part` is the stretch. `savings` has the plan's harm first. `minutes` are for a train."""

    measure: Measure
    levels: list[float | str]
    part: slice
    miles: float
    savings: dict[Harm, float]
    minutes: float
    cost: float

    @property
    def saved(self) -> float:
        return next(iter(self.savings.values()))

    @property
    def saved_per_million(self) -> float:
        return MILLION * self.saved / self.cost if self.cost else math.nan

    @property
    def saved_per_minute(self) -> float:
        return self.saved / self.minutes if self.minutes else math.nan

    @property
    def saved_per_mile(self) -> float:
        return self.saved / self.miles if self.miles else math.nan


@dataclass(frozen=True)
class Appraisal:
    """What each measure saves. Every list of actions has the best first."""

    plan: Plan
    effects: list[Effect]
    costs: Costs
    sees_brakes: bool

    @property
    def track(self) -> Track:
        return self.plan.tracks[0]

    @cached_property
    def everywhere(self) -> list[Action]:
        """Each measure that the model can see, taken wherever it applies."""
        actions = (
            self._actions(effect, [slice(0, len(effect.levels))])[0]
            for effect in self.effects
            if effect.measure.kind != "brakes" or self.sees_brakes
        )
        return _best_first(actions, "saved")

    @cached_property
    def slow_orders(self) -> list[Action]:
        orders = (a for a in self._by_stretch("speed-limit") if a.miles >= SHORTEST_MILES)
        return _best_first(orders, "saved_per_minute")

    @cached_property
    def upgrades(self) -> list[Action]:
        return _best_first(self._by_stretch("track-class"), "saved_per_mile")

    @cached_property
    def priced(self) -> list[Action]:
        fleet = [a for a in self.everywhere if not a.measure.is_local and a.saved > 0]
        actions = (a for a in self.slow_orders + self.upgrades + fleet if not math.isnan(a.cost))
        return _best_first(actions, "saved_per_million")

    @property
    def saves_anything(self) -> bool:
        return any(a.saved > 0 for a in self.everywhere + self.slow_orders + self.upgrades)

    def share(self, action: Action) -> float:
        return action.saved / (self.plan.total or 1.0)

    def _by_stretch(self, kind: str) -> list[Action]:
        """Wherever a measure of that kind saves something."""
        miles, harm = self.track.route.miles, self.plan.harm
        return [
            action
            for effect in self.effects
            if effect.measure.kind == kind
            for action in self._actions(effect, stretches(miles, effect.saved[harm]))
            if action.saved > 0 and action.miles
        ]

    def _actions(self, effect: Effect, parts: list[slice]) -> list[Action]:
        """`parts` cover the route, in order."""
        starts, lasts = np.array([(part.start, part.stop - 1) for part in parts]).T
        miles = np.add.reduceat(effect.miles, starts)
        saved = {
            harm: np.add.reduceat(effect.saved[harm], starts) for harm in self.plan.runs[0].harms
        }
        delay = effect.delay
        minutes = (
            np.add.reduceat(delay.running, starts) + delay.at_start[starts] + delay.at_end[lasts]
        )
        cost = self.costs.of(effect.measure, miles, self.plan.trains * minutes)
        return [
            Action(
                effect.measure,
                list(filter(None, dict.fromkeys(effect.levels[part].tolist()))),
                part,
                float(miles[index]),
                {harm: float(amounts[index]) for harm, amounts in saved.items()},
                float(minutes[index]),
                float(cost[index]),
            )
            for index, part in enumerate(parts)
        ]


def _best_first(actions: Iterable[Action], merit: str) -> list[Action]:
    return sorted(actions, key=attrgetter(merit), reverse=True)


def appraise(
    shipments: Mapping[str, Shipment],
    measures: Sequence[Measure],
    costs: Costs,
    override: Models,
    releases: Releases = "exact",
    progress: Progress = lambda segments: None,
) -> Appraisal:
    """The shipments make one plan. `override` holds one severity model, or none for their own."""
    _check(shipments, measures)
    (plan,) = assess_plans(shipments, override, releases, progress, without_people="cars_releasing")
    effects = [effect_of(measure, plan, progress) for measure in measures]
    return Appraisal(plan, effects, costs, any(sees_brakes(run.model) for run in plan.runs))


def _check(shipments: Mapping[str, Shipment], measures: Sequence[Measure]) -> None:
    """Before the long work."""
    if len(plans := plans_of(shipments)) > 1:
        raise InputError.of(
            "several_plans",
            "{plans:3} are several plans, and measures are weighed for one. Name the files of one "
            "plan. If all these trains run together, give each file the same plan",
            plans=[f"“{name}”" for name in plans],
        )
    if len(tracks := tracks_of(list(shipments.values()))) > 1:
        raise InputError.of(
            "routes_differ",
            "the files of one plan must share a route, but “{one}” ({one_length}) and “{other}” "
            "({other_length}) take different ones. Weigh the measures for each route by itself",
            one=tracks[0].shipment.name,
            one_length=MILES(tracks[0].route.miles.sum()),
            other=tracks[1].shipment.name,
            other_length=MILES(tracks[1].route.miles.sum()),
        )
    for shipment in shipments.values():
        for measure in measures:
            with_measure(shipment, measure)


def blind_spots(found: Appraisal, were_named: bool) -> list[Notice]:
    """What the models and the route in use cannot tell about the measures."""
    kinds, runs = {effect.measure.kind for effect in found.effects}, found.plan.runs
    notices = plan_notices([found.plan])
    # Only a measure that was asked for is missed.
    say = Notice.warning if were_named else Notice.note
    if not found.sees_brakes and ("brakes" in kinds or not were_named):
        outcome = "show no saving" if were_named else "were not tried"
        template = (
            "The {severity} model cannot see brakes, so better ones {outcome}. "
            "Use {--severity:physics} to weigh them."
        )
        notices.append(
            say("brakes_unseen", template, severity=found.plan.severity, outcome=outcome)
        )
    elif "brakes" in kinds:
        template = "A saving from other brakes is a what-if, beyond the validated model."
        notices.append(Notice.note("brakes_not_validated", template))
        if any(run.shipment.brakes.curve for run in runs):
            template = "The recorded pressure curve replaces the other brakes' own timing."
            notices.append(Notice.warning("curve_replaces_timing", template))
    if "speed-limit" in kinds and any(run.risk.release_model == "constant" for run in runs):
        template = (
            "Under the constant release model, slowing derails fewer cars but leaves each as "
            "likely to release, so a slow order's saving is understated. Use {--severity:physics}."
        )
        notices.append(say("slowing_understated", template))
    if "design" in kinds:
        template = "What a stronger design saves is the least certain figure here."
        if any(commodity.is_gas for run in runs for commodity in run.shipment.commodities):
            template += " The cars that carry a gas are left as they are."
        notices.append(Notice.note("design_uncertain", template))
    if "track-class" in kinds or not were_named:
        notices += _hidden_classes(found, say)
    if any(run.shipment.service == "manifest" for run in runs):
        template = (
            "Moving the tank cars within a manifest train can save more than any of these. "
            "The command place finds where."
        )
        notices.append(Notice.note("placement_not_tried", template))
    return notices


def _hidden_classes(found: Appraisal, say: Callable[..., Notice]) -> list[Notice]:
    shipment, notices = found.track.shipment, []
    seen = sees_class(shipment)
    if not seen.all():
        template = (
            "On {part}, the derailment rate is your own or the train type's, so a better track "
            "class shows no saving there."
        )
        notices.append(say("class_unseen", template, part=part_of_route(shipment, ~seen)))
    unclassed = seen & ~shipment.route.gives("track_class")
    if unclassed.any():
        classes = {e.measure.level for e in found.effects if e.measure.kind == "track-class"}
        template = (
            "No track class is given on {part}, so no upgrade was tried there. Better track often "
            "saves the most, so name a class to try, as in {--track-class:5}."
        )
        if classes - {NEXT_CLASS}:
            template = (
                "No track class is given on {part}, so a class's saving there is against the "
                "average of all track, in other years."
            )
        # Where the route has its people, the headline names the best place for a measure.
        say = Notice.warning if shipment.gives_population and len(shipment.route) > 1 else say
        notices.append(say("no_class_to_raise", template, part=part_of_route(shipment, unclassed)))
    return notices
