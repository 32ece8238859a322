"""Maximum likelihood on accident records, with weak priors that keep rare causes in bounds."""

from collections import Counter
from collections.abc import Callable

from kinematics.inputs import InputError, unknown_name
from severity_models.fitted import FittedModel
from severity_models.forms import FORMS, Form
from severity_models.likelihood import Likelihood
from severity_models.newton import minimise
from severity_models.parameters import Coefficients, FittedParameters
from severity_models.records import Records

FEWEST_RECORDS = 20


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
        raise InputError(f"{len(records)} usable records are too few; a fit needs {FEWEST_RECORDS}")
    form = FORMS[model] if isinstance(model, str) else model

    def maximise(chosen: Records, use_cause: bool, start: Coefficients | None) -> Coefficients:
        likelihood = Likelihood(form, chosen, use_cause)
        return likelihood.coefficients(minimise(likelihood, likelihood.start(start), progress))

    without_cause = maximise(records, False, None)
    caused = records[records.derailments.cause != ""]
    enough_causes = len(caused) >= FEWEST_RECORDS
    years = records.year[records.year > 0]
    by_cause = Counter(caused.derailments.cause.tolist()) if enough_causes else Counter()
    return FittedModel(
        FittedParameters(
            model=form.name,
            form=form.version,
            years=(int(years.min()), int(years.max())) if len(years) else None,
            records=len(records),
            command=command,
            without_cause=without_cause,
            with_cause=maximise(caused, True, without_cause) if enough_causes else None,
            records_by_cause=dict(sorted(by_cause.items())),
        )
    )
