"""A recorded curve of brake-cylinder pressure."""

import numpy as np

from kinematics.notices import Notice
from kinematics.units import KN_PER_LB, M_PER_FT, SECONDS
from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.tables import TIME_UNITS, Layout, Table, read_table

MAX_CURVE_POINTS = 100_000
# Assumed: even a very long train has half its emergency pressure within half a minute.
LATEST_HALF_PRESSURE_S = 30.0
WELL_BELOW_FULL = 0.9

# In psi, or as a fraction. Any pressure is scaled to its peak later.
_PSI_PER_KPA = (M_PER_FT / 12) ** 2 / KN_PER_LB
_PRESSURES = {
    "psi": 1.0,
    "kpa": _PSI_PER_KPA,
    "bar": 100 * _PSI_PER_KPA,
    "mpa": 1000 * _PSI_PER_KPA,
}
_PRESSURES |= {"fraction": 1.0, "percent": 0.01}
_KEYS = {"pressure": 1.0} | {f"pressure_{unit}": worth for unit, worth in _PRESSURES.items()}
_LEADS = ("brake", "cylinder", "brake cylinder", "bc")
CURVE = Layout(
    "curve",
    MAX_CURVE_POINTS,
    required=("time_s", "pressure"),
    units={"time_s": TIME_UNITS, "pressure": _KEYS},
    aliases={key: ",".join(f"{lead} {key}" for lead in _LEADS) for key in _KEYS}
    | {"time_s": "seconds,t s,elapsed s,elapsed time s"},
    fallbacks={"pressure_psi": "psi,bcp psi,bc psi,brake cylinder psi", "pressure": "fraction"},
)


def read_pressure_curve(source: TableSource, intake: Intake) -> Table:
    """Rows of seconds and pressure, in order of time. `Brakes` scales a peak above 1 to 1."""
    table = read_table(source, CURVE, intake)
    table.keep(np.argsort(table.amounts("time_s"), kind="stable"))
    time_s, pressure = table.amounts("time_s"), table.amounts("pressure")
    table.columns = {"time_s": time_s, "pressure": pressure}
    peak = float(pressure.max())
    if peak > 1:
        notice = Notice.note("peak_is_full", "the peak is taken as full brake pressure.")
        intake.tell(notice.at(table.origin))
    elif 0 < peak < WELL_BELOW_FULL:
        notice = Notice.warning(
            "low_peak",
            "the peak is well below full pressure, so the brakes give only {peak:%} of their "
            "force. If the values are megapascals, head them pressure_mpa.",
            peak=peak,
        )
        intake.tell(notice.at(table.origin))
    half = np.argmax(pressure >= peak / 2)
    if peak > 0 and not 0 <= time_s[half] <= LATEST_HALF_PRESSURE_S:
        is_late = time_s[half] > 0
        notice = Notice.warning(
            "late_pressure" if is_late else "early_pressure",
            "the pressure reaches half its peak at {time}, so the brakes act {when}. "
            "The curve's clock should read 0 when the brake pipe parts.",
            time=SECONDS(float(time_s[half])),
            when="late, or never before the train stops" if is_late else "before the pipe parts",
        )
        table.tell(notice, half, intake)
    return table
