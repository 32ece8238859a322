"""The measures' effects, ranked as a reader wants them and put in words."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

from ridedown.commands.risk.places import Places
from ridedown.output.units import Units
from ridedown.output.words import joined, key_value, setting
from risk_chain.decisions.actions import Action, Costs, by_stretch, everywhere
from risk_chain.decisions.harm import Harm, total_harm
from risk_chain.decisions.measures import NEXT_CLASS, Baseline, Effect, Measure, sees_brakes
from severity_models import SeverityModel


@dataclass(frozen=True)
class Findings:
    baseline: Baseline
    effects: list[Effect]
    costs: Costs
    severity: str
    model: SeverityModel
    units: Units

    @property
    def harm(self) -> Harm:
        return self.baseline.harm

    @cached_property
    def total(self) -> float:
        return total_harm(self.harm, self.baseline.shipment, self.baseline.risk)

    @cached_property
    def places(self) -> Places:
        return Places(self.baseline.shipment.route)

    @cached_property
    def whole(self) -> list[Action]:
        """Each measure that the model can see, taken wherever it applies."""
        seen = (e for e in self.effects if e.measure.kind != "brakes" or sees_brakes(self.model))
        actions = (everywhere(self.baseline, each, self.costs) for each in seen)
        return _best_first(actions, lambda each: each.saved)

    @cached_property
    def local(self) -> list[Action]:
        return [a for each in self.effects for a in by_stretch(self.baseline, each, self.costs)]

    @property
    def slow_orders(self) -> list[Action]:
        actions = (each for each in self.local if each.measure.kind == "speed-limit")
        return _best_first(actions, saved_per_minute)

    @property
    def upgrades(self) -> list[Action]:
        actions = (each for each in self.local if each.measure.kind == "track-class")
        return _best_first(actions, saved_per_mile)

    @property
    def priced(self) -> list[Action]:
        fleet = [each for each in self.whole if not each.measure.is_local and each.saved > 0]
        actions = (each for each in self.local + fleet if not math.isnan(each.cost))
        return _best_first(actions, lambda each: each.saved_per_million)

    def share(self, action: Action) -> float:
        return action.saved / (self.total or 1.0)

    def name_of(self, measure: Measure, levels: Iterable[float | str] = ()) -> str:
        """`levels` are the classes that one stretch is raised to."""
        if measure.kind == "speed-limit":
            return f"a limit of {key_value('speed_mph', measure.level, self.units, 3)}"
        if measure.kind == "design":
            return f"{measure.level} tank cars"
        if measure.kind == "brakes":
            return setting("brakes.system", measure.level, self.units)
        classes = joined(sorted(map(str, levels))) or measure.level
        return "track one class better" if classes == NEXT_CLASS else f"track class {classes}"

    def described(self, action: Action) -> str:
        """A measure on its stretch."""
        name = self.name_of(action.measure, action.levels)
        if not action.measure.is_local:
            return name
        return f"{name} from {self.places.described(action.part, self.units)}"


def saved_per_minute(action: Action) -> float:
    return action.saved / action.minutes


def saved_per_mile(action: Action) -> float:
    return action.saved / action.miles


def _best_first(actions: Iterable[Action], merit: Callable[[Action], float]) -> list[Action]:
    return sorted(actions, key=merit, reverse=True)
