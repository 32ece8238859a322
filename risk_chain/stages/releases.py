"""Stage 5: how many tank cars release.

Every distribution here is built from sums and products of non-negative numbers, so a tail of
1e-30 is as precise as the middle. The first axis is the segment; an axis of length 1 broadcasts.
"""

import numpy as np

from kinematics.inputs import InputError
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


def exact_releases(runs: Floats, probabilities: Floats, dependence: float = 0.0) -> Floats:
    """Sum over every run of tank cars that can derail together; see `tank_cars`."""
    tanks = probabilities.shape[1]
    if (probabilities == probabilities[:, :1]).all():
        # With one design, only the length of the run matters.
        runs = runs.sum(axis=1, keepdims=True)
    elif runs.shape[1] == 1:
        if dependence:
            raise InputError("release.dependence with placement = 'random' needs one tank design")
        return np.einsum("sm,smr->sr", runs[:, 0], _releases_of_a_random_draw(probabilities))

    pmf = np.zeros((len(runs), tanks + 1))
    pmf[:, 0] = runs[:, :, 0].sum(axis=1)
    of_run = np.ones((len(probabilities), runs.shape[1], 1))
    for length in range(1, tanks + 1):
        starts = min(runs.shape[1], tanks - length + 1)
        last_car = probabilities[:, length - 1 : length - 1 + starts]
        of_run = one_more_car(of_run[:, :starts], last_car, dependence)
        pmf[:, : length + 1] += (runs[:, None, :starts, length] @ of_run)[:, 0]
    return pmf


def _releases_of_a_random_draw(probabilities: Floats) -> Floats:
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
    return np.cumsum(frequency[::-1])[::-1]
