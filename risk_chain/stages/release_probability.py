"""The chance that a derailed tank car releases."""

from collections.abc import Sequence

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Floats
from risk_chain.inputs.tables import Design, Tables

REFERENCE_MPH = 25.0


def kawprasert_probability(speed_mph: Floats | None, tables: Tables) -> Floats:
    """Kawprasert and Barkan (2010), Eq. 14; with no speed, their unadjusted Eq. 4."""
    holds = np.array(1.0)
    for source in tables.release_sources:
        adjustment = 1.0 if speed_mph is None else source.speed_factor * speed_mph
        holds = holds * np.maximum(1 - source.release_probability * adjustment, 0)
    return 1 - holds


def release_probabilities(
    designs: Sequence[Design], speed_mph: Floats | None, tables: Tables
) -> Floats:
    """A column for each tank car, and a row for each speed, or one row with no speed.

    Only the DOT-111 has a published curve. We assume that any other design keeps its own
    probability at 25 mph, and that its −ln(1 − p) grows with speed as the DOT-111's does.
    """
    constant = np.array([[design.release_probability for design in designs]])
    if speed_mph is None:
        return constant
    at_reference = kawprasert_probability(np.array(REFERENCE_MPH), tables)
    if not 0 < at_reference < 1:
        raise InputError("tables.release_sources must give a probability between 0 and 1 at 25 mph")
    curve = kawprasert_probability(speed_mph[:, None], tables)
    growth = np.log1p(-np.minimum(curve, 1 - 1e-15)) / np.log1p(-at_reference)
    with np.errstate(divide="ignore"):
        scaled = -np.expm1(np.log1p(-constant) * growth)
    return np.where([design.own_speed_curve for design in designs], curve, scaled)
