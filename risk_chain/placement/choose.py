"""Check the constraints, run the search, and choose the consist."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np

from kinematics.inputs import InputError
from kinematics.reprs import short_repr
from kinematics.units import Ints
from risk_chain.inputs.shipment import Shipment
from risk_chain.placement.search import Objective, Search
from risk_chain.placement.slots import Marshalling
from severity_models import SeverityModel, get_model

# 49 CFR 174.85: no nearer than the sixth car from a locomotive, where train length permits.
BUFFER_CARS = 5
MAX_BLOCKS = 6


@short_repr
@dataclass(frozen=True)
class Placement:
    """`before` and `after` are mainline cars releasing, or people affected, for all the trains.

    `from_position` gives each vehicle of the new train its position in the given one.
    """

    shipment: Shipment
    from_position: Ints
    block_order: list[str]
    buffer_cars: int
    before: float
    after: float
    warnings: list[str]


def place(
    shipment: Shipment,
    severity: str | SeverityModel = "tg",
    *,
    buffer_cars: int | None = None,
    keep_block_order: bool = False,
    objective: Objective = "releases",
    progress: Callable[[int], None] = lambda evaluations: None,
) -> Placement:
    """The lowest-risk order of the blocks, and slots within them, for the loaded tank cars.

    It is the true optimum when position risks do not depend on the order of the cars, as with
    `tg`. Otherwise it is the best consist evaluated, the given one among them.
    """
    search = Search(shipment, get_model(severity), objective, progress)
    train = search.train
    if len(train.blocks) > MAX_BLOCKS and not keep_block_order:
        raise InputError(
            f"{len(train.blocks)} blocks are too many to order: the limit is {MAX_BLOCKS} "
            f"({math.factorial(MAX_BLOCKS)} orders). Keep the block order, or merge some blocks"
        )
    as_given = range(len(train.blocks))
    orders = [tuple(as_given)] if keep_block_order else list(permutations(as_given))
    buffer, warnings = _buffer(train, buffer_cars)
    no_risks = [np.zeros((len(search.designs), aboard.sum())) for aboard in train.aboard]
    orders = [order for order in orders if search.solve(order, no_risks, buffer) is not None]
    if not orders:
        raise InputError(
            f"no order of the blocks keeps {buffer} other car(s) between every loaded tank car and "
            "a locomotive on every leg, with the pinned vehicles in place. Add buffer cars, unpin "
            "some vehicles, or ask for a smaller buffer"
        )

    given = np.arange(len(train.vehicles))
    before = search.evaluate(given)[0]
    candidates = search.candidates(orders, buffer)
    if train.obeys_buffer(given, buffer):
        candidates.insert(0, (before, given))
    else:
        warnings.append("The given consist breaks the buffer rule, so the new one may be riskier.")
    # A gain within rounding is no reason to move a car.
    lowest = min(risk for risk, _ in candidates)
    after, line_up = next(each for each in candidates if each[0] <= lowest * (1 + 1e-12))
    cars = [train.vehicles[index] for index in line_up if not train.is_locomotive[index]]
    block_order = list(dict.fromkeys(car.block for car in cars if car.block))
    placed = search.shipment_of(line_up)
    return Placement(placed, line_up + 1, block_order, buffer, before, after, warnings)


def _buffer(train: Marshalling, asked: int | None) -> tuple[int, list[str]]:
    """Five cars, or as many as there are other cars to fill, but never none."""
    if asked is not None:
        if asked < 0:
            raise InputError(f"buffer_cars = {asked}: expected 0 or more")
        return asked, []
    given, is_car = np.arange(len(train.vehicles)), ~train.is_locomotive
    others = (is_car & ~train.carries).sum()
    on_departure = replace(train, aboard=train.aboard[:1])
    for buffer in range(BUFFER_CARS, 0, -1):
        if (on_departure.too_near_a_locomotive(given, buffer) & is_car).sum() <= others:
            break
    if buffer == BUFFER_CARS:
        return buffer, []
    return buffer, [f"The train has too few other cars for a buffer of five; {buffer} is used."]
