"""The severity scores, from FRA's records of 2001-2018."""

import numpy as np

from docs.generate.blocks import markdown
from kinematics import Scenario
from ridedown.reading.fra import read_fra
from ridedown.reading.intake import Intake
from severity_models import Conditions, SeverityModel, get_model
from severity_models.fitted import FittedModel
from severity_models.fitting import fit
from severity_models.records import Records, Screen
from severity_models.scoring import difference, forecast, ranked_probability_scores, score
from validation_cases.accident_tables import load_table

LAST_FITTED_YEAR = 2014
REFITS = {
    "tg": "`tg`, refitted",
    "tg-wide": "`tg-wide`",
    "regression": "`regression`",
    "physics": "`physics`",
}


def record_blocks(folder: str) -> dict[str, str]:
    records = read_fra([folder], Screen(), Intake())[0]
    is_earlier = records.year <= LAST_FITTED_YEAR
    models = {name: fit(records[is_earlier], name) for name in REFITS}
    return {
        "later-years": _later_years(models, records[~is_earlier]),
        "table-33": _table_33(models),
        "shipped": _shipped(records),
    }


def _later_years(models: dict[str, FittedModel], later: Records) -> str:
    scores = {
        name: [score(model, later, use_cause=use_cause) for use_cause in (False, True)]
        for name, model in models.items()
    }
    published = score(get_model("tg"), later).summary()
    rows = [
        ["`tg`, published", f"{published['log_score']:.2f}", f"{published['crps']:.2f}", "", ""]
    ]
    for name, both in scores.items():
        summaries = [found.summary() for found in both]
        measures = [f"{row[key]:.2f}" for row in summaries for key in ("log_score", "crps")]
        rows.append([REFITS[name], *measures])
    over_tg, over_regression = (
        "{:+.2f} ({:+.2f} to {:+.2f})".format(
            *difference(scores["physics"][0], scores[rival][0], "crps") or ()
        )
        for rival in ("tg", "regression")
    )
    return markdown(["Model", "Log score", "CRPS", "With the cause: log score", "CRPS"], rows) + (
        f"\nWithout the cause, the CRPS of `physics` differs from refitted `tg`'s by {over_tg}, "
        f"and from `regression`'s by {over_regression}, with 95% intervals.\n"
    )


def _table_33(models: dict[str, FittedModel]) -> str:
    rows = [row for row in load_table("table-33") if row.scenario.consist.loaded[0]]

    def scored(model: SeverityModel, changes: dict[str, float] | None = None) -> list[str]:
        found = []
        for row in rows:
            scenario = Scenario(**row.scenario.model_dump(exclude={"blockage"})).replace(
                changes or {}
            )
            conditions = Conditions.of(scenario, train_type="loaded-unit")
            sizes = forecast(model, conditions, 1)
            (crps,) = ranked_probability_scores(sizes.pmf[None], np.array([row.observed - 1]))
            found.append([crps, sizes.mean - row.observed])
        return [f"{value:.1f}" for value in np.mean(found, axis=0)]

    physics = models["physics"].pile_up_only()
    withheld = {"grade_percent": 0.0, "train.length_ft": 59.0}
    return markdown(
        [f"On {len(rows)} loaded trains", "CRPS", "Bias"],
        [
            ["`tg`, published", *scored(get_model("tg"))],
            ["`regression`, given a pile-up", *scored(models["regression"].pile_up_only())],
            ["`physics`, given a pile-up", *scored(physics)],
            ["… without grades and car lengths", *scored(physics, withheld)],
        ],
    )


def _shipped(records: Records) -> str:
    found = score(get_model("physics"), records)
    return (
        f"On the {len(records):,} records that it was fitted to, the shipped model averages "
        f"{found.summary()['mean']:.1f} vehicles, for {records.derailed.mean():.1f} observed. It "
        f"expects {found.expected_above[40]:.0f} derailments above 40 vehicles, where there were "
        f"{(records.derailed > 40).sum()}.\n"
    )
