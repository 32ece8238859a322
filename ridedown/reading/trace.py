"""An event recorder's speed trace, and where on its clock the derailment falls."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kinematics.inputs import Input, Range, folded
from kinematics.notices import InputError, Notice
from kinematics.recorder import false_zeros, final_slowing_s
from kinematics.units import SECONDS, Flags, Floats, Ints
from ridedown.arguments import TableSource
from ridedown.reading.clocks import DAY_S, HOUR_S, Clock, days_of, read_clock, unwound, with_colons
from ridedown.reading.intake import Intake
from ridedown.reading.tables import (
    SPEED_UNITS,
    TIME_UNITS,
    Layout,
    Origin,
    Place,
    Table,
    UnknownColumn,
    read_table,
)
from ridedown.reading.tables.cells import NumberStyle, decimal_mark, plain_numbers, read_number
from ridedown.reading.tables.headings import HARMLESS

MAX_SAMPLES = 1_000_000
SPEED_MPH = Range(0, 200)
# Twice the longest delay that any accident of Table 33 needed.
LONGEST_CREDIBLE_DELAY_S = 40.0
_SECONDS_IN = {"time_s": 1.0} | TIME_UNITS


class _Sample(Input):
    speed_mph: float

    ranges: ClassVar[dict[str, Range]] = {"speed_mph": SPEED_MPH}


def _key_by_cells(column: UnknownColumn) -> str | None:
    """A clock or a date is known by its cells, whatever zone its heading names."""
    if "speed" in column.words and not column.words & HARMLESS:
        # "Wheel speed (mph)" will do where there is no other.
        units = [unit for unit in ("mph", "kmh", "mps") if unit in column.words]
        return f"speed_{units[0]}" if units else None
    if not (top := [cell for cell in column.cells[:5] if isinstance(cell, str)]):
        return None
    if all(map(read_clock, top)):
        return "time_s"
    return "date" if column.words & {"date", "day"} and days_of(top) is not None else None


TRACE = Layout(
    "trace",
    MAX_SAMPLES,
    _Sample,
    units={"speed_mph": SPEED_UNITS},
    texts=[*_SECONDS_IN, "date"],
    aliases={
        "time_s": "time,clock,clock time,timestamp,date time,date/time,seconds,t s,time hh mm ss,"
        "time mm ss",
        "time_min": "time minutes",
        "speed_mph": "mph",
        "speed_kmh": "kmh",
        "speed_mps": "m/s,speed ms",
    },
    fallbacks={"time_s": "elapsed s,elapsed time s,elapsed,elapsed time"},
    meanings={"time_s": lambda text: clock.seconds if (clock := read_clock(text)) else text},
    identify=_key_by_cells,
)


@dataclass(frozen=True)
class Trace:
    """In order of time, with the row that each sample came from.

    Clock times count from the last turn of the clock, which takes `period_s`; plain seconds have 0.
    """

    time_s: Floats
    speed_mph: Floats
    period_s: float
    origin: Origin
    rows: Ints

    @property
    def is_clock(self) -> bool:
        return self.period_s > 0

    def place(self, where: Flags) -> Place:
        return self.origin.place(*self.rows[where])


def read_trace(source: TableSource, intake: Intake) -> Trace:
    table = read_table(source, TRACE, intake)
    if not table.gives("speed_mph"):
        raise table.no_column(TRACE.headings.keys_of("speed_mph"))
    notice = Notice.warning("blank_speeds", "left out, as the speed is blank.")
    table.tell(notice, ~table.filled("speed_mph"), intake)
    table.keep(table.filled("speed_mph"))
    _check_speeds(table)
    time_s, period_s = _times_s(table, intake)
    if (np.diff(time_s) < 0).any():
        notice = Notice.warning("sorted", "the rows were out of order, and are sorted by time.")
        intake.tell(notice.at(table.origin))
    table.keep(np.argsort(time_s, kind="stable"))
    time_s, speed_mph = np.sort(time_s), table.amounts("speed_mph")

    if (false := false_zeros(time_s, speed_mph)).any():
        notice = Notice.warning(
            "false_zeros",
            "left out, as a false 0 at {time} into the trace. The train is moving again too soon "
            "to have stopped.",
            time=SECONDS(float(time_s[false][0] - time_s[0])),
        )
        table.tell(notice, false, intake)
    time_s, speed_mph, rows = time_s[~false], speed_mph[~false], table.numbers[~false]

    time_s, first, which, repeats = np.unique(
        time_s, return_index=True, return_inverse=True, return_counts=True
    )
    if (repeats > 1).any():
        notice = Notice.warning(
            "averaged", "a time comes more than once, so its speeds are averaged."
        )
        intake.tell(notice.at(table.origin))
    intake.record(table.origin.name, "trace", samples=len(rows), duration_s=float(np.ptp(time_s)))
    mean_mph = np.bincount(which, speed_mph) / repeats
    return Trace(time_s, mean_mph, period_s, table.origin, rows[first])


def _check_speeds(table: Table) -> None:
    """Only the slowest and the fastest can be the first out of range."""
    for key in table.columns.keys() & TRACE.headings.keys_of("speed_mph"):
        speeds = np.nan_to_num(table.columns[key])
        for index in (speeds.argmin(), speeds.argmax()):
            try:
                SPEED_MPH.check("speed_mph", float(speeds[index]), key)
            except InputError as error:
                raise error.at(table.place(index)) from None


def _times_s(table: Table, intake: Intake) -> tuple[Floats, float]:
    """Each row's time, and the period of the clock if it is on one."""
    if not (keys := [key for key in (*_SECONDS_IN, "date") if table.gives(key)]):
        raise table.no_column(["time_s"])
    key, *others = keys
    texts = [text or "" for text in table.values(key)]
    if "hhmmss" in folded(table.headings[key]):
        texts = list(map(with_colons, texts))
    first = read_clock(texts[0])
    for other in others:
        if other != "date" or not first:
            table.leave_out(other, intake)
    if first:
        return _clock_times_s(table, key, texts, first, intake)
    time_s = _numbers(table, key, texts) * _SECONDS_IN.get(key, 1.0)
    # No ride-down is over within a second, but a spreadsheet keeps a time as a number of days.
    if key not in TIME_UNITS and time_s.min() > 0 and 0 < np.ptp(time_s) < 0.1:
        template = "the times are read as a spreadsheet's days, not as seconds."
        intake.tell(Notice.warning("times_as_days", template).at(table.origin))
        return np.round((time_s - np.floor(time_s.min())) * DAY_S, 3), DAY_S
    return time_s, 0.0


def _mixed_times() -> InputError:
    return InputError.of("mixed_times", "expected seconds, hh:mm:ss or mm:ss, the same throughout")


def _numbers(table: Table, key: str, texts: list[str]) -> Floats:
    style = NumberStyle(decimal_mark(texts))
    if all(texts) and (numbers := plain_numbers(texts, style)) is not None:
        return numbers
    numbers = np.empty(len(texts))
    for index, text in enumerate(texts):
        try:
            if ":" in text or not text:
                raise _mixed_times()
            numbers[index] = read_number(text, key, style)
        except InputError as error:
            raise error.at(table.place(index).under(table.headings[key], text)) from None
    return numbers


def _clock_times_s(
    table: Table, key: str, texts: list[str], first: Clock, intake: Intake
) -> tuple[Floats, float]:
    clocks = []
    for index, text in enumerate(texts):
        if (clock := read_clock(text)) is None or clock.period_s != first.period_s:
            raise _mixed_times().at(table.place(index).under(table.headings[key], text))
        clocks.append(clock)
    # On the first row's clock, should daylight time begin or end.
    time_s = np.array([clock.seconds + first.ahead_s - clock.ahead_s for clock in clocks])
    if time_s.min() < 0 or (first.period_s == HOUR_S and time_s.max() >= HOUR_S):
        # No clock shows such a time, so they are durations.
        return time_s, 0.0
    if first.period_s == DAY_S:
        beside = table.values("date")
        dates = [clock.date or date or "" for clock, date in zip(clocks, beside, strict=True)]
        return _across_days(table, time_s, dates, intake), DAY_S
    if len(time_s) > 10 * len(np.unique(time_s)) and not (time_s % 1).any():
        template = "the times seem to be hh:mm; a trace needs seconds"
        raise InputError.of("no_seconds", template).at(table.origin)
    notice = Notice.warning("minutes_and_seconds", "the times are read as minutes and seconds.")
    intake.tell(notice.at(table.origin))
    return unwound(time_s, HOUR_S), HOUR_S


def _across_days(table: Table, time_s: Floats, dates: list[str], intake: Intake) -> Floats:
    """Times of day as seconds from the first midnight."""
    clock_s = unwound(time_s, DAY_S)
    days = days_of(dates) if all(dates) else None
    if days is None and any(dates):
        template = "some dates are blank or unreadable, so none was used."
        intake.tell(Notice.warning("dates_unused", template).at(table.origin))
    if days is not None and days.any() and (shift := days - clock_s // DAY_S).any():
        dated_s = days * DAY_S + time_s % DAY_S
        # A download of more than a day has no long gap; a mistyped date makes one.
        if np.diff(np.sort(dated_s)).max() < HOUR_S:
            return dated_s
        raise InputError.of(
            "dates_disagree",
            "the dates do not agree with the times of day. "
            "Give one run of the train, with its right dates",
        ).at(table.place(shift != np.median(shift)))
    if clock_s.max() >= DAY_S and (days is None or not days.any()):
        template = "the clock times cross midnight, and run on into the next day."
        if days is not None:
            template += " The date does not change there, and is overruled."
        kind = "crosses_midnight" if days is None else "date_overruled"
        intake.tell(Notice.warning(kind, template).at(table.origin))
    return clock_s


def derailment_time_s(
    trace: Trace,
    offset: str | float | None,
    usual_delay_s: float,
    intake: Intake,
    event: str = "derailment",
) -> tuple[float, bool]:
    """The recorder's time at the `event`, and whether that is only a first guess."""
    if offset is None:
        start_s, is_a_guess = _likely_start_s(trace, usual_delay_s, event, intake)
    else:
        start_s, is_a_guess = _time_at(trace, str(offset)), False
    if not is_a_guess and (run_up := trace.time_s < start_s).any():
        notice = Notice.note("run_up", "left out, as the run-up to the {event}.", event=event)
        intake.tell(notice.at(trace.place(run_up)))
    stopped_s = trace.time_s[(trace.time_s >= start_s) & (trace.speed_mph == 0)].min(initial=np.inf)
    if (moving := (trace.time_s > stopped_s) & (trace.speed_mph > 0)).any():
        notice = Notice.warning(
            "after_the_stop",
            "left out, as the fit ends where the train stops, in {stop.rows}. "
            "If that 0 is false, remove it.",
            stop=trace.place(trace.time_s == stopped_s),
        )
        intake.tell(notice.at(trace.place(moving)))
    return start_s, is_a_guess


def _time_at(trace: Trace, offset: str) -> float:
    """A time on the trace's clock, or seconds: from its first sample, if it is on a clock."""
    if (clock := read_clock(offset)) and trace.is_clock:
        middle_s, turn_s = trace.time_s.mean(), min(clock.period_s, trace.period_s)
        return float(middle_s + (clock.seconds - middle_s + turn_s / 2) % turn_s - turn_s / 2)
    try:
        seconds = read_number(offset, "offset_s", NumberStyle("."))
    except InputError:
        template = "{--offset:{offset}}: expected seconds, or hh:mm:ss on a clock"
        raise InputError.of("bad_offset", template, offset=offset) from None
    return seconds + (float(trace.time_s[0]) if trace.is_clock else 0.0)


def _likely_start_s(
    trace: Trace, usual_delay_s: float, event: str, intake: Intake
) -> tuple[float, bool]:
    starts_at_zero = not trace.is_clock and trace.time_s[0] <= LONGEST_CREDIBLE_DELAY_S
    zero_s = 0.0 if starts_at_zero else float(trace.time_s[0])
    slowing_s = final_slowing_s(trace.time_s, trace.speed_mph)
    if slowing_s - zero_s <= LONGEST_CREDIBLE_DELAY_S:
        if not starts_at_zero:
            template = "The trace's first sample is taken as the {event}; {--offset} moves it."
            intake.tell(Notice.warning("first_sample_is_start", template, event=event))
        return zero_s, False
    start_s = slowing_s - usual_delay_s
    notice = Notice.warning(
        "long_run_up",
        "The trace has a long run-up, {run_up.rows}, which is left out: the train slows {time:3} "
        "in. {--offset} states the time of the {event}.",
        run_up=trace.place(trace.time_s < max(start_s, trace.time_s[1:2].min(initial=np.inf))),
        time=SECONDS(round(slowing_s - zero_s)),
        event=event,
    )
    intake.tell(notice)
    return start_s, True
