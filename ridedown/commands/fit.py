"""`ridedown fit`: the unknowns that would explain a count, a trace or several accidents."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from kinematics import Scenario, simulate, simulate_many
from kinematics.batch import whole_cars
from kinematics.calibration import DelayFit, fit_delay, fit_shared, fit_trace
from kinematics.calibration.count import SEARCHED_DELAYS_S
from kinematics.calibration.head_end import (
    BUILD_UP,
    GRADE_STEP_PERCENT,
    Explanation,
    HeadEndFit,
    fit_head_end,
)
from kinematics.head_end import HOLDS
from kinematics.inputs.validity import scenario_notices
from kinematics.inputs.variables import VARIABLES, Delays, with_values
from kinematics.notices import InputError, Notice
from kinematics.recorder import RecordedStop
from kinematics.units import FORCE_LB, MPH, SECONDS
from kinematics.words import counted, joined, readable
from ridedown.arguments import File, TableSource, listed
from ridedown.commands import assumptions
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Product, Table
from ridedown.output.columns import (
    BLOCKAGE_FORCE,
    DELAY,
    DISTANCE,
    ENERGY,
    SPEED,
    STOP_TIME,
    Column,
    Units,
)
from ridedown.output.keys import setting
from ridedown.output.plotting import BLUE, SKY, Axes, axes, legend
from ridedown.reading.accidents import Accident, read_head_end_stop
from ridedown.reading.scenarios import Loaded, load_scenarios
from ridedown.views.batches import comparison_figures, notices_of, result_row
from ridedown.views.ride_down import history_table, motion, stop_data, stop_words, trace_overlay
from validation_cases.held_out import on_other_accidents

_OFFSET = Column("offset_s", "Offset", SECONDS)
_RMS_ERROR = Column("rms_error_mph", "Misses by, rms", MPH)
_CAR_FORCE = Column("car_force_lb", "Brake force of a car", FORCE_LB)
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
    head_end: bool,
) -> Answer:
    accidents = load_scenarios(listed(*sources), request.settings, request.intake)
    counts, keys, first = listed(observed), listed(shared), accidents[0]
    is_joint = len(accidents) > 1 or bool(keys)
    _check_counts(len(accidents), counts, write)
    _check_trace_options(trace, offset, fit_offset, head_end, is_joint)

    accident, count = Accident.of(first), counts[0] if counts else None
    if count is not None:
        first.scenario.check_count(count)
    if trace is not None and head_end:
        recorded = read_head_end_stop(trace, offset, request.intake)
        found, values = _to_head_end(first, recorded, count or first.observed, request.units)
    elif trace is not None:
        found, values = _to_trace(request, accident, trace, offset, fit_offset, count)
    elif is_joint:
        found, values = _jointly(accidents, counts or _own_counts(accidents), keys, request.units)
    else:
        found, values = _to_count(first, (counts or _own_counts(accidents))[0], request.units)
    found.inputs = [(loaded.scenario, loaded.scenario.resolved) for loaded in accidents]
    found.notices += notices_of(accidents) if is_joint else scenario_notices(first.scenario)
    if "delay_s" in values and any(Delays.of(loaded.scenario).are_apart for loaded in accidents):
        template = (
            "The brake delay and the blockage delay were given apart, and this fit makes them one. "
            "To fit either by itself, use {--shared:brakes.delay_s} or {--shared:blockage.delay_s}."
        )
        found.notices.append(Notice.warning("delays_made_one", template))
    found.assumptions += [_A_FIT, *assumptions.PHYSICS]
    if len(accidents) == 1:
        found.assumptions += map(request.words, accident.provenance)
        if values:
            fitted = _fitted_scenario(accident, values, count)
            cautions = map(request.words, accident.cautions)
            comment = textwrap.fill(" ".join([found.headline, _A_FIT, *cautions]), 98)
            found.product = Product(
                fitted, "fitted.toml", write, comment=comment, links=request.intake.links
            )
        elif write is not None:
            template = "No one value fits, so {file} was not written."
            found.notices.append(Notice.warning("not_written", template, file=str(write)))
    return found


def _check_counts(accidents: int, counts: Sequence[int], write: File | None) -> None:
    if counts and len(counts) != accidents:
        template = "give {--observed} once for each accident, and so {accidents:#time}"
        raise InputError.of("counts_do_not_match", template, accidents=accidents)
    if write is not None and accidents > 1:
        template = "{--write} saves one scenario, but {accidents} accidents are given"
        raise InputError.of("writes_one", template, accidents=accidents)


def _check_trace_options(
    trace: TableSource | None,
    offset: str | float | None,
    fit_offset: bool,
    head_end: bool,
    is_joint: bool,
) -> None:
    if trace is None and (offset is not None or fit_offset or head_end):
        template = "{--offset}, {--fit-offset} and {--head-end} go with {--trace}"
        raise InputError.of("needs_trace", template)
    if trace is not None and is_joint:
        template = "{--trace} fits one accident; leave out the others and {--shared}"
        raise InputError.of("trace_fits_one", template)
    if head_end and fit_offset:
        raise InputError.of(
            "head_end_needs_time",
            "a head-end stop cannot tell a late clock from slow brakes. Leave out {--fit-offset}, "
            "and give the time of the emergency application with {--offset}",
        )


def _fitted_scenario(accident: Accident, values: dict[str, float], count: int | None) -> Scenario:
    """It stands alone, and says which of its keys are fitted."""
    seen = {"observed.cars_derailed": count} if count else {}
    scenario = with_values(accident.observed_scenario, values | seen)
    return scenario.replace(
        {"fitted": [*scenario.fitted, *(VARIABLES[name].key for name in values)]}
    )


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
    force = units.amount(FORCE_LB, force_lb, 3)
    forces = units.amount(FORCE_LB, fit.blockage_force_lb_range, 2)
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
        f"A delay of about {round(fit.delay_s)} s, of both brakes and blockage, derails {count}."
    )
    columns = _parameter_columns([_Parameter(DELAY, fit.delay_s, fit.delay_s_interval)], units)
    if force_lb and fit.delay_s_range:
        found.headline += (
            f" The blockage force is never measured: if it was {forces}, the delay was "
            f"{_delays(fit.delay_s_range)}."
        )
        earliest_s, latest_s = fit.delay_s_range
        columns[Column("low_at_any_force", f"Low at {forces}")] = [earliest_s]
        columns[Column("high_at_any_force", f"High at {forces}")] = [latest_s]
        caption = "The delays and forces that give the count. A stronger pile can start later."
        draw = partial(_delay_against_force, scenario, observed, fit, units)
        found.figures.append(Figure("delay", caption, draw))
    found.tables = [
        _parameter_table(
            columns,
            f"At a blockage force of {force}, every delay from low to high gives the count.",
        )
    ]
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
        return f"{round(latest_s)} s or less"
    if latest_s == SEARCHED_DELAYS_S[1]:
        return f"{round(earliest_s)} s or more"
    return f"{readable((round(earliest_s), round(latest_s)))} s"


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
    accident: Accident,
    source: TableSource,
    offset: str | float | None,
    fit_offset: bool,
    observed: int | None,
) -> _Fitted:
    # A fit to a count does not wait for the table reader to load.
    from ridedown.reading.trace import derailment_time_s, read_trace

    trace, units = read_trace(source, request.intake), request.units
    usual_delay_s = accident.scenario.resolved().brakes.delay_s or 0.0
    # A bundled case's count only checks the fit. The user's own takes part in it.
    observed = observed or accident.scenario.observed.cars_derailed
    offset_s, is_a_guess = derailment_time_s(trace, offset, usual_delay_s, request.intake)
    fit = fit_trace(
        accident.observed_scenario,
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
    runs, since_s = {"Fitted": fit.history}, trace.time_s - fit.offset_s
    draw = partial(trace_overlay, runs, since_s, trace.speed_mph, "derailment", units)
    found = Answer(
        title=f"{accident.name}: fit to a recorder trace",
        headline="This fit takes the recorder to be behind the point of derailment, running into "
        f"the pile. A delay of {fit.delay_s:.1f} s and a blockage force of "
        f"{units.amount(FORCE_LB, fit.blockage_force_lb, 2)} then match the trace to within "
        f"{units.amount(MPH, fit.rms_error_mph, 1)}, and derail "
        f"{counted(whole_cars(fit.cars_past_pod), 'vehicle')}.",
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
    if is_a_guess:
        template = "The time of the derailment is fitted too. {--observed} helps to pin it down."
        found.notices.append(Notice.note("offset_fitted", template))
    if observed is not None:
        found.options["observed"] = observed
    return _Fitted(found, {"delay_s": fit.delay_s, "blockage_force_lb": fit.blockage_force_lb})


# The brake force, from the lead locomotive's recorder.


def _to_head_end(
    loaded: Loaded, recorded: RecordedStop, observed: int | None, units: Units
) -> _Fitted:
    fit = fit_head_end(loaded.scenario, recorded)
    untuned, fitted = fit.untuned, fit.fitted
    force = _Parameter(_CAR_FORCE, fitted.car_force_lb, fit.car_force_lb_interval)
    accounts = {_account_name(account): account for account in (untuned, fitted, *fit.rivals)}
    rows = [{"source": "Recorded", **stop_data(recorded), "cars_past_pod": observed}]
    rows += [{"source": name, **_account_data(account)} for name, account in accounts.items()]
    per_grade = units.amount(FORCE_LB, fit.car_force_lb_per_grade_step, 1)
    runs = {name: account.stop.history for name, account in accounts.items()}
    event = "emergency application"
    draw = partial(trace_overlay, runs, recorded.time_s, recorded.speed_mph, event, units)
    found = Answer(
        title=f"{loaded.name}: fit to the head end's stop",
        headline=_head_end_headline(fit, recorded, units),
        data={
            **_account_data(fitted),
            **_parameter_data([force]),
            "cars_past_pod_interval": fit.cars_past_pod_interval,
            "samples": len(recorded.time_s),
            "recorded": {SPEED: recorded.initial_mph, **stop_data(recorded)},
            "untuned": _account_data(untuned),
            "rivals": [
                {"name": _account_name(rival), **_account_data(rival)} for rival in fit.rivals
            ],
        },
        tables=[
            Table.of_rows(
                "The recorded stop, and what would explain it",
                [{key: row.get(key) for key in rows[-1]} for row in rows],
                file="stops",
                key_columns=("source", STOP_TIME, DISTANCE, _CAR_FORCE),
                note="Only the untuned row is a test of the model. Stronger brakes look like "
                "earlier ones, so several fits can match. A fraction of a vehicle counts as one.",
            ),
            _parameter_table(
                _parameter_columns([force], units),
                "The interval spans every fit above that matches the trace about as well. An error "
                f"of {GRADE_STEP_PERCENT}% in the grade would move it by a further {per_grade}.",
            ),
            history_table(fitted.stop.history),
        ],
        figures=[Figure("overlay", "The recorded stop, the untuned one, and the fits.", draw)],
        notices=list(fit.notices),
    )
    if not fit.is_found:
        found.exit_code = 1
        return _Fitted(found, {})
    return _Fitted(found, {"car_force_lb": fitted.car_force_lb})


def _account_name(account: Explanation) -> str:
    if HOLDS in account.changes:
        return "Fitted, dynamic brake on"
    if BUILD_UP in account.changes:
        return f"Fitted, {account.changes[BUILD_UP]:.0f} s build-up"
    return "Fitted" if account.changes else "Untuned"


def _account_data(account: Explanation) -> dict[str, Any]:
    return {
        **stop_data(account.stop),
        _CAR_FORCE: account.car_force_lb,
        _RMS_ERROR: account.rms_error_mph,
        Column("cars_past_pod", "Vehicles derailed"): account.cars_past_pod,
    }


def _head_end_headline(fit: HeadEndFit, recorded: RecordedStop, units: Units) -> str:
    real, model = (stop_words(stop_data(stop), units) for stop in (recorded, fit.untuned.stop))
    real = f"stopped in {real}" if real else "was still moving when the trace ends"
    model = f"takes {model}" if model else "never stops"
    force, rated, forces = (
        units.amount(FORCE_LB, force_lb, 2)
        for force_lb in (
            fit.fitted.car_force_lb,
            fit.untuned.car_force_lb,
            fit.car_force_lb_interval,
        )
    )
    test = (
        f"From {units.amount(MPH, recorded.initial_mph, 3)}, the head end {real}; the untuned "
        f"model {model}."
    )
    if not fit.is_found:
        return f"{test} No brake force explains that. Check the time of the emergency application."
    counts = readable(whole_cars(np.array(fit.cars_past_pod_interval)).tolist())
    return (
        f"{test} Brakes of {force} a car, in place of {rated}, would explain that, but one stop "
        f"fixes them only to {forces}. They would derail {counts} vehicles, "
        f"against {whole_cars(fit.untuned.cars_past_pod)} untuned."
    )


# Shared parameters from several accidents, tested on the rest of Table 33.


def _jointly(accidents: list[Loaded], counts: list[int], keys: list[str], units: Units) -> _Fitted:
    scenarios = [loaded.scenario for loaded in accidents]
    fit = fit_shared(scenarios, counts, keys) if keys else fit_shared(scenarios, counts)
    parameters = [
        _Parameter(Column.of_input(name), value, fit.intervals.get(name))
        for name, value in fit.values.items()
    ]
    best = joined(setting(name, float(f"{value:.2g}"), units) for name, value in fit.values.items())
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
            _parameter_table(
                _parameter_columns(parameters, units),
                "The intervals are 95%, and stop at the limits of the search.",
            ),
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
