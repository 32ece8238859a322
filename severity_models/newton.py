"""A quasi-Newton search within bounds, which starts from the likelihood's own curvature.

scipy's bounded searches take no starting curvature, and so need ten times as many steps.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from kinematics.units import Floats
from severity_models.likelihood import Likelihood

MAX_ROUNDS = 40
STEPS_A_ROUND = 12
HALVINGS = 20
# In units of the log-likelihood of all the records together.
TOLERANCE = 1e-3


def minimise(likelihood: Likelihood, vector: Floats, progress: Callable[[int], None]) -> Floats:
    """Each round takes the curvature afresh, and holds the coefficients that press on a bound."""
    value, slopes = likelihood.value(vector), likelihood.slopes(vector)
    gradient = likelihood.gradient(vector, slopes)
    for _ in range(MAX_ROUNDS):
        value_before = value
        free = np.where(gradient > 0, vector > likelihood.lowest, vector < likelihood.highest)
        factor = cho_factor(likelihood.curvature(slopes)[np.ix_(free, free)], check_finite=False)
        history: list[tuple[Floats, Floats]] = []
        for _ in range(STEPS_A_ROUND):
            step = np.zeros(len(vector))
            step[free] = -_inverse_curvature_times(gradient[free], factor, history)
            if -gradient @ step < TOLERANCE:
                break
            better = _descend(likelihood, vector, step, value)
            if better is None:
                break
            moved, gradient_before = better[0] - vector, gradient
            vector, value = better
            slopes = likelihood.slopes(vector)
            gradient = likelihood.gradient(vector, slopes)
            progress(1)
            if ((vector == likelihood.lowest) | (vector == likelihood.highest))[free].any():
                break
            if moved @ (gradient - gradient_before) > 0:
                history.append((moved[free], (gradient - gradient_before)[free]))
        if value_before - value < TOLERANCE:
            break
    return vector


def _inverse_curvature_times(
    gradient: Floats, factor: tuple[Floats, bool], history: list[tuple[Floats, Floats]]
) -> Floats:
    """The factored curvature, corrected by how the gradient changed over each step (L-BFGS)."""
    if not history:
        return cho_solve(factor, gradient, check_finite=False)
    *earlier, (moved, change) = history
    along = moved @ gradient / (moved @ change)
    result = _inverse_curvature_times(gradient - along * change, factor, earlier)
    return result + moved * (along - change @ result / (moved @ change))


def _descend(
    likelihood: Likelihood, vector: Floats, step: Floats, value: float
) -> tuple[Floats, float] | None:
    for halvings in range(HALVINGS):
        trial = np.clip(vector + step / 2**halvings, likelihood.lowest, likelihood.highest)
        if (found := likelihood.value(trial)) < value:
            return trial, found
    return None
