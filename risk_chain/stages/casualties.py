"""Stage 7: casualties from fire (report, section 3.1.10)."""

import numpy as np

from kinematics.units import Floats
from risk_chain.inputs.tables import Tables
from risk_chain.stages.gallons import Spill


def casualties_by_count(spill: Spill, tables: Tables) -> Floats:
    """Eq. 3-16: the expected casualties when 0, 1, 2... cars release.

    Casualties in a fire are linear from the origin through the table's points, and go on at its
    last slope. So each point adds its change of slope times the gallons beyond it.
    """
    points = [(row.gallons, row.casualties) for row in tables.casualties if row.gallons > 0]
    gallons, casualties = np.array([(0.0, 0.0), *points]).T
    slopes = np.diff(casualties) / np.diff(gallons)
    changes = np.diff(slopes, prepend=0.0, append=max(slopes[-1], 0.0))
    return tables.fire_share * (spill.mean_excess_gallons(gallons) @ changes)
