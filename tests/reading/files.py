"""Small files for the reader's tests, and what the loaders make of them."""

import io
from pathlib import Path

import openpyxl
import pytest

from kinematics.inputs import InputError
from ridedown.reading.intake import Intake
from ridedown.reading.load import load_any
from ridedown.reading.tables import Place
from tests.conftest import by_kind

TRAIN = [{"count": 20, "kind": "tank", "weight_tons": 131}]


def saved(content, name="table.csv"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def workbook(rows, formats=None, hidden=(), merged=()):
    """The rows on a second sheet, behind one of notes."""
    book, packed = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["About this file"])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    for number in hidden:
        sheet.row_dimensions[number].hidden = True
    for cells in merged:
        sheet.merge_cells(cells)
    book.save(packed)
    return packed.getvalue()


def read_into(document, key, table, name="table.csv"):
    """The model with the table at `key`, and the notices by kind."""
    intake = Intake()
    source = saved(table, name) if isinstance(table, str | bytes) else table
    return load_any(document, {key: source}, intake), by_kind(intake.notices)


def route_of(table, name="table.csv"):
    shipment, notices = read_into({"train": TRAIN}, "route", table, name)
    return shipment.route, notices


def train_of(table):
    scenario, notices = read_into({"speed_mph": 30}, "train", table)
    return scenario.train, notices


def refused(read, *arguments):
    """The notice of the error."""
    with pytest.raises(InputError) as error:
        read(*arguments)
    return error.value.notice


def rows_of(notice):
    """The numbers of the rows that it is said of."""
    return [n for place in notice.places if isinstance(place, Place) for n in place.numbers]


def said(notices):
    """Each kind of notice, with its rows."""
    return {kind: rows_of(notice) for kind, notice in notices.items()}
