"""Scenario and shipment documents: TOML, JSON or a mapping, and the tables that they name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from kinematics.inputs import Input, InputError
from kinematics.inputs.scenario import TrainFile
from ridedown.arguments import Settings
from ridedown.reading.errors import validated
from ridedown.reading.intake import Intake
from ridedown.reading.links import resolve
from ridedown.reading.settings import changes_of, plain_value, split_setting
from ridedown.reading.sizes import say_back
from ridedown.reading.sources import (
    is_frame,
    is_table,
    name_of,
    path_of,
    plain,
)
from ridedown.reading.syntax import read_document

__all__ = ["build", "document_of", "plain_value", "read_document", "split_setting", "with_settings"]

Described = TypeVar("Described", bound=TrainFile)


def document_of(source: object, intake: Intake) -> tuple[dict[str, Any], Path]:
    """Our own copy of a file, a mapping or a model, and the folder that its tables are in."""
    if isinstance(source, Input):
        # Its sections stay as they are unless they are changed, so a long route is checked once.
        return {key: getattr(source, key) for key in source.model_fields_set}, Path()
    if isinstance(source, Mapping):
        return plain(source), Path()
    if is_frame(source):
        raise InputError('a DataFrame is one table; give it in a mapping, as {"train": frame, ...}')
    path = path_of(source, "a name, a path, a mapping, a Scenario or a Shipment")
    try:
        return read_document(path, intake), path.parent
    except InputError as error:
        hint = f'. Name a table in a scenario or shipment, as train = "{path.name}"'
        raise InputError(f"{error}{hint if is_table(path) else ''}") from None


def with_settings(
    model: Described, settings: Settings | None, intake: Intake, source: str = ""
) -> Described:
    """A scenario or shipment that is already loaded, with further changes: a what-if."""
    if not changes_of(settings):
        return model
    source = source or name_of(model)
    document, folder = document_of(model, intake)
    return build(type(model), document, source, folder, settings, intake, inline=False)


def build(
    model: type[Described],
    document: dict[str, Any],
    source: str,
    folder: Path,
    settings: Settings | None,
    intake: Intake,
    *,
    inline: bool = True,
) -> Described:
    """The document is changed in place, and its tables are found in `folder`.

    The size of each table is recorded, and with `inline` that of the lists in the document too.
    """
    changes = changes_of(settings)
    places = resolve(document, source, changes, folder, intake)
    built = validated(model, document, source, places)
    if any(key == "delay_s" for key, _ in changes):
        for section in ("brakes", "blockage"):
            if (own_s := getattr(built, section).delay_s) is not None:
                intake.note(
                    f"{source}: {section}.delay_s stays {own_s:g}; set it too to change it."
                )
    say_back(built, source if inline else None, places, intake)
    return built
