"""Maximum likelihood on accident records, with weak priors that keep rare causes in bounds."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from kinematics.inputs import InputError, unknown_name
from kinematics.units import Floats
from severity_models.derailments import Derailments
from severity_models.fitted import FittedModel
from severity_models.forms import FORMS, Form, Predictor
from severity_models.parameters import Coefficients, FittedParameters
from severity_models.records import Records
from severity_models.terms import term_values

FEWEST_RECORDS = 20
# Well above the kernel's own error, which the two ride-down predictors meet.
GRADIENT_STEP = 1e-3


def fit(
    records: Records,
    model: str | Form = "physics",
    *,
    command: str = "",
    progress: Callable[[int], None] = lambda iterations: None,
) -> FittedModel:
    """Fit twice, without and with the cause. A `Form` is a variation on `physics`."""
    if isinstance(model, str) and model not in FORMS:
        raise unknown_name("model to refit", model, FORMS)
    if len(records) < FEWEST_RECORDS:
        raise InputError(f"{len(records)} usable records are too few; a fit needs {FEWEST_RECORDS}")
    name, form = (model, FORMS[model]) if isinstance(model, str) else ("physics", model)
    caused = records[records.derailments.cause != ""]
    enough_causes = len(caused) >= FEWEST_RECORDS
    years = records.year[records.year > 0]
    by_cause = Counter(caused.derailments.cause.tolist()) if enough_causes else Counter()
    return FittedModel(
        FittedParameters(
            model=name,
            years=(int(years.min()), int(years.max())) if len(years) else None,
            records=len(records),
            command=command,
            without_cause=_maximise(form, records, False, progress),
            with_cause=_maximise(form, caused, True, progress) if enough_causes else None,
            records_by_cause=dict(sorted(by_cause.items())),
        )
    )


class _Design:
    """One predictor as a sparse matrix, with a column for each term, cause group and cause code."""

    def __init__(self, predictor: Predictor, derailments: Derailments, use_cause: bool) -> None:
        self.terms = ["constant", *predictor.terms]
        values = term_values(derailments, self.terms)
        blocks = [sparse.csr_array(np.column_stack([values[term] for term in self.terms]))]
        self.causes: list[str] = []
        if use_cause and predictor.cause_sd:
            codes = derailments.cause.tolist()
            self.causes = sorted({*codes, *(code[:2] for code in codes)})
            column = {key: index for index, key in enumerate(self.causes)}
            cells = [
                (row, column[key]) for row, code in enumerate(codes) for key in {code, code[:2]}
            ]
            blocks.append(sparse.csr_array((np.ones(len(cells)), tuple(np.transpose(cells)))))
        self.matrix = sparse.hstack(blocks, format="csr")
        centres = [predictor.centres.get(term, 0.0) for term in self.terms]
        self.centre = np.array(centres + [0.0] * len(self.causes))
        self.prior_sd = np.repeat(
            [predictor.prior_sd, predictor.cause_sd], [len(self.terms), len(self.causes)]
        )


def _maximise(
    form: Form, records: Records, use_cause: bool, progress: Callable[[int], None]
) -> Coefficients:
    derailments, sizes = records.derailments, records.derailed[:, None].astype(float)
    designs = {
        name: _Design(each, derailments, use_cause) for name, each in form.predictors.items()
    }
    matrix = sparse.block_diag([design.matrix for design in designs.values()], format="csr")
    centre = np.concatenate([design.centre for design in designs.values()])
    precision = np.concatenate([design.prior_sd for design in designs.values()]) ** -2.0
    # Each coefficient in units of about its standard error, which the optimiser needs.
    scale = (0.2 * matrix.power(2).sum(axis=0) + precision) ** -0.5

    def surprise(predictors: Floats) -> Floats:
        by_name = dict(zip(designs, predictors, strict=True))
        return -np.log(form.shape(by_name, derailments, sizes)[:, 0] + 1e-300)

    def objective(scaled: Floats) -> tuple[float, Floats]:
        departure = scaled * scale
        predictors = (matrix @ (centre + departure)).reshape(len(designs), -1)
        # Records are independent, so one nudge of a whole predictor gives every record's slope.
        slopes = [
            (surprise(predictors + nudge) - surprise(predictors - nudge)) / (2 * GRADIENT_STEP)
            for nudge in GRADIENT_STEP * np.eye(len(designs))[:, :, None]
        ]
        gradient = matrix.T @ np.concatenate(slopes) + precision * departure
        return surprise(predictors).sum() + 0.5 * precision @ departure**2, gradient * scale

    found = minimize(
        objective,
        np.zeros(len(centre)),
        jac=True,
        method="L-BFGS-B",
        callback=lambda _: progress(1),
        options={"maxiter": 400, "maxcor": 40, "ftol": 1e-9 if len(designs) > 1 else 1e-13},
    )
    values = iter(float(f"{value:.5g}") for value in centre + found.x * scale)
    terms, causes = {}, {}
    for name, design in designs.items():
        terms[name] = {term: next(values) for term in design.terms}
        if design.causes:
            causes[name] = {cause: round(next(values), 3) for cause in design.causes}
    return Coefficients(terms=terms, causes=causes)
