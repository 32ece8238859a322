"""The delay from an observed count."""

from dataclasses import asdict
from functools import partial

from kinematics import simulate
from kinematics.calibration import fit_delay
from kinematics.calibration.count import SEARCHED_DELAYS_S
from kinematics.inputs.variables import with_values
from ridedown.commands.fit.parameters import parameter_table
from ridedown.commands.replay import plots
from ridedown.output.answer import Answer, Figure
from ridedown.output.units import Units
from ridedown.reading.scenarios import Loaded

# The span of Table 33's last column.
PUBLISHED_DELAYS_S = (-2.2, 20.3)


def to_count(loaded: Loaded, observed: int, units: Units) -> Answer:
    found = fit_delay(loaded.scenario, observed)
    answer = Answer(
        f"{loaded.name}: delay from the count", "", {"observed": observed, **asdict(found)}
    )
    answer.options = {"observed": observed}
    if found.delay_s is None:
        (earliest_s, latest_s), (fewest, most) = SEARCHED_DELAYS_S, found.reachable_cars
        answer.headline = (
            f"No delay gives {observed} vehicles derailed: delays from {earliest_s:g} to "
            f"{latest_s:g} s "
            f"give {fewest:.1f} to {most:.1f}. Check the speed, the train and the blockage force."
        )
        answer.exit_code = 1
        return answer
    run = simulate(with_values(loaded.scenario, {"delay_s": found.delay_s}))
    answer.data |= {"cars_past_pod": run.cars_past_pod, "energy_ft_lb": run.energy_ft_lb}
    answer.headline = (
        f"A delay of {found.delay_s:.1f} s, of both brakes and blockage, derails {observed} "
        "vehicles. So does any delay in the interval."
    )
    answer.tables = [
        parameter_table({"delay_s": found.delay_s}, {"delay_s": found.delay_s_interval}, units)
    ]
    draw = partial(plots.motion, run.history, units=units)
    answer.figures = [Figure("motion", "The ride-down at the fitted delay.", draw)]
    if not PUBLISHED_DELAYS_S[0] <= found.delay_s <= PUBLISHED_DELAYS_S[1]:
        answer.warnings.append(
            "The delay is outside the {:g} to {:g} s that the report's 70 accidents "
            "needed; another "
            "input may be wrong.".format(*PUBLISHED_DELAYS_S)
        )
    return answer
