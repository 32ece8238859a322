"""Trains, and what the severity models read from them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.defaults import mean_car_behind, mean_car_in_pile
from kinematics.inputs.retarders import Handling, Retarders
from kinematics.inputs.track import Track
from kinematics.inputs.train import Consist, from_here_back
from kinematics.units import LB_PER_TON, Flags, Floats, Ints
from severity_models.conditions import TrainType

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
        return np.cumsum(self.length) - self.length

    @cached_property
    def table(self) -> TrainsTable:
        profile = self.track.from_pod if self.track else None
        return TrainsTable(self.consists, self.retarders.brakes, profile)

    @cached_property
    def is_locomotive(self) -> Flags:
        return self._by_vehicle(lambda each: each.is_locomotive)

    @cached_property
    def loaded(self) -> Flags:
        return self._by_vehicle(lambda each: each.loaded)

    @cached_property
    def weight_lb(self) -> Floats:
        """The best estimate of each vehicle's own weight."""
        return self._by_vehicle(lambda each: each.weight_lb)

    @cached_property
    def mean_car_behind_lb(self) -> Floats:
        return self._by_vehicle(lambda each: mean_car_behind(each, each.weight_lb))

    @cached_property
    def mean_car_in_pile_lb(self) -> Floats:
        return self._by_vehicle(lambda each: mean_car_in_pile(each, each.weight_lb))

    @cached_property
    def residual_lb(self) -> Floats:
        return self._by_vehicle(lambda each: from_here_back(each.weight_lb))

    @cached_property
    def residual_car_share(self) -> Floats:
        """The cars' share of the residual train's weight; 1 where it has only locomotives."""
        cars_lb = self._by_vehicle(lambda c: from_here_back(c.weight_lb * ~c.is_locomotive))
        return np.where(cars_lb > 0, cars_lb / self.residual_lb, 1.0)

    def _by_vehicle(self, values: Callable[[Consist], np.ndarray]) -> np.ndarray:
        return np.concatenate([values(consist) for consist in self.consists])
