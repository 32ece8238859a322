"""Many derailments as arrays: every POD of one train, or one POD each of many recorded trains."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from kinematics.batch import RideDowns, run_table
from kinematics.units import Flags, Floats, Ints
from severity_models.conditions import Conditions
from severity_models.trains import Trains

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
        return self.trains.first_row[self.train] + self.point_of_derailment - 1

    @cached_property
    def residual_length(self) -> Ints:
        return self.trains.length[self.train] - self.point_of_derailment + 1

    @cached_property
    def train_type(self) -> np.ndarray:
        return self.trains.train_type[self.train]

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
