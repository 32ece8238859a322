"""The best slots for one order of the blocks, when the risk of each position is fixed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.train import Vehicle
from kinematics.units import Flags, Floats, Ints


@dataclass(frozen=True)
class Marshalling:
    """The given train, and what may move. A *line-up* lists its vehicles' indices, front to rear.

    Locomotives keep their positions, as do pinned vehicles and, in a train with blocks, cars in no
    block. `aboard` has a row for each leg.
    """

    vehicles: Sequence[Vehicle]
    blocks: list[Ints]
    aboard: Flags
    carries: Flags
    is_locomotive: Flags
    pinned: Flags

    def line_up(self, order: Sequence[int]) -> Ints | None:
        """The blocks in that order, or None if a pinned vehicle would fall outside its block."""
        line_up = np.arange(len(self.vehicles))
        for block, slots in zip(order, self.slots(order), strict=True):
            members = self.blocks[block]
            if not np.isin(members[self.pinned[members]], slots).all():
                return None
            line_up[np.setdiff1d(slots, members[self.pinned[members]])] = members[
                ~self.pinned[members]
            ]
        return line_up

    def slots(self, order: Sequence[int]) -> list[Ints]:
        ends = np.cumsum([len(self.blocks[block]) for block in order])
        return np.split(np.sort(np.concatenate(self.blocks)), ends[:-1])

    def too_near_a_locomotive(self, line_up: Ints, buffer_cars: int) -> Flags:
        """Slots with fewer than `buffer_cars` between them and a locomotive, on any leg."""
        barred = np.zeros(len(line_up), bool)
        for aboard in self.aboard:
            slots = np.flatnonzero(aboard[line_up])
            for locomotive in np.flatnonzero(self.is_locomotive[line_up[slots]]):
                barred[slots[max(locomotive - buffer_cars, 0) : locomotive + buffer_cars + 1]] = (
                    True
                )
        return barred

    def obeys_buffer(self, line_up: Ints, buffer_cars: int) -> bool:
        return not (self.too_near_a_locomotive(line_up, buffer_cars) & self.carries[line_up]).any()


def blocks_of(vehicles: Sequence[Vehicle]) -> list[Ints]:
    """The cars of each block, in the given order. With no blocks named, all cars are one."""
    cars = [index for index, vehicle in enumerate(vehicles) if vehicle.kind != "locomotive"]
    named = [index for index in cars if vehicles[index].block]
    blocks: dict[str | None, list[int]] = {}
    for index in named or cars:
        name = vehicles[index].block or None
        if name in blocks and name != next(reversed(blocks)):
            raise InputError(f"block '{name}' is split by another block; keep its cars together")
        blocks.setdefault(name, []).append(index)
    return [np.array(members) for members in blocks.values()]


def slot_risks(train: Marshalling, line_up: Ints, leg_risks: Sequence[Floats]) -> Floats:
    """The route-long risk of each slot (columns) for each tank design (rows)."""
    risks = np.zeros((len(leg_risks[0]), len(line_up)))
    for aboard, by_position in zip(train.aboard, leg_risks, strict=True):
        risks[:, aboard[line_up]] += by_position
    return risks


def best_slots(
    train: Marshalling,
    order: Sequence[int],
    design: Ints,
    leg_risks: Sequence[Floats],
    buffer_cars: int,
) -> Ints | None:
    """Solve each block's assignment problem. None if the constraints leave no solution."""
    from scipy.optimize import linear_sum_assignment

    line_up = train.line_up(order)
    if line_up is None:
        return None
    barred = train.too_near_a_locomotive(line_up, buffer_cars)
    risks = slot_risks(train, line_up, leg_risks)
    for block_slots in train.slots(order):
        slots = block_slots[~train.pinned[line_up[block_slots]]]
        cars, allowed = line_up[slots], slots[~barred[slots]]
        tanks = cars[train.carries[cars]]
        if len(tanks) > len(allowed):
            return None
        _, chosen = linear_sum_assignment(risks[np.ix_(design[tanks], allowed)])
        # Cars that are alike to the risk keep their order, which spares needless switching.
        for each in np.unique(design[tanks]):
            line_up[np.sort(allowed[chosen[design[tanks] == each]])] = tanks[design[tanks] == each]
        line_up[np.setdiff1d(slots, allowed[chosen])] = cars[~train.carries[cars]]
    return None if (barred & train.carries[line_up]).any() else line_up
