"""A train rebuilt from the totals on its train sheet."""

import re
from collections import Counter
from itertools import groupby
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import BeforeValidator, model_validator

from kinematics.inputs.base import Count, Input, InputError, Number, Range, Text
from kinematics.inputs.train import CAR_FT, LOCOMOTIVE_LB, MAX_VEHICLES, Vehicle, check_size
from kinematics.notices import Notice
from kinematics.units import FT, LB_PER_TON, TONS, Floats, Ints

LOCOMOTIVE_FT = 73.0
# Two ways to say how strong a tank car is.
DESIGN_KEYS = ("design", "release_probability")
# Assumed (empty, load) weights in tons, from the lightest train to the heaviest. An empty is an
# ordinary 32.5 tons while the loads can make up the total within the 143-ton limit. The heaviest
# are articulated cars of several platforms.
_EMPTY_TONS, _LOAD_TONS = np.array(
    [(10, 25), (32.5, 45), (32.5, 143), (50, 143), (50, 300), (110, 300)]
).T


def as_list(given: Any) -> Any:
    if isinstance(given, str):
        return given.split(",")
    return [given] if isinstance(given, int | float) else given


CarNumbers = Annotated[tuple[Count | str, ...], BeforeValidator(as_list)]


class TrainSheet(Input):
    """`trailing_tons` is the cars alone, and `length_ft` the whole train.

    `locomotives_after_cars` names the car ahead of each mid-train locomotive. `tank_cars` are
    loaded, and given by car number or as a span such as "26-29". `loaded_cars` and `empty_cars`
    name other cars whose loading is known, in the same way.
    """

    head_locomotives: Count = 0
    locomotives_after_cars: Annotated[tuple[Count, ...], BeforeValidator(as_list)] = ()
    rear_locomotives: Count = 0
    loads: Count = 0
    empties: Count = 0
    trailing_tons: Number
    length_ft: Number | None = None
    tank_cars: CarNumbers = ()
    loaded_cars: CarNumbers = ()
    empty_cars: CarNumbers = ()
    design: Text | None = None
    release_probability: Number | None = None

    ranges: ClassVar[dict[str, Range]] = dict.fromkeys(
        ("head_locomotives", "rear_locomotives", "loads", "empties"), Range(0, MAX_VEHICLES)
    ) | {"release_probability": Vehicle.ranges["release_probability"]}

    @model_validator(mode="after")
    def _can_be_a_train(self) -> Self:
        if not self.cars:
            raise InputError.of("no_cars", "the train has no cars; give loads, empties or both")
        check_size(self.cars + self.locomotives)
        for car in self.locomotives_after_cars:
            self._check_car("locomotives_after_cars", car)
        self._check_weight()
        self._check_length()
        self._check_loading()
        return self

    def _check_loading(self) -> None:
        if both := self._numbers("loaded_cars") & self._numbers("empty_cars"):
            raise InputError.of(
                "loaded_and_empty", "loaded_cars and empty_cars both name car {car}", car=min(both)
            )
        for keys, named, sort, total in (
            (["tank_cars"], self.tank_car_numbers, "loaded", "loads"),
            (["tank_cars", "loaded_cars"], self._known_loads, "loaded", "loads"),
            (["empty_cars"], self._known_empties, "empty", "empties"),
        ):
            if len(named) > getattr(self, total):
                raise InputError.of(
                    "more_named_than_counted",
                    "{keys} {names} {named} {sort} cars, but {total} = {counted}",
                    keys=keys,
                    names="names" if len(keys) == 1 else "name",
                    named=len(named),
                    sort=sort,
                    total=total,
                    counted=getattr(self, total),
                )

    def _check_weight(self) -> None:
        least, most = self._possible_tons()[[0, -1]].tolist()
        if not least <= self.trailing_tons <= most:
            raise InputError.of(
                "impossible_tonnage",
                "a trailing weight of {weight:6} is too {heavy} for {loads} loads and {empties} "
                "empties: it makes {each:3} a car. Expected {span}",
                weight=TONS(self.trailing_tons),
                heavy="light" if self.trailing_tons < least else "heavy",
                loads=self.loads,
                empties=self.empties,
                each=TONS(self.trailing_tons / self.cars),
                span=TONS((least, most)),
            )

    def _check_length(self) -> None:
        allowed = Vehicle.ranges["length_ft"]
        if not allowed.holds(self.car_length_ft):
            raise InputError.of(
                "impossible_length",
                "a length of {length:6} leaves {each:2} for each of {cars} cars, after "
                "{locomotives:#locomotive}. Expected {span:3} a car; give the length of the whole "
                "train",
                length=FT(self.length_ft),
                each=FT(self.car_length_ft),
                cars=self.cars,
                locomotives=self.locomotives,
                span=FT((allowed.low, allowed.high)),
            )

    def _check_car(self, key: str, car: int) -> None:
        if not 1 <= car <= self.cars:
            raise InputError.of(
                "no_such_car",
                "{key} names car {car}, but the cars run from 1 to {cars}",
                key=key,
                car=car,
                cars=self.cars,
            )

    def _possible_tons(self) -> Floats:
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
        return self._numbers("tank_cars")

    @property
    def _known_loads(self) -> set[int]:
        return self.tank_car_numbers | self._numbers("loaded_cars")

    @property
    def _known_empties(self) -> set[int]:
        return self._numbers("empty_cars") - self.tank_car_numbers

    def _numbers(self, key: str) -> set[int]:
        numbers: set[int] = set()
        for entry in getattr(self, key):
            span = re.fullmatch(r"\s*(\d{1,9})\s*(?:(?:[-–—]|to)\s*(\d{1,9})\s*)?", str(entry))
            if not span:
                raise InputError.of(
                    "not_a_car_number",
                    '{key} has {entry!r}; expected a car number or "26-29"',
                    key=key,
                    entry=entry,
                )
            first, last = sorted((int(span[1]), int(span[2] or span[1])))
            self._check_car(key, first)
            self._check_car(key, last)
            numbers.update(range(first, last + 1))
        return numbers

    def train(self) -> tuple[Vehicle, ...]:
        """Vehicles, front to rear, that add up to the totals."""
        tanks, empties = self.tank_car_numbers, self._known_empties
        unknown = sorted(set(range(1, self.cars + 1)) - self._known_loads - empties)
        spread = spread_evenly(self.empties - len(empties), len(unknown))
        empties |= {unknown[index] for index in spread}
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

    def assumptions(self) -> list[Notice]:
        """What was assumed in rebuilding the train."""
        weights = [
            Notice.note("car_weight", "each {sort} weighs {weight}", sort=sort, weight=TONS(tons))
            for sort, count, tons in (
                ("load", self.loads, round(self.load_tons, 1)),
                ("empty", self.empties, round(self.empty_tons, 1)),
            )
            if count
        ]
        assumed = {
            "weights": "The train was rebuilt from its totals. To make {trailing:6} trailing, "
            "{weights}."
        }
        if self.loads > len(self._known_loads) and self.empties > len(self._known_empties):
            assumed["order"] = "Where their places are unknown, the empties are spread evenly."
        if self.length_ft is None:
            assumed["length"] = "The train's length is unknown, so every car is {car:3} long."
        else:
            assumed["length"] = "To make a train of {length:5}, every car is {car:3} long."
        if self.locomotives:
            assumed["locomotives"] = (
                "Each locomotive weighs {locomotive_weight} and is {locomotive_length:3} long. "
                "Locomotives are not part of the trailing weight."
            )
        facts = {
            "trailing": TONS(self.trailing_tons),
            "weights": weights,
            "length": FT(self.length_ft),
            "car": FT(self.car_length_ft),
            "locomotive_weight": TONS(LOCOMOTIVE_LB / LB_PER_TON),
            "locomotive_length": FT(LOCOMOTIVE_FT),
        }
        return [Notice.note(f"assumed_{what}", text, **facts) for what, text in assumed.items()]


def spread_evenly(chosen: int, places: int) -> Ints:
    """The indices of `chosen` of the `places`, as evenly spaced as they can be."""
    return (2 * np.arange(chosen) + 1) * places // (2 * max(chosen, 1))
