"""The train: groups of vehicles as users describe them, and one array entry a vehicle."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, field_validator

from kinematics.inputs.base import Count, Input, InputError, Number, Range, Text, unknown_name
from kinematics.units import Flags, Floats, Ints

MAX_VEHICLES = 1000
# Assumed: empty freight cars weigh 45,000 to 100,000 lb.
LOADED_ABOVE_LB = 110_000

Kind = Literal["locomotive", "car", "tank"]
_KIND_WORDS = {
    "locomotive": "locomotive loco engine dpu",
    "tank": "tank tankcar tanker",
    "car": "car railcar freightcar wagon nontank nontankcar buffer buffercar boxcar hopper "
    "hoppercar coveredhopper gondola flatcar caboose",
}
_KINDS = {word: kind for kind, words in _KIND_WORDS.items() for word in words.split()}


class Vehicle(Input):
    """`count` identical vehicles, one behind another. Weight and length are each vehicle's."""

    count: Count = 1
    kind: Kind = "car"
    weight_lb: Number
    length_ft: Number = 59.0
    axles: Count | None = None
    loaded: bool | None = None
    name: Text | None = None
    # The ride-down ignores the rest, so that one consist file also serves the risk chain.
    design: Text | None = None
    release_probability: Number | None = None
    capacity_gallons: Number | None = None
    block: Text | None = None
    pinned: bool = False

    ranges: ClassVar[dict[str, Range]] = {
        "count": Range(1, MAX_VEHICLES, hint=f"A train has at most {MAX_VEHICLES:,} vehicles."),
        "weight_lb": Range(10_000, 1_500_000, hint="It is the gross weight of one vehicle."),
        "length_ft": Range(20, 400, hint="Is it in metres (length_m), or has the point slipped?"),
        "axles": Range(2, 48),
        "release_probability": Range(0, 1, hint="Give a fraction, not a percentage."),
        "capacity_gallons": Range(1000, 65_000, hint="It is what one tank car holds."),
    }

    @field_validator("kind", mode="before")
    @classmethod
    def _plain_kind(cls, given: Any) -> str:
        word = re.sub(r"[\W_]", "", str(given).casefold()).removesuffix("s")
        if word not in _KINDS:
            raise unknown_name("kind", str(given), _KIND_WORDS)
        return _KINDS[word]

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


def _check_size(train: tuple[Vehicle, ...]) -> tuple[Vehicle, ...]:
    vehicles = sum(group.count for group in train)
    if vehicles == 0:
        raise InputError("the train is empty; give at least one vehicle")
    if vehicles > MAX_VEHICLES:
        raise InputError(f"the train has {vehicles:,} vehicles; the limit is {MAX_VEHICLES:,}")
    return train


Train = Annotated[tuple[Vehicle, ...], AfterValidator(_check_size)]


def one_by_one(train: Sequence[Vehicle]) -> list[Vehicle]:
    """The group that each vehicle belongs to, front to rear."""
    return [group for group in train for _ in range(group.count)]


@dataclass(frozen=True, eq=False)
class Consist:
    """A train as arrays, one entry a vehicle, front to rear."""

    weight_lb: Floats
    length_ft: Floats
    axles: Floats
    is_locomotive: Flags
    is_tank: Flags
    loaded: Flags

    @classmethod
    def of(cls, train: Sequence[Vehicle]) -> Self:
        groups = [group.resolved() for group in train]

        def each(values: list[Any], dtype: type) -> Any:
            return np.repeat(np.array(values, dtype), [group.count for group in groups])

        return cls(
            weight_lb=each([group.weight_lb for group in groups], float),
            length_ft=each([group.length_ft for group in groups], float),
            axles=each([group.axles for group in groups], float),
            is_locomotive=each([group.kind == "locomotive" for group in groups], bool),
            is_tank=each([group.kind == "tank" for group in groups], bool),
            loaded=each([group.loaded for group in groups], bool),
        )

    @property
    def is_loaded_tank(self) -> Flags:
        return self.is_tank & self.loaded

    def __len__(self) -> int:
        return len(self.weight_lb)

    def __getitem__(self, selection: slice | Ints | Flags) -> Self:
        return type(self)(*(getattr(self, field.name)[selection] for field in fields(self)))


def from_here_back(values: Floats | Flags) -> Floats:
    """For each vehicle, the sum over it and every vehicle behind: the residual train's total."""
    return np.cumsum(values[::-1], axis=0, dtype=float)[::-1]
