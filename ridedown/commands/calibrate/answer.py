"""`ridedown calibrate`: refit a severity model to FRA records."""

import shlex
from pathlib import Path

from kinematics.inputs import unknown_name
from ridedown.commands.request import Request
from ridedown.commands.score.records import about_records, calibration_figures, read_records
from ridedown.commands.signature import File
from ridedown.output.answer import Answer, Table
from ridedown.output.terminal import progress_bar
from severity_models import scoring
from severity_models.forms import FORMS
from severity_models.records import Screen


def calibrate(
    request: Request, files: list[str], name: str, screen: Screen, write: File | None
) -> Answer:
    from severity_models.fitting import fit

    if name not in FORMS:
        raise unknown_name("model to refit", name, FORMS)
    path = request.destination(write, f"{name}.json", f"{name}-refit")
    records, skipped = read_records(request, files, screen, need_cause=False)
    with progress_bar("Fitting", None) as advance:
        model = fit(records, name, command=_portable_command(files, name, screen), progress=advance)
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
    answer = about_records(files, screen, records, skipped)
    answer.title = f"Refit of {name}"
    answer.headline = (
        f"Fitted to {len(records):,} derailments. Give {path} wherever a model's name is accepted."
    )
    answer.data |= {
        "model": name,
        "file": path and str(path),
        "years": parameters.years,
        "in_sample": summaries,
    }
    answer.tables[:0] = [
        Table.of_rows(
            "Scores on the records fitted: a fit, not a test",
            [{"fit": key, **row} for key, row in summaries.items()],
        ),
        Table.of_rows("Coefficients", coefficients, file="coefficients", reach="report"),
    ]
    answer.figures = calibration_figures(scores, records)
    answer.deliverables = {path: parameters.model_dump_json(indent=1) + "\n"} if path else {}
    if len(records) < 500:
        answer.warnings.append(
            "With so few records the fit leans on its priors; test it on others."
        )
    return answer


def _portable_command(files: list[str], name: str, screen: Screen) -> str:
    """Without the folders, since a fitted model is handed on."""
    words = [
        "ridedown",
        "calibrate",
        *(Path(file).resolve().name for file in files),
        "--model",
        name,
    ]
    if screen.years:
        words += ["--years", "-".join(map(str, screen.years))]
    if screen.max_derailed:
        words += ["--max-derailed", str(screen.max_derailed)]
    return shlex.join(words + ["--drop-outliers"] * screen.drop_outliers)
