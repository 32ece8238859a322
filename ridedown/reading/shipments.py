"""Shipments from a file or a bundled example."""

import tomllib
from collections.abc import Sequence
from pathlib import Path

from ridedown.examples import SHIPMENT_EXAMPLES, example_files
from ridedown.reading.documents import build, read_document
from ridedown.reading.intake import Intake
from ridedown.reading.scenarios import is_file, not_found
from risk_chain import Shipment


def load_shipments(name: str, settings: Sequence[str], intake: Intake) -> list[Shipment]:
    """One for a file; a bundled example may be several. Each is given a name."""
    if is_file(name):
        documents = {name: read_document(Path(name), intake)}
    elif (files := example_files(name)) and all("[[route]]" in text for text in files.values()):
        documents = {file: tomllib.loads(text) for file, text in files.items()}
    else:
        raise not_found(name, "bundled shipment", SHIPMENT_EXAMPLES)
    shipments = []
    for source, document in documents.items():
        document.setdefault("name", Path(source).stem)
        shipments.append(build(Shipment, document, source, Path(source).parent, settings, intake))
    return shipments
