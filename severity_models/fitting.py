"""Maximum likelihood on accident records, with weak priors that keep rare causes in bounds."""

from collections import Counter
from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.linalg import cho_factor, cho_solve

from kinematics.notices import InputError, unknown_name
from kinematics.units import Floats
from severity_models.causes import lineage
from severity_models.derailments import Derailments
from severity_models.fitted import (
    RIDE_DOWN_PREDICTORS,
    Coefficients,
    FittedModel,
    FittedParameters,
    with_ride_down,
)
from severity_models.forms import FORMS, Form, Predictor
from severity_models.records import Records
from severity_models.shapes import Predictors
from severity_models.terms import term_values

FEWEST_RECORDS = 20
# Well above the kernel's own error, which the two ride-down predictors meet.
GRADIENT_STEP = 1e-3
MAX_ROUNDS = 40
STEPS_A_ROUND = 12
HALVINGS = 20
# In units of the log-likelihood of all the records together.
TOLERANCE = 1e-3


def fit(
    records: Records,
    model: str | Form = "physics",
    *,
    command: str = "",
    progress: Callable[[int], None] = lambda iterations: None,
) -> FittedModel:
    """Fit twice, without and with the cause. A `Form` is a variation on one of `FORMS`."""
    if isinstance(model, str) and model not in FORMS:
        raise unknown_name("model to refit", model, FORMS)
    if len(records) < FEWEST_RECORDS:
        raise InputError.of(
            "too_few_records",
            "{records} usable records are too few; a fit needs {fewest}",
            records=len(records),
            fewest=FEWEST_RECORDS,
        )
    form = FORMS[model] if isinstance(model, str) else model

    def maximise(chosen: Records, use_cause: bool, start: Coefficients | None) -> Coefficients:
        likelihood = Likelihood(form, chosen, use_cause)
        return likelihood.coefficients(minimise(likelihood, likelihood.start(start), progress))

    without_cause = maximise(records, False, None)
    caused = records[records.derailments.cause != ""]
    enough_causes = len(caused) >= FEWEST_RECORDS
    by_cause = Counter(caused.derailments.cause.tolist()) if enough_causes else Counter()
    return FittedModel(
        FittedParameters(
            model=form.name,
            form=form.version,
            years=records.years,
            records=len(records),
            command=command,
            without_cause=without_cause,
            with_cause=maximise(caused, True, without_cause) if enough_causes else None,
            records_by_cause=dict(sorted(by_cause.items())),
        )
    )


class _Design:
    """One predictor as matrices: a column for each term, and for each cause group and code."""

    def __init__(self, predictor: Predictor, derailments: Derailments, use_cause: bool) -> None:
        self.predictor = predictor
        self.terms = ["constant", *predictor.terms]
        values = term_values(derailments, self.terms)
        self.by_term = np.column_stack([values[term] for term in self.terms])
        codes, which = np.unique(derailments.cause, return_inverse=True)
        lineages = [lineage(code) if use_cause else set() for code in codes.tolist()]
        self.causes = sorted(key for key in set().union(*lineages) if predictor.cause_prior(key).sd)
        belongs = [[cause in keys for cause in self.causes] for keys in lineages]
        self.by_cause = sparse.csr_array(np.array(belongs, float))[which]


class Likelihood:
    """How unlikely the records are under a form's coefficients, with its slope and curvature.

    A vector of coefficients holds every predictor's terms, then every predictor's causes.
    """

    def __init__(self, form: Form, records: Records, use_cause: bool) -> None:
        self._shape, self._derailments = form.shape, records.derailments
        self._sizes = records.derailed[None, :].astype(float)
        self._designs = {
            name: _Design(predictor, records.derailments, use_cause)
            for name, predictor in form.predictors.items()
        }
        designs = self._designs.values()
        self._matrix = sparse.hstack(
            [
                sparse.block_diag([design.by_term for design in designs]),
                sparse.block_diag([design.by_cause for design in designs]),
            ],
            format="csr",
        )
        priors = [design.predictor.prior(term) for design in designs for term in design.terms]
        priors += [
            design.predictor.cause_prior(cause) for design in designs for cause in design.causes
        ]
        self._centre, prior_sd, self.lowest, self.highest = np.transpose(priors)
        self._precision = prior_sd**-2.0
        self._last_vector: Floats | None = None

    def start(self, earlier: Coefficients | None) -> Floats:
        """The terms of an earlier fit, or else the centres of the priors."""
        terms = earlier.terms.values() if earlier else ()
        known = [value for by_term in terms for value in by_term.values()]
        return np.concatenate([known, self._centre[len(known) :]])

    def coefficients(self, vector: Floats) -> Coefficients:
        values, designs = iter(vector.tolist()), self._designs.items()
        return Coefficients(
            terms={
                name: {term: float(f"{next(values):.5g}") for term in design.terms}
                for name, design in designs
            },
            causes={
                name: {cause: round(next(values), 3) for cause in design.causes}
                for name, design in designs
                if design.causes
            },
        )

    def value(self, vector: Floats) -> float:
        """The negative logarithm of the likelihood times the priors."""
        prior = 0.5 * self._precision @ (vector - self._centre) ** 2
        return float(self._minus_log_chance(self._predictors(vector)).sum() + prior)

    def slopes(self, vector: Floats) -> Floats:
        """Of each record's negative log-likelihood, with a row for each predictor.

        Records are independent, so one nudge of a whole predictor gives every record's slope.
        """
        predictors = self._predictors(vector)

        def nudged(name: str, step: float) -> Floats:
            moved = {**predictors, name: predictors[name] + step}
            rides_again = name in RIDE_DOWN_PREDICTORS
            return self._minus_log_chance(
                with_ride_down(moved, self._derailments) if rides_again else moved
            )

        rises = [
            nudged(name, GRADIENT_STEP) - nudged(name, -GRADIENT_STEP) for name in self._designs
        ]
        return np.array(rises) / (2 * GRADIENT_STEP)

    def gradient(self, vector: Floats, slopes: Floats) -> Floats:
        return self._matrix.T @ slopes.ravel() + self._precision * (vector - self._centre)

    def curvature(self, slopes: Floats) -> Floats:
        """The outer product of the records' gradients (Berndt, Hall, Hall and Hausman)."""
        pairs = list(zip(slopes[:, :, None], self._designs.values(), strict=True))
        terms = np.hstack([slope * design.by_term for slope, design in pairs])
        causes = sparse.hstack([design.by_cause * slope for slope, design in pairs], format="csr")
        across = causes.T @ terms
        blocks = [[terms.T @ terms, across.T], [across, (causes.T @ causes).toarray()]]
        return np.block(blocks) + np.diag(self._precision)

    def _predictors(self, vector: Floats) -> Predictors:
        """The last answer is kept, since the slopes are wanted where the value was just found."""
        if vector is not self._last_vector:
            rows = (self._matrix @ vector).reshape(len(self._designs), -1)
            by_name = dict(zip(self._designs, rows, strict=True)) | self._derailments.given
            self._last_vector, self._last = vector, with_ride_down(by_name, self._derailments)
        return self._last

    def _minus_log_chance(self, predictors: Predictors) -> Floats:
        return -np.log(self._shape(predictors, self._sizes)[0] + 1e-300)


def minimise(likelihood: Likelihood, vector: Floats, progress: Callable[[int], None]) -> Floats:
    """A quasi-Newton search within bounds, which starts from the likelihood's own curvature.

    scipy's bounded searches take no starting curvature, and so need ten times as many steps. Each
    round takes the curvature afresh, and holds the coefficients that press on a bound.
    """
    value, slopes = likelihood.value(vector), likelihood.slopes(vector)
    gradient = likelihood.gradient(vector, slopes)
    for _ in range(MAX_ROUNDS):
        value_before = value
        free = np.where(gradient > 0, vector > likelihood.lowest, vector < likelihood.highest)
        factor = cho_factor(likelihood.curvature(slopes)[np.ix_(free, free)], check_finite=False)
        history: list[tuple[Floats, Floats]] = []
        for _ in range(STEPS_A_ROUND):
            step = np.zeros(len(vector))
            step[free] = -_inverse_curvature_times(gradient[free], factor, history)
            if -gradient @ step < TOLERANCE:
                break
            better = _descend(likelihood, vector, step, value)
            if better is None:
                break
            vector_before, gradient_before = vector, gradient
            vector, value = better
            slopes = likelihood.slopes(vector)
            gradient = likelihood.gradient(vector, slopes)
            progress(1)
            if ((vector == likelihood.lowest) | (vector == likelihood.highest))[free].any():
                break
            moved, change = vector - vector_before, gradient - gradient_before
            if moved @ change > 0:
                history.append((moved[free], change[free]))
        if value_before - value < TOLERANCE:
            break
    return vector


def _inverse_curvature_times(
    gradient: Floats, factor: tuple[Floats, bool], history: list[tuple[Floats, Floats]]
) -> Floats:
    """The factored curvature, corrected by how the gradient changed over each step (L-BFGS)."""
    if not history:
        return cho_solve(factor, gradient, check_finite=False)
    *earlier, (moved, change) = history
    along = moved @ gradient / (moved @ change)
    result = _inverse_curvature_times(gradient - along * change, factor, earlier)
    return result + moved * (along - change @ result / (moved @ change))


def _descend(
    likelihood: Likelihood, vector: Floats, step: Floats, value: float
) -> tuple[Floats, float] | None:
    """The first lower point along the step, which is halved until there is one, and its value."""
    for halvings in range(HALVINGS):
        trial = np.clip(vector + step / 2**halvings, likelihood.lowest, likelihood.highest)
        if (found := likelihood.value(trial)) < value:
            return trial, found
    return None
