"""Stage 7: casualties from fire (report, section 3.1.10)."""

import numpy as np

from kinematics.units import Floats
from risk_chain.inputs.tables import Tables
from risk_chain.stages.gallons import gallons_by_count


def casualties_in_a_fire(gallons: Floats, tables: Tables) -> Floats:
    """Linear from the origin through the table's points, and on at its last slope."""
    points = [(row.gallons, row.casualties) for row in tables.casualties if row.gallons > 0]
    at_gallons, casualties = np.array([(0.0, 0.0), *points]).T
    last_slope = max((casualties[-1] - casualties[-2]) / (at_gallons[-1] - at_gallons[-2]), 0)
    beyond = np.maximum(gallons - at_gallons[-1], 0)
    return np.interp(gallons, at_gallons, casualties) + last_slope * beyond


def casualties_by_count(tanks: int, tables: Tables) -> Floats:
    """Eq. 3-16: the expected casualties when 0, 1, ... `tanks` cars release."""
    in_a_fire = [
        casualties_in_a_fire(gallons, tables) @ pmf
        for gallons, pmf in gallons_by_count(tanks, tables)
    ]
    return tables.fire_share * np.array(in_a_fire)
