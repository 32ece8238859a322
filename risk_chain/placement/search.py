"""Search the block orders, re-evaluating wherever the risks depend on the order of the cars."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from kinematics.units import Floats, Ints
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import legs_of
from risk_chain.mainline import Mainline
from risk_chain.placement.marshalling import Layout, Marshalling
from risk_chain.placement.slots import best_slots, single_moves, slot_risks
from risk_chain.stages.people import people_affected
from severity_models import SeverityModel

ORDERS_REFINED = 6
REFINEMENTS = 3
# Single moves stop at this many evaluations, or sooner when they would take this many strings.
MOST_MOVES = 150
MOST_STRINGS = 1_000_000
# A gain within rounding is no reason to move a car.
ROUNDING = 1e-12

Objective = Literal["releases", "people"]


class Candidate(NamedTuple):
    risk: float
    line_up: Ints
    layout: Layout


class Search:
    def __init__(
        self,
        shipment: Shipment,
        train: Marshalling,
        model: SeverityModel,
        objective: Objective,
        progress: Callable[[int], None],
    ) -> None:
        self.shipment, self.train, self.model = shipment, train, model
        self.objective, self.progress = objective, progress
        self._by_leg: dict[bytes, list[Floats]] = {}

    def best(self, layouts: Sequence[Layout], start: Candidate | None) -> tuple[Candidate, bool]:
        """The best found, and whether it is proven the best of all. `start` wins a tie."""
        given_risks = self.leg_risks(self.train.given)
        solved = (self._solve(layout, given_risks) for layout in layouts)
        ranked = sorted(solved, key=lambda each: each.risk)
        found = [start] if start else []
        proven = all(
            np.allclose(*pair, rtol=1e-10, atol=0)
            for line_up in (ranked[0].line_up, _disturbed(layouts[-1]))
            for pair in zip(self.leg_risks(line_up), given_risks, strict=True)
        )
        if proven:
            return _lowest([*found, ranked[0]]), True
        for _, line_up, layout in ranked[:ORDERS_REFINED]:
            for _ in range(REFINEMENTS):
                found.append(self.evaluate(line_up, layout))
                line_up = self._solve(layout, self.leg_risks(line_up)).line_up
        return self._polished(found), False

    def _solve(self, layout: Layout, leg_risks: list[Floats]) -> Candidate:
        """The best line-up, were the positions to keep these risks."""
        risks = slot_risks(self.train, layout.line_up, leg_risks)
        line_up = best_slots(self.train, layout, risks)
        assert line_up is not None, "what the rule allows does not depend on the risks"
        return Candidate(self._total(line_up, risks), line_up, layout)

    def _polished(self, found: list[Candidate]) -> Candidate:
        """Try single moves, always from the best line-up that has one left to try."""
        strings = sum(
            len(leg.cases(uses_grade=True).speed_mph) * len(leg.aboard) ** 2
            for leg in self.train.legs
        )
        last = len(self._by_leg) + min(MOST_MOVES, MOST_STRINGS // strings)
        untried = [(each, self._moves(each)) for each in found]
        while untried and len(self._by_leg) < last:
            best = min(range(len(untried)), key=lambda index: untried[index][0].risk)
            if moved := next(untried[best][1], None):
                found.append(moved)
                untried.append((moved, self._moves(moved)))
            else:
                del untried[best]
        return _lowest(found)

    def _moves(self, start: Candidate) -> Iterator[Candidate]:
        risks = slot_risks(self.train, start.line_up, self.leg_risks(start.line_up))
        for line_up in single_moves(self.train, start.layout, start.line_up, risks):
            if line_up.tobytes() not in self._by_leg:
                yield self.evaluate(line_up, start.layout)

    def evaluate(self, line_up: Ints, layout: Layout) -> Candidate:
        risks = slot_risks(self.train, line_up, self.leg_risks(line_up))
        return Candidate(self._total(line_up, risks), line_up, layout)

    def _total(self, line_up: Ints, risks: Floats) -> float:
        slots = np.flatnonzero(self.train.carries[line_up])
        return float(risks[self.train.design[line_up[slots]], slots].sum())

    def leg_risks(self, line_up: Ints) -> list[Floats]:
        """On each leg, the risk of each position for each design."""
        if (key := line_up.tobytes()) not in self._by_leg:
            found, designs = [], self.train.legs[0].designs
            for leg in legs_of(self.shipment_of(line_up)):
                weights = leg.expected_derailments()
                if self.objective == "people":
                    density = self.shipment.population_per_sq_mi[leg.part]
                    weights = people_affected(weights, density, self.shipment.hazard)
                found.append(Mainline(leg, self.model).releases_by_position(weights, designs))
            self._by_leg[key] = found
            self.progress(1)
        return self._by_leg[key]

    def shipment_of(self, line_up: Ints) -> Shipment:
        singles = (self.train.vehicles[index].model_copy(update={"count": 1}) for index in line_up)
        train = tuple(
            vehicle.model_copy(update={"count": len(list(run))})
            for vehicle, run in groupby(singles)
        )
        return self.shipment.model_copy(update={"train": train})


def _disturbed(layout: Layout) -> Ints:
    """Every free car one place back in its block, to show whether the order of the cars matters."""
    line_up = layout.line_up.copy()
    for slots in layout.free_slots:
        line_up[slots] = np.roll(line_up[slots], 1)
    return line_up


def _lowest(candidates: list[Candidate]) -> Candidate:
    lowest = min(each.risk for each in candidates)
    return next(each for each in candidates if each.risk <= lowest * (1 + ROUNDING))
