"""Find what the rule allows, run the search, and choose the consist."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations
from typing import get_args

import numpy as np

from kinematics.notices import InputError, Notice, unknown_name
from kinematics.reprs import short_repr
from kinematics.units import Ints
from risk_chain.inputs.shipment import Shipment
from risk_chain.placement import rule
from risk_chain.placement.rule import BUFFER_CARS, Layout, Marshalling
from risk_chain.placement.search import ROUNDING, Objective, Search, best_slots
from severity_models import SeverityModel, get_model

MAX_BLOCKS = 6


@short_repr
@dataclass(frozen=True)
class Placement:
    """`before` and `after` are the `objective` on the mainline, for all the trains.

    `from_position` gives each vehicle of the new train its position in the given one. `breaches`
    says how the given consist broke the rule. `proven` is true if no allowed consist is better.
    `warnings` are the `notices` in words.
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
    notices: tuple[Notice, ...] = ()
    objective: Objective = "releases"

    @property
    def reduction(self) -> float:
        """As a share of the risk before; below 0 if meeting the rule adds risk."""
        share = 1 - self.after / self.before if self.before else 0.0
        return share if abs(share) > ROUNDING else 0.0

    @property
    def cars_moved(self) -> int:
        return int((self.from_position != np.arange(1, len(self.from_position) + 1)).sum())


def place(
    shipment: Shipment,
    severity: str | SeverityModel | None = None,
    *,
    buffer_cars: int | None = None,
    keep_block_order: bool = False,
    objective: Objective = "releases",
    progress: Callable[[int], None] = lambda evaluations: None,
) -> Placement:
    """The lowest-risk order of the blocks, and slots within them, that 49 CFR 174.85 allows.

    It lowers the cars releasing, or the `residents`, each counted once for a spill. `people` counts
    them again for each releasing car within the shipment's hazard area; with none, it is
    `residents`. `severity` defaults to the shipment's own, or else to `tg`.

    The result is the true optimum when the positions' risks add up, whatever the order of the cars,
    as releases do under `tg`. Otherwise it is the best consist evaluated, the given one among them
    if it is allowed.
    """
    if objective == "people" and not shipment.hazard:
        objective = "residents"
    _check(shipment, buffer_cars, objective)
    model = get_model(shipment.severity_name if severity is None else severity)
    # The user's own zone is the same for every commodity.
    train = Marshalling(shipment, buffer_cars, objective == "residents" and not shipment.hazard)
    as_given = train.layout(range(len(train.blocks)))
    assert as_given is not None
    layouts, off_middle = _allowed_layouts(train, as_given, keep_block_order)
    breaches = rule.breaches(train, as_given, off_middle)

    search = Search(shipment, train, model, objective, progress)
    given = search.evaluate(train.given, as_given)
    (after, line_up, layout), proven = search.best(layouts, None if breaches else given)

    template, name = "The given consist breaks {rule}: {breach}.", rule.rule_name(buffer_cars)
    notices = [Notice.alarm(breach.kind, template, rule=name, breach=breach) for breach in breaches]
    if buffer_cars is None:
        kept = layout.limits.cars_from_crew[train.carries[line_up]]
        buffer_cars = min(BUFFER_CARS, int(kept.min()))
    if short := rule.short_buffer(train, line_up, layout, buffer_cars):
        notices.append(short)
    cars = [train.vehicles[index] for index in line_up if not train.crewed[index]]
    return Placement(
        shipment=search.shipment_of(line_up),
        from_position=line_up + 1,
        block_order=list(dict.fromkeys(car.block for car in cars if car.block)),
        buffer_cars=buffer_cars,
        before=given.risk,
        after=after,
        warnings=[notice.words() for notice in notices],
        breaches=tuple(breach.words() for breach in breaches),
        proven=proven,
        notices=tuple(notices),
        objective=objective,
    )


def _check(shipment: Shipment, buffer_cars: int | None, objective: Objective) -> None:
    if not shipment.consist.is_loaded_tank.any():
        raise InputError.of("no_tank_cars", "the train has no loaded tank car to place")
    if shipment.placement == "random":
        raise InputError.of(
            "random_placement",
            "placement = 'random' ignores positions, so there is nothing to place",
        )
    if objective not in get_args(Objective):
        raise unknown_name("objective", objective, get_args(Objective))
    if objective == "residents" and not shipment.population_per_sq_mi.any():
        raise InputError.of(
            "no_population",
            "placing for residents needs people along the route: give population_per_sq_mi, or a "
            "population file",
        )
    if buffer_cars is not None and buffer_cars < 0:
        raise InputError.of(
            "out_of_range", "buffer_cars = {value}: expected 0 or more", value=buffer_cars
        )
    if any(group.caboose and group.kind == "tank" for group in shipment.train):
        raise InputError.of("tank_caboose", "a tank car cannot be a caboose")


def _allowed_layouts(
    train: Marshalling, as_given: Layout, keep_block_order: bool
) -> tuple[list[Layout], int]:
    """Those that can meet the rule and come nearest to the middle, and how near they come."""
    blocks = len(train.blocks)
    if blocks > MAX_BLOCKS and not keep_block_order:
        raise InputError.of(
            "too_many_blocks",
            "{blocks} blocks are too many to order: the limit is {most} ({orders} orders). Give "
            "{--keep-block-order}, or merge some blocks",
            blocks=blocks,
            most=MAX_BLOCKS,
            orders=math.factorial(MAX_BLOCKS),
        )
    layouts = [as_given] if keep_block_order else map(train.layout, permutations(range(blocks)))
    no_risks = np.zeros((len(train.sorts), len(train.given)))
    by_off_middle: dict[int, list[Layout]] = {}
    for layout in filter(None, layouts):
        if (line_up := best_slots(train, layout, no_risks)) is not None:
            by_off_middle.setdefault(train.off_middle(line_up, layout.limits), []).append(layout)
    if not by_off_middle:
        raise rule.why_impossible(train, as_given, keep_block_order)
    return by_off_middle[min(by_off_middle)], min(by_off_middle)
