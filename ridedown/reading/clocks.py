"""Times of day and dates, as event recorders and spreadsheets write them."""

import datetime
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from kinematics.units import Floats

HOUR_S, DAY_S = 3600.0, 86_400.0
_CLOCK = re.compile(
    r"(?:(?P<date>.*?\w)(?:T|,? )(?=\d))??(?P<sign>-)?(?:(?P<hours>\d+):(?=\d+:))?"
    r"(?P<minutes>\d+):(?P<seconds>[0-5]?\d(?:[.,]\d+)?)"
    r" ?(?P<half>[ap]\.?m\.?)?(?: ?(?P<zone>z|[a-z]{1,3}[tc])?"
    r"(?:(?P<ahead>[+-]\d\d?)(?::?(?P<ahead_minutes>\d\d))?)?)?",
    re.IGNORECASE,
)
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


def with_colons(packed: str) -> str:
    """142005 as 14:20:05. A spreadsheet drops the leading zeros."""
    return re.sub(
        r"^(\d{0,2})(\d\d)(\d\d)(?=$|[.,])", lambda at: f"{at[1] or 0}:{at[2]}:{at[3]}", packed
    )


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


def unwound(time_s: Floats, period_s: float) -> Floats:
    """The times start after the longest gap round the clock, whatever their order."""
    ordered = np.unique(time_s := time_s % period_s)
    first_s = ordered[np.argmax(np.diff(ordered, prepend=ordered[-1] - period_s))]
    return np.where(time_s < first_s, time_s + period_s, time_s)
