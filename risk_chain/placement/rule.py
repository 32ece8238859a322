"""49 CFR 174.85 for tank cars: what it allows in a train, and how a given train breaks it.

*Crewed* vehicles are locomotives, working or not, and occupied cabooses. Every tank car is taken to
be placarded, and an empty one to hold a residue.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinematics.inputs.train import Vehicle, one_by_one
from kinematics.notices import InputError, Notice
from kinematics.units import Flags, Ints
from kinematics.words import in_runs
from risk_chain.inputs.shipment import Shipment
from risk_chain.legs import legs_of

# Paragraph (d), restriction 1: no nearer than the sixth car.
BUFFER_CARS = 5
# The sort of a vehicle that is no loaded tank car.
NO_TANK = -1

CHECKED = (
    "Under 49 CFR 174.85, a loaded tank car rides no nearer than the sixth car from a locomotive "
    "or caboose. In a train too short for that, it rides near the middle, and no nearer than the "
    "second car. An empty tank car is never next to a locomotive or caboose. Every tank car is "
    "taken to be placarded, and every caboose to be occupied."
)
NOT_CHECKED = (
    "These parts of 49 CFR 174.85 are not checked: a tank car next to an open-top car whose load "
    "protrudes or could shift, next to a loaded flat car, or next to a running engine or open "
    "flame on another car; the separation of placard groups from one another; and the rules for "
    "placarded cars that are not tank cars, such as those with explosives or radioactive material."
)


@dataclass(frozen=True)
class Limits:
    """What the rule says of each position.

    `off_middle` is all 0 unless the train is too short for the full buffer. The loaded tank cars
    must then take the positions where it is least.
    """

    cars_from_crew: Ints
    no_loaded_tank: Flags
    no_empty_tank: Flags
    off_middle: Ints


def limits(crewed: Flags, loaded_tanks: int, buffer_cars: int | None = None) -> Limits:
    """A `buffer_cars` of the user's own replaces the rule's buffer, and its middle too."""
    between = cars_between(crewed)
    buffer, off_middle = BUFFER_CARS, np.zeros(len(crewed), np.int64)
    if buffer_cars is not None:
        buffer = buffer_cars
    elif (between >= BUFFER_CARS).sum() < loaded_tanks:
        # The middle is as far as can be from the crews and the two ends. An end counts as half a
        # car farther off, so that an odd buffer car goes on the crew's side.
        ahead = np.arange(len(crewed))
        half_cars = np.minimum(2 * between, 2 * np.minimum(ahead, ahead[::-1]) + 1)
        buffer, off_middle = 1, np.maximum(2 * BUFFER_CARS - half_cars, 0)
    return Limits(between, between < buffer, between < min(buffer, 1), off_middle)


def cars_between(crewed: Flags) -> Ints:
    """From each position to the nearest crewed vehicle; -1 at such a vehicle itself."""
    apart = np.abs(np.arange(len(crewed))[:, None] - np.flatnonzero(crewed))
    return np.asarray(apart.min(axis=1, initial=np.iinfo(np.int32).max), np.int64) - 1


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
    train with blocks. `aboard` has a row for each leg. `sort` numbers each loaded tank car's
    entry in `sorts`, which is its design and, if asked for, its commodity.
    """

    def __init__(self, shipment: Shipment, buffer_cars: int | None, by_commodity: bool) -> None:
        consist, legs = shipment.consist, legs_of(shipment)
        self.buffer_cars, self.legs = buffer_cars, legs
        self.vehicles = one_by_one(shipment.train)
        self.given = np.arange(len(consist))
        self.aboard = np.array([np.isin(self.given, leg.aboard) for leg in legs])
        self.carries, self.is_tank = consist.is_loaded_tank, consist.is_tank
        self.crewed: Flags = consist.is_locomotive | [vehicle.caboose for vehicle in self.vehicles]
        self.pinned: Flags = np.array([vehicle.pinned for vehicle in self.vehicles])
        self.blocks = _blocks_of(self.vehicles, np.flatnonzero(~self.crewed))
        self.sort = np.full(len(consist), NO_TANK)
        sorts = [
            (shipment.design_of(tank), shipment.commodity_of(tank) if by_commodity else None)
            for tank in legs[0].tanks
        ]
        self.sorts = list(dict.fromkeys(sorts))
        self.sort[self.carries] = list(map(self.sorts.index, sorts))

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
            raise InputError.of(
                "split_block",
                "block '{block}' is split by another block; keep its cars together",
                block=name,
            )
        blocks.setdefault(name, []).append(index)
    return [np.array(members) for members in blocks.values()]


def rule_name(own_buffer: int | None) -> str:
    return "the buffer rule" if own_buffer is None else f"your {own_buffer}-car buffer"


def breaches(train: Marshalling, given: Layout, least_off_middle: int) -> list[Notice]:
    """A clause for each way in which the given consist breaks the rule."""
    too_near = train.too_near(train.given, given.limits)
    loaded, empty = too_near & train.carries, too_near & ~train.carries
    where = "a locomotive or caboose" + _on_which_legs(train) + " ({positions})"
    found = []
    if loaded.any():
        template = "a loaded tank car is too near " + where
        found.append(Notice.note("loaded_too_near", template, positions=_positions(loaded)))
    if empty.any():
        template = "an empty tank car is next to " + where
        found.append(Notice.note("empty_too_near", template, positions=_positions(empty)))
    if not loaded.any() and train.off_middle(train.given, given.limits) > least_off_middle:
        found.append(Notice.note("off_middle", "its loaded tank cars could be nearer the middle"))
    return found


def short_buffer(train: Marshalling, line_up: Ints, layout: Layout, cars: int) -> Notice | None:
    """Why the new consist has less than the full buffer, if it has."""
    if not train.crewed.any():
        return Notice.warning(
            "no_crew",
            "The train has no locomotive or caboose, so no tank car is kept away from one.",
        )
    if train.off_middle(line_up, layout.limits):
        return Notice.note(
            "train_too_short",
            "The train is too short for {full} buffer cars" + _on_which_legs(train) + ", so the "
            "loaded tank cars ride as near its middle as their blocks and pins allow. The smallest "
            "buffer is {cars}.",
            full=BUFFER_CARS,
            cars=cars,
        )
    if cars < BUFFER_CARS:
        return Notice.warning(
            "own_buffer",
            "You asked for a buffer of {cars}, so the new consist may break 49 CFR 174.85. That "
            "rule asks for {full} cars, or for the middle of a shorter train.",
            full=BUFFER_CARS,
            cars=cars,
        )
    return None


def why_impossible(train: Marshalling, given: Layout, keep_block_order: bool) -> InputError:
    """The plainest cause, judged on the given order of the blocks."""
    held = np.ones(len(train.given), bool)
    held[np.concatenate(given.free_slots)] = False
    if (stuck := train.too_near(train.given, given.limits) & held).any():
        return InputError.of(
            "held_too_near",
            "a tank car is too near a locomotive or caboose ({positions}), and cannot move because "
            "it is pinned or in no block. Unpin it, or give it a block",
            positions=_positions(stuck),
        )
    for leg, aboard in zip(train.legs, train.aboard, strict=True):
        needed = int((cars_between(train.crewed[aboard]) == 0).sum())
        others = int((aboard & ~train.crewed & ~train.is_tank).sum())
        if others < needed:
            return InputError.of(
                "too_few_buffer_cars",
                ("from segment {segment} on, " if leg.part.start else "")
                + "the train has too few buffer cars. No tank car may ride next to a locomotive or "
                "caboose, which takes {needed:#other car}, and it has {others}",
                segment=leg.part.start + 1,
                needed=needed,
                others=others,
            )
    if keep_block_order:
        opening = "the given order of the blocks does not keep"
    else:
        opening = "no order of the blocks keeps" if len(train.blocks) > 1 else "no consist keeps"
    return InputError.of(
        "no_allowed_consist",
        opening + " every tank car far enough from a locomotive or caboose on every leg. Cars move "
        "only within their blocks, and pinned ones stay. Add buffer cars to the block that rides "
        "next to the locomotive, unpin some vehicles, or ask for a smaller buffer",
    )


def _on_which_legs(train: Marshalling) -> str:
    return " on at least one leg" if len(train.legs) > 1 else ""


def _positions(flags: Flags) -> str:
    """As in "positions 3 to 7 and 12"."""
    numbers = (np.flatnonzero(flags) + 1).tolist()
    return f"{'positions' if len(numbers) > 1 else 'position'} {in_runs(numbers, most=10)}"
