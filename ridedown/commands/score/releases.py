"""`ridedown score --release-model`: the release stage alone, and the whole chain."""

import os
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, get_args

from kinematics.inputs import InputError, unknown_name
from kinematics.units import Floats, Ints
from ridedown.arguments import File
from ridedown.commands.score import plots
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.numerals import readable
from ridedown.output.terminal import progress_bar
from ridedown.output.words import counted, joined, leaders
from ridedown.reading.intake import Intake
from ridedown.reading.links import read_release_fit
from ridedown.reading.sources import is_file
from risk_chain.energy import scoring
from risk_chain.energy.hazmat import Spills, with_hazmat_aboard, with_hazmat_derailed
from risk_chain.energy.shipped import ReleaseFit, shipped_fit
from risk_chain.inputs.release import ReleaseModel
from severity_models import SeverityModel
from severity_models.records import Records

HEADINGS = {
    "expected_releasing": "Cars releasing",
    "expected_five_or_more": "Derailments with 5+",
    "expected_ten_or_more": "Derailments with 10+",
}
ASSUMPTIONS = [
    "The records name no tank design, so each release model is scored at a level fitted to every "
    "hazmat car in them, loaded or not.",
    "The records do not say where the hazmat cars rode. The whole chain takes a fitted share of "
    "trains to carry them in one block, and the rest at random.",
]

Fits = dict[str, tuple[str, ReleaseFit]]


def load_release_models(given: Sequence[File | ReleaseFit], intake: Intake) -> Fits:
    """By the name that the user gave: which model it is, and the fit that sets its level."""
    models: Fits = {}
    for each in given:
        if isinstance(each, ReleaseFit):
            models[f"refit {len(models) + 1}"] = each.model, each
        elif (name := os.fspath(each)).lower() in get_args(ReleaseModel):
            models[name.lower()] = name.lower(), shipped_fit()
        elif is_file(name) or name.lower().endswith(".json"):
            fit = read_release_fit(Path(name), intake)
            models[name] = fit.model, fit
        else:
            raise unknown_name("release model", name, get_args(ReleaseModel))
    return models


def add_release_scores(
    answer: Answer,
    records: Records,
    severities: dict[str, SeverityModel],
    fits: Fits,
    use_cause: bool,
) -> None:
    """Puts the scores ahead of the severity models' own, since they are what was asked for."""
    derailed, aboard = records[with_hazmat_derailed(records)], records[with_hazmat_aboard(records)]
    if not len(derailed) or not len(aboard):
        raise InputError("no usable record has a hazmat car derailed, so releases cannot be scored")
    models = {
        name: scoring.FleetModel(kind, fit.law, fit.fleet) for name, (kind, fit) in fits.items()
    }
    spills = Spills.of(derailed)
    stage = {name: scoring.given_derailed(model, spills) for name, model in models.items()}
    alone = {name: scoring.summary(pmf, spills.releasing) for name, pmf in stage.items()}
    chain: dict[str, dict[str, Any]] = {}
    expected = {}
    with progress_bar("Scoring the chain", len(severities) * len(models)) as advance:
        for severity, severity_model in severities.items():
            for name, model in models.items():
                found = scoring.whole_chain(severity_model, model, aboard, use_cause)
                chain[f"{severity}+{name}"] = {**found.in_blocks, "at_random": found.at_random}
                expected[f"{severity}+{name}"] = found.expected
                advance(1)

    seen, seen_in_chain = map(scoring.observed, (spills.releasing, aboard.hazmat_releasing))
    answer.data |= {
        "releases": seen | {"models": alone},
        "chain": seen_in_chain | {"models": chain},
    }
    answer.headline = f"{_headline(chain, seen_in_chain)} {answer.headline}"
    chain_rows = [
        {
            "model": name,
            "hazmat_cars": placed,
            **{key: each[key] for key in each if key != "at_random"},
        }
        for name, scores in chain.items()
        for placed, each in (("in blocks", scores), ("at random", scores["at_random"]))
    ]
    answer.tables[:0] = [
        scores_table(
            "Releases from speed, train and point of derailment", chain_rows, seen_in_chain, "chain"
        ),
        scores_table(
            "Releases, given the hazmat cars that derailed",
            [{"model": name, **scores} for name, scores in alone.items()],
            seen,
            "releases",
        ),
    ]
    answer.figures.insert(0, tail_figure(expected, aboard.hazmat_releasing))
    answer.assumptions += ASSUMPTIONS


def scores_table(title: str, rows: list[dict[str, Any]], seen: dict[str, int], file: str) -> Table:
    observed = {key: seen[key.replace("expected", "observed")] for key in HEADINGS}
    return Table.of_rows(
        title,
        [*rows, {"model": "observed", **observed}],
        file=file,
        headings=HEADINGS,
        key_columns=("model", "hazmat_cars", "log_score", "expected_five_or_more"),
        note=f"On {seen['records']:,} derailments. Lower scores are better.",
    )


def tail_figure(expected: dict[str, Floats], releasing: Ints) -> Figure:
    return Figure(
        "releases",
        "Derailments in which this many hazmat cars or more released, expected and observed.",
        partial(plots.releasing, expected, releasing),
    )


def _headline(chain: dict[str, dict[str, Any]], seen: dict[str, int]) -> str:
    best = leaders({name: each["log_score"] for name, each in chain.items()}, lowest=True)
    expected = joined(readable(chain[name]["expected_five_or_more"]) for name in best)
    verdict = "predicted the releases best, and " * (len(best) < len(chain))
    return (
        f"Of {counted(seen['records'], 'derailed train')} with hazmat cars, "
        f"{seen['observed_five_or_more']} "
        f"had five or more cars release; {joined(best)} {verdict}expected {expected}."
    )
