"""The delay from an observed count."""

from dataclasses import asdict, replace
from functools import partial

from kinematics import simulate
from kinematics.calibration import fit_delay
from kinematics.calibration.count import SEARCHED_DELAYS_S, DelayFit
from kinematics.inputs.variables import with_values
from ridedown.commands.fit.parameters import Fitted, parameter_table
from ridedown.commands.fit.plots import delay_against_force
from ridedown.commands.replay.plots import motion
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.units import Units, readable
from ridedown.output.words import counted
from ridedown.reading.scenarios import Loaded

# The span of Table 33's last column.
PUBLISHED_DELAYS_S = (-2.2, 20.3)


def to_count(loaded: Loaded, observed: int, units: Units) -> Fitted:
    scenario, count = loaded.scenario, counted(observed, "vehicle")
    found = fit_delay(scenario, observed)
    answer = Answer(
        f"{loaded.name}: delay from the count", "", {"observed": observed, **asdict(found)}
    )
    answer.options = {"observed": observed}
    force_lb = scenario.resolved().blockage.force_lb
    force, forces = units.amount("force_lb", force_lb), _forces(found, units)
    if found.delay_s is None or found.delay_s_interval is None:
        answer.headline, answer.exit_code = _no_delay(found, count, force, forces), 1
        return Fitted(answer, {})

    values, delays = {"delay_s": found.delay_s}, _delays(found.delay_s_interval)
    run = simulate(with_values(scenario, values))
    answer.data |= {"cars_past_pod": run.cars_past_pod, "energy_ft_lb": run.energy_ft_lb}
    answer.headline = (
        f"A delay of {found.delay_s:.1f} s, of both brakes and blockage, derails {count}. At a "
        f"blockage force of {force}, so does any delay of {delays}."
    )
    if found.delay_s_interval == SEARCHED_DELAYS_S:
        answer.headline = f"Any delay derails {count}, so the count says nothing about the delay."
        return Fitted(answer, {})
    note = "Every delay from low to high gives the observed count."
    answer.tables = [parameter_table(values, {"delay_s": found.delay_s_interval}, units, note)]
    draw = partial(motion, run.history, units=units)
    answer.figures = [Figure("motion", "The ride-down at the fitted delay.", draw)]
    if force_lb and found.delay_s_range:
        wider = _delays(found.delay_s_range)
        answer.headline += (
            f" That force is never measured: if it was {forces}, the delay was {wider}."
        )
        answer.tables = [_with_range(answer.tables[0], found.delay_s_range, forces)]
        draw = partial(delay_against_force, scenario, observed, found, units=units)
        caption = "The delays and forces that give the count. A stronger pile can start later."
        answer.figures.insert(0, Figure("delay", caption, draw))
    if not PUBLISHED_DELAYS_S[0] <= found.delay_s <= PUBLISHED_DELAYS_S[1]:
        answer.warnings.append(
            f"The delay is outside the {_delays(PUBLISHED_DELAYS_S)} that 70 published accidents "
            "needed; another input may be wrong."
        )
    return Fitted(answer, values)


def _no_delay(found: DelayFit, count: str, force: str, forces: str) -> str:
    (earliest_s, latest_s), (fewest, most) = SEARCHED_DELAYS_S, found.reachable_cars
    advice = "Check the speed, the train and the blockage force."
    if found.delay_s_range:
        advice = f"Another force in the plausible {forces} can give that count."
    return (
        f"No delay gives {count} derailed at a blockage force of {force}: delays from "
        f"{earliest_s:g} to {latest_s:g} s give {fewest:.1f} to {most:.1f}. {advice}"
    )


def _forces(found: DelayFit, units: Units) -> str:
    ends = units.shown("force_lb", found.blockage_force_lb_range)
    return units.with_unit("force_lb", readable([round(each) for each in ends]))


def _delays(span_s: tuple[float, float]) -> str:
    """An end that is the search's own limit is no end at all."""
    if span_s == SEARCHED_DELAYS_S:
        return "any length"
    if span_s[0] == SEARCHED_DELAYS_S[0]:
        return f"{span_s[1]:.1f} s or less"
    if span_s[1] == SEARCHED_DELAYS_S[1]:
        return f"{span_s[0]:.1f} s or more"
    return "{:.1f} to {:.1f} s".format(*span_s)


def _with_range(table: Table, range_s: tuple[float, float], forces: str) -> Table:
    ends = {"low_at_any_force": [range_s[0]], "high_at_any_force": [range_s[1]]}
    return replace(
        table,
        columns={**table.columns, **ends},
        headings={key: f"{key.partition('_')[0].title()} at {forces}" for key in ends},
    )
