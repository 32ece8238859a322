"""The slots of the tank cars within their blocks, for one order of the blocks."""

from collections.abc import Iterator, Sequence

import numpy as np

from kinematics.units import Floats, Ints
from risk_chain.placement.marshalling import NO_TANK, Layout, Marshalling


def slot_risks(train: Marshalling, line_up: Ints, leg_risks: Sequence[Floats]) -> Floats:
    """The route-long risk of each slot (columns) for each tank design (rows)."""
    risks = np.zeros((len(leg_risks[0]), len(line_up)))
    for aboard, by_position in zip(train.aboard, leg_risks, strict=True):
        risks[:, aboard[line_up]] += by_position
    return risks


def best_slots(train: Marshalling, layout: Layout, risks: Floats) -> Ints | None:
    """Solve each block's assignment problem. None if the rule leaves no solution."""
    from scipy.optimize import linear_sum_assignment

    # All the risks together weigh less than one step from the middle, so the rule comes first.
    costs = layout.limits.off_middle + risks / (2 * train.carries.sum() * risks.max() or 1.0)
    design_at = train.design[layout.line_up]
    for slots in layout.free_slots:
        designs = design_at[slots][design_at[slots] != NO_TANK]
        allowed = slots[~layout.limits.no_loaded_tank[slots]]
        if len(designs) > len(allowed):
            return None
        _, chosen = linear_sum_assignment(costs[np.ix_(designs, allowed)])
        design_at[slots] = NO_TANK
        design_at[allowed[chosen]] = designs
    line_up = line_up_for(train, layout, design_at)
    return None if train.too_near(line_up, layout.limits).any() else line_up


def line_up_for(train: Marshalling, layout: Layout, design_at: Ints) -> Ints:
    """Cars of one design keep their order, which spares needless switching. So do the other cars,
    except that an empty tank car next to a crew trades places with the nearest car that may ride
    there."""
    line_up, guarded = layout.line_up.copy(), layout.limits.no_empty_tank
    for slots in layout.free_slots:
        cars = layout.line_up[slots]
        cars = cars[np.argsort(train.design[cars], kind="stable")]
        line_up[slots[np.argsort(design_at[slots], kind="stable")]] = cars
        for slot in slots[guarded[slots] & train.is_tank[line_up[slots]]]:
            spare = slots[~guarded[slots] & ~train.is_tank[line_up[slots]]]
            if len(spare):
                nearest = spare[np.abs(spare - slot).argmin()]
                line_up[[slot, nearest]] = line_up[[nearest, slot]]
    return line_up


def single_moves(
    train: Marshalling, layout: Layout, line_up: Ints, risks: Floats
) -> Iterator[Ints]:
    """Each line-up that one tank car's move or trade gives, the most promising by `risks` first."""
    design_at, limits = train.design[line_up], layout.limits
    block = np.full(len(line_up), -1)
    for number, slots in enumerate(layout.free_slots):
        block[slots[~limits.no_loaded_tank[slots]]] = number
    here, there = np.nonzero(
        (block[:, None] == block)
        & (block >= 0)
        & (limits.off_middle[:, None] == limits.off_middle)
        & (design_at[:, None] > design_at)
    )
    # NO_TANK picks the row of zeros at the end.
    risk_at = np.vstack([risks, np.zeros(len(line_up))])
    going, coming = design_at[here], design_at[there]
    change = risk_at[going, there] - risk_at[going, here]
    change += risk_at[coming, here] - risk_at[coming, there]
    for move in np.argsort(change, kind="stable"):
        moved = design_at.copy()
        moved[[here[move], there[move]]] = coming[move], going[move]
        yield line_up_for(train, layout, moved)
