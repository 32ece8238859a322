"""A severity model built from fitted parameters."""

from typing import Self

import numpy as np

from kinematics.inputs import InputError
from kinematics.units import Floats
from severity_models.causes import cause_codes
from severity_models.derailments import Derailments
from severity_models.forms import FORMS, Shape
from severity_models.interface import BatchModel
from severity_models.mixture import mixture, pile_up
from severity_models.parameters import Coefficients, FittedParameters
from severity_models.terms import linear, term_values


class FittedModel(BatchModel):
    """`physics`, or any model that `fit` returned."""

    def __init__(self, parameters: FittedParameters, shape: Shape | None = None) -> None:
        form = FORMS[parameters.model]
        self.parameters = parameters
        self._shape = shape or form.shape
        years = "-".join(map(str, parameters.years or ())) or "unstated years"
        self.citation = f"ridedown: {form.description}, fitted to FRA Form 6180.54 records"
        self.valid_range = f"{parameters.records:,} mainline freight derailments of {years}"
        self.ignores = () if "ln_run_in_ft" in form.predictors else ("grade", "brakes", "blockage")
        if parameters.with_cause is None:
            self.ignores += ("cause",)

    @property
    def has_pile_up(self) -> bool:
        return self._shape in (mixture, pile_up)

    def has_met(self, cause: str) -> bool:
        return any(code.startswith(cause_codes(cause)) for code in self.parameters.records_by_cause)

    def pile_up_only(self) -> Self:
        """The distribution given that the derailment does pile up."""
        if not self.has_pile_up:
            raise InputError(f"a '{self.parameters.model}' model has no pile-up branch")
        return type(self)(self.parameters, pile_up)

    def probability(self, derailments: Derailments, sizes: Floats) -> Floats:
        causes, which = np.unique(derailments.cause, return_inverse=True)
        weights = [self.code_weights(str(cause)) for cause in causes]
        predictors = _linear_predictors(self.parameters.without_cause, derailments)
        if (fit := self.parameters.with_cause) and any(weights):
            known = np.array([bool(each) for each in weights])[which]
            for name, values in _linear_predictors(fit, derailments).items():
                by_code = fit.causes.get(name, {})
                effects = [
                    sum(share * by_code.get(code, 0.0) for code, share in each.items())
                    for each in weights
                ]
                predictors[name] = np.where(
                    known, values + np.array(effects)[which], predictors[name]
                )
        return self._shape(predictors, derailments, sizes)

    def code_weights(self, cause: str) -> dict[str, float]:
        """How much of each code's and group's effect a cause takes; empty if the fit never met it.

        A name that covers several codes takes their mean, weighted by their records.
        """
        if not cause:
            return {}
        starts, seen = cause_codes(cause), self.parameters.records_by_cause
        records = {code: count for code, count in seen.items() if code.startswith(starts)}
        if not records:
            group = starts[0][:2]
            return {group: 1.0} if any(code.startswith(group) for code in seen) else {}
        weights: dict[str, float] = {}
        for code, count in records.items():
            for key in {code, code[:2]}:
                weights[key] = weights.get(key, 0.0) + count / sum(records.values())
        return weights


def _linear_predictors(fit: Coefficients, derailments: Derailments) -> dict[str, Floats]:
    values = term_values(derailments, (term for terms in fit.terms.values() for term in terms))
    return {name: linear(coefficients, values) for name, coefficients in fit.terms.items()}
