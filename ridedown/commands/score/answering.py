"""`ridedown score`: severity models against FRA records."""

from typing import Any

from ridedown.arguments import File, Model, TableSource
from ridedown.commands.request import Request
from ridedown.commands.score.records import about_records, calibration_figures, read_records
from ridedown.commands.score.releases import add_release_scores, load_release_models
from ridedown.commands.severity.answering import model_notes
from ridedown.output.answer import Answer, Table
from ridedown.output.words import counted, joined, leaders
from ridedown.reading.models import load_models
from severity_models import scoring
from severity_models.fitted import FittedModel
from severity_models.records import Records, Screen

LARGE_VEHICLES = 40


def score(
    request: Request,
    files: list[TableSource],
    names: list[Model],
    release_names: list[File],
    use_cause: bool,
    screen: Screen,
    seed: int,
) -> Answer:
    models = load_models(names or ["tg", "physics"], request.intake)
    fits = load_release_models(release_names, request.intake)
    records, skipped = read_records(
        request, files, screen, need_cause=use_cause, need_hazmat=bool(fits)
    )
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
    large = int((records.derailed > LARGE_VEHICLES).sum())
    overall = Table.of_rows(
        "Vehicles derailed (lower scores are better)",
        [{"model": name, **row} for name, row in results.items()],
        file="scores",
        headings={
            "mean": "Mean vehicles",
            f"expected_above_{LARGE_VEHICLES}": f"Expected above {LARGE_VEHICLES}",
        },
        key_columns=("model", "log_score", "crps"),
        note=f"The observed mean is {records.derailed.mean():.2f} vehicles, and {large} were "
        f"above {LARGE_VEHICLES}.",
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

    answer = about_records(files, screen, records, skipped)
    answer.title = "Severity models against FRA records"
    answer.headline = _headline({name: each["crps"] for name, each in results.items()}, records)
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
    answer.figures = calibration_figures(scores, records)
    answer.options["cause"] = "given to the models" if use_cause else "withheld (default)"
    years = {
        name: each.parameters.years
        for name, each in models.items()
        if isinstance(each, FittedModel)
    }
    answer.warnings = _in_sample_warnings(
        years | {name: fit.years for name, (_, fit) in fits.items()}, records
    )
    answer.assumptions += [
        "The log score is the mean of −ln(the chance given to what happened). CRPS, the continuous "
        "ranked probability score, is the mean absolute error extended to a whole distribution. "
        "MAE and MSE are the mean absolute and squared errors of the predicted mean.",
        "The bands sort records by their outcome, so they show where a model errs and "
        "cannot rank it.",
        *model_notes(models),
    ]
    if fits:
        answer.title = "Severity and release models against FRA records"
        add_release_scores(answer, records, models, fits, use_cause)
    return answer


def _headline(errors: dict[str, float], records: Records) -> str:
    best = leaders(errors, lowest=True)
    start = f"On {counted(len(records), 'derailment')}, {joined(best)} predicted the cars derailed"
    error = f"an error (CRPS) of {errors[best[0]]:.2f} vehicles"
    others = [f"{value:.2f} for {name}" for name, value in errors.items() if name not in best]
    if not others:
        return f"{start} {'equally well, ' * (len(best) > 1)}with {error}."
    return f"{start} best, with {error} against {joined(others, most=3)}."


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


def _in_sample_warnings(fitted: dict[str, tuple[int, int] | None], records: Records) -> list[str]:
    return [
        f"'{name}' was fitted to {years[0]}-{years[1]}, which these records overlap: its score "
        "shows the fit, not how well it predicts."
        for name, years in fitted.items()
        if years and ((years[0] <= records.year) & (records.year <= years[1])).any()
    ]
