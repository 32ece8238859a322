"""The chance of a fire, and how far from a burning pool people would be burned.

The report (section 8.2) goes from the spill to a circular pool, to a thermal dose, to harm, with
codes that are not public. These open correlations take the same steps, for crude oil on flat ground
in still air. They are in SI, as their sources are. No rail fire has been measured to check them.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from kinematics.units import LITRES_PER_GALLON, M_PER_FT, Floats
from risk_chain.inputs.tables import Tables

# Assumed: the pool's depth, the density of crude oil, and the time that it takes to get away.
POOL_DEPTH_M = 0.025
CRUDE_KG_PER_M3 = 850.0
EXPOSURE_S = 30.0
# How fast the level of burning crude oil falls, from NIST's pans of 6 to 15 m.
BURN_DOWN_M_PER_S = 0.055e-3
AIR_KG_PER_M3 = 1.2
GRAVITY_M_PER_S2 = 9.80665
# Report, Table 66, in thermal dose units: (kW/m²)^(4/3) s.
SECOND_DEGREE_BURN_DOSE = 290.0


def chance_of_any(chance: ArrayLike, cars: ArrayLike) -> Floats:
    """That something befalls at least one of so many cars, if each has that chance on its own."""
    return 1 - np.power(np.subtract(1.0, chance), cars)


def probability_of_fire(cars_releasing: ArrayLike, tables: Tables) -> Floats:
    """The report's chance for a whole release (section 9.1), given to each releasing car."""
    return chance_of_any(tables.fire_share, cars_releasing)


def pool_diameter_m(gallons: float) -> float:
    area_m2 = gallons * LITRES_PER_GALLON / 1000 / POOL_DEPTH_M
    return math.sqrt(4 * area_m2 / math.pi)


def flame_height_m(diameter_m: float) -> float:
    """Thomas (1963), in still air."""
    burning_kg_per_m2_s = BURN_DOWN_M_PER_S * CRUDE_KG_PER_M3
    air_kg_per_m2_s = AIR_KG_PER_M3 * math.sqrt(GRAVITY_M_PER_S2 * diameter_m)
    return 42 * diameter_m * math.pow(burning_kg_per_m2_s / air_kg_per_m2_s, 0.61)


def emissive_power_kw_per_m2(diameter_m: float) -> float:
    """Mudan (1984): flame gives 140 kW/m², and the smoke that hides more of a wide fire, 20."""
    flame_share = math.exp(-0.12 * diameter_m)
    return 140 * flame_share + 20 * (1 - flame_share)


def view_factor(radius_m: float, height_m: float, distance_m: Floats) -> Floats:
    """Of an upright cylinder, from a spot on the ground outside it that is turned to see the most.

    The distance is from the axis. The two parts are for a wall that faces the fire and for the
    ground (Mudan 1984).
    """
    s, h = distance_m / radius_m, height_m / radius_m
    near, far = h**2 + (s - 1) ** 2, h**2 + (s + 1) ** 2
    base_angle = np.arctan(np.sqrt((s - 1) / (s + 1)))
    top_angle = np.arctan(np.sqrt(far * (s - 1) / (near * (s + 1))))
    top = top_angle / np.sqrt(near * far)
    upright = (np.arctan(h / np.sqrt(s**2 - 1)) - h * base_angle + h * (h**2 + s**2 + 1) * top) / s
    level = math.pi / 2 - base_angle - (h**2 + s**2 - 1) * top
    return np.hypot(upright, level) / math.pi


def thermal_dose(gallons: float, distance_m: Floats) -> Floats:
    """At a distance from the pool's centre, with no shelter, and no heat lost to the air."""
    diameter_m = pool_diameter_m(gallons)
    seen = view_factor(diameter_m / 2, flame_height_m(diameter_m), distance_m)
    return np.power(emissive_power_kw_per_m2(diameter_m) * seen, 4 / 3) * EXPOSURE_S


def probability_of_death(dose: float) -> float:
    """Report, Table 67. Its probit agrees with Table 66 only if it is centred on 0, not on 5."""
    probit = -10.7 + 1.99 * math.log(0.1 * dose)
    return 0.5 * math.erfc(-probit / math.sqrt(2))


def burn_distance_ft(gallons: float) -> float:
    """From the centre of the pool to the farthest second-degree burn."""
    if gallons <= 0:
        return 0.0
    inward_m = pool_diameter_m(gallons) / 2 * np.geomspace(100, 1.001, 1000)
    dose = thermal_dose(gallons, inward_m)
    return float(np.interp(SECOND_DEGREE_BURN_DOSE, dose, inward_m)) / M_PER_FT
