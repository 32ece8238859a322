"""The delay that gives an observed number of vehicles derailed."""

from dataclasses import dataclass

from scipy.optimize import brentq

from kinematics.batch import simulate_many
from kinematics.inputs import InputError
from kinematics.inputs.scenario import Scenario
from kinematics.reprs import short_repr

# By the lower end every force is fully on before the derailment, so nothing earlier differs.
SEARCHED_DELAYS_S = (-60.0, 300.0)


@short_repr
@dataclass(frozen=True)
class DelayFit:
    """`delay_s` is None when no delay gives the count; `reachable_cars` then shows why.

    `delay_s_interval` spans every searched delay that rounds up to the observed count.
    """

    delay_s: float | None
    delay_s_interval: tuple[float, float] | None
    reachable_cars: tuple[float, float]


def target_cars(scenario: Scenario, observed: int) -> float:
    """A count of N means that the train stopped along the Nth vehicle: take its middle."""
    if not 1 <= observed <= scenario.residual_length:
        raise InputError(
            f"observed = {observed}: no delay can give that. Expected 1 to "
            f"{scenario.residual_length}, the vehicles from the point of derailment back"
        )
    return observed - 0.5


def fit_delay(scenario: Scenario, observed: int) -> DelayFit:
    """Solve for the one delay, of both brakes and blockage, that derails `observed` vehicles."""
    target = target_cars(scenario, observed)

    def cars(delay_s: float) -> float:
        return float(simulate_many(scenario, delay_s=delay_s).cars_past_pod)

    earliest_s, latest_s = SEARCHED_DELAYS_S
    fewest, most = cars(earliest_s), cars(latest_s)
    if observed < fewest or most <= observed - 1:
        return DelayFit(None, None, (fewest, most))

    def delay_for(wanted: float) -> float:
        if wanted <= fewest:
            return earliest_s
        if wanted >= most:
            return latest_s
        return brentq(lambda delay_s: cars(delay_s) - wanted, earliest_s, latest_s, xtol=1e-6)

    if not fewest < target < most:
        target = (max(fewest, observed - 1) + min(most, observed)) / 2
    interval = (delay_for(observed - 1), delay_for(observed))
    return DelayFit(delay_for(target), interval, (fewest, most))
