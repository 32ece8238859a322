"""A severity model built from fitted parameters."""

from typing import Self

import numpy as np

from kinematics.batch import RideDowns
from kinematics.inputs import InputError
from kinematics.units import Floats
from severity_models.causes import cause_codes, lineage
from severity_models.derailments import Derailments
from severity_models.forms import STORED_FORMS
from severity_models.interface import ShapedModel
from severity_models.parameters import Coefficients, FittedParameters
from severity_models.ride_down import ride_downs, with_ride_down
from severity_models.shapes import Predictors, Shape
from severity_models.terms import linear, term_values


class FittedModel(ShapedModel):
    """`physics`, or any model that `fit` returned."""

    def __init__(self, parameters: FittedParameters, shape: Shape | None = None) -> None:
        form = self.form = STORED_FORMS[parameters.model, parameters.form]
        self.parameters = parameters
        self.shape = shape or form.shape
        years = "-".join(map(str, parameters.years or ())) or "unstated years"
        self.citation = f"ridedown: {form.description}, fitted to FRA Form 6180.54 records"
        self.valid_range = f"{parameters.records:,} mainline freight derailments of {years}"
        self.ignores = () if "ln_run_in_ft" in form.predictors else ("grade", "brakes", "blockage")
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
            raise InputError(f"a '{self.parameters.model}' model has no pile-up branch")
        return type(self)(self.parameters, self.form.pile_up)

    def predictors(self, derailments: Derailments) -> Predictors:
        return with_ride_down(self._linear(derailments), derailments)

    def ride_downs(self, derailments: Derailments) -> RideDowns:
        """With the fitted delay and blockage force, wherever the user gave none."""
        if "ln_run_in_ft" not in self.form.predictors:
            raise InputError(f"a '{self.parameters.model}' model has no ride-down")
        return ride_downs(self._linear(derailments), derailments)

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
        return [
            sum(share * fit.causes.get(name, {}).get(code, 0.0) for code, share in weights.items())
            if fit and weights
            else np.nan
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
