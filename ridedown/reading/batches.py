"""A table of derailments, one uniform train a row."""

from kinematics.inputs.uniform import UniformTrain
from ridedown.arguments import TableSource
from ridedown.reading.consists import note_missing_length
from ridedown.reading.intake import Intake
from ridedown.reading.tables.layout import Layout, Stray, required_keys
from ridedown.reading.tables.rows import Table
from ridedown.reading.tables.strays import (
    GRADE_ALIASES,
    GRADE_UNITS,
    LADING_WORDS,
    SPEED_UNITS,
    note_ratios,
    refuse_if_telling,
)
from ridedown.reading.tables.table import read_table

MAX_BATCH_ROWS = 100_000


def _pass_over_the_reports_results(column: Stray) -> str | None:
    """So that the report's Table 33 is accepted as it stands."""
    results = ({"1", "d", "model", "severity"}, {"delay", "time", "to", "match", "s"})
    return "" if column.words in results else None


def _vet(column: Stray) -> None:
    for telling, quantity in (
        ("grade incline permille", "grade_percent"),
        ("locomotives locomotive locos loco", "trailing_locomotives"),
        ("blockage", "blockage_force_lb"),
        ("delay", "delay_s"),
    ):
        refuse_if_telling(column, telling, [quantity], f"Head it {quantity}")
    if "gross" not in column.given.get("weight_lb", "gross").casefold():
        refuse_if_telling(column, LADING_WORDS, (), "Give the mean car's gross weight alone")


_LAYOUT = Layout(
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
    claim=_pass_over_the_reports_results,
    vet=_vet,
)


def read_batch(source: TableSource, intake: Intake) -> Table:
    table = read_table(source, _LAYOUT, intake)
    table.note_defaults(_LAYOUT, intake)
    note_missing_length(table, intake)
    note_ratios(table, intake)
    return table
