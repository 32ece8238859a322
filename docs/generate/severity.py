"""The severity scores, from FRA's records of 2001-2018."""

from dataclasses import replace

import numpy as np

from docs.generate.blocks import markdown
from kinematics import Scenario
from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from severity_models import Conditions, SeverityModel, get_model
from severity_models.fitted import FittedModel
from severity_models.fitting import fit
from severity_models.forms import FORMS, STORED_FORMS, Form, Predictor
from severity_models.records import Records, Screen
from severity_models.scoring import Scores, by_severity, by_train_type, difference, score
from validation_cases.accident_tables import load_table

LAST_FITTED_YEAR = 2014
FOLDS = 5


def _physics_with(**changes: Predictor) -> Form:
    return replace(FORMS["physics"], predictors={**FORMS["physics"].predictors, **changes})


def _fixed(value: float) -> Predictor:
    return Predictor((), {"constant": value}, prior_sd=1e-6)


FIRST_FORM = "`physics`, form 1"
CANDIDATES = {
    "`physics`": FORMS["physics"],
    "… with no bounds on its coefficients": _physics_with(
        **{name: replace(each, bounds={}) for name, each in FORMS["physics"].predictors.items()}
    ),
    "… with the blockage force fixed at 450,000 lb": _physics_with(
        ln_blockage_lb=_fixed(np.log(450e3))
    ),
    "… with no strings of any length": _physics_with(any_length=_fixed(-30)),
    FIRST_FORM: STORED_FORMS["physics", 1],
    "`regression`": FORMS["regression"],
    "`tg-wide`": FORMS["tg-wide"],
    "`tg`, refitted": FORMS["tg"],
}
RIVALS = ("`tg`, refitted", "`tg-wide`", "`regression`", FIRST_FORM)


def record_blocks(folder: str) -> dict[str, str]:
    records = read_fra([folder], Screen(), Intake())[0]
    earlier = records[records.year <= LAST_FITTED_YEAR]
    models = {name: fit(earlier, CANDIDATES[name]) for name in (*RIVALS, "`physics`")}
    return {
        **_later_years(models, records[records.year > LAST_FITTED_YEAR]),
        "table-33": _table_33(models),
        "shipped": _shipped(records),
        "forms": _cross_validation(records),
    }


def _gap(ours: Scores, theirs: Scores, measure: str) -> str:
    return "{:+.3f} ({:+.3f} to {:+.3f})".format(*difference(ours, theirs, measure) or ())


def _later_years(models: dict[str, FittedModel], later: Records) -> dict[str, str]:
    published = score(get_model("tg"), later)
    scores = {("`tg`, published", False): published, ("`1d`", False): score(get_model("1d"), later)}
    for use_cause in (False, True):
        for name, model in models.items():
            scores[name, use_cause] = score(model, later, use_cause=use_cause)
    rows, gaps = [], []
    for (name, use_cause), each in scores.items():
        summary, cause = each.summary(), "yes" if use_cause else "no"
        change = summary["crps"] / published.summary()["crps"] - 1
        measures = [
            f"{summary[key]:.3f}".replace("inf", "∞") for key in ("log_score", "crps", "mae")
        ]
        rows.append([name, cause, *measures, f"{change:+.1%}"])
        if name in RIVALS:
            ours = scores["`physics`", use_cause]
            share = ours.summary()["crps"] / summary["crps"] - 1
            differences = [_gap(ours, each, key) for key in ("log_score", "crps", "mae")]
            gaps.append([name, cause, *differences, f"{share:+.1%}"])
    groups = by_train_type(later) | by_severity(later.derailed)
    pair = scores["`tg`, refitted", False], scores["`physics`", False]
    by_group = [
        [name, members.sum(), *(f"{each.summary(members)['crps']:.2f}" for each in pair)]
        for name, members in groups.items()
    ]
    columns = ["Cause known", "Log score", "CRPS", "MAE"]
    return {
        "later-years": markdown(["Model", *columns, "CRPS against published"], rows),
        "differences": markdown(["`physics` minus", *columns, "Change in CRPS"], gaps),
        "groups": markdown(["Group", "Records", "CRPS: `tg`, refitted", "`physics`"], by_group),
    }


def _table_33(models: dict[str, FittedModel]) -> str:
    rows = [row for row in load_table("table-33") if row.scenario.consist.loaded[0]]

    def scored(model: SeverityModel, changes: dict[str, float] | None = None) -> list[str]:
        found = []
        for row in rows:
            scenario = Scenario(**row.scenario.model_dump(exclude={"blockage"})).replace(
                changes or {}
            )
            pmf = np.asarray(model.pmf(Conditions.of(scenario, train_type="loaded-unit"), 1))
            sizes = np.arange(1, len(pmf) + 1)
            crps = np.sum((pmf.cumsum() - (sizes >= row.observed)) ** 2)
            error = pmf @ sizes - row.observed
            found.append([-np.log(pmf[row.observed - 1]), crps, abs(error), error])
        return [f"{value:.2f}" for value in np.mean(found, axis=0)]

    physics = models["`physics`"].pile_up_only()
    withheld = {"grade_percent": 0.0, "train.length_ft": 59.0}
    return markdown(
        [f"On {len(rows)} loaded trains", "Log score", "CRPS", "MAE", "Mean error"],
        [
            ["`tg`, published", *scored(get_model("tg"))],
            ["`regression`, given a pile-up", *scored(models["`regression`"].pile_up_only())],
            ["`physics`, given a pile-up", *scored(physics)],
            ["… without the grades and car lengths", *scored(physics, withheld)],
            ["`physics-pile-up`, as shipped", *scored(get_model("physics-pile-up"))],
        ],
    )


def _shipped(records: Records) -> str:
    groups = {"all": np.ones(len(records), bool)} | by_train_type(records)
    means = [f"{records.derailed[members].mean():.2f}" for members in groups.values()]
    rows = [["Observed", "", "", *means, *((records.derailed > size).sum() for size in (40, 80))]]
    for name, use_cause in (("tg", False), ("physics", False), ("physics", True)):
        each = score(get_model(name), records, use_cause=use_cause)
        rows.append(
            [
                f"`{name}`{' with cause' * use_cause}",
                *(f"{each.summary()[key]:.3f}" for key in ("log_score", "crps")),
                *(f"{each.summary(members)['mean']:.2f}" for members in groups.values()),
                *(f"{each.expected_above[size]:.1f}" for size in (40, 80)),
            ]
        )
    headings = ["Log score", "CRPS", "Mean: all", *list(groups)[1:], "Above 40", "Above 80"]
    return markdown([f"{len(records):,} records", *headings], rows)


def _cross_validation(records: Records) -> str:
    def held_out_sums(form: Form, fold: int) -> list[float]:
        held_out = records.year % FOLDS == fold
        model = fit(records[~held_out], form)
        scores = (score(model, records[held_out], use_cause=use) for use in (False, True))
        return [each.by_record[key].sum() for each in scores for key in ("log_score", "crps")]

    rows = []
    for name, form in CANDIDATES.items():
        sums = np.sum([held_out_sums(form, fold) for fold in range(FOLDS)], axis=0)
        rows.append([name, *(f"{value / len(records):.3f}" for value in sums)])
    return markdown(["Form", "Log score", "CRPS", "With cause: log score", "CRPS"], rows)
