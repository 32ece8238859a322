"""The one table reader, and the checks that several kinds of table share.

A `Layout` describes one kind of table, and `read_table` turns a file into a `Table` of that kind:

    grid, workbook    the cells of a delimited file, a DataFrame or a workbook
    sections          what each row is, and with `headings`, which key each column has
    columns, cells    each column as numbers, flags or text
    reader            those steps in turn
"""

# ruff: noqa: F401
from ridedown.reading.tables.checks import (
    agree,
    check_sequence,
    check_totals,
    leave_out_sums,
    note_grades_like_ratios,
)
from ridedown.reading.tables.headings import heading_words
from ridedown.reading.tables.layout import (
    GRADE_ALIASES,
    GRADE_UNITS,
    SPEED_UNITS,
    TIME_UNITS,
    Layout,
    UnknownColumn,
    refuse_unknown_slope,
    required_keys,
)
from ridedown.reading.tables.reader import read_table, table_of_columns
from ridedown.reading.tables.table import Origin, Place, Table, blank_cell
