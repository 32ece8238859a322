"""A severity model from its name, a file that `calibrate` wrote, or the user's own Python."""

import importlib
import runpy
from pathlib import Path

from kinematics.inputs import InputError
from ridedown.reading.documents import read_document
from ridedown.reading.errors import validated
from ridedown.reading.intake import Intake
from ridedown.reading.scenarios import is_file
from severity_models import SeverityModel, get_model, model_names
from severity_models.fitted import FittedModel
from severity_models.parameters import FittedParameters


def load_model(name: str, intake: Intake) -> SeverityModel:
    if name in model_names():
        return get_model(name)
    if is_file(name) or name.lower().endswith(".json"):
        document = read_document(Path(name), intake)
        return FittedModel(validated(FittedParameters, document, f"{name} (a fitted model)"))
    source, colon, attribute = name.rpartition(":")
    if not (colon and source and attribute.isidentifier()):
        return get_model(name)
    try:
        if source.endswith(".py"):
            intake.paths.append(Path(source))
            found = runpy.run_path(source)[attribute]
        else:
            found = getattr(importlib.import_module(source), attribute)
    except (OSError, ImportError, KeyError, AttributeError, SyntaxError) as error:
        raise InputError(f"cannot load the severity model {name}: {error!r}") from None
    return get_model(found() if isinstance(found, type) else found)


def load_models(names: list[str], intake: Intake) -> dict[str, SeverityModel]:
    return {name: load_model(name, intake) for name in dict.fromkeys(names)}
