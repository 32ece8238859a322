"""Stage 5: how many tank cars release.

Every distribution here is built from sums and products of non-negative numbers, so a tail of
1e-30 is as precise as the middle. The first axis is the segment; an axis of length 1 broadcasts.
"""

import numpy as np

from kinematics.inputs.train import from_here_back
from kinematics.units import Floats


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


def releases_of_a_random_draw(probabilities: Floats) -> Floats:
    """P(r release | m tank cars drawn at random), adding the cars to the draw one at a time."""
    given_drawn = np.ones((len(probabilities), 1, 1))
    for cars, probability in enumerate(probabilities.T, 1):
        is_drawn = (np.arange(cars + 1) / cars)[:, None]
        with_it = one_more_car(given_drawn, probability[:, None])
        given_drawn = np.pad(given_drawn, ((0, 0), (0, 1), (0, 1))) * (1 - is_drawn)
        given_drawn[:, 1:] += with_it * is_drawn[1:]
    return given_drawn


def at_least(frequency: Floats) -> Floats:
    """Tail sums, added up from the small end."""
    return from_here_back(frequency)
