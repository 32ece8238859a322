"""The file in which a fitted model is stored."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, PositiveInt, model_validator

from kinematics.inputs import InputError, unknown_name
from severity_models.forms import FORMS, STORED_FORMS
from severity_models.terms import TERMS


class _Stored(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Coefficients(_Stored):
    """For each predictor: its coefficient by term, and its effect by cause code or code group."""

    terms: dict[str, dict[str, float]]
    causes: dict[str, dict[str, float]] = {}


class FittedParameters(_Stored):
    """One fit for when the cause is unknown and, if the records had causes, one for when it is.

    `form` is the version of the form that `model` names.
    """

    format: Literal[1] = 1
    model: str
    form: PositiveInt = 1
    years: tuple[int, int] | None
    records: PositiveInt
    command: str = ""
    without_cause: Coefficients
    with_cause: Coefficients | None = None
    records_by_cause: dict[str, PositiveInt] = {}

    @model_validator(mode="after")
    def _fits_its_form(self) -> Self:
        if self.model not in FORMS:
            raise unknown_name("fitted model", self.model, FORMS)
        if (self.model, self.form) not in STORED_FORMS:
            raise InputError(f"form = {self.form}: this release has no such '{self.model}' model")
        expected = STORED_FORMS[self.model, self.form].predictors
        for fit in filter(None, (self.without_cause, self.with_cause)):
            if set(fit.terms) != set(expected) or not set(fit.causes) <= set(expected):
                raise InputError(f"a '{self.model}' model has the predictors {', '.join(expected)}")
            for coefficients in fit.terms.values():
                if "constant" not in coefficients:
                    raise InputError("every predictor needs a constant")
                for term in coefficients.keys() - TERMS.keys():
                    raise unknown_name("term", term, TERMS)
        return self
