"""An event recorder's speed trace, and where on its clock the derailment falls."""

import re
from dataclasses import dataclass

import numpy as np

from kinematics.inputs import InputError, Range
from kinematics.units import Floats, canonical
from ridedown.commands.signature import TableSource
from ridedown.reading.columns import Columns
from ridedown.reading.intake import Intake
from ridedown.reading.numerals import decimal_mark, read_number
from ridedown.reading.sources import name_of
from ridedown.reading.table import Layout, read_table

MAX_SAMPLES = 1_000_000
DAY_S = 86_400.0
# Twice the longest delay that any accident of Table 33 needed.
LONGEST_CREDIBLE_DELAY_S = 40.0
SPEED_MPH = Range(0, 200)
_CLOCK = re.compile(
    r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}[T ]+)?"
    r"(?P<hours>\d+):(?P<minutes>[0-5]?\d):(?P<seconds>[0-5]?\d(?:[.,]\d+)?)"
    r" ?(?P<half>[ap]m)?(?: ?(?:z|utc|[+-]\d\d:?\d\d))?",
    re.IGNORECASE,
)
_LAYOUT = Layout(
    "trace",
    Columns(
        {"time_s": "time_s", "speed_mph": "speed_mph", "speed_kmh": "speed_mph"},
        dict.fromkeys(
            (
                "time",
                "clock",
                "clock time",
                "timestamp",
                "date time",
                "seconds",
                "elapsed s",
                "t s",
            ),
            "time_s",
        )
        | {"time hh mm ss": "time_s", "mph": "speed_mph", "kmh": "speed_kmh"},
    ),
    MAX_SAMPLES,
    required=("time_s", "speed_mph"),
    numbers=("speed_mph",),
    ranges={"speed_mph": SPEED_MPH},
)


@dataclass(frozen=True)
class Trace:
    """In order of time. Clock times count from the midnight before the first sample."""

    time_s: Floats
    speed_mph: Floats
    is_clock: bool


def clock_seconds(text: str) -> float | None:
    """Seconds since midnight, or None if the text is not a clock time."""
    if not (found := _CLOCK.fullmatch(" ".join(text.split()))):
        return None
    hours = int(found["hours"])
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"].lower() == "pm")
    return hours * 3600 + int(found["minutes"]) * 60 + float(found["seconds"].replace(",", "."))


def read_trace(source: TableSource, intake: Intake) -> Trace:
    path = name_of(source, "trace")
    rows = read_table(source, _LAYOUT, intake)
    is_clock = ":" in rows[0].values["time_s"]
    mark = None if is_clock else decimal_mark(row.values["time_s"] for row in rows)
    samples = []
    for row in rows:
        text = row.values.pop("time_s")
        ((key, speed),) = row.values.items()
        try:
            SPEED_MPH.check("speed_mph", speed, key)
            samples.append((_seconds(text, is_clock, mark), speed * canonical(key)[1]))
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None
    time_s, speed_mph = np.array(samples).T
    if is_clock:
        time_s = _across_midnight(path, time_s % DAY_S, intake)
    if (np.diff(time_s) < 0).any():
        intake.note(f"{path}: the rows were out of order, and have been sorted by time.")
    distinct_s, which, repeats = np.unique(time_s, return_inverse=True, return_counts=True)
    if (repeats > 1).any():
        intake.note(f"{path}: speeds at a repeated time have been averaged.")
    intake.record(path, "trace", samples=len(rows), duration_s=float(np.ptp(distinct_s)))
    return Trace(distinct_s, np.bincount(which, speed_mph) / repeats, is_clock)


def _seconds(text: str, is_clock: bool, mark: str | None) -> float:
    try:
        seconds = clock_seconds(text) if is_clock else read_number(text, "time_s", mark, "\t")
    except InputError as error:
        raise InputError(f"time_s = '{text}': {error}") from None
    if seconds is None or not np.isfinite(seconds):
        raise InputError(f"time_s = '{text}': expected seconds throughout, or hh:mm:ss throughout")
    return seconds


def _across_midnight(path: str, time_s: Floats, intake: Intake) -> Floats:
    """The trace starts after the longest gap round the clock, whatever the order of its rows."""
    ordered = np.unique(time_s)
    first_s = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - DAY_S))]
    if first_s > ordered[0]:
        intake.note(f"{path}: the clock times cross midnight, and run on into the next day.")
    return np.where(time_s < first_s, time_s + DAY_S, time_s)


def derailment_time_s(
    trace: Trace, offset: str | None, usual_delay_s: float, intake: Intake
) -> tuple[float, bool]:
    """The recorder's time at the derailment, and whether that is only a first guess."""
    if offset is not None:
        if (clock_s := clock_seconds(offset)) is not None and trace.is_clock:
            middle_s = trace.time_s.mean()
            return float(middle_s + (clock_s - middle_s + DAY_S / 2) % DAY_S - DAY_S / 2), False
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
        elif trace.time_s[0] < 0:
            intake.note("Time 0 is the derailment; the run-up before it is left out.")
        return zero_s, False
    intake.note(
        f"The trace has a long run-up: the train slows {slowing_s - zero_s:.0f} s in. The time of "
        "the derailment is therefore fitted too; --offset states it, and --observed pins it down."
    )
    return slowing_s - usual_delay_s, True


def _final_slowing_s(trace: Trace) -> float:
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
