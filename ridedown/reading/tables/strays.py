"""Columns with unknown headings that could change the answer: they are understood, or refused."""

import re
from collections.abc import Collection

from kinematics.inputs import InputError, folded
from kinematics.units import FT_PER_MILE
from ridedown.reading.intake import Intake
from ridedown.reading.tables.columns import HARMLESS, squashed, words
from ridedown.reading.tables.layout import Stray
from ridedown.reading.tables.rows import Table

# The other spellings of a grade and of a speed, which several kinds of table share.
GRADE_UNITS = {"grade_permille": 0.1, "grade_ftpermile": 100 / FT_PER_MILE, "grade_ratio": 100.0}
GRADE_ALIASES = {
    "grade_percent": "percent grade,incline percent",
    "grade_ratio": "grade fraction,grade decimal",
    "grade_ftpermile": "ft per mile,rise ft per mile",
}
SPEED_UNITS = {"speed_mps": 3600 / 1609.344, "speed_fps": 3600 / FT_PER_MILE}
# Hardly any main line is steeper than 3.5%.
STEEPEST_RATIO = 0.035
SLOPE_WORDS = "grade incline inclination rise fall climb descent elevation alt permille"
LADING_WORDS = "lading payload cargo net load contents"

_NUMBERING = set("no order line item row index idx car vehicle segment stop point".split())  # noqa: SIM905
_WITHIN = {"train", "consist", "route", "from", "head", "front", "end", "of"}
SEQUENCE_WORDS = {"seq", "sequence", "position", "pos", "posn"}


def refuse_if_telling(column: Stray, telling: str, unless: Collection[str], advice: str) -> None:
    """Refuse numbers under a `telling` word, `unless` a quantity of those is given."""
    tells = column.words & set(telling.split()) and not column.words & HARMLESS
    if tells and column.given.keys().isdisjoint(unless) and column.has_numbers:
        raise not_understood(column, advice)


def not_understood(column: Stray, advice: str) -> InputError:
    return InputError(
        f"the column '{column.heading}' could change the answer, but is not understood. "
        f"{advice}, or remove it"
    )


def refuse_a_slope(column: Stray) -> None:
    advice = "Head it grade_percent, grade_permille, elevation_ft or elevation_m"
    given = ("grade_percent", "elevation_ft", "start_elevation_ft")
    refuse_if_telling(column, SLOPE_WORDS, given, advice)


def counts_the_rows(column: Stray) -> bool:
    """Whether a column such as "No." or "Order" numbers the rows, from 0 or 1 and once each."""
    found = [re.fullmatch(r"([0-9]{1,7})(\.0*)?", text) for text in column.texts]
    if not all(found):
        return False
    numbers = {int(each[1]) for each in found if each}
    if column.words & SEQUENCE_WORDS and column.words <= SEQUENCE_WORDS | _NUMBERING | _WITHIN:
        return bool(numbers)
    is_numbering = column.words <= _NUMBERING or squashed(column.heading).endswith("order")
    once_each = len(numbers) == len(column.cells) > 1
    return is_numbering and once_each and min(numbers) <= 1 and max(numbers) <= 1000 + len(numbers)


def note_ratios(table: Table, intake: Intake) -> None:
    """A grade of 1.2% that was written as 0.012 would pass for level track."""
    steepest = max(abs(row.values.get("grade_percent", 0.0)) for row in table.rows)
    if 0 < steepest <= STEEPEST_RATIO and "percent" in words(table.headings["grade_percent"]):
        intake.note(
            f"{table.origin}: the grades look like ratios, not percent. The steepest, "
            f"{steepest:g}, is read as {steepest:g}%, which is nearly level. "
            f"If {100 * steepest:g}% is meant, head the column grade_ratio."
        )


def refuse_a_slope_in_words(column: Stray) -> None:
    """Grades with no sign, beside a column of "up" and "down", would all be read as uphill."""
    downhill = {"down", "downhill", "downgrade", "descending", "desc", "falling"}
    if "grade_percent" in column.given and downhill & set(map(folded, column.texts)):
        raise not_understood(column, "Put it into the grades, as a minus sign for downhill")
