"""Severity models by name. Each is built when it is first asked for."""

from collections.abc import Callable
from functools import cache, partial
from importlib.resources import files

from kinematics.inputs import published
from kinematics.notices import InputError, unknown_name
from severity_models.fitted import FittedModel, FittedParameters
from severity_models.interface import SeverityModel
from severity_models.published import OneD, PublishedTG


@cache
def _physics() -> FittedModel:
    stored = files("severity_models").joinpath("data", "physics.json").read_bytes()
    return FittedModel(FittedParameters.model_validate_json(stored), title="our ride-down model")


@cache
def _builders() -> dict[str, Callable[[], SeverityModel]]:
    variants = published("severity_models", "tg")
    return {
        **{name: partial(PublishedTG, entry) for name, entry in variants.items()},
        "1d": OneD,
        "physics": _physics,
        "physics-pile-up": lambda: _physics().pile_up_only(),
    }


def model_names() -> list[str]:
    return list(_builders())


def register(name: str, model: SeverityModel) -> None:
    """Make a model of your own available wherever a model's name is accepted."""
    if name in _builders():
        raise InputError.of(
            "name_taken", "a severity model named '{name}' is already registered", name=name
        )
    checked = get_model(model)
    _builders()[name] = lambda: checked


def get_model(model: str | SeverityModel) -> SeverityModel:
    """The model with that name, or the object itself if it is a model."""
    if isinstance(model, str):
        builder = _builders().get(model) or _builders().get(model.strip().lower())
        if builder is None:
            raise unknown_name("severity model", model, _builders())
        return builder()
    if not isinstance(model, SeverityModel):
        raise InputError.of(
            "not_a_model", "a severity model needs a method pmf(conditions, point_of_derailment)"
        )
    return model
