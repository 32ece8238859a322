"""The train: groups of vehicles as users describe them, and one array entry a vehicle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, model_validator

from kinematics.inputs.base import Count, Input, InputError, Number, Range, Text
from kinematics.inputs.kinds import Kind, is_caboose, vehicle_kind
from kinematics.reprs import short_repr
from kinematics.units import LB_PER_TON, Flags, Floats, Ints

MAX_VEHICLES = 1000
# Assumed: empty freight cars weigh 45,000 to 100,000 lb.
LOADED_ABOVE_LB = 110_000
CAR_FT = 59.0
LOCOMOTIVE_LB = 415_000.0


class Vehicle(Input):
    """`count` identical vehicles, one behind another. Weight and length are each vehicle's."""

    count: Count = 1
    kind: Annotated[Kind, BeforeValidator(vehicle_kind)] = "car"
    weight_lb: Number
    length_ft: Number = CAR_FT
    axles: Count | None = None
    loaded: bool | None = None
    brake_force_lb: Number | None = None
    name: Text | None = None
    # The ride-down ignores the rest, so that one consist file also serves the risk chain.
    design: Text | None = None
    release_probability: Number | None = None
    capacity_gallons: Number | None = None
    commodity: Text | None = None
    block: Text | None = None
    pinned: bool = False
    caboose: bool = False

    ranges: ClassVar[dict[str, Range]] = {
        "count": Range(1, MAX_VEHICLES, hint=f"A train has at most {MAX_VEHICLES:,} vehicles."),
        "weight_lb": Range(10_000, 1_500_000, hint="It is the gross weight of one vehicle."),
        "length_ft": Range(20, 400, hint="Is it in metres (length_m), or has the point slipped?"),
        "axles": Range(2, 48),
        "brake_force_lb": Range(0, 200_000),
        "release_probability": Range(0, 1, hint="Give a fraction, not a percentage."),
        "capacity_gallons": Range(1000, 65_000, hint="It is what one tank car holds."),
    }

    @model_validator(mode="before")
    @classmethod
    def _remember_a_caboose(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and is_caboose(given.get("kind")):
            return {"caboose": True, **given}
        return given

    def resolved(self) -> Self:
        """A copy with axles and loading filled in."""
        is_locomotive = self.kind == "locomotive"
        loaded = not is_locomotive and self.weight_lb > LOADED_ABOVE_LB
        return self.model_copy(
            update={
                "axles": self.axles or (6 if is_locomotive else 4),
                "loaded": loaded if self.loaded is None else self.loaded,
            }
        )


def check_size(vehicles: int) -> None:
    if vehicles == 0:
        raise InputError.of("empty_train", "the train is empty; give at least one vehicle")
    if vehicles > MAX_VEHICLES:
        raise InputError.of(
            "train_too_long",
            "the train has {vehicles:,} vehicles; the limit is {limit:,}",
            vehicles=vehicles,
            limit=MAX_VEHICLES,
        )


def _of_possible_size(train: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
    check_size(sum(group.count for group in train))
    return train


Train = Annotated[tuple[Vehicle, ...], AfterValidator(_of_possible_size)]


@dataclass(frozen=True)
class Totals:
    """What a train sheet would say. Trailing tons are the cars alone; the length is everything."""

    locomotives: int
    cars: int
    loads: int
    empties: int
    trailing_tons: float
    gross_tons: float
    length_ft: float


def one_by_one(train: Sequence[Vehicle]) -> list[Vehicle]:
    """The group that each vehicle belongs to, front to rear."""
    return [group for group in train for _ in range(group.count)]


@short_repr
@dataclass(frozen=True, eq=False)
class Consist:
    """A train as arrays, one entry a vehicle, front to rear.

    `brake_force_lb` is NaN for a vehicle with the default brakes, and None if all have them.
    """

    weight_lb: Floats
    length_ft: Floats
    axles: Floats
    is_locomotive: Flags
    is_tank: Flags
    loaded: Flags
    brake_force_lb: Floats | None = None

    @classmethod
    def of(cls, train: Sequence[Vehicle]) -> Self:
        groups = [group.resolved() for group in train]

        def repeated(values: list[Any], dtype: type) -> Any:
            return np.repeat(np.array(values, dtype), [group.count for group in groups])

        own_brakes = [group.brake_force_lb for group in groups]
        return cls(
            weight_lb=repeated([group.weight_lb for group in groups], float),
            length_ft=repeated([group.length_ft for group in groups], float),
            axles=repeated([group.axles for group in groups], float),
            is_locomotive=repeated([group.kind == "locomotive" for group in groups], bool),
            is_tank=repeated([group.kind == "tank" for group in groups], bool),
            loaded=repeated([group.loaded for group in groups], bool),
            brake_force_lb=None if set(own_brakes) == {None} else repeated(own_brakes, float),
        )

    @property
    def is_loaded_tank(self) -> Flags:
        return self.is_tank & self.loaded

    @property
    def car_numbers(self) -> Ints:
        """Each vehicle's number among the cars, from 1. A locomotive has 0."""
        return np.where(self.is_locomotive, 0, np.cumsum(~self.is_locomotive))

    @property
    def totals(self) -> Totals:
        is_car = ~self.is_locomotive
        return Totals(
            locomotives=int(self.is_locomotive.sum()),
            cars=int(is_car.sum()),
            loads=int((is_car & self.loaded).sum()),
            empties=int((is_car & ~self.loaded).sum()),
            trailing_tons=round(float(self.weight_lb[is_car].sum()) / LB_PER_TON, 6),
            gross_tons=round(float(self.weight_lb.sum()) / LB_PER_TON, 6),
            length_ft=round(float(self.length_ft.sum()), 6),
        )

    def __len__(self) -> int:
        return len(self.weight_lb)

    def __getitem__(self, selection: slice | Ints | Flags) -> Self:
        columns = {key: column for key, column in vars(self).items() if column is not None}
        return type(self)(**{key: column[selection] for key, column in columns.items()})


def from_here_back(values: Floats | Flags) -> Floats:
    """For each vehicle, the sum over it and every vehicle behind: the residual train's total."""
    return np.cumsum(values[::-1], axis=0, dtype=float)[::-1]
