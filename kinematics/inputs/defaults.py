"""What the model assumes when a scenario does not say."""

import numpy as np

from kinematics.inputs.train import Consist, from_here_back
from kinematics.units import Floats

LONG_CAR_FT = 56.0


def default_delay_s(speed_mph: Floats | float) -> Floats | float:
    """Both delays: a least-squares line through the last column of the report's Table 33."""
    return 13.0 - 0.12 * speed_mph


def default_blockage_force_lb(consist: Consist) -> Floats:
    """The blockage force for each point of derailment (report, section 5.3.3.11)."""
    # Rounded so that cars of exactly 56 ft count as long, whatever unit they were given in.
    long_cars = np.round(mean_car_behind(consist, consist.length_ft), 6) >= LONG_CAR_FT
    return np.minimum(np.where(long_cars, 450_000.0, 400_000.0), blockage_cap_lb(consist))


def blockage_cap_lb(consist: Consist) -> Floats:
    """Light cars are shoved aside: a pile holds at most twice the mean car weight."""
    return 2 * mean_car_behind(consist, consist.weight_lb)


def mean_car_behind(consist: Consist, values: Floats) -> Floats:
    """The mean over the cars of each residual train; over its locomotives if it has no car."""
    is_car = ~consist.is_locomotive
    cars = from_here_back(is_car)
    over_vehicles = from_here_back(values) / np.arange(len(consist), 0, -1)
    return np.divide(from_here_back(values * is_car), cars, out=over_vehicles, where=cars > 0)
