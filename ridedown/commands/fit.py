"""`ridedown fit`: the delay and blockage force that an accident implies."""

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from kinematics import simulate
from kinematics.calibration import fit_delay, fit_shared, fit_trace
from kinematics.calibration.count import SEARCHED_DELAYS_S
from kinematics.defaults import blockage_cap_lb
from kinematics.inputs import InputError
from kinematics.variables import with_values
from ridedown.commands import assumptions
from ridedown.commands.batch import comparison_figures, result_row, warnings_of
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.deliver import Request
from ridedown.output.units import Units
from ridedown.plots import replay as plots
from ridedown.reading.scenarios import Loaded, load_scenarios
from ridedown.reading.trace import derailment_time_s, read_trace
from validation_cases.accident_tables import load_table

# The span of Table 33's last column.
PUBLISHED_DELAYS_S = (-2.2, 20.3)
REPORT_ERROR_CARS = 3.50
_A_FIT = "This is a fit: it shows what would explain the accident, and does not validate the model."


def fit(
    request: Request,
    names: list[str],
    observed: list[int],
    shared: list[str],
    trace: Path | None,
    offset: str | None,
    fit_offset: bool,
) -> Answer:
    accidents = load_scenarios(names, request.settings, request.intake)
    if observed and len(observed) != len(accidents):
        raise InputError(f"give --observed once for each of the {len(accidents)} accident(s)")
    if trace is None and (offset is not None or fit_offset):
        raise InputError("--offset and --fit-offset go with --trace")
    if trace is not None:
        if len(accidents) > 1 or shared:
            raise InputError("--trace fits one accident; leave out the others and --shared")
        answer = _to_trace(
            request, accidents[0], trace, offset, fit_offset, next(iter(observed), None)
        )
    else:
        counts = observed or [each.observed or 0 for each in accidents]
        if not observed and 0 in counts:
            raise InputError("give --observed N, the vehicles derailed, or --trace FILE")
        if len(accidents) == 1 and not shared:
            answer = _to_count(accidents[0], counts[0], request.units)
        else:
            answer = _jointly(accidents, counts, shared, request.units)
    answer.inputs = [(each.scenario, each.scenario.resolved()) for each in accidents]
    answer.warnings += warnings_of(accidents)
    answer.assumptions += [_A_FIT, *assumptions.RIDE_DOWN[:4]]
    return answer


def _parameter_table(values: dict[str, float], intervals: dict[str, Any], units: Units) -> Table:
    rows = []
    for key, value in values.items():
        low, high = units.shown(key, intervals.get(key)) or (None, None)
        rows.append(
            {
                "parameter": units.label(key),
                "fitted": units.shown(key, value),
                "low": low,
                "high": high,
            }
        )
    return Table.of_rows("Fitted values and their intervals", rows, file="fit")


def _to_count(loaded: Loaded, observed: int, units: Units) -> Answer:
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
        _parameter_table({"delay_s": found.delay_s}, {"delay_s": found.delay_s_interval}, units)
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


def _to_trace(
    request: Request,
    loaded: Loaded,
    path: Path,
    offset: str | None,
    fit_offset: bool,
    observed: int | None,
) -> Answer:
    trace, units = read_trace(path, request.intake), request.units
    usual_delay_s = loaded.scenario.resolved().brakes.delay_s or 0.0
    offset_s, guessed = derailment_time_s(
        trace, offset, usual_delay_s, observed is not None, request.intake
    )
    found = fit_trace(
        loaded.scenario,
        trace.time_s,
        trace.speed_mph,
        offset_s=offset_s,
        fit_offset=fit_offset or (guessed and observed is not None),
        observed=observed,
    )
    data = {key: value for key, value in vars(found).items() if key not in ("history", "warnings")}
    values = {
        key: data[key]
        for key in ("delay_s", "blockage_force_lb", "offset_s")
        if data[f"{key}_interval"]
    }
    return Answer(
        title=f"{loaded.name}: fit to a recorder trace",
        headline=f"The trace is matched by a delay of {found.delay_s:.1f} s and a blockage "
        "force of "
        f"{units.amount('force_lb', found.blockage_force_lb)}, to within "
        f"{units.amount('speed_mph', found.rms_error_mph)} (rms). Intervals are 95%.",
        data=data,
        tables=[
            _parameter_table(values, {key: data[f"{key}_interval"] for key in values}, units),
            Table("Time history", asdict(found.history), "history", "file"),
        ],
        figures=[
            Figure(
                "overlay",
                "The trace and the fitted model.",
                partial(
                    plots.trace_overlay,
                    found.history,
                    trace.time_s - found.offset_s,
                    trace.speed_mph,
                    units=units,
                ),
            )
        ],
        options={"trace": path, "recorder time at the derailment": f"{found.offset_s:g} s"},
        warnings=found.warnings,
        assumptions=[
            "The intervals allow for noise in the trace, not for error in the other inputs."
        ],
    )


def _jointly(accidents: list[Loaded], counts: list[int], shared: list[str], units: Units) -> Answer:
    scenarios = [each.scenario for each in accidents]
    found = fit_shared(scenarios, counts, shared) if shared else fit_shared(scenarios, counts)
    others, report_errors = _other_accidents(accidents, found.values)
    data: dict[str, Any] = found.values | {
        f"{key}_interval": found.intervals.get(key) for key in found.values
    }
    headline = "The best shared values are " + " and ".join(
        f"{units.name(key).lower()} {units.amount(key, value)}"
        for key, value in found.values.items()
    )
    tested = []
    if others:
        error = float(np.mean([abs(row["cars_past_pod"] - row["observed"]) for row in others]))
        data["table_33"] = {
            "accidents": len(others),
            "mean_absolute_error": error,
            "report_mean_absolute_error": float(np.mean(report_errors)),
        }
        headline += (
            f". On the other {len(others)} accidents of Table 33 they are off by "
            f"{error:.2f} cars on "
            f"average; the report's model is off by {np.mean(report_errors):.2f} on those, and by "
            f"{REPORT_ERROR_CARS:.2f} on all 70"
        )
        tested = comparison_figures(
            others, units, ", for the Table 33 accidents left out of the fit"
        )
    fitted = Table(
        "The accidents fitted",
        {
            "name": [each.name for each in accidents],
            "observed": counts,
            "cars_past_pod": found.cars_past_pod,
        },
        "accidents",
    )
    return Answer(
        title="Joint calibration",
        headline=f"{headline}.",
        data=data | {"accidents": fitted.rows()},
        tables=[_parameter_table(found.values, found.intervals, units), fitted],
        figures=tested,
        warnings=found.warnings,
        assumptions=[
            "On Table 33, a fitted blockage force is capped at twice the mean car weight."
        ],
    )


def _other_accidents(
    fitted: list[Loaded], values: dict[str, float]
) -> tuple[list[dict[str, Any]], list[float]]:
    """Table 33 under the fitted values, and the report's own errors, less the accidents fitted."""
    dates = {each.case.date for each in fitted if each.case}
    known = {(each.name, each.scenario.speed_mph) for each in fitted}
    rows, report_errors = [], []
    for row in load_table("table-33"):
        if row.train.date not in dates and (row.train.name, row.train.speed_mph) not in known:
            applied = dict(values)
            if "blockage_force_lb" in applied:
                cap_lb = float(blockage_cap_lb(row.scenario.consist)[0])
                applied["blockage_force_lb"] = min(applied["blockage_force_lb"], cap_lb)
            scenario = with_values(row.scenario, applied)
            rows.append(result_row(Loaded(row.train.name, scenario, observed=row.observed)))
            report_errors.append(abs(row.report_cars - row.observed))
    return rows, report_errors
