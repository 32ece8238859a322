"""Stage 5: a derailed tank car's chance of release, and how many cars release.

The chances are those of the `constant` and `speed` models; `risk_chain.energy` has its own. Every
distribution is built from sums and products of non-negative numbers, so a tail of 1e-30 is as
precise as the middle. Its first axis is the case, and an axis of length 1 broadcasts.
"""

from collections.abc import Sequence

import numpy as np

from kinematics.inputs import InputError, folded
from kinematics.inputs.train import from_here_back
from kinematics.units import MPH, Floats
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
        raise InputError.of(
            "release_sources",
            "tables.release_sources must give a probability between 0 and 1 at {speed}",
            speed=MPH(REFERENCE_MPH),
        )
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


def one_more_car(pmf: Floats, probability: Floats, dependence: float = 0.0) -> Floats:
    """From releases among n cars to releases among n + 1 (Liu and Hong 2015, Eqs. 6 and 7)."""
    cars = pmf.shape[-1] - 1
    releases, holds = probability[..., None], 1 - probability[..., None]
    if dependence:
        so_far = np.arange(cars + 1)
        releases = (dependence * so_far + releases) / (cars * dependence + 1)
        holds = (dependence * (cars - so_far) + holds) / (cars * dependence + 1)
    longer = np.zeros((*np.broadcast_shapes(pmf.shape, holds.shape)[:-1], cars + 2))
    np.multiply(pmf, holds, out=longer[..., :-1])
    longer[..., 1:] += pmf * releases
    return longer


def independent_releases(probabilities: Floats) -> Floats:
    """Report Eq. 3-13, the Poisson binomial: each position on its own."""
    pmf = np.ones((len(probabilities), 1))
    for probability in probabilities.T:
        pmf = one_more_car(pmf, probability)
    return pmf


def one_car_fewer(pmf: Floats) -> Floats:
    """From releases among n cars to releases among n − 1 of them, chosen at random."""
    cars = pmf.shape[-1] - 1
    staying = np.arange(cars)
    return (pmf[..., :-1] * (cars - staying) + pmf[..., 1:] * (staying + 1)) / cars


def up_to(pmf: Floats, most: int | None) -> Floats:
    """The same distribution, with its last entry for `most` cars or more."""
    if most is None or pmf.shape[-1] <= most + 1:
        return pmf
    return np.concatenate([pmf[..., :most], pmf[..., most:].sum(axis=-1, keepdims=True)], axis=-1)


def at_least(frequency: Floats) -> Floats:
    """Tail sums, added up from the small end."""
    return from_here_back(frequency)
