"""Many derailments as arrays: every POD of one train, or one POD each of many recorded trains."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from kinematics.batch import RideDowns, run_table
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.defaults import mean_car_behind
from kinematics.inputs.scenario import Retarders
from kinematics.inputs.train import Consist
from kinematics.units import LB_PER_TON, Flags, Floats, Ints
from severity_models.conditions import Conditions, TrainType


class Trains:
    """Trains and what the models read from them, worked out once. A row is one vehicle."""

    def __init__(
        self,
        consists: Sequence[Consist],
        train_types: Sequence[TrainType],
        retarders: Retarders,
        recorded: bool = False,
    ) -> None:
        self.consists, self.retarders, self.recorded = consists, retarders, recorded
        self.train_type = np.array(train_types)
        self.length = np.array([len(consist) for consist in consists])
        self.first_row = np.cumsum(self.length) - self.length
        self.tons_per_car = np.array([_car_mean(each, each.weight_lb) for each in consists])
        self.tons_per_car /= LB_PER_TON
        self.loaded_share = np.array([_car_mean(each, each.loaded) for each in consists])
        self.is_locomotive = np.concatenate([consist.is_locomotive for consist in consists])
        self.loaded = np.concatenate([consist.loaded for consist in consists])

    @cached_property
    def table(self) -> TrainsTable:
        return TrainsTable(self.consists, self.retarders.brakes)

    @cached_property
    def mean_car_behind_lb(self) -> Floats:
        return np.concatenate([mean_car_behind(each, each.weight_lb) for each in self.consists])


def _car_mean(consist: Consist, values: Floats | Flags) -> float:
    of_cars = values[~consist.is_locomotive]
    return float(np.mean(of_cars if len(of_cars) else values))


@lru_cache(maxsize=8)
def _one_train(consist: Consist, train_type: TrainType, retarders: Retarders) -> Trains:
    """A route asks about the same train on every segment."""
    return Trains([consist], [train_type], retarders)


@dataclass(frozen=True)
class Derailments:
    """One entry a derailment. `train` indexes `trains`; an unknown cause is an empty string."""

    trains: Trains
    train: Ints
    point_of_derailment: Ints
    speed_mph: Floats
    grade_percent: Floats
    cause: np.ndarray

    @classmethod
    def at(cls, conditions: Conditions, positions: Ints) -> Self:
        count = len(positions)
        return cls(
            _one_train(conditions.consist, conditions.train_type, conditions.retarders),
            np.zeros(count, np.int64),
            positions,
            np.full(count, float(conditions.speed_mph)),
            np.full(count, float(conditions.grade_percent)),
            np.full(count, conditions.cause or ""),
        )

    @classmethod
    def along(cls, conditions: Conditions, speed_mph: Floats, grade_percent: Floats) -> Self:
        """Every POD of the first segment, then every POD of the second, and so on."""
        vehicles = len(conditions.consist)
        return replace(
            cls.at(conditions, np.tile(np.arange(1, vehicles + 1), len(speed_mph))),
            speed_mph=np.repeat(speed_mph, vehicles),
            grade_percent=np.repeat(grade_percent, vehicles),
        )

    def __len__(self) -> int:
        return len(self.train)

    def __getitem__(self, selection: slice | Ints | Flags) -> Self:
        arrays = ("train", "point_of_derailment", "speed_mph", "grade_percent", "cause")
        return replace(self, **{name: getattr(self, name)[selection] for name in arrays})

    def without_cause(self) -> Self:
        return replace(self, cause=np.full(len(self), ""))

    def conditions(self, index: int) -> Conditions:
        return Conditions(
            self.trains.consists[self.train[index]],
            float(self.speed_mph[index]),
            self.train_type[index].item(),
            float(self.grade_percent[index]),
            str(self.cause[index]) or None,
            self.trains.retarders,
        )

    @cached_property
    def row(self) -> Ints:
        return self.trains.first_row[self.train] + self.point_of_derailment - 1

    @cached_property
    def residual_length(self) -> Ints:
        return self.trains.length[self.train] - self.point_of_derailment + 1

    @cached_property
    def train_type(self) -> np.ndarray:
        return self.trains.train_type[self.train]

    def ride_downs(self, **inputs: Floats | float) -> RideDowns:
        """Ride every one down, on this thread. `inputs` are as for `simulate_many`."""
        where = {
            "speed_mph": self.speed_mph,
            "grade_percent": self.grade_percent,
            "point_of_derailment": self.row + 1,
        }
        return run_table(self.trains.table, self.trains.retarders, where | inputs, threads=1)
