"""`ridedown calibrate`: refit a severity model, or the energy release model, to FRA records."""

import shlex
from pathlib import Path

from kinematics.inputs import unknown_name
from ridedown.arguments import File, TableSource
from ridedown.commands.request import Request
from ridedown.commands.score.records import about_records, calibration_figures, read_records
from ridedown.output.answer import Answer, Product, Table
from ridedown.output.terminal import progress_bar
from ridedown.reading.sources import name_of
from severity_models import scoring
from severity_models.fitting import fit
from severity_models.forms import FORMS
from severity_models.records import Records, Screen

FEW_RECORDS = 500


def calibrate(
    request: Request, files: list[TableSource], name: str, screen: Screen, write: File | None
) -> Answer:
    if name not in (*FORMS, "energy"):
        raise unknown_name("model to refit", name, (*FORMS, "energy"))
    records, skipped = read_records(request, files, screen, need_hazmat=name == "energy")
    answer = about_records(files, screen, records, skipped)
    answer.title, answer.data["model"] = f"Refit of {name}", name
    command = _portable_command(files, name, screen)
    if name == "energy":
        from ridedown.commands.calibrate.energy import add_refit

        add_refit(answer, records, command, write)
    else:
        _add_severity_refit(answer, records, name, command, write)
    return answer


def _add_severity_refit(
    answer: Answer, records: Records, name: str, command: str, write: File | None
) -> None:
    with progress_bar("Fitting", None) as advance:
        model = fit(records, name, command=command, progress=advance)
    parameters = model.parameters
    fits = {"without cause": parameters.without_cause, "with cause": parameters.with_cause}
    scores = {
        label: scoring.score(model, records, use_cause=label == "with cause")
        for label in fits
        if fits[label]
    }
    coefficients = [
        {"predictor": predictor, "term": term}
        | {label: each.terms[predictor][term] for label, each in fits.items() if each}
        for predictor, terms in parameters.without_cause.terms.items()
        for term in terms
    ]
    summaries = {label.replace(" ", "_"): each.summary() for label, each in scores.items()}
    answer.headline = (
        f"The {name} severity model was fitted to {len(records):,} derailments. To use it, give "
        "its file wherever a model's name is accepted."
    )
    answer.data |= {"years": parameters.years, "in_sample": summaries}
    answer.tables[:0] = [
        Table.of_rows(
            "Scores on the records fitted: a fit, not a test",
            [{"fit": label, **each.summary()} for label, each in scores.items()],
        ),
        Table.of_rows("Coefficients", coefficients, file="coefficients", reach="report"),
    ]
    answer.figures = calibration_figures(scores, records)
    answer.product = Product(model, f"{name}.json", write, f"{name}-refit", stored=parameters)
    if len(records) < FEW_RECORDS:
        answer.warnings.append(
            "With so few records the fit leans on its priors; test it on others."
        )


def _portable_command(files: list[TableSource], name: str, screen: Screen) -> str:
    """Without the folders, since a fitted model is handed on."""
    named = (Path(name_of(file)).resolve().name for file in files)
    words = ["ridedown", "calibrate", *named, "--model", name]
    if screen.years:
        words += ["--years", "-".join(map(str, screen.years))]
    if screen.max_derailed:
        words += ["--max-derailed", str(screen.max_derailed)]
    return shlex.join(words + ["--drop-outliers"] * screen.drop_outliers)
