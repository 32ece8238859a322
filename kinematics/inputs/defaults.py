"""What the model assumes when a scenario does not say."""

import numpy as np

from kinematics.inputs.retarders import Blockage
from kinematics.inputs.train import MAX_VEHICLES, Consist, from_here_back
from kinematics.units import Flags, Floats, Ints

LONG_CAR_FT = 56.0
# Assumed: piles of 10 to 30 cars are equally likely. This many of them hold each car from the POD.
_PILES_REACHED = np.minimum(np.arange(30.0, 0.0, -1.0), 21.0)
_PILES_REACHED_SO_FAR = np.cumsum(np.pad(_PILES_REACHED, (0, MAX_VEHICLES)))


def default_delay_s(speed_mph: Floats | float) -> Floats | float:
    """Both delays: a least-squares line through the last column of the report's Table 33."""
    return 13.0 - 0.12 * speed_mph


def default_blockage_force_lb(consist: Consist) -> Floats:
    """The blockage force for each point of derailment (report, section 5.3.3.11)."""
    # Rounded so that cars of exactly 56 ft count as long, whatever unit they were given in.
    long_share = mean_car_in_pile(consist, np.round(consist.length_ft, 6) >= LONG_CAR_FT)
    return np.minimum(400_000.0 + 50_000.0 * long_share, blockage_cap_lb(consist))


def plausible_forces_lb(force_lb: float) -> tuple[float, float]:
    """A blockage force is never measured. The report's Table 35 varies it by a third each way."""
    return force_lb * 2 / 3, min(force_lb * 4 / 3, Blockage.ranges["force_lb"].high)


def blockage_cap_lb(consist: Consist) -> Floats:
    """Light cars are shoved aside: a pile holds at most twice the weight of its mean car."""
    return 2 * mean_car_in_pile(consist, consist.weight_lb)


def mean_car_in_pile(consist: Consist, values: Floats | Flags) -> Floats:
    """For each POD, the mean over the cars behind it, each by its chance of reaching the pile.

    Locomotives count only where no car is left.
    """
    is_car = ~consist.is_locomotive
    cars = int(is_car.sum())
    with_cars = len(consist) - int(np.argmax(is_car[::-1])) if cars else 0
    cars_ahead: Ints = (np.cumsum(is_car, dtype=np.int64) - is_car)[:with_cars]
    return np.append(_pile_means(values[is_car])[cars_ahead], _pile_means(values[with_cars:]))


def _pile_means(values: Floats | Flags) -> Floats:
    if not len(values):
        return np.zeros(0)
    sums = np.convolve(values[::-1], _PILES_REACHED)[: len(values)]
    return (sums / _PILES_REACHED_SO_FAR[: len(values)])[::-1]


def mean_car_behind(consist: Consist, values: Floats) -> Floats:
    """The mean over the cars of each residual train; over its locomotives if it has no car."""
    is_car = ~consist.is_locomotive
    cars = from_here_back(is_car)
    over_vehicles = from_here_back(values) / np.arange(len(consist), 0, -1)
    return np.divide(from_here_back(values * is_car), cars, out=over_vehicles, where=cars > 0)
