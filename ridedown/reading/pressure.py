"""A recorded curve of brake-cylinder pressure."""

from ridedown.arguments import TableSource
from ridedown.reading.intake import Intake
from ridedown.reading.tables.layout import Layout
from ridedown.reading.tables.rows import Table
from ridedown.reading.tables.table import read_table

MAX_CURVE_POINTS = 100_000
# Assumed: even a very long train has half its emergency pressure within half a minute.
LATEST_HALF_PRESSURE_S = 30.0
WELL_BELOW_FULL = 0.9

# A pressure in any unit is scaled to its peak later. Only megapascals could pass for fractions.
_PRESSURES = dict.fromkeys(("psi", "kpa", "bar", "fraction"), 1.0) | {"percent": 0.01, "mpa": 1000}
_KEYS = {"pressure": 1.0} | {f"pressure_{unit}": worth for unit, worth in _PRESSURES.items()}
_LEADS = ("brake", "cylinder", "brake cylinder", "bc")
_LAYOUT = Layout(
    "curve",
    MAX_CURVE_POINTS,
    required=("time_s", "pressure"),
    units={"time_s": {"time_ms": 0.001, "time_min": 60.0}, "pressure": _KEYS},
    aliases={key: ",".join(f"{lead} {key}" for lead in _LEADS) for key in _KEYS}
    | {"time_s": "seconds,t s,elapsed s,elapsed time s"},
    fallbacks={"pressure_psi": "psi,bcp psi,bc psi,brake cylinder psi", "pressure": "fraction"},
)


def read_pressure_curve(source: TableSource, intake: Intake) -> Table:
    """Rows of seconds and pressure, in order of time. `Brakes` scales a peak above 1 to 1."""
    table = read_table(source, _LAYOUT, intake)
    table.rows.sort(key=lambda row: row.values["time_s"])
    for row in table.rows:
        row.values = {key: row.values[key] for key in ("time_s", "pressure")}
    peak = max(row.values["pressure"] for row in table.rows)
    if peak > 1:
        shown = f"{peak:g} kPa" if "mpa" in table.headings["pressure"].casefold() else f"{peak:g}"
        intake.note(f"{table.origin}: the peak, {shown}, is taken as full brake pressure.")
    elif 0 < peak < WELL_BELOW_FULL:
        intake.note(
            f"{table.origin}: the peak is well below full pressure, so the brakes give only "
            f"{peak:.0%} of their force. If the values are megapascals, head them pressure_mpa."
        )
    half = next((row for row in table.rows if row.values["pressure"] >= peak / 2 > 0), None)
    if half and not 0 <= (half_s := half.values["time_s"]) <= LATEST_HALF_PRESSURE_S:
        effect = "late, or never before the train stops" if half_s > 0 else "before the pipe parts"
        intake.note(
            f"{half.place}: the pressure reaches half its peak at {half_s:g} s, so the brakes act "
            f"{effect}. The curve's clock should read 0 when the brake pipe parts."
        )
    return table
