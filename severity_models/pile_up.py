"""How far a real pile-up may lie from the count that one replay gives."""

import numpy as np

from kinematics import Scenario, simulate_many
from severity_models.conditions import Conditions
from severity_models.registry import get_model


def cars_derailed_interval(scenario: Scenario) -> tuple[int, int]:
    """The vehicles derailed in nine such pile-ups in ten.

    Drawing the delay and the blockage force would leave out the model's own error. So the ends are
    the 5% and 95% points of `physics-pile-up`, whose spread is fitted to FRA's records. That model
    has a delay and a force of its own, so the range is widened, if need be, to hold the replay.
    """
    pmf = get_model("physics-pile-up").pmf(Conditions.of(scenario), scenario.point_of_derailment)
    low, high = (np.searchsorted(np.cumsum(pmf), [0.05, 0.95]) + 1).tolist()
    replayed = int(simulate_many(scenario).cars_derailed)
    return min(low, replayed), max(high, replayed)
