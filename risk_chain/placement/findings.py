"""What the rule has to say about a train, in sentences."""

import numpy as np

from kinematics.units import Flags, Ints
from risk_chain.placement.marshalling import Layout, Marshalling
from risk_chain.placement.rule import BUFFER_CARS, cars_between

CREW = "a locomotive or caboose"


def rule_name(own_buffer: int | None) -> str:
    return "the buffer rule" if own_buffer is None else f"your {own_buffer}-car buffer"


def breaches(train: Marshalling, given: Layout, least_off_middle: int) -> list[str]:
    """How the given consist breaks the rule; nothing if it does not."""
    too_near = train.too_near(train.given, given.limits)
    loaded, empty = too_near & train.carries, too_near & ~train.carries
    later = " on at least one leg" * (len(train.legs) > 1)
    faults = {
        f"a loaded tank car is too near {CREW}{later} ({_positions(loaded)})": loaded.any(),
        f"an empty tank car is next to {CREW}{later} ({_positions(empty)})": empty.any(),
        "its loaded tank cars could be nearer the middle": (
            not loaded.any() and train.off_middle(train.given, given.limits) > least_off_middle
        ),
    }
    return [fault for fault, found in faults.items() if found]


def caveats(train: Marshalling, line_up: Ints, layout: Layout, buffer_cars: int) -> list[str]:
    """Where the new consist has less than the full buffer, and why."""
    if not train.crewed.any():
        return ["The train has no locomotive or caboose, so no tank car is kept away from one."]
    if train.off_middle(line_up, layout.limits):
        return [
            f"The train is too short for {BUFFER_CARS} buffer cars"
            f"{' on at least one leg' * (len(train.legs) > 1)}, so the loaded tank cars ride as "
            f"near its middle as their blocks and pins allow. The smallest buffer is {buffer_cars}."
        ]
    if buffer_cars < BUFFER_CARS:
        return [
            f"You asked for a buffer of {buffer_cars}, so the new consist may break 49 CFR 174.85. "
            f"That rule asks for {BUFFER_CARS} cars, or for the middle of a shorter train."
        ]
    return []


def why_impossible(train: Marshalling, given: Layout, keep_block_order: bool) -> str:
    """The plainest cause, judged on the given order of the blocks."""
    held = np.ones(len(train.given), bool)
    held[np.concatenate(given.free_slots)] = False
    if (stuck := train.too_near(train.given, given.limits) & held).any():
        return (
            f"a tank car is too near {CREW} ({_positions(stuck)}), and cannot move because it is "
            "pinned or in no block. Unpin it, or give it a block"
        )
    for leg, aboard in zip(train.legs, train.aboard, strict=True):
        needed = (cars_between(train.crewed[aboard]) == 0).sum()
        others = (aboard & ~train.crewed & ~train.is_tank).sum()
        if others < needed:
            where = f"from segment {leg.part.start + 1} on, " if leg.part.start else ""
            return (
                f"{where}the train has too few buffer cars. No tank car may ride next to {CREW}, "
                f"which takes {needed} other car{'s' * int(needed != 1)}, and it has {others}"
            )
    orders = "the given order of the blocks does not keep"
    if not keep_block_order:
        orders = f"no {'order of the blocks' if len(train.blocks) > 1 else 'consist'} keeps"
    return (
        f"{orders} every tank car far enough from {CREW} on every leg. Cars move only within their "
        "blocks, and pinned ones stay. Add buffer cars to the block that rides next to the "
        "locomotive, unpin some vehicles, or ask for a smaller buffer"
    )


def _positions(flags: Flags) -> str:
    """As in "positions 3 to 7, 12"."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    spans = (f"{first + 1} to {last}" if last > first + 1 else f"{last}" for first, last in edges)
    return f"position{'s' * int(flags.sum() > 1)} {', '.join(spans)}"
