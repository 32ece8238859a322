"""Elevations along a route, and their agreement with its grades."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from kinematics.inputs import InputError
from kinematics.inputs.validity import SPIKE_PERCENT
from kinematics.units import FT_PER_MILE
from ridedown.reading.intake import Intake
from ridedown.reading.routes.columns import are_results
from ridedown.reading.tables.rows import Row, Table, note_rows

_ENDS = ("start_elevation_ft", "end_elevation_ft")
# Elevations may be rounded to the metre, and grades to a tenth of a percent.
ROUNDING_FT, ROUNDING_PERCENT = 3.3, 0.1


def fill_elevations(points: Sequence[Row], steps_miles: Sequence[float], intake: Intake) -> None:
    """A point that only names a place or changes the speed may leave its elevation blank."""
    known = np.array(["elevation_ft" in row.values for row in points])
    if known.all() or not known.any() or any("grade_percent" in row.values for row in points):
        return
    for row in (points[0], points[-1]):
        if "elevation_ft" not in row.values:
            raise InputError(f"{row.place}: expected an elevation at this end of the route")
    miles = np.append(0.0, np.cumsum(np.abs(steps_miles)))
    given_ft = [row.values["elevation_ft"] for row in points if "elevation_ft" in row.values]
    blank = [row for row in points if "elevation_ft" not in row.values]
    for row, found_ft in zip(blank, np.interp(miles[~known], miles[known], given_ft), strict=True):
        row.values["elevation_ft"] = float(found_ft)
    note_rows(blank, "the elevation is blank, and is taken from the points either side.", intake)


def settle_elevations(table: Table, intake: Intake) -> None:
    """Leave each segment with a grade or with the elevations of its ends. A grade comes first."""
    if table.gives("elevation_ft") and not table.gives("grade_percent"):
        raise InputError(
            f"{table.origin}: '{table.headings['elevation_ft']}' gives one elevation for a whole "
            "segment, and so no slope. Give start_elevation_ft and end_elevation_ft, or a grade, "
            "or list points by their running distance"
        )
    table.leave_out("elevation_ft", intake)
    by_grades = any(row.values.get("grade_percent") for row in table.rows) and not are_results(
        table.header
    )
    surveyed, disagreeing, spikes = [], [], []
    for row in table.rows:
        start_ft, end_ft = map(row.amount, _ENDS)
        if start_ft is None or end_ft is None or not (miles := row.amount("miles")):
            continue
        surveyed.append((row, start_ft, end_ft))
        slope_percent = 100 * (end_ft - start_ft) / (miles * FT_PER_MILE)
        if by_grades and "grade_percent" in row.values:
            allowed_percent = ROUNDING_PERCENT + 100 * ROUNDING_FT / (miles * FT_PER_MILE)
            if abs(slope_percent - row.values["grade_percent"]) > allowed_percent:
                disagreeing.append(row)
            for key in _ENDS:
                row.take(key)
        else:
            if "grade_percent" in table.headings:
                row.values["grade_percent"] = 0.0
            if abs(slope_percent) > SPIKE_PERCENT + 1e-6:
                spikes.append((abs(slope_percent), row))
    steps = [
        each
        for (above, _, end_ft), (row, start_ft, _) in pairwise(surveyed)
        if abs(start_ft - end_ft) > ROUNDING_FT and row.number == above.number + 1
        for each in (above, row)
    ]
    note_rows(steps, "one segment ends at an elevation that the next does not start at.", intake)
    note_rows(
        disagreeing, "the grade does not agree with the elevations. The grade is used.", intake
    )
    if spikes:
        note_rows(
            (row for _, row in spikes),
            f"the elevations slope at more than {SPIKE_PERCENT:g}%, and at up to "
            f"{max(percent for percent, _ in spikes):.0f}%. That is most likely noise in the "
            "survey; what counts is the grade under the whole train.",
            intake,
        )
