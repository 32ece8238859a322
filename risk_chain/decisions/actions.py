"""A measure taken on one stretch, or everywhere: its saving, its delay and its cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from kinematics.inputs import folded
from kinematics.units import Floats
from risk_chain.decisions.measures import Baseline, Effect, Measure
from risk_chain.decisions.stretches import stretches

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


def everywhere(baseline: Baseline, effect: Effect, costs: Costs) -> Action:
    return _actions(baseline, effect, costs, [slice(0, len(effect.levels))])[0]


def by_stretch(baseline: Baseline, effect: Effect, costs: Costs) -> list[Action]:
    """Wherever a speed limit or a track class saves something."""
    if not effect.measure.is_local:
        return []
    parts = stretches(baseline.risk.segments.miles, effect.saved[baseline.harm])
    return [each for each in _actions(baseline, effect, costs, parts) if each.saved > 0]


def _actions(baseline: Baseline, effect: Effect, costs: Costs, parts: list[slice]) -> list[Action]:
    """`parts` cover the route, in order."""
    starts, lasts = np.array([(part.start, part.stop - 1) for part in parts]).T
    miles, saved, minutes = (
        np.add.reduceat(each, starts)
        for each in (effect.miles, effect.saved[baseline.harm], effect.minutes)
    )
    minutes += effect.clearing_minutes[lasts]
    cost = costs.of(effect.measure, miles, baseline.shipment.trains * minutes)
    return [
        Action(effect.measure, list(filter(None, dict.fromkeys(effect.levels[part]))), part, *row)
        for part, row in zip(
            parts, np.column_stack([miles, saved, minutes, cost]).tolist(), strict=True
        )
    ]
