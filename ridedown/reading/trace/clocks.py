"""Times of day and dates, as event recorders and spreadsheets write them."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from kinematics.inputs import InputError, folded
from kinematics.units import Floats
from ridedown.reading.intake import Intake
from ridedown.reading.tables.headers import no_column
from ridedown.reading.tables.numerals import decimal_mark, read_number
from ridedown.reading.tables.rows import Table

HOUR_S, DAY_S = 3600.0, 86_400.0
SECONDS_IN = {"time_s": 1.0, "time_ms": 0.001, "time_min": 60.0}
_CLOCK = re.compile(
    r"(?:(?P<date>.*?\w)(?:T|,? )(?=\d))??(?P<sign>-)?(?:(?P<hours>\d+):(?=\d+:))?"
    r"(?P<minutes>\d+):(?P<seconds>[0-5]?\d(?:[.,]\d+)?)"
    r" ?(?P<half>[ap]\.?m\.?)?(?: ?(?P<zone>z|[a-z]{1,3}[tc])?"
    r"(?:(?P<ahead>[+-]\d\d?)(?::?(?P<ahead_minutes>\d\d))?)?)?",
    re.IGNORECASE,
)
_PACKED = re.compile(r"^(\d{0,2})(\d\d)(\d\d)(?=$|[.,])")
_ORDERS = ("%Y {m} %d", "{m} %d %Y", "%d {m} %Y", "{m} %d %y", "%d {m} %y", "%y {m} %d")
_DATE_FORMATS = [order.format(m=month) for month in ("%m", "%b", "%B") for order in _ORDERS]
_DATE_FORMATS += ["%Y%m%d", "%d%b%Y", "%d%b%y"]
LONGEST_STAMP = 60


class Clock(NamedTuple):
    """`period_s` is a day for hh:mm:ss, and an hour for mm:ss. `ahead_s` is the zone's offset."""

    seconds: float
    period_s: float
    date: str
    ahead_s: float = 0.0


def read_clock(text: str) -> Clock | None:
    """None if the text is not a clock time."""
    found = len(text) <= LONGEST_STAMP and _CLOCK.fullmatch(" ".join(text.split()))
    if not found:
        return None
    minutes, seconds = int(found["minutes"]), float(found["seconds"].replace(",", "."))
    if found["hours"] is None:
        # Beside a date or a half of the day, two parts are hours and minutes: too coarse.
        if found["date"] or found["half"]:
            return None
        return Clock((minutes * 60 + seconds) * (-1 if found["sign"] else 1), HOUR_S, "")
    hours = int(found["hours"])
    if minutes > 59:
        return None
    if found["half"]:
        hours = hours % 12 + 12 * (found["half"][0].lower() == "p")
    total_s = hours * HOUR_S + minutes * 60 + seconds
    ahead = found["ahead"] or ("+1" if (found["zone"] or "").lower().endswith("dt") else "+0")
    ahead_s = int(ahead) * HOUR_S + int(ahead[0] + (found["ahead_minutes"] or "0")) * 60
    return Clock(-total_s if found["sign"] else total_s, DAY_S, found["date"] or "", ahead_s)


def days_of(dates: Sequence[str]) -> Floats | None:
    """Days since the earliest date. Of day-first and month-first, the shorter span is meant."""
    # A date may come with a weekday, or with the midnight that a workbook gives it.
    extras = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|[ t]\d+:\d\d.*"
    bare = {
        date: re.sub(r"\W+", " ", re.sub(extras, "", date.lower())).strip() for date in set(dates)
    }
    readings = []
    if all(re.fullmatch(r"[0-9]{5}", date) for date in bare):
        # A spreadsheet's count of days.
        readings.append({date: int(date) for date in bare})
    for form in _DATE_FORMATS:
        with suppress(ValueError):
            readings.append(
                {date: datetime.datetime.strptime(bare[date], form).toordinal() for date in bare}
            )
    if not readings:
        return None
    day = min(readings, key=lambda days: max(days.values()) - min(days.values()))
    days = np.array([day[date] for date in dates], float)
    return days - days.min()


def _unwound(time_s: Floats, period_s: float) -> Floats:
    """The times start after the longest gap round the clock, whatever their order."""
    ordered = np.unique(time_s := time_s % period_s)
    first_s = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - period_s))]
    return np.where(time_s < first_s, time_s + period_s, time_s)


def times_s(table: Table, intake: Intake) -> tuple[Floats, float]:
    """Each row's time, and the period of the clock if it is on one."""
    key, *others = [each for each in (*SECONDS_IN, "date") if table.gives(each)] or [""]
    if not key:
        raise InputError(f"{table.origin}: {no_column('time_s', table.header)}")
    texts = [row.values.get(key, "") for row in table.rows]
    if "hhmmss" in folded(table.headings[key]):
        texts = [_PACKED.sub(lambda at: f"{at[1] or 0}:{at[2]}:{at[3]}", each) for each in texts]
    first = read_clock(texts[0])
    for other in others:
        if other != "date" or not first:
            table.leave_out(other, intake)
    mark = None if first else decimal_mark(texts)
    time_s, dates = np.empty(len(texts)), []
    for index, (row, text) in enumerate(zip(table.rows, texts, strict=True)):
        try:
            if first and (clock := read_clock(text)) and clock.period_s == first.period_s:
                # On the first row's clock, should daylight time begin or end.
                time_s[index] = clock.seconds + first.ahead_s - clock.ahead_s
                dates.append(clock.date or row.values.get("date", ""))
            elif first or ":" in text or not text:
                raise InputError("expected seconds, hh:mm:ss or mm:ss, the same throughout")
            else:
                time_s[index] = read_number(text, key, mark, "\t") * SECONDS_IN.get(key, 1.0)
        except InputError as error:
            raise InputError(
                f"{row.place}, {table.headings[key]} = '{text[:60]}': {error}"
            ) from None
    # No ride-down is over within a second, but a spreadsheet keeps a time as a number of days.
    if not first and key in ("time_s", "date") and time_s.min() > 0 and 0 < np.ptp(time_s) < 0.1:
        intake.note(f"{table.origin}: the times are read as a spreadsheet's days, not as seconds.")
        return np.round((time_s - np.floor(time_s.min())) * DAY_S, 3), DAY_S
    if not first or time_s.min() < 0 or (first.period_s == HOUR_S and time_s.max() >= HOUR_S):
        return time_s, 0.0
    return _on_the_clock(table, time_s, first.period_s, dates, intake), first.period_s


def _on_the_clock(
    table: Table, time_s: Floats, period_s: float, dates: list[str], intake: Intake
) -> Floats:
    clock_s = _unwound(time_s, period_s)
    if period_s == HOUR_S:
        if len(time_s) > 10 * len(np.unique(time_s)) and not (time_s % 1).any():
            raise InputError(f"{table.origin}: the times seem to be hh:mm; a trace needs seconds")
        intake.note(f"{table.origin}: the times are read as minutes and seconds.")
        return clock_s
    days = days_of(dates) if all(dates) else None
    if days is None and any(dates):
        intake.note(f"{table.origin}: some dates are blank or unreadable, so none was used.")
    if days is not None and days.any() and (days != clock_s // DAY_S).any():
        dated_s = days * DAY_S + time_s % DAY_S
        # A download of more than a day has no long gap; a mistyped date makes one.
        if np.diff(np.sort(dated_s)).max() < HOUR_S:
            return dated_s
        shift = days - clock_s // DAY_S
        odd = [table.rows[index].number for index in np.flatnonzero(shift != np.median(shift))]
        raise InputError(
            f"{table.origin.place(*odd)}: the dates do not agree with the times of day. "
            "Give one run of the train, with its right dates"
        )
    if clock_s.max() >= DAY_S:
        is_one_date = days is not None and not days.any()
        but = " The date does not change there, and is overruled." if is_one_date else ""
        intake.note(
            f"{table.origin}: the clock times cross midnight, and run on into the next day.{but}"
        )
    return clock_s
