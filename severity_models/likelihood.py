"""How unlikely the records are under a form's coefficients, with the slope and the curvature."""

import numpy as np
from scipy import sparse

from kinematics.units import Floats
from severity_models.causes import lineage
from severity_models.derailments import Derailments
from severity_models.forms import Form, Predictor
from severity_models.parameters import Coefficients
from severity_models.records import Records
from severity_models.ride_down import RIDE_DOWN_PREDICTORS, with_ride_down
from severity_models.shapes import Predictors
from severity_models.terms import term_values

# Well above the kernel's own error, which the two ride-down predictors meet.
GRADIENT_STEP = 1e-3


class _Design:
    """One predictor as matrices: a column for each term, and for each cause group and code."""

    def __init__(self, predictor: Predictor, derailments: Derailments, use_cause: bool) -> None:
        self.predictor = predictor
        self.terms = ["constant", *predictor.terms]
        values = term_values(derailments, self.terms)
        self.by_term = np.column_stack([values[term] for term in self.terms])
        codes, which = np.unique(derailments.cause, return_inverse=True)
        lineages = [lineage(code) if use_cause else set() for code in codes.tolist()]
        self.causes = sorted(key for key in set().union(*lineages) if predictor.cause_prior(key)[1])
        belongs = [[cause in keys for cause in self.causes] for keys in lineages]
        self.by_cause = sparse.csr_array(np.array(belongs, float))[which]


class Likelihood:
    """A vector of coefficients holds every predictor's terms, then every predictor's causes."""

    def __init__(self, form: Form, records: Records, use_cause: bool) -> None:
        self._shape, self._derailments = form.shape, records.derailments
        self._sizes = records.derailed[None, :].astype(float)
        self._designs = {
            name: _Design(each, records.derailments, use_cause)
            for name, each in form.predictors.items()
        }
        designs = self._designs.values()
        self._matrix = sparse.hstack(
            [
                sparse.block_diag([each.by_term for each in designs]),
                sparse.block_diag([each.by_cause for each in designs]),
            ],
            format="csr",
        )
        priors = [each.predictor.prior(term) for each in designs for term in each.terms] + [
            each.predictor.cause_prior(cause) for each in designs for cause in each.causes
        ]
        self._centre, prior_sd, self.lowest, self.highest = np.transpose(priors)
        self._precision = prior_sd**-2.0
        self._last_vector: Floats | None = None

    def start(self, earlier: Coefficients | None) -> Floats:
        """The terms of an earlier fit, or else the centres of the priors."""
        terms = earlier.terms.values() if earlier else ()
        known = [value for each in terms for value in each.values()]
        return np.concatenate([known, self._centre[len(known) :]])

    def coefficients(self, vector: Floats) -> Coefficients:
        values, designs = iter(vector.tolist()), self._designs.items()
        return Coefficients(
            terms={
                name: {term: float(f"{next(values):.5g}") for term in each.terms}
                for name, each in designs
            },
            causes={
                name: {cause: round(next(values), 3) for cause in each.causes}
                for name, each in designs
                if each.causes
            },
        )

    def value(self, vector: Floats) -> float:
        """The negative logarithm of the likelihood times the priors."""
        prior = 0.5 * self._precision @ (vector - self._centre) ** 2
        return float(self._surprise(self._predictors(vector)).sum() + prior)

    def slopes(self, vector: Floats) -> Floats:
        """Of each record's surprise, with a row for each predictor.

        Records are independent, so one nudge of a whole predictor gives every record's slope.
        """
        predictors = self._predictors(vector)

        def nudged(name: str, step: float) -> Floats:
            moved = {**predictors, name: predictors[name] + step}
            rides_again = name in RIDE_DOWN_PREDICTORS
            return self._surprise(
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
        terms = np.hstack([slope * each.by_term for slope, each in pairs])
        causes = sparse.hstack([each.by_cause * slope for slope, each in pairs], format="csr")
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

    def _surprise(self, predictors: Predictors) -> Floats:
        return -np.log(self._shape(predictors, self._sizes)[0] + 1e-300)
