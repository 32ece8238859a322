"""`ridedown calibrate --model energy`: refit the release model."""

from ridedown.arguments import File
from ridedown.commands.score.releases import ASSUMPTIONS, scores_table, tail_figure
from ridedown.output.answer import Answer, Product, Table
from ridedown.output.terminal import progress_bar
from risk_chain.energy import fitting, scoring
from risk_chain.energy.hazmat import Spills, with_hazmat_derailed
from severity_models.records import Records

FEW_RELEASES = 100


def add_refit(answer: Answer, records: Records, command: str, write: File | None) -> None:
    fit = fitting.fit_releases(records, command)
    with progress_bar("Cross-validating", len(fitting.FORMS)) as advance:
        held_out = fitting.cross_validate(records, advance)
    spills = Spills.of(records[with_hazmat_derailed(records)])
    pmf = scoring.given_derailed(scoring.FleetModel("energy", fit.law, fit.fleet), spills)
    in_sample, seen = scoring.summary(pmf, spills.releasing), scoring.observed(spills.releasing)
    answer.headline = (
        f"The energy release model was fitted to {fit.records:,} derailments of hazmat cars, in "
        f"which {seen['observed_releasing']:,} cars released. To use it, name its file as a "
        "shipment's release model."
    )
    answer.data |= {
        "years": fit.years,
        "law": fit.law.model_dump(),
        "fleet": fit.fleet.model_dump(),
        "releases": seen,
        "in_sample": in_sample,
        "cross_validated": held_out,
    }
    coefficients = dict(fit.law) | dict(fit.fleet)
    title, scores = "Each form's scores on years that it was not fitted to", held_out
    if not held_out:
        title, scores = "Scores on the records fitted: a fit, not a test", {"energy": in_sample}
        answer.warnings.append("The records span too few years to cross-validate the fit.")
    answer.tables[:0] = [
        scores_table(
            title, [{"model": name, **row} for name, row in scores.items()], seen, "scores"
        ),
        Table(
            "Coefficients",
            {"term": list(coefficients), "value": list(coefficients.values())},
            "coefficients",
        ),
    ]
    answer.figures = [tail_figure({"energy, as fitted": pmf.sum(axis=0)}, spills.releasing)]
    answer.product = Product(fit, "energy.json", write, "energy-refit")
    answer.assumptions += ASSUMPTIONS
    if seen["observed_releasing"] < FEW_RELEASES:
        answer.warnings.append("With so few releases the fit is loose; test it on other records.")
