"""The search for the lowest-risk consist.

For one order of the blocks, the tank cars' slots are an assignment problem. Where the risks of the
slots depend on the order of the cars, the best orders are evaluated afresh and then polished.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from kinematics.units import Floats, Ints
from risk_chain.chain import assess
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import legs_of
from risk_chain.mainline import Mainline
from risk_chain.placement.rule import NO_TANK, Layout, Marshalling
from risk_chain.stages.people import mean_zone_sq_mi, people_affected
from severity_models import SeverityModel

ORDERS_REFINED = 6
REFINEMENTS = 3
# Single moves stop at this many evaluations, or sooner when they would take this many strings.
MOST_MOVES = 150
MOST_STRINGS = 1_000_000
# A gain within rounding is no reason to move a car.
ROUNDING = 1e-12

Objective = Literal["releases", "residents", "people"]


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
        self._residents: dict[bytes, float] = {}

    def best(self, layouts: Sequence[Layout], start: Candidate | None) -> tuple[Candidate, bool]:
        """The best found, and whether it is proven the best of all. `start` wins a tie."""
        given_risks = self.leg_risks(self.train.given)
        solved = (self._solve(layout, given_risks) for layout in layouts)
        ranked = sorted(solved, key=lambda candidate: candidate.risk)
        found = [start] if start else []
        proven = self.objective != "residents" and all(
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
            if self.objective == "residents":
                found += self._gathered(layout)
        return self._polished(found), False

    def _solve(self, layout: Layout, leg_risks: list[Floats]) -> Candidate:
        """The best line-up, were the positions to keep these risks."""
        risks = _slot_risks(self.train, layout.line_up, leg_risks)
        line_up = best_slots(self.train, layout, risks)
        assert line_up is not None, "what the rule allows does not depend on the risks"
        return Candidate(self._total(line_up, risks), line_up, layout)

    def _gathered(self, layout: Layout) -> Iterator[Candidate]:
        """The tank cars together, at either end. Cars that spill together share one zone."""
        by_sort = _slot_risks(self.train, layout.line_up, self.leg_risks(self.train.given)).mean(1)
        for by_slot in (self.train.given, self.train.given[::-1]):
            line_up = best_slots(self.train, layout, np.outer(by_sort, by_slot))
            assert line_up is not None, "what the rule allows does not depend on the risks"
            yield self.evaluate(line_up, layout)

    def _polished(self, found: list[Candidate]) -> Candidate:
        """Try single moves, always from the best line-up that has one left to try."""
        strings = sum(
            cases.count * len(leg.aboard) ** 2
            for leg in self.train.legs
            for cases in leg.cases(uses_grade=True)
        )
        last = len(self._by_leg) + min(MOST_MOVES, MOST_STRINGS // strings)
        untried = [(candidate, self._moves(candidate)) for candidate in found]
        while untried and len(self._by_leg) < last:
            best = min(range(len(untried)), key=lambda index: untried[index][0].risk)
            if moved := next(untried[best][1], None):
                found.append(moved)
                untried.append((moved, self._moves(moved)))
            else:
                del untried[best]
        return _lowest(found)

    def _moves(self, start: Candidate) -> Iterator[Candidate]:
        risks = _slot_risks(self.train, start.line_up, self.leg_risks(start.line_up))
        for line_up in _single_moves(self.train, start.layout, start.line_up, risks):
            if line_up.tobytes() not in self._by_leg:
                yield self.evaluate(line_up, start.layout)

    def evaluate(self, line_up: Ints, layout: Layout) -> Candidate:
        risks = _slot_risks(self.train, line_up, self.leg_risks(line_up))
        if self.objective != "residents":
            return Candidate(self._total(line_up, risks), line_up, layout)
        # A resident counts once for a spill, so the slots' risks only guide the search.
        if (key := line_up.tobytes()) not in self._residents:
            placed = self.shipment_of(line_up).model_copy(update={"yards": None})
            self._residents[key] = assess(placed, self.model).expected_residents or 0.0
        return Candidate(self._residents[key], line_up, layout)

    def _total(self, line_up: Ints, risks: Floats) -> float:
        slots = np.flatnonzero(self.train.carries[line_up])
        return float(risks[self.train.sort[line_up[slots]], slots].sum())

    def leg_risks(self, line_up: Ints) -> list[Floats]:
        """On each leg, the risk of each position for each sort of tank car."""
        if (key := line_up.tobytes()) not in self._by_leg:
            shipment, found = self.shipment_of(line_up), []
            designs = [design for design, _ in self.train.sorts]
            zones_sq_mi = [
                mean_zone_sq_mi(commodity, 1, shipment.tables) if commodity else 1.0
                for _, commodity in self.train.sorts
            ]
            for leg in legs_of(shipment):
                weights = leg.expected_derailments()
                density = shipment.population_per_sq_mi[leg.part]
                if self.objective == "residents":
                    weights *= density
                elif self.objective == "people":
                    weights = people_affected(weights, density, shipment.hazard)
                releases = Mainline(leg, self.model).releases_by_position(weights, designs)
                found.append(releases * np.array(zones_sq_mi)[:, None])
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
    lowest = min(candidate.risk for candidate in candidates)
    return next(candidate for candidate in candidates if candidate.risk <= lowest * (1 + ROUNDING))


def _slot_risks(train: Marshalling, line_up: Ints, leg_risks: Sequence[Floats]) -> Floats:
    """The route-long risk of each slot (columns) for each sort of tank car (rows)."""
    risks = np.zeros((len(leg_risks[0]), len(line_up)))
    for aboard, by_position in zip(train.aboard, leg_risks, strict=True):
        risks[:, aboard[line_up]] += by_position
    return risks


def best_slots(train: Marshalling, layout: Layout, risks: Floats) -> Ints | None:
    """Solve each block's assignment problem. None if the rule leaves no solution."""
    from scipy.optimize import linear_sum_assignment

    # All the risks together weigh less than one step from the middle, so the rule comes first.
    costs = layout.limits.off_middle + risks / (2 * train.carries.sum() * risks.max() or 1.0)
    sort_at = train.sort[layout.line_up]
    for slots in layout.free_slots:
        sorts = sort_at[slots][sort_at[slots] != NO_TANK]
        allowed = slots[~layout.limits.no_loaded_tank[slots]]
        if len(sorts) > len(allowed):
            return None
        _, chosen = linear_sum_assignment(costs[np.ix_(sorts, allowed)])
        sort_at[slots] = NO_TANK
        sort_at[allowed[chosen]] = sorts
    line_up = _line_up_for(train, layout, sort_at)
    return None if train.too_near(line_up, layout.limits).any() else line_up


def _line_up_for(train: Marshalling, layout: Layout, sort_at: Ints) -> Ints:
    """Cars of one sort keep their order, which spares needless switching. So do the other cars,
    except that an empty tank car next to a crew trades places with the nearest car that may ride
    there."""
    line_up, guarded = layout.line_up.copy(), layout.limits.no_empty_tank
    for slots in layout.free_slots:
        cars = layout.line_up[slots]
        cars = cars[np.argsort(train.sort[cars], kind="stable")]
        line_up[slots[np.argsort(sort_at[slots], kind="stable")]] = cars
        for slot in slots[guarded[slots] & train.is_tank[line_up[slots]]]:
            spare = slots[~guarded[slots] & ~train.is_tank[line_up[slots]]]
            if len(spare):
                nearest = spare[np.abs(spare - slot).argmin()]
                line_up[[slot, nearest]] = line_up[[nearest, slot]]
    return line_up


def _single_moves(
    train: Marshalling, layout: Layout, line_up: Ints, risks: Floats
) -> Iterator[Ints]:
    """Each line-up that one tank car's move or trade gives, the most promising by `risks` first."""
    sort_at, limits = train.sort[line_up], layout.limits
    block = np.full(len(line_up), -1)
    for number, slots in enumerate(layout.free_slots):
        block[slots[~limits.no_loaded_tank[slots]]] = number
    here, there = np.nonzero(
        (block[:, None] == block)
        & (block >= 0)
        & (limits.off_middle[:, None] == limits.off_middle)
        & (sort_at[:, None] > sort_at)
    )
    # NO_TANK picks the row of zeros at the end.
    risk_at = np.vstack([risks, np.zeros(len(line_up))])
    going, coming = sort_at[here], sort_at[there]
    change = risk_at[going, there] - risk_at[going, here]
    change += risk_at[coming, here] - risk_at[coming, there]
    for move in np.argsort(change, kind="stable"):
        moved = sort_at.copy()
        moved[[here[move], there[move]]] = coming[move], going[move]
        yield _line_up_for(train, layout, moved)
