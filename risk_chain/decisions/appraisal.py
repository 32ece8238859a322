"""Measures taken on a stretch or everywhere, ranked by what they save for the time or the money."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from operator import attrgetter

import numpy as np

from kinematics.inputs import folded
from kinematics.notices import Notice
from kinematics.units import Floats
from risk_chain.caveats import part_of_route
from risk_chain.chain import assess
from risk_chain.decisions.harm import harm_for
from risk_chain.decisions.measures import (
    NEXT_CLASS,
    Baseline,
    Effect,
    Measure,
    sees_brakes,
    sees_class,
    with_measure,
)
from risk_chain.decisions.stretches import stretches
from risk_chain.inputs.release import Releases
from risk_chain.inputs.shipment import Shipment
from severity_models import SeverityModel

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
    """`part` is the stretch. `saved` is in the baseline's harm, and `minutes` for one train."""

    measure: Measure
    levels: list[float | str]
    part: slice
    miles: float
    saved: float
    minutes: float
    cost: float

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

    baseline: Baseline
    effects: list[Effect]
    costs: Costs
    sees_brakes: bool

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
        return _best_first(self._by_stretch("speed-limit"), "saved_per_minute")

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
        return action.saved / (self.baseline.total or 1.0)

    def _by_stretch(self, kind: str) -> list[Action]:
        """Wherever a measure of that kind saves something."""
        miles, harm = self.baseline.risk.segments.miles, self.baseline.harm
        return [
            action
            for effect in self.effects
            if effect.measure.kind == kind
            for action in self._actions(effect, stretches(miles, effect.saved[harm]))
            if action.saved > 0
        ]

    def _actions(self, effect: Effect, parts: list[slice]) -> list[Action]:
        """`parts` cover the route, in order."""
        starts, lasts = np.array([(part.start, part.stop - 1) for part in parts]).T
        miles = np.add.reduceat(effect.miles, starts)
        saved = np.add.reduceat(effect.saved[self.baseline.harm], starts)
        minutes = np.add.reduceat(effect.minutes, starts) + effect.clearing_minutes[lasts]
        cost = self.costs.of(effect.measure, miles, self.baseline.shipment.trains * minutes)
        rows = np.column_stack([miles, saved, minutes, cost]).tolist()
        return [
            Action(
                effect.measure, list(filter(None, dict.fromkeys(effect.levels[part]))), part, *row
            )
            for part, row in zip(parts, rows, strict=True)
        ]


def _best_first(actions: Iterable[Action], merit: str) -> list[Action]:
    return sorted(actions, key=attrgetter(merit), reverse=True)


def appraise(
    shipment: Shipment,
    measures: Sequence[Measure],
    costs: Costs,
    severity: SeverityModel,
    releases: Releases = "exact",
    progress: Callable[[int], None] = lambda segments: None,
) -> Appraisal:
    for measure in measures:
        # An unknown design or class is refused before the long work.
        with_measure(shipment, measure)
    run = partial(assess, severity=severity, releases=releases, progress=progress)
    baseline = Baseline(shipment, run(shipment), harm_for([shipment], otherwise="cars_releasing"))
    effects = [baseline.effect_of(measure, run) for measure in measures]
    return Appraisal(baseline, effects, costs, sees_brakes(severity))


def blind_spots(found: Appraisal, severity: str, were_named: bool) -> list[Notice]:
    """What the models and the route in use cannot tell about the measures."""
    kinds, notices = {effect.measure.kind for effect in found.effects}, []
    if not found.sees_brakes and ("brakes" in kinds or not were_named):
        outcome = "show no saving" if were_named else "were not tried"
        template = (
            "The {severity} model cannot see brakes, so better ones {outcome}. "
            "Use {--severity:physics} to weigh them."
        )
        notices.append(
            Notice.warning("brakes_unseen", template, severity=severity, outcome=outcome)
        )
    elif "brakes" in kinds:
        template = "A saving from other brakes is a what-if, beyond the validated model."
        notices.append(Notice.note("brakes_not_validated", template))
        if found.baseline.shipment.brakes.curve:
            template = "The recorded pressure curve replaces the other brakes' own timing."
            notices.append(Notice.warning("curve_replaces_timing", template))
    if "speed-limit" in kinds and found.baseline.risk.release_model == "constant":
        template = (
            "Under the constant release model, slowing derails fewer cars but leaves each as "
            "likely to release, so a slow order's saving is understated. Use {--severity:physics}."
        )
        notices.append(Notice.warning("slowing_understated", template))
    if "track-class" in kinds or not were_named:
        notices += _hidden_classes(found)
    return notices


def _hidden_classes(found: Appraisal) -> list[Notice]:
    shipment, notices = found.baseline.shipment, []
    seen = sees_class(shipment)
    if not seen.all():
        template = (
            "On {part}, the derailment rate is your own or the train type's, so a better track "
            "class shows no saving there."
        )
        notices.append(
            Notice.warning("class_unseen", template, part=part_of_route(shipment, ~seen))
        )
    unclassed = seen & ~shipment.route.gives("track_class")
    if unclassed.any():
        classes = {e.measure.level for e in found.effects if e.measure.kind == "track-class"}
        template = "No track class is given on {part}, so no upgrade was tried there."
        if classes - {NEXT_CLASS}:
            template = (
                "No track class is given on {part}, so a class's saving there is against the "
                "average of all track, in other years."
            )
        part = part_of_route(shipment, unclassed)
        notices.append(Notice.warning("no_class_to_raise", template, part=part))
    return notices
