"""Find what the rule allows, run the search, and choose the consist."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from kinematics.inputs import InputError
from kinematics.reprs import short_repr
from kinematics.units import Ints
from risk_chain.inputs.shipment import Shipment
from risk_chain.placement import findings
from risk_chain.placement.marshalling import Layout, Marshalling
from risk_chain.placement.rule import BUFFER_CARS
from risk_chain.placement.search import Objective, Search
from risk_chain.placement.slots import best_slots
from severity_models import SeverityModel, get_model

MAX_BLOCKS = 6


@short_repr
@dataclass(frozen=True)
class Placement:
    """`before` and `after` are mainline cars releasing, or people affected, for all the trains.

    `from_position` gives each vehicle of the new train its position in the given one. `breaches`
    says how the given consist broke the rule. `proven` is true if no allowed consist is better.
    """

    shipment: Shipment
    from_position: Ints
    block_order: list[str]
    buffer_cars: int
    before: float
    after: float
    warnings: list[str]
    breaches: tuple[str, ...] = ()
    proven: bool = False


def place(
    shipment: Shipment,
    severity: str | SeverityModel = "tg",
    *,
    buffer_cars: int | None = None,
    keep_block_order: bool = False,
    objective: Objective = "releases",
    progress: Callable[[int], None] = lambda evaluations: None,
) -> Placement:
    """The lowest-risk order of the blocks, and slots within them, that 49 CFR 174.85 allows.

    It is the true optimum when position risks do not depend on the order of the cars, as with
    `tg`. Otherwise it is the best consist evaluated, the given one among them if it is allowed.
    """
    _check(shipment, buffer_cars, objective)
    train = Marshalling(shipment, buffer_cars)
    as_given = train.layout(range(len(train.blocks)))
    assert as_given is not None
    layouts, off_middle = _allowed_layouts(train, as_given, keep_block_order)
    breaches = findings.breaches(train, as_given, off_middle)

    search = Search(shipment, train, get_model(severity), objective, progress)
    given = search.evaluate(train.given, as_given)
    (after, line_up, layout), proven = search.best(layouts, None if breaches else given)

    rule = findings.rule_name(buffer_cars)
    if buffer_cars is None:
        kept = layout.limits.cars_from_crew[train.carries[line_up]]
        buffer_cars = min(BUFFER_CARS, int(kept.min()))
    warnings = [f"The given consist breaks {rule}: {each}." for each in breaches]
    cars = [train.vehicles[index] for index in line_up if not train.crewed[index]]
    return Placement(
        shipment=search.shipment_of(line_up),
        from_position=line_up + 1,
        block_order=list(dict.fromkeys(car.block for car in cars if car.block)),
        buffer_cars=buffer_cars,
        before=given.risk,
        after=after,
        warnings=warnings + findings.caveats(train, line_up, layout, buffer_cars),
        breaches=tuple(breaches),
        proven=proven,
    )


def _check(shipment: Shipment, buffer_cars: int | None, objective: Objective) -> None:
    if not shipment.consist.is_loaded_tank.any():
        raise InputError("the train has no loaded tank car to place")
    if shipment.placement == "random":
        raise InputError("placement = 'random' ignores positions, so there is nothing to place")
    if objective == "people" and not shipment.hazard:
        raise InputError("placing for people affected needs hazard.area_sq_mi")
    if buffer_cars is not None and buffer_cars < 0:
        raise InputError(f"buffer_cars = {buffer_cars}: expected 0 or more")
    if any(group.caboose and group.kind == "tank" for group in shipment.train):
        raise InputError("a tank car cannot be a caboose")


def _allowed_layouts(
    train: Marshalling, as_given: Layout, keep_block_order: bool
) -> tuple[list[Layout], int]:
    """Those that can meet the rule and come nearest to the middle, and how near they come."""
    blocks = len(train.blocks)
    if blocks > MAX_BLOCKS and not keep_block_order:
        raise InputError(
            f"{blocks} blocks are too many to order: the limit is {MAX_BLOCKS} "
            f"({math.factorial(MAX_BLOCKS)} orders). Keep the block order, or merge some blocks"
        )
    layouts = [as_given] if keep_block_order else map(train.layout, permutations(range(blocks)))
    no_risks = np.zeros((train.design.max() + 1, len(train.given)))
    by_off_middle: dict[int, list[Layout]] = {}
    for layout in filter(None, layouts):
        if (line_up := best_slots(train, layout, no_risks)) is not None:
            by_off_middle.setdefault(train.off_middle(line_up, layout.limits), []).append(layout)
    if not by_off_middle:
        raise InputError(findings.why_impossible(train, as_given, keep_block_order))
    return by_off_middle[min(by_off_middle)], min(by_off_middle)
