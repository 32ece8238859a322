"""`ridedown calibrate`: refit a severity model, or the energy release model, to FRA's records."""

import shlex
from pathlib import Path

from kinematics.notices import Notice, unknown_name
from ridedown.arguments import File, FraFiles, Years, listed
from ridedown.commands.records import (
    ASSUMPTIONS,
    RELEASE_ASSUMPTIONS,
    SOURCES,
    RecordsRead,
    read_records,
    span_of,
)
from ridedown.commands.request import Request
from ridedown.output.answer import Answer, Product, Table
from ridedown.output.terminal import progress_bar
from ridedown.reading.sources import name_of
from ridedown.views.scores import release_figure, release_table, severity_figures
from risk_chain.energy import fitting as release_fitting
from risk_chain.energy.hazmat import Spills, with_hazmat_derailed
from risk_chain.energy.scoring import FleetModel, given_derailed, observed, summary
from severity_models.fitting import fit
from severity_models.forms import FORMS
from severity_models.records import Records, Screen
from severity_models.scoring import score

FEW_RECORDS = 500
FEW_RELEASES = 100
IN_SAMPLE = "Scores on the records fitted: a fit, not a test"


def answer(
    request: Request,
    files: tuple[FraFiles, ...],
    model: str,
    write: File | None,
    years: Years,
    max_derailed: int | None,
    drop_outliers: bool,
) -> Answer:
    screen, known = Screen(span_of(years), max_derailed, drop_outliers), (*FORMS, "energy")
    if not isinstance(model, str) or model not in known:
        name = model if isinstance(model, str) else type(model).__name__
        raise unknown_name("model to refit", name, known)
    read = read_records(request, listed(*files), screen, need_hazmat=model == "energy")
    command = _portable_command(read, model)
    if model == "energy":
        found = _release_refit(read.records, command, write)
    else:
        found = _severity_refit(read.records, model, command, write)
    found.data = read.data | {"model": model} | found.data
    found.tables.append(read.skipped_table)
    found.options, found.sources = read.options, list(SOURCES)
    return found


def _portable_command(read: RecordsRead, model: str) -> str:
    """Without the folders, since a fitted model is handed on."""
    named, screen = (Path(name_of(file)).resolve().name for file in read.files), read.screen
    words = ["ridedown", "calibrate", *named, "--model", model]
    if screen.years:
        words += ["--years", "-".join(map(str, screen.years))]
    if screen.max_derailed:
        words += ["--max-derailed", str(screen.max_derailed)]
    if screen.drop_outliers:
        words.append("--drop-outliers")
    return shlex.join(words)


def _severity_refit(records: Records, name: str, command: str, write: File | None) -> Answer:
    with progress_bar("Fitting", None) as advance:
        model = fit(records, name, command=command, progress=advance)
    parameters = model.parameters
    fits = {"without cause": parameters.without_cause}
    scores = {"without cause": score(model, records)}
    if parameters.with_cause:
        fits["with cause"] = parameters.with_cause
        scores["with cause"] = score(model, records, use_cause=True)
    summaries = {label: of_fit.summary() for label, of_fit in scores.items()}
    coefficients = [
        {"predictor": predictor, "term": term}
        | {label: fitted.terms[predictor][term] for label, fitted in fits.items()}
        for predictor, terms in parameters.without_cause.terms.items()
        for term in terms
    ]
    loose = Notice.warning(
        "few_records",
        "With only {records} records the fit leans on its priors; test it on others.",
        records=len(records),
    )
    return Answer(
        title=f"Refit of {name}",
        headline=f"The severity model was refitted to {len(records):,} derailments. To use "
        "it, give its file wherever a model's name is accepted.",
        data={
            "years": parameters.years,
            "in_sample": {label.replace(" ", "_"): row for label, row in summaries.items()},
        },
        tables=[
            Table.of_rows(IN_SAMPLE, [{"fit": label, **row} for label, row in summaries.items()]),
            Table.of_rows("Coefficients", coefficients, file="coefficients", reach="report"),
        ],
        figures=severity_figures(scores, records.derailed),
        product=Product(model, f"{name}.json", write, f"{name}-refit", stored=parameters),
        notices=[loose] if len(records) < FEW_RECORDS else [],
        assumptions=list(ASSUMPTIONS),
    )


def _release_refit(records: Records, command: str, write: File | None) -> Answer:
    fitted = release_fitting.fit_releases(records, command)
    with progress_bar("Cross-validating", len(release_fitting.FORMS)) as advance:
        held_out = release_fitting.cross_validate(records, advance)
    spills = Spills.of(records[with_hazmat_derailed(records)])
    pmf = given_derailed(FleetModel.of("energy", fitted), spills)
    in_sample, released = summary(pmf, spills.releasing), int(spills.releasing.sum())
    title, scores = "Each form's scores on years that it was not fitted to", held_out
    notices = []
    if not held_out:
        title, scores = IN_SAMPLE, {"energy": in_sample}
        notices.append(
            Notice.warning("few_years", "The records span too few years to cross-validate the fit.")
        )
    if released < FEW_RELEASES:
        notices.append(
            Notice.warning(
                "few_releases",
                "With only {cars} cars releasing the fit is loose; test it on other records.",
                cars=released,
            )
        )
    rows = [{"model": name, **row} for name, row in scores.items()]
    coefficients = dict(fitted.law) | dict(fitted.fleet)
    return Answer(
        title="Refit of energy",
        headline=f"The release model was refitted to {fitted.records:,} derailments of hazmat "
        f"cars, in which {released:,} cars released. To use it, name its file as a shipment's "
        "release model.",
        data={
            "years": fitted.years,
            "law": fitted.law.model_dump(),
            "fleet": fitted.fleet.model_dump(),
            "releases": observed(spills.releasing),
            "in_sample": in_sample,
            "cross_validated": held_out,
        },
        tables=[
            release_table(title, rows, spills.releasing, "scores"),
            Table(
                "Coefficients",
                {"term": list(coefficients), "value": list(coefficients.values())},
                "coefficients",
            ),
        ],
        figures=[release_figure({"energy, as fitted": pmf.sum(axis=0)}, spills.releasing)],
        product=Product(fitted, "energy.json", write, "energy-refit"),
        notices=notices,
        assumptions=[*ASSUMPTIONS, *RELEASE_ASSUMPTIONS],
    )
