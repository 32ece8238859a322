"""The chance that a derailed tank car releases, under the `constant` and `speed` models."""

from collections.abc import Sequence

import numpy as np

from kinematics.inputs import InputError, folded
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


def growth_with_speed(speed_mph: Floats, tables: Tables) -> Floats:
    """A DOT-111's −ln(1 − p), as a multiple of its value at 25 mph."""
    at_reference = kawprasert_probability(np.array(REFERENCE_MPH), tables)
    if not 0 < at_reference < 1:
        raise InputError("tables.release_sources must give a probability between 0 and 1 at 25 mph")
    curve = kawprasert_probability(speed_mph, tables)
    return np.log1p(-np.minimum(curve, 1 - 1e-15)) / np.log1p(-at_reference)


def release_probabilities(
    designs: Sequence[Design], speed_mph: Floats | None, tables: Tables
) -> Floats:
    """A column for each design, and a row for each speed, or one row with no speed."""
    if speed_mph is None or not designs:
        return np.array([[design.release_probability for design in designs]])
    return np.column_stack([_at_speed(design, speed_mph, tables) for design in designs])


def _at_speed(design: Design, speed_mph: Floats, tables: Tables) -> Floats:
    """Only the DOT-111 has a published curve.

    Any other design keeps its own probability at 25 mph, and we assume that its −ln(1 − p) grows as
    the DOT-111's does. Where its probability is known at other speeds, that growth is bent to pass
    through them.
    """
    growth = growth_with_speed(speed_mph, tables)
    if design.own_speed_curve:
        return kawprasert_probability(speed_mph, tables)
    points = sorted(
        (row.speed_mph, row.release_probability)
        for row in tables.speed_curves
        if folded(row.design) == folded(design.design)
    )
    if points:
        known_mph, probability = np.array(points).T
        bend = np.log1p(-probability) / growth_with_speed(known_mph, tables)
        growth *= np.interp(speed_mph, known_mph, bend) / np.interp(REFERENCE_MPH, known_mph, bend)
    with np.errstate(divide="ignore"):
        return -np.expm1(np.log1p(-design.release_probability) * growth)
