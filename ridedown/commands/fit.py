"""`ridedown fit`: the unknowns that would explain a count, a trace or several accidents."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kinematics import Scenario, simulate, simulate_many
from kinematics.calibration import DelayFit, fit_delay, fit_shared, fit_trace
from kinematics.calibration.count import SEARCHED_DELAYS_S
from kinematics.inputs.variables import with_values
from kinematics.notices import InputError, Notice
from kinematics.units import FORCE_LB, MPH, SECONDS
from kinematics.words import counted, joined, readable
from ridedown.arguments import File, TableSource, listed
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Product, Table
from ridedown.output.columns import BLOCKAGE_FORCE, DELAY, ENERGY, Column, Units
from ridedown.output.keys import setting
from ridedown.output.plotting import BLUE, SKY, Axes, axes, legend
from ridedown.reading.accidents import Accident
from ridedown.reading.scenarios import Loaded, load_scenarios
from ridedown.views.batches import comparison_figures, notices_of, result_row
from ridedown.views.ride_down import history_table, motion, trace_overlay
from validation_cases.held_out import on_other_accidents

_OFFSET = Column("offset_s", "Offset", SECONDS)
_RMS_ERROR = Column("rms_error_mph", "RMS error", MPH)
_A_FIT = "This is a fit: it shows what would explain the accident, and does not validate the model."
_OTHER_ACCIDENTS = (
    "The other accidents are the 70 unit-train derailments of the report's Table 33, less any that "
    "were fitted. On those, a fitted blockage force is capped at twice the mean car weight."
)


class _Fitted(NamedTuple):
    """`values` are by argument of `simulate_many`, and empty if nothing fits."""

    answer: Answer
    values: dict[str, float]


class _Parameter(NamedTuple):
    column: Column
    value: float
    interval: tuple[float, float] | None


def answer(
    request: Request,
    sources: Sequence[Any],
    observed: int | Sequence[int],
    trace: TableSource | None,
    offset: str | float | None,
    fit_offset: bool,
    shared: str | Sequence[str],
    write: File | None,
    head_end: bool = False,
) -> Answer:
    accidents = load_scenarios(listed(*sources), request.settings, request.intake)
    counts, keys, first = listed(observed), listed(shared), accidents[0]
    if counts and len(counts) != len(accidents):
        raise InputError.of(
            "counts_do_not_match",
            "give {--observed} once for each accident; there {are} {accidents}",
            are="is" if len(accidents) == 1 else "are",
            accidents=len(accidents),
        )
    if trace is None and (offset is not None or fit_offset):
        raise InputError.of("needs_trace", "{--offset} and {--fit-offset} go with {--trace}")
    if write is not None and len(accidents) > 1:
        raise InputError.of(
            "writes_one",
            "{--write} saves one scenario, but {accidents} accidents are given",
            accidents=len(accidents),
        )
    is_joint = len(accidents) > 1 or keys
    if trace is not None and is_joint:
        raise InputError.of(
            "trace_fits_one", "{--trace} fits one accident; leave out the others and {--shared}"
        )

    if trace is not None:
        count = counts[0] if counts else first.scenario.observed.cars_derailed
        found, values = _to_trace(request, first, trace, offset, fit_offset, count)
    elif is_joint:
        found, values = _jointly(accidents, counts or _own_counts(accidents), keys, request.units)
    else:
        (count,) = counts or _own_counts(accidents)
        found, values = _to_count(first, count, request.units)
    found.inputs = [(loaded.scenario, loaded.scenario.resolved) for loaded in accidents]
    found.notices += notices_of(accidents)
    found.assumptions += [_A_FIT, *assumptions.PHYSICS]
    if len(accidents) == 1:
        accident = Accident.of(first)
        found.assumptions += map(request.words, accident.provenance)
        if values:
            seen = {"observed.cars_derailed": counts[0]} if counts else {}
            fitted = with_values(accident.observed_scenario, values | seen)
            comment = textwrap.fill(f"{found.headline} {_A_FIT}", 98)
            found.product = Product(fitted, "fitted.toml", write, comment=comment)
        elif write is not None:
            found.notices.append(
                Notice.warning(
                    "not_written", "No one delay fits, so {file} was not written.", file=str(write)
                )
            )
    return found


def _own_counts(accidents: list[Loaded]) -> list[int]:
    for loaded in accidents:
        if not loaded.observed:
            raise InputError.of(
                "no_count",
                "{name} has no observed count: give the vehicles derailed, with {--observed} or as "
                "cars_derailed under [observed], or give {--trace}",
                name=loaded.name,
            )
    return [loaded.observed or 0 for loaded in accidents]


def _parameter_data(parameters: Sequence[_Parameter]) -> dict[str, Any]:
    data: dict[str, Any] = {}
    for column, value, interval in parameters:
        data |= {column: value, column.suffixed("interval"): interval}
    return data


def _parameter_columns(parameters: Sequence[_Parameter], units: Units) -> dict[str, list[Any]]:
    """Each row has a unit of its own, so the values are converted here."""
    ends = [units.shown(column, interval) or (None, None) for column, _, interval in parameters]
    return {
        "parameter": [units.label(parameter.column) for parameter in parameters],
        "fitted": [units.shown(column, value) for column, value, _ in parameters],
        "low": [low for low, _ in ends],
        "high": [high for _, high in ends],
    }


def _parameter_table(columns: Mapping[str, Any], note: str) -> Table:
    return Table("Fitted values and their intervals", columns, "fit", note=note)


# The delay, from an observed count.


def _to_count(loaded: Loaded, observed: int, units: Units) -> _Fitted:
    scenario, count = loaded.scenario, counted(observed, "vehicle")
    fit = fit_delay(scenario, observed)
    found = Answer(
        title=f"{loaded.name}: delay from the count",
        headline="",
        data={
            "observed": observed,
            DELAY: fit.delay_s,
            DELAY.suffixed("interval"): fit.delay_s_interval,
            "reachable_cars": fit.reachable_cars,
            DELAY.suffixed("range"): fit.delay_s_range,
            BLOCKAGE_FORCE.suffixed("range"): fit.blockage_force_lb_range,
        },
        options={"observed": observed},
    )
    force_lb = scenario.resolved().blockage.force_lb
    force = units.amount(FORCE_LB, force_lb)
    ends = [round(end) for end in units.shown(FORCE_LB, fit.blockage_force_lb_range)]
    forces = units.with_unit(FORCE_LB, readable(ends))
    if fit.delay_s is None or fit.delay_s_interval is None:
        found.headline, found.exit_code = _no_delay(fit, count, force, forces), 1
        return _Fitted(found, {})

    values = {"delay_s": fit.delay_s}
    run = simulate(with_values(scenario, values))
    found.data |= {"cars_past_pod": run.cars_past_pod, ENERGY: run.energy_ft_lb}
    if fit.delay_s_interval == SEARCHED_DELAYS_S:
        found.headline = f"Any delay derails {count}, so the count says nothing about the delay."
        return _Fitted(found, {})
    found.headline = (
        f"A delay of {fit.delay_s:.1f} s, of both brakes and blockage, derails {count}. At a "
        f"blockage force of {force}, so does any delay of {_delays(fit.delay_s_interval)}."
    )
    columns = _parameter_columns([_Parameter(DELAY, fit.delay_s, fit.delay_s_interval)], units)
    if force_lb and fit.delay_s_range:
        found.headline += (
            f" That force is never measured: if it was {forces}, the delay was "
            f"{_delays(fit.delay_s_range)}."
        )
        earliest_s, latest_s = fit.delay_s_range
        columns[Column("low_at_any_force", f"Low at {forces}")] = [earliest_s]
        columns[Column("high_at_any_force", f"High at {forces}")] = [latest_s]
        caption = "The delays and forces that give the count. A stronger pile can start later."
        draw = partial(_delay_against_force, scenario, observed, fit, units)
        found.figures.append(Figure("delay", caption, draw))
    found.tables = [_parameter_table(columns, "Every delay from low to high gives the count.")]
    draw_motion = partial(motion, run.history, units)
    found.figures.append(Figure("motion", "The ride-down at the fitted delay.", draw_motion))
    found.notices = list(fit.notices)
    return _Fitted(found, values)


def _no_delay(fit: DelayFit, count: str, force: str, forces: str) -> str:
    (earliest_s, latest_s), (fewest, most) = SEARCHED_DELAYS_S, fit.reachable_cars
    advice = "Check the speed, the train and the blockage force."
    if fit.delay_s_range:
        advice = f"Another force in the plausible {forces} can give that count."
    return (
        f"No delay gives {count} derailed at a blockage force of {force}: delays from "
        f"{earliest_s:g} to {latest_s:g} s give {fewest:.1f} to {most:.1f}. {advice}"
    )


def _delays(span_s: tuple[float, float]) -> str:
    """An end that is the search's own limit is no end at all."""
    earliest_s, latest_s = span_s
    if span_s == SEARCHED_DELAYS_S:
        return "any length"
    if earliest_s == SEARCHED_DELAYS_S[0]:
        return f"{latest_s:.1f} s or less"
    if latest_s == SEARCHED_DELAYS_S[1]:
        return f"{earliest_s:.1f} s or more"
    return f"{earliest_s:.1f} to {latest_s:.1f} s"


def _delay_against_force(scenario: Scenario, observed: int, fit: DelayFit, units: Units) -> Axes:
    """Every pair of delay and blockage force that derails the observed number."""
    assert fit.delay_s is not None and fit.delay_s_range and fit.blockage_force_lb_range
    ax = axes(None, units.label(BLOCKAGE_FORCE), units.label(DELAY))
    force_lb = np.linspace(*fit.blockage_force_lb_range, 41)
    delay_s = np.linspace(fit.delay_s_range[0] - 1, fit.delay_s_range[1] + 1, 81)
    runs = simulate_many(scenario, delay_s=delay_s[:, None], blockage_force_lb=force_lb)
    force = units.shown(FORCE_LB, force_lb)
    ax.contourf(force, delay_s, runs.cars_past_pod, [observed - 1, observed], colors=[SKY])
    ax.fill([], [], color=SKY, label=f"{observed} derailed")
    fitted = units.shown(FORCE_LB, scenario.resolved().blockage.force_lb)
    ax.plot(fitted, fit.delay_s, "o", color=BLUE, label="The fit")
    return legend(ax)


# The delay and the blockage force, from a recorder behind the point of derailment.


def _to_trace(
    request: Request,
    loaded: Loaded,
    source: TableSource,
    offset: str | float | None,
    fit_offset: bool,
    observed: int | None,
) -> _Fitted:
    # A fit to a count does not wait for the table reader to load.
    from ridedown.reading.trace import derailment_time_s, read_trace

    trace, units = read_trace(source, request.intake), request.units
    usual_delay_s = loaded.scenario.resolved().brakes.delay_s or 0.0
    offset_s, is_a_guess = derailment_time_s(trace, offset, usual_delay_s, request.intake)
    fit = fit_trace(
        loaded.scenario,
        trace.time_s,
        trace.speed_mph,
        offset_s=offset_s,
        fit_offset=fit_offset or is_a_guess,
        observed=observed,
    )
    parameters = [
        _Parameter(DELAY, fit.delay_s, fit.delay_s_interval),
        _Parameter(BLOCKAGE_FORCE, fit.blockage_force_lb, fit.blockage_force_lb_interval),
        _Parameter(_OFFSET, fit.offset_s, fit.offset_s_interval),
    ]
    draw = partial(trace_overlay, fit.history, trace.time_s - fit.offset_s, trace.speed_mph, units)
    found = Answer(
        title=f"{loaded.name}: fit to a recorder trace",
        headline=f"The trace is matched by a delay of {fit.delay_s:.1f} s and a blockage force "
        f"of {units.amount(FORCE_LB, fit.blockage_force_lb)}, to within "
        f"{units.amount(MPH, fit.rms_error_mph)} for a typical sample.",
        data=_parameter_data(parameters)
        | {
            _RMS_ERROR: fit.rms_error_mph,
            "samples": fit.samples,
            "separable": fit.separable,
            "cars_past_pod": fit.cars_past_pod,
        },
        tables=[
            _parameter_table(
                _parameter_columns([row for row in parameters if row.interval], units),
                "The intervals are 95%. They allow for noise in the trace, not for error in other "
                "inputs.",
            ),
            history_table(fit.history),
        ],
        figures=[Figure("overlay", "The trace and the fitted model.", draw)],
        options={
            "trace": trace.origin.name,
            "recorder time at the derailment": f"{fit.offset_s:g} s",
        },
        notices=list(fit.notices),
    )
    if observed is not None:
        found.options["observed"] = observed
    return _Fitted(found, {"delay_s": fit.delay_s, "blockage_force_lb": fit.blockage_force_lb})


# Shared parameters from several accidents, tested on the rest of Table 33.


def _jointly(accidents: list[Loaded], counts: list[int], keys: list[str], units: Units) -> _Fitted:
    scenarios = [loaded.scenario for loaded in accidents]
    fit = fit_shared(scenarios, counts, keys) if keys else fit_shared(scenarios, counts)
    parameters = [
        _Parameter(Column.of_input(name), value, fit.intervals.get(name))
        for name, value in fit.values.items()
    ]
    best = joined(setting(name, float(f"{value:.3g}"), units) for name, value in fit.values.items())
    is_loose = any(ends and ends[1] - ends[0] > abs(value) for _, value, ends in parameters)
    fitted = Table(
        "The accidents fitted",
        {
            "name": [loaded.name for loaded in accidents],
            "observed": counts,
            Column("cars_past_pod", "Computed"): fit.cars_past_pod,
        },
        "accidents",
    )
    found = Answer(
        title="Joint calibration",
        headline=f"The counts are best matched by {best}"
        + (", but they allow a wide range." if is_loose else "."),
        data=_parameter_data(parameters) | {"accidents": fitted},
        tables=[
            _parameter_table(_parameter_columns(parameters, units), "The intervals are 95%."),
            fitted,
        ],
        notices=list(fit.notices),
        assumptions=[_OTHER_ACCIDENTS],
    )
    if others := on_other_accidents(fit.values, scenarios, {loaded.date for loaded in accidents}):
        found.data["table_33"] = {
            "accidents": len(others.accidents),
            "mean_absolute_error": others.mean_absolute_error,
            "report_mean_absolute_error": others.report_mean_absolute_error,
        }
        found.headline += (
            f" On {len(others.accidents)} other published accidents, that misses the count by "
            f"{others.mean_absolute_error:.1f} vehicles on average; the published model misses by "
            f"{others.report_mean_absolute_error:.1f}."
        )
        rows = [
            result_row(Loaded(scenario.name, scenario, observed=count))
            for scenario, count in others.accidents
        ]
        found.figures = comparison_figures(rows, units, ", for the accidents left out of the fit")
    return _Fitted(found, fit.values)
