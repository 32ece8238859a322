"""Shipments from a bundled example, a file, a mapping or a model."""

import tomllib
from pathlib import Path

from ridedown.arguments import Settings, Source
from ridedown.examples import SHIPMENT_EXAMPLES, example_files
from ridedown.reading.documents import build, document_of
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_file, is_name, name_of, not_found
from risk_chain import Shipment
from severity_models import SeverityModel


def bundled_shipments(name: str) -> dict[str, str]:
    """The text of each file of a bundled shipment; nothing for any other name."""
    return {file: text for file, text in example_files(name).items() if "\n[[route]]" in text}


def load_shipments(
    source: Source,
    settings: Settings | None,
    intake: Intake,
    severity: str | SeverityModel | None = None,
) -> list[Shipment]:
    """One for a file; a bundled example may be several. Each is given a name.

    `severity` overrides the file's own model in choosing a lowest-risk path.
    """
    name, folder = name_of(source, "shipment"), Path()
    if not is_name(source) or is_file(source):
        document, folder = document_of(source, intake)
        documents = {name: document}
    elif files := bundled_shipments(name):
        documents = {file: tomllib.loads(text) for file, text in files.items()}
    else:
        raise not_found(name, "bundled shipment", SHIPMENT_EXAMPLES)
    shipments = []
    for file, document in documents.items():
        document.setdefault("name", Path(file).stem if is_name(source) else "shipment")
        shipments.append(
            build(Shipment, document, file, folder, settings, intake, severity=severity)
        )
    return shipments
