"""The delay that gives an observed number of vehicles derailed."""

from dataclasses import dataclass

from scipy.optimize import brentq

from kinematics.batch import prepare, run_table
from kinematics.inputs.defaults import plausible_forces_lb
from kinematics.inputs.scenario import Scenario
from kinematics.notices import Notice
from kinematics.reprs import short_repr
from kinematics.units import SECONDS

# By the lower end every force is fully on before the derailment, so nothing earlier differs.
SEARCHED_DELAYS_S = (-60.0, 300.0)
# The span of the last column of the report's Table 33.
PUBLISHED_DELAYS_S = (-2.2, 20.3)


@short_repr
@dataclass(frozen=True)
class DelayFit:
    """`delay_s` is None when no delay gives the count; `reachable_cars` then shows why.

    `delay_s_interval` spans every searched delay that rounds up to the observed count, at the
    scenario's blockage force. That force is never measured, so `delay_s_range` spans those that do
    for any force in `blockage_force_lb_range`, a third weaker to a third stronger.
    """

    delay_s: float | None
    delay_s_interval: tuple[float, float] | None
    reachable_cars: tuple[float, float]
    delay_s_range: tuple[float, float] | None = None
    blockage_force_lb_range: tuple[float, float] | None = None

    @property
    def notices(self) -> list[Notice]:
        return [] if self.delay_s is None else unusual_delay(self.delay_s)


def unusual_delay(delay_s: float) -> list[Notice]:
    if PUBLISHED_DELAYS_S[0] <= delay_s <= PUBLISHED_DELAYS_S[1]:
        return []
    return [
        Notice.warning(
            "unusual_delay",
            "The delay is outside the {span} that 70 published accidents needed; another input "
            "may be wrong.",
            span=SECONDS(PUBLISHED_DELAYS_S),
        )
    ]


def target_cars(scenario: Scenario, observed: int) -> float:
    """A count of N means that the train stopped along the Nth vehicle: take its middle."""
    scenario.check_count(observed)
    return observed - 0.5


def fit_delay(scenario: Scenario, observed: int) -> DelayFit:
    """Solve for the one delay, of both brakes and blockage, that derails `observed` vehicles."""
    target = target_cars(scenario, observed)
    table, inputs = prepare(scenario, {})
    force_lb = scenario.resolved().blockage.force_lb or 0.0
    weak_lb, strong_lb = plausible_forces_lb(force_lb)
    earliest_s, latest_s = SEARCHED_DELAYS_S

    def cars(delay_s: float, blockage_lb: float) -> float:
        varied = {"delay_s": delay_s, "blockage_force_lb": blockage_lb}
        return float(run_table(table, scenario, inputs | varied).cars_past_pod)

    def delay_for(wanted: float, blockage_lb: float) -> float:
        if wanted <= cars(earliest_s, blockage_lb):
            return earliest_s
        if wanted >= cars(latest_s, blockage_lb):
            return latest_s
        return brentq(
            lambda at_s: cars(at_s, blockage_lb) - wanted, earliest_s, latest_s, xtol=1e-6
        )

    def delays_between(low_lb: float, high_lb: float) -> tuple[float, float] | None:
        """A weak pile must start early to stop the train in time, and a strong one late."""
        if observed < cars(earliest_s, high_lb) or cars(latest_s, low_lb) <= observed - 1:
            return None
        return delay_for(observed - 1, low_lb), delay_for(observed, high_lb)

    fewest, most = cars(earliest_s, force_lb), cars(latest_s, force_lb)
    if not fewest < target < most:
        target = (max(fewest, observed - 1) + min(most, observed)) / 2
    interval = delays_between(force_lb, force_lb)
    return DelayFit(
        delay_s=None if interval is None else delay_for(target, force_lb),
        delay_s_interval=interval,
        reachable_cars=(fewest, most),
        delay_s_range=delays_between(weak_lb, strong_lb),
        blockage_force_lb_range=(weak_lb, strong_lb),
    )
