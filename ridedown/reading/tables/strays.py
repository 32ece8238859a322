# TRANSITION
from collections.abc import Collection

from kinematics.notices import Notice
from ridedown.reading.intake import Intake
from ridedown.reading.tables import checks
from ridedown.reading.tables.layout import (  # noqa: F401
    GRADE_ALIASES,
    GRADE_UNITS,
    SPEED_UNITS,
    UnknownColumn,
    refuse_unknown_slope,
)
from ridedown.reading.tables.rows import Table, by_columns

refuse_a_slope = refuse_a_slope_in_words = refuse_unknown_slope


def refuse_if_telling(
    column: UnknownColumn, words: str, unless: Collection[str], advice: str
) -> None:
    column.refuse_if_about(words, unless, advice=Notice.note("advice", "{text}", text=advice))


def counts_the_rows(column: UnknownColumn) -> bool:
    return column.numbers_the_rows


def note_ratios(table: Table, intake: Intake) -> None:
    checks.note_grades_like_ratios(by_columns(table), intake)
