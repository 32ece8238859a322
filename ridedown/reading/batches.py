"""A table of derailments, one uniform train a row."""

from kinematics.inputs.uniform import UniformTrain
from kinematics.notices import Notice
from ridedown.arguments import TableSource
from ridedown.reading.consists import LADING_WORDS, note_missing_length
from ridedown.reading.intake import Intake
from ridedown.reading.tables import (
    GRADE_ALIASES,
    GRADE_UNITS,
    SPEED_UNITS,
    Layout,
    Table,
    UnknownColumn,
    note_grades_like_ratios,
    read_table,
    required_keys,
)

MAX_BATCH_ROWS = 100_000


def _pass_over_the_reports_results(column: UnknownColumn) -> str | None:
    """So that the report's Table 33 is accepted as it stands."""
    results = ({"1", "d", "model", "severity"}, {"delay", "time", "to", "match", "s"})
    return "" if column.words in results else None


def _check_unknown(column: UnknownColumn) -> None:
    column.refuse_if_about("grade incline permille", unless=["grade_percent"])
    column.refuse_if_about("locomotives locomotive locos loco", unless=["trailing_locomotives"])
    column.refuse_if_about("blockage", unless=["blockage_force_lb"])
    column.refuse_if_about("delay", unless=["delay_s"])
    if "gross" not in column.given.get("weight_lb", "gross").casefold():
        advice = Notice.note("give_gross", "Give the mean car's gross weight alone")
        column.refuse_if_about(LADING_WORDS, advice=advice)


BATCH = Layout(
    "batch",
    MAX_BATCH_ROWS,
    UniformTrain,
    required_keys(UniformTrain),
    units={"grade_percent": GRADE_UNITS, "speed_mph": SPEED_UNITS},
    # Most of these are the report's own headings.
    aliases=GRADE_ALIASES
    | {
        "name": "location",
        "cars_behind_pod": "no cars behind pod,cars",
        "trailing_locomotives": "no trailing locos,trailing locos,locomotives",
        "observed": "observed severity,observed cars",
        "speed_mph": "derailment speed mph",
        "brakes": "brake system",
    },
    fallbacks={"weight_tons": "tons per car", "observed": "cars derailed"},
    identify=_pass_over_the_reports_results,
    check_unknown=_check_unknown,
)


def read_batch(source: TableSource, intake: Intake) -> Table:
    """Rows with the keys of a `UniformTrain`."""
    table = read_table(source, BATCH, intake)
    table.note_defaults(BATCH, intake)
    note_missing_length(table, intake)
    note_grades_like_ratios(table, intake)
    return table
