"""The energy that a derailed string of any length carries past the point of derailment (POD).

A severity model gives strings longer and shorter than the ride-down's own, so the ride-down is
stretched to fit: each pound of the string carries what the mean pound of the ride-down does.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from kinematics.batch import RideDowns, run_table
from kinematics.core.trains_table import TrainsTable
from kinematics.inputs.retarders import Retarders
from kinematics.inputs.train import CAR_FT, Consist, Vehicle, from_here_back
from kinematics.units import Floats, Ints
from risk_chain.stages.releases import REFERENCE_MPH

# The derailment for which the report's Table 65 gives a DOT-117J its 0.043. The table leaves the
# train unstated, so it is the report's own unit train.
REFERENCE_CARS_DERAILED = 11
REFERENCE_TRAIN = {"count": 100, "weight_lb": 286_000.0, "length_ft": CAR_FT}


@cache
def reference_energy_ft_lb() -> float:
    """The energy at which each design keeps its published release probability."""
    train = Consist.of([Vehicle.model_validate(REFERENCE_TRAIN)])
    per_lb = StandardRideDown([train]).energy_ft_lb_per_lb(np.array(REFERENCE_MPH), np.array(0))
    return float(per_lb * train.weight_lb[:REFERENCE_CARS_DERAILED].sum())


class StandardRideDown:
    """Trains as accident records give them: like cars, level track and standard brakes."""

    def __init__(self, consists: Sequence[Consist]) -> None:
        evened = [_evened(consist) for consist in consists]
        self._table = TrainsTable(evened, Retarders().brakes)
        self._weight_lb = np.concatenate([consist.weight_lb for consist in evened])

    def energy_ft_lb_per_lb(self, speed_mph: Floats, row: Ints) -> Floats:
        """`row` counts the vehicles of all the trains from 0, and is the POD."""
        runs = _ride_down(self._table, Retarders(), speed_mph, np.zeros(()), row)
        passed_lb = runs.cars_past_pod * self._weight_lb[row]
        return np.maximum(runs.energy_ft_lb, 1e-300) / np.maximum(passed_lb, 1.0)


class StringEnergy:
    """One train's strings, from every POD. `retarders` is None if grade and brakes are ignored.

    Brakes and grade act on the energy through the length of the string. Were they to reshape the
    ride-down as well, a sharper stop would seem to put more energy into each car.
    """

    def __init__(self, consist: Consist, retarders: Retarders | None) -> None:
        self._standard, self._rows = StandardRideDown([consist]), np.arange(len(consist))
        self._own = retarders and (TrainsTable([consist], retarders.brakes), retarders)
        self._residual_lb = from_here_back(consist.weight_lb)
        self._ahead_lb = np.concatenate([[0.0], np.cumsum(consist.weight_lb)])
        self._reference_ft_lb = reference_energy_ft_lb()

    def ln_weight_lb(self, first: Ints, size: Ints) -> Floats:
        return np.log(self._ahead_lb[first + size] - self._ahead_lb[first])

    def ln_relative_energy_per_lb(self, speed_mph: Floats, grade_percent: Floats) -> Floats:
        """A row for each speed and grade, and a column for each POD."""
        speeds, which = np.unique(speed_mph, return_inverse=True)
        per_lb = self._standard.energy_ft_lb_per_lb(speeds[:, None], self._rows)[which]
        if self._own:
            # A runaway has no more cars to add, yet carries more than the standard ride-down.
            runs = _ride_down(*self._own, speed_mph[:, None], grade_percent[:, None], self._rows)
            per_lb = np.maximum(per_lb, runs.energy_ft_lb / self._residual_lb)
        return np.log(per_lb) - np.log(self._reference_ft_lb)


def _ride_down(
    table: TrainsTable, retarders: Retarders, speed_mph: Floats, grade_percent: Floats, row: Ints
) -> RideDowns:
    where = {"speed_mph": speed_mph, "grade_percent": grade_percent, "point_of_derailment": row + 1}
    return run_table(table, retarders, where, threads=1)


def _evened(consist: Consist) -> Consist:
    cars = consist if consist.is_locomotive.all() else consist[~consist.is_locomotive]
    mean_car = Vehicle.model_construct(
        count=len(consist), weight_lb=cars.weight_lb.mean(), length_ft=cars.length_ft.mean()
    )
    return Consist.of([mean_car])
