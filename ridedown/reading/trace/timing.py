"""Where on a recorder's clock the derailment falls, and which samples lie outside the ride-down."""

from typing import TYPE_CHECKING

import numpy as np

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.tables.numerals import read_number
from ridedown.reading.trace.clocks import read_clock

if TYPE_CHECKING:
    from ridedown.reading.trace import Trace

# Twice the longest delay that any accident of Table 33 needed.
LONGEST_CREDIBLE_DELAY_S = 40.0


def derailment_time_s(
    trace: "Trace", offset: str | float | None, usual_delay_s: float, intake: Intake
) -> tuple[float, bool]:
    """The recorder's time at the derailment, and whether that is only a first guess."""
    typed = None if offset is None else str(offset)
    start_s, is_a_guess = _derailment_time_s(trace, typed, usual_delay_s, intake)
    if not is_a_guess and len(run_up := trace.rows[trace.time_s < start_s]):
        intake.note(f"{trace.origin.place(*run_up)}: left out, as the run-up to the derailment.")
    stopped_s = trace.time_s[(trace.time_s >= start_s) & (trace.speed_mph == 0)][:1]
    if len(stopped_s) and len(
        moving := trace.rows[(trace.time_s > stopped_s) & (trace.speed_mph > 0)]
    ):
        stop = trace.origin.rows(trace.rows[trace.time_s == stopped_s])
        intake.note(
            f"{trace.origin.place(*moving)}: left out, as the fit ends where the train stops, in "
            f"{stop}. If that 0 is false, remove it."
        )
    return start_s, is_a_guess


def _derailment_time_s(
    trace: "Trace", offset: str | None, usual_delay_s: float, intake: Intake
) -> tuple[float, bool]:
    if offset is not None:
        if (clock := read_clock(offset)) and trace.is_clock:
            middle_s, turn_s = trace.time_s.mean(), min(clock.period_s, trace.period_s)
            ahead_s = (clock.seconds - middle_s + turn_s / 2) % turn_s - turn_s / 2
            return float(middle_s + ahead_s), False
        try:
            seconds = read_number(offset, "offset_s", ".", ",")
        except InputError:
            raise InputError(
                f"--offset {offset}: expected seconds, or hh:mm:ss on a clock"
            ) from None
        return seconds + (trace.time_s[0] if trace.is_clock else 0.0), False

    starts_at_zero = not trace.is_clock and trace.time_s[0] <= LONGEST_CREDIBLE_DELAY_S
    zero_s = 0.0 if starts_at_zero else float(trace.time_s[0])
    slowing_s = _final_slowing_s(trace)
    if slowing_s - zero_s <= LONGEST_CREDIBLE_DELAY_S:
        if not starts_at_zero:
            intake.note("The trace's first sample is taken as the derailment; --offset moves it.")
        return zero_s, False
    run_up = trace.origin.rows(
        trace.rows[: max(1, np.sum(trace.time_s < slowing_s - usual_delay_s))]
    )
    intake.note(
        f"The trace has a long run-up, {run_up}, which is left out: the train slows "
        f"{slowing_s - zero_s:.0f} s in. The time of the derailment is therefore fitted too; "
        "--offset states it, and --observed pins it down."
    )
    return slowing_s - usual_delay_s, True


def _final_slowing_s(trace: "Trace") -> float:
    """When the last fall in speed began: the corner of the best level-then-falling line."""
    fast = np.flatnonzero(trace.speed_mph >= 0.25 * trace.speed_mph.max())
    end_s = trace.time_s[fast[-1]]
    window = (trace.time_s >= end_s - 90) & (trace.time_s <= end_s)
    time_s, speed_mph = trace.time_s[window], trace.speed_mph[window]

    def misfit(corner_s: float) -> float:
        since_s = np.maximum(time_s - corner_s, 0)
        design = np.column_stack([np.ones(len(time_s)), since_s])
        return float(np.sum((design @ np.linalg.lstsq(design, speed_mph)[0] - speed_mph) ** 2))

    # The forces take a few seconds to build, so they begin before the corner does.
    return float(min(np.linspace(time_s[0], end_s, 181), key=misfit)) - 3.0
