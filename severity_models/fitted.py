"""A fitted severity model: its stored parameters, and the ride-down inside it."""

from typing import Literal, Self

import numpy as np
from pydantic import Field, PositiveInt, model_validator

from kinematics.batch import RideDowns
from kinematics.forces import kinetic_energy
from kinematics.inputs import Input
from kinematics.notices import InputError, unknown_name
from kinematics.units import FPS_PER_MPH, GRAVITY_FPS2, Floats
from severity_models.causes import cause_codes, lineage
from severity_models.derailments import Derailments
from severity_models.forms import FORMS, STORED_FORMS
from severity_models.interface import ShapedModel
from severity_models.shapes import Predictors, Shape
from severity_models.terms import TERMS, linear, term_values

# The delay and the blockage force are fitted too. A change in these needs a new ride-down.
RIDE_DOWN_PREDICTORS = ("ln_run_in_ft", "ln_blockage_lb")


class Coefficients(Input):
    """For each predictor: its coefficient by term, and its effect by cause code or code group."""

    terms: dict[str, dict[str, float]]
    causes: dict[str, dict[str, float]] = Field(default_factory=dict)


class FittedParameters(Input):
    """The file in which a fitted model is stored.

    It has one fit for when the cause is unknown and, if the records had causes, one for when it is
    known. `form` is the version of the form that `model` names.
    """

    format: Literal[1] = 1
    model: str
    form: PositiveInt = 1
    years: tuple[int, int] | None
    records: PositiveInt
    command: str = ""
    without_cause: Coefficients
    with_cause: Coefficients | None = None
    records_by_cause: dict[str, PositiveInt] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _fits_its_form(self) -> Self:
        if self.model not in FORMS:
            raise unknown_name("fitted model", self.model, FORMS)
        if (self.model, self.form) not in STORED_FORMS:
            raise InputError.of(
                "unknown_form",
                "form = {form}: this release has no such '{model}' model",
                form=self.form,
                model=self.model,
            )
        expected = STORED_FORMS[self.model, self.form].predictors
        for fit in filter(None, (self.without_cause, self.with_cause)):
            if set(fit.terms) != set(expected) or not set(fit.causes) <= set(expected):
                raise InputError.of(
                    "wrong_predictors",
                    "a '{model}' model has the predictors {predictors:,}",
                    model=self.model,
                    predictors=list(expected),
                )
            for coefficients in fit.terms.values():
                if "constant" not in coefficients:
                    raise InputError.of("no_constant", "every predictor needs a constant")
                if unknown := sorted(coefficients.keys() - TERMS.keys()):
                    raise unknown_name("term", unknown[0], TERMS)
        return self


class FittedModel(ShapedModel):
    """`physics`, or any model that `fit` returned."""

    def __init__(
        self, parameters: FittedParameters, shape: Shape | None = None, title: str = ""
    ) -> None:
        form = self.form = STORED_FORMS[parameters.model, parameters.form]
        self.parameters, self.title = parameters, title
        self.shape = shape or form.shape
        years = "-".join(map(str, parameters.years or ())) or "unstated years"
        self.citation = f"ridedown: {form.description}, fitted to FRA Form 6180.54 records"
        self.valid_range = f"{parameters.records:,} mainline freight derailments of {years}"
        self.ignores = () if form.has_ride_down else ("grade", "brakes", "blockage")
        if parameters.with_cause is None:
            self.ignores += ("cause",)

    @property
    def has_pile_up(self) -> bool:
        return self.form.pile_up is not None

    def has_met(self, cause: str) -> bool:
        return any(code.startswith(cause_codes(cause)) for code in self.parameters.records_by_cause)

    def pile_up_only(self) -> Self:
        """The distribution of the pile-up alone, for a derailment that is known to be one."""
        if not self.has_pile_up:
            raise InputError.of(
                "no_pile_up", "a '{model}' model has no pile-up branch", model=self.form.name
            )
        return type(self)(self.parameters, self.form.pile_up, self.title and "our pile-up model")

    def predictors(self, derailments: Derailments) -> Predictors:
        return with_ride_down(self._linear(derailments), derailments)

    def ride_downs(self, derailments: Derailments) -> RideDowns:
        """With the fitted delay and blockage force, wherever the user gave none."""
        if not self.form.has_ride_down:
            raise InputError.of(
                "no_ride_down", "a '{model}' model has no ride-down", model=self.form.name
            )
        return _ride_downs(self._linear(derailments), derailments)

    def _linear(self, derailments: Derailments) -> Predictors:
        without_cause, with_cause = self.parameters.without_cause, self.parameters.with_cause
        effects = derailments.by_cause(self._cause_effects).T
        known = ~np.isnan(effects[0])
        found = {} if known.all() else _by_terms(without_cause, derailments)
        if with_cause and known.any():
            by_terms = _by_terms(with_cause, derailments)
            for name, effect in zip(self.form.predictors, effects, strict=True):
                found[name] = np.where(known, by_terms[name] + effect, found.get(name, 0.0))
        return found | derailments.given

    def _cause_effects(self, cause: str) -> list[float]:
        """On each predictor; NaN where the fit without a cause is to be used."""
        fit, weights = self.parameters.with_cause, self.code_weights(cause)
        if not fit or not weights:
            return [np.nan] * len(self.form.predictors)
        return [
            sum(share * fit.causes.get(name, {}).get(code, 0.0) for code, share in weights.items())
            for name in self.form.predictors
        ]

    def code_weights(self, cause: str) -> dict[str, float]:
        """How much of each code's and group's effect a cause takes; empty if the fit never met it.

        A name that covers several codes takes their mean, weighted by their records.
        """
        if not cause:
            return {}
        starts, seen = cause_codes(cause), self.parameters.records_by_cause
        records = {code: count for code, count in seen.items() if code.startswith(starts)}
        if not records:
            has_group = any(code.startswith(starts[0][:2]) for code in seen)
            return dict.fromkeys(sorted(lineage(starts[0])), 1.0) if has_group else {}
        weights: dict[str, float] = {}
        for code, count in records.items():
            for key in sorted(lineage(code)):
                weights[key] = weights.get(key, 0.0) + count / sum(records.values())
        return weights


def _by_terms(fit: Coefficients, derailments: Derailments) -> dict[str, Floats]:
    values = term_values(derailments, (term for terms in fit.terms.values() for term in terms))
    return {name: linear(coefficients, values) for name, coefficients in fit.terms.items()}


def _run_in_delay_s(run_in_ft: Floats, derailments: Derailments) -> Floats:
    """The time to run a set distance derailed before the train parts.

    A downgrade shortens it, unless the handling sets the train's acceleration.
    """
    speed_fps = derailments.speed_mph * FPS_PER_MPH
    gaining_fps2 = GRAVITY_FPS2 * np.maximum(-derailments.grade_percent, 0) / 100
    if (mph_per_s := derailments.trains.handling.acceleration_mph_per_s) is not None:
        gaining_fps2 = np.maximum(mph_per_s, 0) * FPS_PER_MPH
    return 2 * run_in_ft / (speed_fps + np.sqrt(speed_fps**2 + 2 * gaining_fps2 * run_in_ft))


def _ride_downs(predictors: Predictors, derailments: Derailments) -> RideDowns:
    """The fitted delay and blockage stand in only where the user gave none."""
    retarders = derailments.trains.retarders
    run_in_ft = np.exp(np.clip(predictors["ln_run_in_ft"], 0, 9))
    delay_s = _run_in_delay_s(run_in_ft, derailments)
    inputs = {}
    if retarders.delay_s is None and retarders.brakes.delay_s is None:
        inputs["brake_delay_s"] = delay_s
    if retarders.delay_s is None and retarders.blockage.delay_s is None:
        inputs["blockage_delay_s"] = delay_s
    if retarders.blockage.force_lb is None:
        inputs["blockage_force_lb"] = np.exp(np.clip(predictors["ln_blockage_lb"], 9, 16))
    return derailments.ride_downs(**inputs)


def with_ride_down(predictors: Predictors, derailments: Derailments) -> Predictors:
    """Adds `cars_past_pod` and `energy_lost`, for a form that has a ride-down."""
    if "ln_run_in_ft" not in predictors:
        return predictors
    found = _ride_downs(predictors, derailments)
    lost = _energy_lost(found.energy_ft_lb, derailments)
    return {**predictors, "cars_past_pod": found.cars_past_pod, "energy_lost": lost}


def _energy_lost(energy_ft_lb: Floats, derailments: Derailments) -> Floats:
    """The share of its starting energy that the residual train did not carry past the POD.

    The share is of the cars' part of that energy, so that it never grows with their weight.
    """
    trains, row = derailments.trains, derailments.row
    at_start_ft_lb = kinetic_energy(trains.residual_lb[row], derailments.speed_mph * FPS_PER_MPH)
    return (1 - energy_ft_lb / at_start_ft_lb) / trains.residual_car_share[row]
