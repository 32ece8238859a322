"""`ridedown score`: severity models against FRA records."""

from typing import Any

from ridedown.commands.request import Request
from ridedown.commands.score.records import about_records, calibration_figures, read_records
from ridedown.commands.severity.answer import model_notes
from ridedown.output.answer import Answer, Table
from ridedown.reading.models import load_models
from severity_models import SeverityModel, scoring
from severity_models.fitted import FittedModel
from severity_models.records import Records, Screen

LARGE_VEHICLES = 40


def score(
    request: Request, files: list[str], names: list[str], use_cause: bool, screen: Screen, seed: int
) -> Answer:
    models = load_models(names or ["tg", "physics"], request.intake)
    records, skipped = read_records(request, files, screen, use_cause)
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

    answer = about_records(files, screen, records, skipped)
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
    answer.figures = calibration_figures(scores, records)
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
