"""Stage 7: casualties from fires of flammable liquid (report, sections 3.1.10 and 8.4).

Each function has an entry for 0, 1, 2... cars releasing.
"""

import numpy as np

from kinematics.units import Floats
from risk_chain.inputs.tables import Tables
from risk_chain.stages.fire import probability_of_fire
from risk_chain.stages.gallons import Spill


def casualties_in_a_fire(spill: Spill, tables: Tables) -> Floats:
    """Among the report's own mix of population.

    Casualties are linear from the origin through the table's points, and go on at its last slope.
    So each point adds its change of slope times the gallons beyond it.
    """
    points = [(row.gallons, row.casualties) for row in tables.casualties if row.gallons > 0]
    gallons, casualties = np.array([(0.0, 0.0), *points]).T
    slopes = np.diff(casualties) / np.diff(gallons)
    changes = np.diff(slopes, prepend=0.0, append=max(slopes[-1], 0.0))
    return spill.mean_excess_gallons(gallons) @ changes


def casualties_by_count(spill: Spill, tables: Tables) -> Floats:
    """Eq. 3-16, as published: a fire is as likely after any release, and the people are fixed."""
    return tables.fire_share * casualties_in_a_fire(spill, tables)


def local_casualties_by_count(spill: Spill, tables: Tables) -> Floats:
    """For each person a square mile, with a chance of fire that grows with the cars releasing."""
    in_a_fire = casualties_in_a_fire(spill, tables) / tables.casualties_population_per_sq_mi
    return probability_of_fire(np.arange(len(in_a_fire)), tables) * in_a_fire
