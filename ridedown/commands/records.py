"""`ridedown score` and `ridedown calibrate`: severity models against FRA records."""

import re
import shlex
from functools import partial
from pathlib import Path
from typing import Any

from kinematics.inputs import InputError, unknown_name
from ridedown.commands import assumptions
from ridedown.commands.severity import model_notes
from ridedown.output.answer import FRA_RECORDS, REPORT, Answer, Figure, Table
from ridedown.output.deliver import Request
from ridedown.output.files import check_folder, unused_path
from ridedown.output.terminal import progress_bar
from ridedown.plots import severity as plots
from ridedown.reading.fra import read_fra
from ridedown.reading.models import load_models
from severity_models import SeverityModel, scoring
from severity_models.fitted import FittedModel
from severity_models.forms import FORMS
from severity_models.records import Records, Screen

LARGE_VEHICLES = 40


def screen_of(years: str | None, max_derailed: int | None, drop_outliers: bool) -> Screen:
    span = None
    if years is not None:
        found = re.fullmatch(r"(\d{4})(?:\s*[-–:]\s*(\d{4}))?", years.strip())
        if not found or found[1] > (found[2] or found[1]):
            raise InputError(f"--years {years}: expected a year, or a span such as 2001-2014")
        span = (int(found[1]), int(found[2] or found[1]))
    return Screen(span, max_derailed, drop_outliers)


def _read(
    request: Request, files: list[str], screen: Screen, need_cause: bool
) -> tuple[Records, dict[str, int]]:
    with progress_bar("Reading", None) as advance:
        return read_fra(files, screen, request.intake, need_cause=need_cause, progress=advance)


def _about_records(
    files: list[str], screen: Screen, records: Records, skipped: dict[str, int]
) -> Answer:
    return Answer(
        "",
        "",
        data={"records": len(records), "skipped": skipped},
        tables=[
            Table(
                "Records skipped",
                {"reason": list(skipped), "records": list(skipped.values())},
                "skipped",
            )
        ],
        options={
            "files": ", ".join(files),
            "years": "-".join(map(str, screen.years or ())) or "all (default)",
            "severity cap": screen.max_derailed or "none (default)",
            "outliers": "dropped" if screen.drop_outliers else "kept (default)",
        },
        assumptions=list(assumptions.RECORDS),
        sources=[FRA_RECORDS, REPORT],
    )


def score(
    request: Request, files: list[str], names: list[str], use_cause: bool, screen: Screen, seed: int
) -> Answer:
    models = load_models(names or ["tg", "physics"], request.intake)
    records, skipped = _read(request, files, screen, use_cause)
    scores = {
        name: scoring.score(model, records, use_cause=use_cause) for name, model in models.items()
    }
    groups = {
        "by_train_type": scoring.by_train_type(records),
        "by_severity": scoring.by_severity(records.derailed),
    }
    results: dict[str, dict[str, Any]] = {}
    for name, each in scores.items():
        results[name] = {
            **each.summary(),
            f"expected_above_{LARGE_VEHICLES}": each.expected_above[LARGE_VEHICLES],
        }
    overall = Table.of_rows(
        "Scores (lower is better)",
        [{"model": name, **row} for name, row in results.items()],
        file="scores",
    )
    grouped = []
    for key, members in groups.items():
        rows = []
        for group, selected in members.items():
            about = {
                "records": int(selected.sum()),
                "observed_mean": records.derailed[selected].mean(),
            }
            for name, each in scores.items():
                results[name].setdefault(key, {})[group] = about | each.summary(selected)
                rows.append({"group": group, "model": name, **results[name][key][group]})
        grouped.append(
            Table.of_rows(key.replace("_", " ").capitalize(), rows, file=key.replace("_", "-"))
        )
    differences = _differences(scores, seed)

    answer = _about_records(files, screen, records, skipped)
    best = min(results, key=lambda name: results[name]["crps"])
    large = int((records.derailed > LARGE_VEHICLES).sum())
    answer.title = "Severity models against FRA records"
    answer.headline = (
        f"On {len(records):,} derailments, {best} has the lowest CRPS, "
        f"{results[best]['crps']:.3f}. "
        f"The observed mean is {records.derailed.mean():.2f} vehicles, and {large} were "
        f"above {LARGE_VEHICLES}."
    )
    answer.data |= {
        "use_cause": use_cause,
        "observed_mean": records.derailed.mean(),
        f"observed_above_{LARGE_VEHICLES}": large,
        "models": results,
        "differences": differences,
    }
    gaps = [
        Table.of_rows("Differences, with 95% bootstrap intervals", differences, file="differences")
    ]
    answer.tables = [overall, *(gaps if differences else []), *grouped, *answer.tables]
    answer.figures = _calibration_figures(scores, records)
    answer.options["cause"] = "given to the models" if use_cause else "withheld (default)"
    answer.warnings = _in_sample_warnings(models, records)
    answer.assumptions += [
        "The bands sort records by their outcome, so they show where a model errs and "
        "cannot rank it.",
        *model_notes(models),
    ]
    return answer


def _differences(scores: dict[str, scoring.Scores], seed: int) -> list[dict[str, Any]]:
    """Each model less the first one named."""
    (first, baseline), *others = scores.items()
    return [
        {
            "model": name,
            "minus": first,
            "measure": measure,
            "difference": gap[0],
            "interval": gap[1:],
        }
        for name, each in others
        for measure in ("log_score", "crps", "mae")
        if (gap := scoring.difference(each, baseline, measure, seed))
    ]


def _calibration_figures(scores: dict[str, scoring.Scores], records: Records) -> list[Figure]:
    return [
        Figure(
            "calibration",
            "Records in tenths by predicted mean. A calibrated model lies on the grey line.",
            partial(plots.calibration, scores, records.derailed),
        ),
        Figure(
            "tail",
            "Large derailments, expected and observed.",
            partial(plots.tail, scores, records.derailed),
        ),
    ]


def _in_sample_warnings(models: dict[str, SeverityModel], records: Records) -> list[str]:
    return [
        f"'{name}' was fitted to {years[0]}-{years[1]}, which these records overlap: its "
        "score shows "
        "the fit, not how well it predicts."
        for name, model in models.items()
        if isinstance(model, FittedModel)
        and (years := model.parameters.years)
        and ((years[0] <= records.year) & (records.year <= years[1])).any()
    ]


def calibrate(
    request: Request, files: list[str], name: str, screen: Screen, write: Path | None
) -> Answer:
    from severity_models.fitting import fit

    if name not in FORMS:
        raise unknown_name("model to refit", name, FORMS)
    path = write or (
        request.out / f"{name}.json" if request.out else unused_path(f"{name}-refit", ".json")
    )
    check_folder(path.parent)
    records, skipped = _read(request, files, screen, need_cause=False)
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
    answer = _about_records(files, screen, records, skipped)
    answer.title = f"Refit of {name}"
    answer.headline = (
        f"Fitted to {len(records):,} derailments. Give {path} wherever a model's name is accepted."
    )
    answer.data |= {
        "model": name,
        "file": str(path),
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
    answer.figures = _calibration_figures(scores, records)
    answer.deliverables = {path: parameters.model_dump_json(indent=1) + "\n"}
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
