"""The loaded tank cars in one pile: how many, which are hit hardest, and what they release."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from kinematics import InputError, RideDown, Scenario
from kinematics.notices import Notice

if TYPE_CHECKING:
    from risk_chain.energy.one_derailment import TankCarOutcome

# A car within this share of the fastest tank car's speed is hit as hard.
AS_HARD = 0.95


@dataclass(frozen=True)
class Pile:
    """`releases` is None if the pile holds no loaded tank car, or one of unknown design."""

    vehicles: int
    tank_cars: int
    releases: TankCarOutcome | None = None
    notices: list[Notice] = field(default_factory=list)


class HitHardest(NamedTuple):
    """Car numbers, and the lowest and highest speed at which those cars meet the pile."""

    cars: list[int]
    speed_mph: tuple[float, float]


def pile_of(scenario: Scenario, run: RideDown, observed: int | None = None) -> Pile:
    """The ride-down's own pile, or with `observed`, one of that many vehicles."""
    vehicles = observed or run.cars_derailed
    tank_cars = len(scenario.loaded_tanks_among(vehicles))
    if not tank_cars:
        return Pile(vehicles, 0)
    # A pile with no tank car in it does not wait for the release model to load.
    from risk_chain.energy.one_derailment import design_notices, tank_car_outcome

    try:
        releases = tank_car_outcome(scenario, run, observed)
    except InputError as error:
        unknown = Notice.warning(
            "releases_not_estimated", "Releases are not estimated: {why}.", why=error.notice
        )
        return Pile(vehicles, tank_cars, None, [unknown])
    return Pile(vehicles, tank_cars, releases, design_notices(scenario, vehicles))


def hit_hardest(scenario: Scenario, run: RideDown) -> HitHardest:
    """The loaded tank cars that meet the pile fastest."""
    places = scenario.loaded_tanks_among(run.cars_derailed)
    if not len(places):
        return HitHardest([], (0.0, 0.0))
    speed_mph = run.vehicles.speed_mph[places]
    hardest = speed_mph >= AS_HARD * speed_mph.max()
    cars = scenario.consist.car_numbers[run.vehicles.position[places[hardest]] - 1]
    return HitHardest(cars.tolist(), (float(speed_mph[hardest].min()), float(speed_mph.max())))
