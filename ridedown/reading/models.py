"""A severity model from its name, a file that `calibrate` wrote, or the user's own Python."""

import importlib
import os
import runpy
from collections.abc import Iterable
from pathlib import Path

from kinematics.inputs import InputError
from ridedown.arguments import Model
from ridedown.reading.errors import validated
from ridedown.reading.intake import Intake
from ridedown.reading.sources import is_file, is_name
from ridedown.reading.syntax import read_document
from severity_models import SeverityModel, get_model, model_names
from severity_models.fitted import FittedModel, FittedParameters


def load_model(name: str, intake: Intake) -> SeverityModel:
    if name in model_names():
        return get_model(name)
    if is_file(name) or name.lower().endswith(".json"):
        document = read_document(Path(name), intake)
        if document.get("model") == "energy":
            raise InputError.of(
                "release_model_for_severity",
                "{name} is a fitted release model; give it as release.model or {--release-model}",
                name=name,
            )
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
        raise InputError.of(
            "unloadable_model",
            "cannot load the severity model {name}: {problem}",
            name=name,
            problem=repr(error),
        ) from None
    return _own_model(found)


def _own_model(found: object) -> SeverityModel:
    return get_model(found() if isinstance(found, type) else found)  # type: ignore[arg-type]


def load_models(given: Iterable[Model], intake: Intake) -> dict[str, SeverityModel]:
    """A user's own object goes by its `name`, or else by its class's; twins are numbered."""
    models: dict[str, SeverityModel] = {}
    for source in given:
        if is_name(source):
            name = os.fspath(source)
            if name in models:
                continue
            model = load_model(name, intake)
        else:
            model = _own_model(source)
            if any(model is other for other in models.values()):
                continue
            stem = name = str(getattr(model, "name", "") or type(model).__name__)
            twins = 1
            while name in models or name in model_names():
                name = f"{stem} {(twins := twins + 1)}"
        models[name] = model
    return models
