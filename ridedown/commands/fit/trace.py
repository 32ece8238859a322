"""The delay and blockage force from a recorder trace."""

from dataclasses import asdict
from functools import partial
from pathlib import Path

from kinematics.calibration import fit_trace
from ridedown.commands.fit import plots
from ridedown.commands.fit.parameters import Fitted, parameter_table
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Figure, Table
from ridedown.reading.scenarios import Loaded
from ridedown.reading.trace import derailment_time_s, read_trace

_NOTE = "The intervals are 95%. They allow for noise in the trace, not for error in other inputs."


def to_trace(
    request: Request,
    loaded: Loaded,
    path: Path,
    offset: str | None,
    fit_offset: bool,
    observed: int | None,
) -> Fitted:
    trace, units = read_trace(path, request.intake), request.units
    usual_delay_s = loaded.scenario.resolved().brakes.delay_s or 0.0
    offset_s, guessed = derailment_time_s(trace, offset, usual_delay_s, request.intake)
    found = fit_trace(
        loaded.scenario,
        trace.time_s,
        trace.speed_mph,
        offset_s=offset_s,
        fit_offset=fit_offset or guessed,
        observed=observed,
    )
    data = {key: value for key, value in vars(found).items() if key not in ("history", "warnings")}
    values = {
        key: data[key]
        for key in ("delay_s", "blockage_force_lb", "offset_s")
        if data[f"{key}_interval"]
    }
    answer = Answer(
        title=f"{loaded.name}: fit to a recorder trace",
        headline=f"The trace is matched by a delay of {found.delay_s:.1f} s and a blockage force "
        f"of {units.amount('force_lb', found.blockage_force_lb)}, to within "
        f"{units.amount('speed_mph', found.rms_error_mph)} for a typical sample.",
        data=data,
        tables=[
            parameter_table(values, {key: data[f"{key}_interval"] for key in values}, units, _NOTE),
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
    )
    if observed is not None:
        answer.options["observed"] = observed
    return Fitted(answer, {key: data[key] for key in ("delay_s", "blockage_force_lb")})
