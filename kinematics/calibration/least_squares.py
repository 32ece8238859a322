"""Bounded least squares from several starts, with linearised confidence intervals."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares
from scipy.special import stdtrit

from kinematics.units import Floats

CONFIDENCE = 0.95


class Unknown(NamedTuple):
    """The bounds of the search, and a typical size of change."""

    low: float
    high: float
    scale: float


DELAY_S = Unknown(-30, 120, 1.0)
BLOCKAGE_FORCE_LB = Unknown(0, 3e6, 5e4)


@dataclass(frozen=True)
class Estimate:
    """`intervals` is empty when there are no more observations than unknowns."""

    values: dict[str, float]
    intervals: dict[str, tuple[float, float]]
    residuals: Floats
    at_a_bound: list[str]


def estimate(
    residuals: Callable[[dict[str, float]], Floats],
    unknowns: Mapping[str, Unknown],
    starts: Iterable[Sequence[float] | Floats],
    error_variance: Callable[[Floats, float], float] | None = None,
) -> Estimate:
    """`error_variance` may raise the residuals' own variance for what it does not show."""
    low, high, scale = np.array(list(unknowns.values())).T

    def scaled_residuals(scaled: Floats) -> Floats:
        return residuals(dict(zip(unknowns, scaled * scale, strict=True)))

    def jacobian(scaled: Floats) -> Floats:
        # A step well above the kernel's own error, and one-sided at a bound.
        columns = []
        for step in 0.01 * np.eye(len(scaled)):
            up, down = (
                np.minimum(scaled + step, high / scale),
                np.maximum(scaled - step, low / scale),
            )
            columns.append((scaled_residuals(up) - scaled_residuals(down)) / np.sum(up - down))
        return np.column_stack(columns)

    bounds = (low / scale, high / scale)
    fits = [
        least_squares(scaled_residuals, np.clip(start, low, high) / scale, jacobian, bounds)
        for start in starts
    ]
    best = min(fits, key=lambda fit: fit.cost)
    values = best.x * scale
    # The ridge turns a direction that the data cannot see into a very wide interval.
    inverse = np.linalg.inv(best.jac.T @ best.jac + 1e-9 * np.eye(len(values)))
    spread = np.sqrt(np.diag(inverse))
    intervals = {}
    if (freedom := len(best.fun) - len(values)) > 0:
        variance = 2 * best.cost / freedom
        deviation = np.sqrt(error_variance(best.fun, variance) if error_variance else variance)
        half = stdtrit(freedom, (1 + CONFIDENCE) / 2) * deviation * spread * scale
        ends = np.clip([values - half, values + half], low, high).T.tolist()
        intervals = {name: (end[0], end[1]) for name, end in zip(unknowns, ends, strict=True)}
    at_a_bound = np.minimum(values - low, high - values) / scale < 1e-3
    # The search only approaches a bound, and would give 1e-16 for 0.
    values = np.where(at_a_bound, np.where(values - low < high - values, low, high), values)
    return Estimate(
        values=dict(zip(unknowns, values.tolist(), strict=True)),
        intervals=intervals,
        residuals=best.fun,
        at_a_bound=list(compress(unknowns, at_a_bound)),
    )


def trace_variance(residuals: Floats, variance: float) -> float:
    """Widened for errors that persist from sample to sample, as whole-mph steps do."""
    power = float(residuals @ residuals)
    persistence = np.clip(residuals[1:] @ residuals[:-1] / power, 0, 0.99) if power else 0.0
    # No recorder is better than about 0.05 mph, however well a curve happens to fit.
    return float(max(variance, 0.05**2) * (1 + persistence) / (1 - persistence))
