"""A train rebuilt from the totals on its train sheet."""

import re
from collections import Counter
from itertools import groupby
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from kinematics.inputs.base import Count, Input, InputError, Number, Range, Text
from kinematics.inputs.train import CAR_FT, LOCOMOTIVE_LB, MAX_VEHICLES, Vehicle, check_size
from kinematics.units import LB_PER_TON, Ints

LOCOMOTIVE_FT = 73.0
# Two ways to say how strong a tank car is.
DESIGN_KEYS = ("design", "release_probability")
# Assumed (empty, load) weights in tons, from the lightest train to the heaviest. An empty is an
# ordinary 32.5 tons while the loads can make up the total within the 143-ton limit. The heaviest
# are articulated cars of several platforms.
_EMPTY_TONS, _LOAD_TONS = np.array(
    [(10, 25), (32.5, 45), (32.5, 143), (50, 143), (50, 300), (110, 300)]
).T


def _as_list(given: Any) -> Any:
    if isinstance(given, str):
        return given.split(",")
    return [given] if isinstance(given, int | float) else given


class TrainSheet(Input):
    """`trailing_tons` is the cars alone, and `length_ft` the whole train.

    `locomotives_after_cars` names the car ahead of each mid-train locomotive. `tank_cars` are
    loaded, and given by car number or as a span such as "26-29".
    """

    head_locomotives: Count = 0
    locomotives_after_cars: Annotated[tuple[Count, ...], BeforeValidator(_as_list)] = ()
    rear_locomotives: Count = 0
    loads: Count = 0
    empties: Count = 0
    trailing_tons: Number
    length_ft: Number | None = None
    tank_cars: Annotated[tuple[Count | str, ...], BeforeValidator(_as_list)] = ()
    design: Text | None = None
    release_probability: Number | None = None

    ranges: ClassVar[dict[str, Range]] = dict.fromkeys(
        ("head_locomotives", "rear_locomotives", "loads", "empties"), Range(0, MAX_VEHICLES)
    ) | {"release_probability": Vehicle.ranges["release_probability"]}

    @model_validator(mode="after")
    def _can_be_a_train(self) -> Self:
        if not self.cars:
            raise InputError("the train has no cars; give loads, empties or both")
        check_size(self.cars + self.locomotives)
        for car in self.locomotives_after_cars:
            self._check_car("locomotives_after_cars", car)
        least, most = self._possible_tons()[[0, -1]]
        if not least <= self.trailing_tons <= most:
            raise InputError(
                f"trailing_tons = {self.trailing_tons:,.0f} is too "
                f"{'light' if self.trailing_tons < least else 'heavy'} for {self.loads} loads and "
                f"{self.empties} empties: it makes {self.trailing_tons / self.cars:,.1f} tons a "
                f"car. Expected {least:,.0f} to {most:,.0f} tons"
            )
        if not Vehicle.ranges["length_ft"].holds(self.car_length_ft):
            raise InputError(
                f"length_ft = {self.length_ft:,.0f} leaves {self.car_length_ft:,.1f} ft for each "
                f"of {self.cars} cars, after {self.locomotives} locomotives. Expected 20 to 400 ft "
                "a car; give the length of the whole train"
            )
        if (tanks := len(self.tank_car_numbers)) > self.loads:
            raise InputError(f"tank_cars names {tanks} loaded cars, but loads = {self.loads}")
        return self

    def _check_car(self, key: str, car: int) -> None:
        if not 1 <= car <= self.cars:
            raise InputError(f"{key} names car {car}, but the cars run from 1 to {self.cars}")

    def _possible_tons(self) -> np.ndarray:
        return self.empties * _EMPTY_TONS + self.loads * _LOAD_TONS

    @property
    def cars(self) -> int:
        return self.loads + self.empties

    @property
    def locomotives(self) -> int:
        return self.head_locomotives + len(self.locomotives_after_cars) + self.rear_locomotives

    @property
    def car_length_ft(self) -> float:
        if self.length_ft is None:
            return CAR_FT
        return (self.length_ft - self.locomotives * LOCOMOTIVE_FT) / self.cars

    @property
    def load_tons(self) -> float:
        return float(np.interp(self.trailing_tons, self._possible_tons(), _LOAD_TONS))

    @property
    def empty_tons(self) -> float:
        return float(np.interp(self.trailing_tons, self._possible_tons(), _EMPTY_TONS))

    @property
    def tank_car_numbers(self) -> set[int]:
        numbers: set[int] = set()
        for entry in self.tank_cars:
            span = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:[-–—]|to)\s*(\d{1,9})\s*)?", str(entry))
            if not span:
                raise InputError(f'tank_cars has {entry!r}; expected a car number or "26-29"')
            first, last = sorted((int(span[1]), int(span[2] or span[1])))
            self._check_car("tank_cars", first)
            self._check_car("tank_cars", last)
            numbers.update(range(first, last + 1))
        return numbers

    def train(self) -> tuple[Vehicle, ...]:
        """Vehicles, front to rear, that add up to the totals."""
        tanks = self.tank_car_numbers
        others = [car for car in range(1, self.cars + 1) if car not in tanks]
        empties = {others[index] for index in spread_evenly(self.empties, len(others))}
        locomotives_after = Counter(self.locomotives_after_cars)
        line_up = ["locomotive"] * self.head_locomotives
        for car in range(1, self.cars + 1):
            line_up.append("tank" if car in tanks else "empty" if car in empties else "load")
            line_up += ["locomotive"] * locomotives_after[car]
        line_up += ["locomotive"] * self.rear_locomotives

        car_keys = {"kind": "car", "length_ft": self.car_length_ft}
        load = car_keys | {"weight_tons": self.load_tons, "loaded": True}
        keys: dict[str, dict[str, Any]] = {
            "locomotive": {
                "kind": "locomotive",
                "weight_lb": LOCOMOTIVE_LB,
                "length_ft": LOCOMOTIVE_FT,
            },
            "load": load,
            "tank": load
            | {"kind": "tank"}
            | self.model_dump(include=set(DESIGN_KEYS), exclude_none=True),
            "empty": car_keys | {"weight_tons": self.empty_tons, "loaded": False},
        }
        return tuple(Vehicle(count=len(list(run)), **keys[sort]) for sort, run in groupby(line_up))

    def assumptions(self) -> list[str]:
        """What was assumed in rebuilding the train, in sentences."""
        weights = [
            f"each {sort} weighs {tons:,.1f} tons"
            for sort, count, tons in (
                ("load", self.loads, self.load_tons),
                ("empty", self.empties, self.empty_tons),
            )
            if count
        ]
        sentences = [
            f"The train was rebuilt from its totals. To make {self.trailing_tons:,.0f} trailing "
            f"tons, {' and '.join(weights)}."
        ]
        if self.loads and self.empties:
            sentences.append("The order of the cars is unknown, so the empties are spread evenly.")
        if self.length_ft is None:
            sentences.append(f"The train's length is unknown, so every car is {CAR_FT:g} ft long.")
        else:
            sentences.append(
                f"To make a train of {self.length_ft:,.0f} ft, every car is "
                f"{self.car_length_ft:,.1f} ft long."
            )
        if self.locomotives:
            sentences.append(
                f"Each locomotive weighs {LOCOMOTIVE_LB / LB_PER_TON:g} tons and is "
                f"{LOCOMOTIVE_FT:g} ft long. Locomotives are not part of the trailing tons."
            )
        return sentences


def spread_evenly(chosen: int, places: int) -> Ints:
    """The indices of `chosen` of the `places`, as evenly spaced as they can be."""
    return (2 * np.arange(chosen) + 1) * places // (2 * max(chosen, 1))
