"""`ridedown score`: severity and release models against FRA's accident records."""

import os
from collections.abc import Mapping, Sequence
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, get_args

from kinematics.notices import Notice, unknown_name
from kinematics.statistics import leaders
from kinematics.units import Flags, Ints
from kinematics.words import counted, joined, readable
from ridedown.arguments import File, FraFiles, Models, Years, listed
from ridedown.commands.records import (
    ASSUMPTIONS,
    RELEASE_ASSUMPTIONS,
    SOURCES,
    read_records,
    span_of,
)
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Table
from ridedown.output.columns import Column
from ridedown.output.terminal import progress_bar
from ridedown.reading.documents import read_release_fit
from ridedown.reading.intake import Intake
from ridedown.reading.models import load_models
from ridedown.reading.sources import is_file, is_name
from ridedown.views.scores import release_figure, release_table, severity_figures
from risk_chain.energy.law import ReleaseFit, shipped_fit
from risk_chain.energy.scoring import (
    FleetModel,
    ReleaseScores,
    chain_name,
    observed,
    score_releases,
)
from risk_chain.inputs.release import ReleaseModel
from severity_models import SeverityModel
from severity_models.fitted import FittedModel
from severity_models.interface import model_notes, model_title
from severity_models.records import Records, Screen
from severity_models.scoring import Scores, by_severity, by_train_type, difference, score

LARGE_VEHICLES = 40
MEAN = Column("mean", "Mean vehicles")
EXPECTED_LARGE = Column(f"expected_above_{LARGE_VEHICLES}")
RELEASE_WORDS = {
    "constant": "a fixed chance of release",
    "speed": "releases that grow with speed",
    "energy": "releases that grow with energy",
}
MEANINGS = (
    "The log score is the mean of −ln(the chance given to what happened). CRPS, the continuous "
    "ranked probability score, is the mean absolute error extended to a whole distribution. "
    "MAE and MSE are the mean absolute and squared errors of the model's mean.",
    "The bands sort records by their outcome, so they show where a model errs and cannot rank it.",
)


class NamedRelease(NamedTuple):
    """A release model, with the years of the fit that sets its level."""

    model: FleetModel
    years: tuple[int, int] | None


def answer(
    request: Request,
    files: tuple[FraFiles, ...],
    model: Models,
    release_model: File | Sequence[File],
    use_cause: bool,
    years: Years,
    max_derailed: int | None,
    drop_outliers: bool,
    seed: int,
) -> Answer:
    screen = Screen(span_of(years), max_derailed, drop_outliers)
    models = load_models(listed(model) or ["tg", "physics"], request.intake)
    releases = _load_release_models(listed(release_model), request.intake)
    read = read_records(
        request, listed(*files), screen, need_cause=use_cause, need_hazmat=bool(releases)
    )
    records = read.records
    scores = {name: score(model, records, use_cause=use_cause) for name, model in models.items()}
    fitted = _fitted_to(records, models, releases)
    in_sample = Notice.warning(
        "fitted_to_these_years",
        "Records of these years were used to fit {models}, so this scores the fit and is no test.",
        models=fitted,
    )
    titles = {name: model_title(name, model) for name, model in models.items()}
    data, tables = _severity_results(scores, records, seed)
    found = Answer(
        title="Severity models against FRA records",
        headline=_severity_headline(scores, titles, records),
        data=read.data | {"use_cause": use_cause} | data,
        tables=[*tables, read.skipped_table],
        figures=severity_figures(scores, records.derailed),
        options=read.options
        | {"cause": "given to the models" if use_cause else "withheld (default)"},
        notices=[in_sample] if fitted else [],
        assumptions=[*ASSUMPTIONS, *MEANINGS, *model_notes(models)],
        sources=list(SOURCES),
    )
    if releases:
        fleet_models = {name: release.model for name, release in releases.items()}
        with progress_bar("Scoring the chain", len(models) * len(releases)) as advance:
            release_scores = score_releases(records, models, fleet_models, use_cause, advance)
        _lead_with(release_scores, titles, found)
    return found


def _load_release_models(
    given: Sequence[File | ReleaseFit], intake: Intake
) -> dict[str, NamedRelease]:
    """By the name that the user gave."""
    models: dict[str, NamedRelease] = {}
    for source in given:
        kind = "energy"
        if isinstance(source, ReleaseFit):
            name, fit = f"refit {len(models) + 1}", source
        elif not is_name(source):
            raise unknown_name("release model", type(source).__name__, get_args(ReleaseModel))
        elif (name := os.fspath(source)).lower() in get_args(ReleaseModel):
            kind = name = name.lower()
            fit = shipped_fit()
        elif is_file(name) or name.lower().endswith(".json"):
            fit = read_release_fit(Path(name), intake)
        else:
            raise unknown_name("release model", name, get_args(ReleaseModel))
        models[name] = NamedRelease(FleetModel.of(kind, fit), fit.years)
    return models


def _fitted_to(
    records: Records, models: Mapping[str, SeverityModel], releases: Mapping[str, NamedRelease]
) -> list[str]:
    """The models that were fitted to any of these records' years."""
    years = {
        name: model.parameters.years
        for name, model in models.items()
        if isinstance(model, FittedModel)
    } | {name: release.years for name, release in releases.items()}
    return [name for name, span in years.items() if span and records.any_from(*span)]


def _severity_results(
    scores: Mapping[str, Scores], records: Records, seed: int
) -> tuple[dict[str, Any], list[Table]]:
    derailed = records.derailed
    large = int((derailed > LARGE_VEHICLES).sum())
    overall = {
        name: _summary(of_model) | {EXPECTED_LARGE: of_model.expected_above[LARGE_VEHICLES]}
        for name, of_model in scores.items()
    }
    types = _by_group(scores, derailed, by_train_type(records))
    bands = _by_group(scores, derailed, by_severity(derailed))
    differences = _differences(scores, seed)
    data = {
        "observed_mean": derailed.mean(),
        f"observed_above_{LARGE_VEHICLES}": large,
        "models": {
            name: overall[name]
            | {"by_train_type": {group: types[group][name] for group in types}}
            | {"by_severity": {group: bands[group][name] for group in bands}}
            for name in scores
        },
        "differences": differences,
    }
    tables = [
        Table.of_rows(
            "Vehicles derailed (lower scores are better)",
            [{"model": name, **row} for name, row in overall.items()],
            file="scores",
            key_columns=("model", "log_score", "crps"),
            note=f"The observed mean is {derailed.mean():.2f} vehicles, and {large} were above "
            f"{LARGE_VEHICLES}.",
        )
    ]
    if differences:
        title = "Differences, with 95% bootstrap intervals"
        tables.append(Table.of_rows(title, differences, file="differences"))
    for title, file, groups in (
        ("By train type", "by-train-type", types),
        ("By severity", "by-severity", bands),
    ):
        rows = [
            {"group": group, "model": name, **row}
            for group, by_model in groups.items()
            for name, row in by_model.items()
        ]
        tables.append(Table.of_rows(title, rows, file=file, reach="report"))
    return data, tables


def _summary(scores: Scores, members: Flags | slice = slice(None)) -> dict[str, Any]:
    summary = scores.summary(members)
    return {MEAN if key == MEAN else key: value for key, value in summary.items()}


def _by_group(
    scores: Mapping[str, Scores], derailed: Ints, groups: Mapping[str, Flags]
) -> dict[str, dict[str, dict[str, Any]]]:
    """By group, and then by model."""
    return {
        group: {
            name: {"records": int(members.sum()), "observed_mean": derailed[members].mean()}
            | _summary(of_model, members)
            for name, of_model in scores.items()
        }
        for group, members in groups.items()
    }


def _differences(scores: Mapping[str, Scores], seed: int) -> list[dict[str, Any]]:
    """Each model less the first one named."""
    (first, baseline), *others = scores.items()
    return [
        {
            "model": name,
            "minus": first,
            "measure": measure,
            "difference": gap.mean,
            "interval": (gap.low, gap.high),
        }
        for name, of_model in others
        for measure in ("log_score", "crps", "mae")
        if (gap := difference(of_model, baseline, measure, seed))
    ]


def _severity_headline(
    scores: Mapping[str, Scores], titles: Mapping[str, str], records: Records
) -> str:
    errors = {titles[name]: of_model.summary()["crps"] for name, of_model in scores.items()}
    best = leaders(errors, lowest_first=True)
    others = [f"{error:.2f} for {title}" for title, error in errors.items() if title not in best]
    error = f"an error (CRPS) of {errors[best[0]]:.2f} vehicles"
    if others:
        verdict = (
            f"came closest to the cars derailed, with {error} against {joined(others, most=3)}"
        )
    else:
        verdict = f"had {error}" if len(best) == 1 else f"came equally close, with {error}"
    return f"On {counted(len(records), 'derailment')}, {joined(best)} {verdict}."


def _lead_with(scores: ReleaseScores, titles: Mapping[str, str], found: Answer) -> None:
    """Puts the release scores ahead of the severity models', since they are what was asked for."""
    chain_rows = [
        {"model": name, "hazmat_cars": placed, **row}
        for name, chain in scores.chain.items()
        for placed, row in (("in blocks", chain.in_blocks), ("at random", chain.at_random))
    ]
    stage_rows = [{"model": name, **row} for name, row in scores.stage.items()]
    chains = {
        name: {**chain.in_blocks, "at_random": chain.at_random}
        for name, chain in scores.chain.items()
    }
    found.title = "Severity and release models against FRA records"
    found.headline = f"{_release_headline(scores, titles)} {found.headline}"
    found.data |= {
        "releases": observed(scores.stage_releasing) | {"models": scores.stage},
        "chain": observed(scores.chain_releasing) | {"models": chains},
    }
    found.tables[:0] = [
        release_table(
            "Releases from speed, train and point of derailment",
            chain_rows,
            scores.chain_releasing,
            "chain",
        ),
        release_table(
            "Releases, given the hazmat cars that derailed",
            stage_rows,
            scores.stage_releasing,
            "releases",
        ),
    ]
    expected = {name: chain.expected for name, chain in scores.chain.items()}
    found.figures.insert(0, release_figure(expected, scores.chain_releasing))
    found.assumptions += RELEASE_ASSUMPTIONS


def _release_headline(scores: ReleaseScores, titles: Mapping[str, str]) -> str:
    chains = {}
    for (severity, title), release in product(titles.items(), scores.stage):
        releases = RELEASE_WORDS.get(release, f"“{release}”")
        chains[f"{title} with {releases}"] = scores.chain[chain_name(severity, release)].in_blocks
    best = leaders({name: row["log_score"] for name, row in chains.items()}, lowest_first=True)
    expected = joined(readable(chains[name]["expected_five_or_more"], 2) for name in best)
    verdict = "scored best, and expected" if len(best) < len(chains) else "expected"
    seen = observed(scores.chain_releasing)
    return (
        f"Of {counted(seen['records'], 'derailed train')} with hazmat cars, "
        f"{seen['observed_five_or_more'] or 'none'} had five or more cars release; "
        f"{joined(best)} {verdict} {expected}."
    )
