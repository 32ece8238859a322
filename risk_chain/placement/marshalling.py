"""The given train, what may move in it, and what the rule allows for each order of its blocks."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.train import Vehicle, one_by_one
from kinematics.units import Flags, Ints
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import legs_of
from risk_chain.placement.rule import Limits, limits

NO_TANK = -1


@dataclass(frozen=True)
class Layout:
    """One order of the blocks. `free_slots` are each block's positions, less the pinned ones.

    Cars trade places only within a block, so `limits`, which covers every leg, holds for them all.
    """

    line_up: Ints
    free_slots: list[Ints]
    limits: Limits


class Marshalling:
    """A *line-up* lists the given vehicles' indices, front to rear.

    Locomotives, cabooses and pinned vehicles keep their positions, as do cars in no block in a
    train with blocks. `aboard` has a row for each leg. `design` numbers each loaded tank car's.
    """

    def __init__(self, shipment: Shipment, buffer_cars: int | None) -> None:
        consist, legs = shipment.consist, legs_of(shipment)
        self.buffer_cars, self.legs = buffer_cars, legs
        self.vehicles = one_by_one(shipment.train)
        self.given = np.arange(len(consist))
        self.aboard = np.array([np.isin(self.given, leg.aboard) for leg in legs])
        self.carries, self.is_tank = consist.is_loaded_tank, consist.is_tank
        self.crewed: Flags = consist.is_locomotive | [each.caboose for each in self.vehicles]
        self.pinned: Flags = np.array([each.pinned for each in self.vehicles])
        self.blocks = _blocks_of(self.vehicles, np.flatnonzero(~self.crewed))
        self.design = np.full(len(consist), NO_TANK)
        self.design[self.carries] = legs[0].tank_cars.design

    def layout(self, order: Sequence[int]) -> Layout | None:
        """None if a pinned vehicle would fall outside its block."""
        line_up, free_slots = self.given.copy(), []
        ends = np.cumsum([len(self.blocks[block]) for block in order])
        by_block = np.split(np.sort(np.concatenate(self.blocks)), ends[:-1])
        for block, slots in zip(order, by_block, strict=True):
            members, free = self.blocks[block], slots[~self.pinned[slots]]
            if not np.array_equal(members[self.pinned[members]], slots[self.pinned[slots]]):
                return None
            line_up[free] = members[~self.pinned[members]]
            free_slots.append(free)
        return Layout(line_up, free_slots, self.limits(line_up))

    def limits(self, line_up: Ints) -> Limits:
        """The strictest of every leg's, by position in the departing train."""
        size = len(line_up)
        nearest, off_middle = np.full(size, np.iinfo(np.int64).max), np.zeros(size, np.int64)
        no_loaded_tank, no_empty_tank = np.zeros((2, size), bool)
        for aboard in self.aboard:
            slots = np.flatnonzero(aboard[line_up])
            leg = limits(self.crewed[line_up[slots]], self.carries[aboard].sum(), self.buffer_cars)
            nearest[slots] = np.minimum(nearest[slots], leg.cars_from_crew)
            no_loaded_tank[slots] |= leg.no_loaded_tank
            no_empty_tank[slots] |= leg.no_empty_tank
            off_middle[slots] += leg.off_middle
        return Limits(nearest, no_loaded_tank, no_empty_tank, off_middle)

    def too_near(self, line_up: Ints, allowed: Limits) -> Flags:
        """The positions of tank cars that are nearer to a crew than the rule allows."""
        barred = np.where(self.carries[line_up], allowed.no_loaded_tank, allowed.no_empty_tank)
        return barred & self.is_tank[line_up]

    def off_middle(self, line_up: Ints, allowed: Limits) -> int:
        return int(allowed.off_middle @ self.carries[line_up])


def _blocks_of(vehicles: Sequence[Vehicle], cars: Ints) -> list[Ints]:
    """The cars of each block, in the given order. With no blocks named, all cars are one."""
    named = [index for index in cars if vehicles[index].block]
    blocks: dict[str | None, list[int]] = {}
    for index in named or cars:
        name = vehicles[index].block or None
        if name in blocks and name != next(reversed(blocks)):
            raise InputError(f"block '{name}' is split by another block; keep its cars together")
        blocks.setdefault(name, []).append(index)
    return [np.array(members) for members in blocks.values()]
