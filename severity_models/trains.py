"""Trains, and what the severity models read from them."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Self

import numpy as np

from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.defaults import mean_car_behind, mean_car_in_pile
from kinematics.inputs.scenario import Retarders
from kinematics.inputs.train import Consist, from_here_back
from kinematics.units import LB_PER_TON, Flags, Floats, Ints
from severity_models.conditions import TrainType

# A car counts as long by degrees: from the longest hoppers and boxcars to intermodal flats.
LONG_CAR_FT = (70.0, 89.0)


class Trains:
    """Each quantity is worked out once. Those set here have an entry a train; the rest, a vehicle.

    `unevenness` is the variance of the logarithms of the cars' weights.
    """

    recorded = False

    def __init__(
        self, consists: Sequence[Consist], train_types: Sequence[TrainType], retarders: Retarders
    ) -> None:
        self.consists, self.retarders = consists, retarders
        self.train_type = np.array(train_types)
        self.length = np.array([len(consist) for consist in consists])
        cars = [
            each if each.is_locomotive.all() else each[~each.is_locomotive] for each in consists
        ]
        self.tons_per_car = np.array([each.weight_lb.mean() for each in cars]) / LB_PER_TON
        self.loaded_share = np.array([each.loaded.mean() for each in cars])
        self.unevenness = np.array([np.log(each.weight_lb).var() for each in cars])
        self.long_share = np.array(
            [np.interp(each.length_ft, LONG_CAR_FT, (0, 1)).mean() for each in cars]
        )

    def only(self, train: Ints) -> tuple[Self, Ints]:
        """Trains that hold at least these ones, and where in them each one is."""
        return self, train

    @cached_property
    def first_row(self) -> Ints:
        return np.cumsum(self.length) - self.length

    @cached_property
    def table(self) -> TrainsTable:
        return TrainsTable(self.consists, self.retarders.brakes)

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
