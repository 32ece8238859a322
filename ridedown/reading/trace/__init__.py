"""An event recorder's speed trace."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from kinematics.inputs import Input, InputError, Range
from kinematics.units import Flags, Floats, Ints
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.tables.columns import HARMLESS
from ridedown.reading.tables.headers import no_column
from ridedown.reading.tables.layout import Layout, Stray
from ridedown.reading.tables.origin import Origin
from ridedown.reading.tables.rows import Row, note_rows
from ridedown.reading.tables.strays import SPEED_UNITS
from ridedown.reading.tables.table import read_table
from ridedown.reading.trace.clocks import SECONDS_IN, days_of, read_clock, times_s
from ridedown.reading.trace.timing import derailment_time_s

__all__ = ["Trace", "derailment_time_s", "read_trace"]

MAX_SAMPLES = 1_000_000
SPEED_MPH = Range(0, 200)
# Assumed: no freight train gains speed faster than this from a stop.
FASTEST_START_MPH_PER_S = 0.5


class _Sample(Input):
    speed_mph: float

    ranges: ClassVar[dict[str, Range]] = {"speed_mph": SPEED_MPH}


def _claim(column: Stray) -> str | None:
    """A clock or a date is known by its cells, whatever zone its heading names."""
    if "speed" in column.words and not column.words & HARMLESS:
        # "Wheel speed (mph)" will do where there is no other.
        return next(
            (f"speed_{unit}" for unit in ("mph", "kmh", "mps") if unit in column.words), None
        )
    first = [cell for cell in column.cells[:5] if isinstance(cell, str)]
    if first and all(map(read_clock, first)):
        return "time_s"
    return (
        "date" if first and column.words & {"date", "day"} and days_of(first) is not None else None
    )


_LAYOUT = Layout(
    "trace",
    MAX_SAMPLES,
    _Sample,
    units={"speed_mph": SPEED_UNITS},
    texts=[*SECONDS_IN, "date"],
    aliases={
        "time_s": "time,clock,clock time,timestamp,date time,date/time,seconds,t s,time hh mm ss,"
        "time mm ss",
        "time_min": "time minutes",
        "speed_mph": "mph",
        "speed_kmh": "kmh",
        "speed_mps": "m/s,speed ms",
    },
    fallbacks={"time_s": "elapsed s,elapsed time s,elapsed,elapsed time"},
    claim=_claim,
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


def read_trace(source: TableSource, intake: Intake) -> Trace:
    table = read_table(source, _LAYOUT, intake)
    origin = table.origin
    if not table.gives("speed_mph"):
        wanted = _LAYOUT.columns.spellings("speed_mph")
        raise InputError(f"{origin}: {no_column(wanted, table.header)}")
    blank = [row for row in table.rows if row.amount("speed_mph") is None]
    note_rows(blank, "left out, as the speed is blank.", intake)
    table.rows = [row for row in table.rows if row.amount("speed_mph") is not None]
    speed_mph = np.array([_speed_mph(row) for row in table.rows])
    time_s, period_s = times_s(table, intake)
    if (np.diff(time_s) < 0).any():
        intake.note(f"{origin}: the rows were out of order, and have been sorted by time.")

    order = np.argsort(time_s, kind="stable")
    time_s, speed_mph = time_s[order], speed_mph[order]
    rows = np.array([row.number for row in table.rows])[order]
    if (false := _false_zeros(time_s, speed_mph)).any():
        intake.note(
            f"{origin.place(*rows[false])}: left out, as a false 0 at "
            f"{time_s[false][0] - time_s[0]:g} s into the trace. The train is moving again too "
            "soon to have stopped."
        )
    distinct_s, first, which, repeats = np.unique(time_s[~false], True, True, True)
    if (repeats > 1).any():
        intake.note(f"{origin}: speeds at a repeated time have been averaged.")
    mean_mph = np.bincount(which, speed_mph[~false]) / repeats
    intake.record(origin.name, "trace", samples=len(which), duration_s=float(np.ptp(distinct_s)))
    return Trace(distinct_s, mean_mph, period_s, origin, rows[~false][first])


def _speed_mph(row: Row) -> float:
    key = "speed_kmh" if "speed_kmh" in row.values else "speed_mph"
    if not SPEED_MPH.holds(speed_mph := row.amount("speed_mph") or 0.0):
        try:
            SPEED_MPH.check("speed_mph", row.values[key], key)
        except InputError as error:
            raise InputError(f"{row.place}: {error}") from None
    return speed_mph


def _false_zeros(time_s: Floats, speed_mph: Floats) -> Flags:
    """A sensor that drops out reads 0, and then reads a speed that no stopped train could reach."""
    false = np.zeros(len(time_s), bool)
    edges = np.flatnonzero(np.diff(speed_mph == 0, prepend=False, append=False))
    for first, after in edges.reshape(-1, 2):
        if after < len(time_s):
            reachable_mph = FASTEST_START_MPH_PER_S * (time_s[after] - time_s[after - 1])
            # Whole-mph steps make the last mph or two of a real stop flicker.
            flicker_mph = 1.0 if after - first == 1 else 2.0
            false[first:after] = speed_mph[after] > max(reachable_mph, flicker_mph)
    return false
