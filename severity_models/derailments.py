"""Many derailments as arrays: every POD of one train, or one POD each of many recorded trains."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from kinematics.batch import RideDowns, run_table
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.defaults import mean_car_behind, mean_car_in_pile
from kinematics.inputs.retarders import Handling, Retarders
from kinematics.inputs.track import Track
from kinematics.inputs.train import Consist, from_here_back
from kinematics.units import LB_PER_TON, Flags, Floats, Ints
from severity_models.conditions import Conditions, TrainType

# A car counts as long by degrees: from the longest hoppers and boxcars to intermodal flats.
LONG_CAR_FT = (70.0, 89.0)


class Trains:
    """One described train; `RecordedTrains` holds many. Each quantity is worked out once.

    Those that `__init__` sets have an entry for each train, and the rest one for each vehicle.
    `unevenness` is the variance of the logarithms of the cars' weights.
    """

    recorded = False
    handling = Handling()
    track: Track | None = None

    def __init__(
        self,
        consist: Consist,
        train_type: TrainType,
        retarders: Retarders,
        handling: Handling,
        track: Track | None,
    ) -> None:
        self.consists: Sequence[Consist] = [consist]
        self.retarders, self.handling, self.track = retarders, handling, track
        self.train_type = np.array([train_type])
        self.length = np.array([len(consist)])
        cars = consist if consist.is_locomotive.all() else consist[~consist.is_locomotive]
        self.tons_per_car = cars.weight_lb.mean(keepdims=True) / LB_PER_TON
        self.loaded_share = cars.loaded.mean(keepdims=True)
        self.unevenness = np.log(cars.weight_lb).var(keepdims=True)
        self.long_share = np.interp(cars.length_ft, LONG_CAR_FT, (0, 1)).mean(keepdims=True)

    def only(self, train: Ints) -> tuple[Self, Ints]:
        """Trains that hold at least these ones, and where in them each one is."""
        return self, train

    @cached_property
    def first_row(self) -> Ints:
        """Where each train starts in the arrays that have an entry for each vehicle."""
        return np.cumsum(self.length) - self.length

    @cached_property
    def table(self) -> TrainsTable:
        profile = self.track.from_pod if self.track else None
        return TrainsTable(self.consists, self.retarders.brakes, profile)

    @cached_property
    def is_locomotive(self) -> Flags:
        return self._by_vehicle(lambda train: train.is_locomotive)

    @cached_property
    def loaded(self) -> Flags:
        return self._by_vehicle(lambda train: train.loaded)

    @cached_property
    def weight_lb(self) -> Floats:
        """The best estimate of each vehicle's own weight."""
        return self._by_vehicle(lambda train: train.weight_lb)

    @cached_property
    def mean_car_behind_lb(self) -> Floats:
        return self._by_vehicle(lambda train: mean_car_behind(train, train.weight_lb))

    @cached_property
    def mean_car_in_pile_lb(self) -> Floats:
        return self._by_vehicle(lambda train: mean_car_in_pile(train, train.weight_lb))

    @cached_property
    def residual_lb(self) -> Floats:
        return self._by_vehicle(lambda train: from_here_back(train.weight_lb))

    @cached_property
    def residual_car_share(self) -> Floats:
        """The cars' share of the residual train's weight; 1 where it has only locomotives."""
        cars_lb = self._by_vehicle(
            lambda train: from_here_back(train.weight_lb * ~train.is_locomotive)
        )
        return np.where(cars_lb > 0, cars_lb / self.residual_lb, 1.0)

    def _by_vehicle(self, values: Callable[[Consist], np.ndarray]) -> np.ndarray:
        return np.concatenate([values(consist) for consist in self.consists])


# A route asks about the same train on every segment.
_one_train = lru_cache(maxsize=8)(Trains)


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
        consist, track, count = conditions.consist, conditions.track, len(positions)
        if track is not None:
            track.check_reaches(consist.length_ft[positions.min() - 1 :].sum())
        return cls(
            _one_train(
                consist, conditions.train_type, conditions.retarders, conditions.handling, track
            ),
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
        trains, train = self.trains.only(self.train[selection])
        arrays = ("point_of_derailment", "speed_mph", "grade_percent", "cause")
        return type(self)(trains, train, *(getattr(self, name)[selection] for name in arrays))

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
            self.trains.handling,
            self.trains.track,
        )

    @cached_property
    def row(self) -> Ints:
        """Where the vehicle at the POD is in the trains' arrays of vehicles."""
        return self.trains.first_row[self.train] + self.point_of_derailment - 1

    @cached_property
    def residual_length(self) -> Ints:
        return self.trains.length[self.train] - self.point_of_derailment + 1

    @cached_property
    def train_type(self) -> np.ndarray:
        return self.trains.train_type[self.train]

    @cached_property
    def tons_per_car(self) -> Floats:
        return self.trains.tons_per_car[self.train]

    @cached_property
    def given(self) -> dict[str, Floats]:
        """The predictors that every shape may read without a fit."""
        return {"residual_length": self.residual_length.astype(float), "speed_mph": self.speed_mph}

    def by_cause(self, value_of: Callable[[str], ArrayLike]) -> np.ndarray:
        """Each derailment's value, asking only once for each cause."""
        # Sorting text is slow, and the derailments of a route share their cause.
        is_shared = (self.cause == self.cause[0]).all()
        causes, which = np.unique(self.cause[:1] if is_shared else self.cause, return_inverse=True)
        values = np.array([value_of(cause) for cause in causes.tolist()])
        return values[np.broadcast_to(which, len(self))]

    def ride_downs(self, **inputs: Floats | float) -> RideDowns:
        """Ride every one down, on this thread. `inputs` are as for `simulate_many`."""
        where = {
            "speed_mph": self.speed_mph,
            "grade_percent": 0.0 if self.trains.track else self.grade_percent,
            "point_of_derailment": self.row + 1,
        } | self.trains.handling.model_dump(exclude_defaults=True)
        return run_table(self.trains.table, self.trains.retarders, where | inputs, threads=1)
