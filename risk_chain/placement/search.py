"""Search the block orders, re-evaluating wherever the risks depend on the order of the cars."""

from collections.abc import Callable
from itertools import groupby
from typing import Literal

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.train import Vehicle, one_by_one
from kinematics.units import Floats, Ints
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import legs_of
from risk_chain.mainline import Mainline
from risk_chain.placement.slots import Marshalling, best_slots, blocks_of, slot_risks
from risk_chain.stages.people import people_affected
from severity_models import SeverityModel

ORDERS_REFINED = 6
REFINEMENTS = 3

Objective = Literal["releases", "people"]


class Search:
    def __init__(
        self,
        shipment: Shipment,
        model: SeverityModel,
        objective: Objective,
        progress: Callable[[int], None],
    ) -> None:
        consist, vehicles, legs = shipment.consist, one_by_one(shipment.train), legs_of(shipment)
        if not legs[0].carries.any():
            raise InputError("the train has no loaded tank car to place")
        if shipment.placement == "random":
            raise InputError("placement = 'random' ignores positions, so there is nothing to place")
        if objective == "people" and not shipment.hazard:
            raise InputError("placing for people affected needs hazard.area_sq_mi")
        self.shipment, self.model = shipment, model
        self.objective, self.progress = objective, progress
        self.train = Marshalling(
            vehicles=vehicles,
            blocks=blocks_of(vehicles),
            aboard=np.array([np.isin(np.arange(len(vehicles)), leg.aboard) for leg in legs]),
            carries=legs[0].carries,
            is_locomotive=consist.is_locomotive,
            pinned=np.array([vehicle.pinned for vehicle in vehicles]),
        )
        self.designs = legs[0].designs
        self.design = np.zeros(len(vehicles), np.int64)
        self.design[legs[0].carries] = legs[0].tank_cars.design
        self._evaluated: dict[bytes, tuple[float, list[Floats]]] = {}

    def solve(self, order: tuple[int, ...], leg_risks: list[Floats], buffer: int) -> Ints | None:
        return best_slots(self.train, order, self.design, leg_risks, buffer)

    def risk(self, line_up: Ints, leg_risks: list[Floats]) -> float:
        slots = np.flatnonzero(self.train.carries[line_up])
        risks = slot_risks(self.train, line_up, leg_risks)
        return float(risks[self.design[line_up[slots]], slots].sum())

    def candidates(self, orders: list[tuple[int, ...]], buffer: int) -> list[tuple[float, Ints]]:
        """Rank the orders on the given consist's position risks, then evaluate the best in full."""
        given_risks = self.evaluate(np.arange(len(self.design)))[1]
        solved = [(order, self.solve(order, given_risks, buffer)) for order in orders]
        ranked = sorted(
            ((order, line_up) for order, line_up in solved if line_up is not None),
            key=lambda each: self.risk(each[1], given_risks),
        )
        found = []
        for order, first_line_up in ranked[:ORDERS_REFINED]:
            line_up: Ints | None = first_line_up
            for _ in range(REFINEMENTS):
                assert line_up is not None, "feasibility does not depend on the risks"
                risk, leg_risks = self.evaluate(line_up)
                found.append((risk, line_up))
                moved = not np.array_equal(line_up, np.arange(len(line_up)))
                if moved and all(map(_same, leg_risks, given_risks)):
                    # Moving the cars changed no position's risk, so the ranking was exact.
                    return found
                line_up = self.solve(order, leg_risks, buffer)
        return found

    def evaluate(self, line_up: Ints) -> tuple[float, list[Floats]]:
        """A line-up's risk, and on each leg the risk of each position for each design."""
        if (key := line_up.tobytes()) not in self._evaluated:
            shipment, leg_risks = self.shipment_of(line_up), []
            for leg in legs_of(shipment):
                weights = leg.expected_derailments()
                if self.objective == "people":
                    density = np.array([each.population_per_sq_mi or 0.0 for each in leg.segments])
                    weights = people_affected(weights, density, shipment.hazard)
                leg_risks.append(
                    Mainline(leg, self.model).releases_by_position(weights, self.designs)
                )
            self._evaluated[key] = self.risk(line_up, leg_risks), leg_risks
            self.progress(1)
        return self._evaluated[key]

    def shipment_of(self, line_up: Ints) -> Shipment:
        singles = (self.train.vehicles[index].model_copy(update={"count": 1}) for index in line_up)
        train: list[Vehicle] = [
            vehicle.model_copy(update={"count": len(list(run))})
            for vehicle, run in groupby(singles)
        ]
        return self.shipment.model_copy(update={"train": tuple(train)})


def _same(first: Floats, second: Floats) -> bool:
    return np.allclose(first, second, rtol=1e-10, atol=0)
