"""A folder of results: CSV files, figures, attachments and the report."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from kinematics.inputs import InputError
from ridedown.output.answer import Answer
from ridedown.output.columns import Units
from ridedown.output.formats import csv_text, product_text
from ridedown.output.images import drawn, images
from ridedown.output.report import report_html

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def folder_contents(
    folder: Path, answer: Answer, units: Units, command: str, figures: Mapping[str, "Figure"]
) -> dict[Path, bytes]:
    """`figures` are those drawn already, which the user may have changed since."""
    pictures = {
        figure.name: images(figures.get(figure.name) or drawn(figure.draw), "png", "svg")
        for figure in answer.figures
    }
    tables = answer.tables + answer.file_tables()
    texts = {f"{table.file}.csv": csv_text(table, units) for table in tables if table.file}
    # The byte-order mark makes Excel read accented names correctly.
    texts = {name: text if text.isascii() else f"\ufeff{text}" for name, text in texts.items()}
    for name, attachment in answer.attachments.items():
        texts[name] = attachment() if callable(attachment) else attachment
        saved = folder / name
        if answer.editable and saved.is_file() and saved.read_bytes() != texts[name].encode():
            raise InputError.of(
                "edited",
                "{path} exists and has been edited; choose another folder",
                path=str(saved),
            )
    if (product := answer.product) and product.write is None:
        texts[product.file] = product_text(product, folder / product.file)
    pngs = {name: formats["png"] for name, formats in pictures.items()}
    texts["report.html"] = report_html(answer, pngs, units, command)
    return {folder / name: text.encode(errors="replace") for name, text in texts.items()} | {
        folder / f"{name}.{kind}": image
        for name, formats in pictures.items()
        for kind, image in formats.items()
    }
