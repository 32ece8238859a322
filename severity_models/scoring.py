"""What a severity model says of one derailment, and how well it does on records of many."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from kinematics.inputs.train import MAX_VEHICLES, from_here_back
from kinematics.units import Flags, Floats, Ints
from severity_models.conditions import TRAIN_TYPES, Conditions
from severity_models.derailments import Derailments
from severity_models.interface import SeverityModel, pmfs
from severity_models.records import Records

CHUNK_RECORDS = 1000
RESAMPLES = 2000
# The report's six bands (section 5.4).
SEVERITY_BANDS = ((1, 5), (6, 10), (11, 15), (16, 20), (21, 25), (26, MAX_VEHICLES))


@dataclass(frozen=True)
class Forecast:
    """`pmf` is the chance that 1, 2, 3 and more vehicles derail, up to the residual length."""

    pmf: Floats

    @property
    def mean(self) -> float:
        return float(self.pmf @ np.arange(1, len(self.pmf) + 1))

    def quantile(self, chance: float) -> int:
        """The least count that has this chance of not being exceeded."""
        return int(np.searchsorted(np.cumsum(self.pmf), chance)) + 1

    def chance_of_at_least(self, vehicles: int) -> float:
        return float(self.pmf[vehicles - 1 :].sum())


def forecast(model: SeverityModel, conditions: Conditions, point_of_derailment: int) -> Forecast:
    (pmf,) = pmfs(model, Derailments.at(conditions, np.array([point_of_derailment])))
    return Forecast(pmf)


def log_scores(pmf: Floats, observed_column: Ints) -> Floats:
    """−ln P(observed) for each row. It is infinite where the model ruled the outcome out."""
    with np.errstate(divide="ignore"):
        return -np.log(pmf[np.arange(len(pmf)), observed_column])


def ranked_probability_scores(pmf: Floats, observed_column: Ints) -> Floats:
    """Each row's CRPS: Σₓ (F(x) − [x ≥ observed])²."""
    is_reached = np.arange(pmf.shape[1]) >= observed_column[:, None]
    return np.sum((pmf.cumsum(axis=1) - is_reached) ** 2, axis=1)


@dataclass(frozen=True)
class Scores:
    """Each record's scores, of which lower is better, and its predicted mean.

    `expected_above[x]` is the expected number of records with over x vehicles derailed.
    """

    by_record: dict[str, Floats]
    expected_above: Floats

    def summary(self, selection: Flags | slice = slice(None)) -> dict[str, float]:
        """`log_score`, `crps`, `mae`, `mse` and `mean`, averaged over the selected records."""
        return {name: float(values[selection].mean()) for name, values in self.by_record.items()}


def score(model: SeverityModel, records: Records, *, use_cause: bool = False) -> Scores:
    """`mae` and `mse` are the errors of the predicted mean."""
    derailments = records.derailments if use_cause else records.derailments.without_cause()
    log_score, crps, mean = np.empty((3, len(records)))
    expected = np.zeros(MAX_VEHICLES + 1)
    for start in range(0, len(records), CHUNK_RECORDS):
        part = slice(start, start + CHUNK_RECORDS)
        pmf, observed_column = pmfs(model, derailments[part]), records.derailed[part] - 1
        sizes = np.arange(1, pmf.shape[1] + 1)
        log_score[part] = log_scores(pmf, observed_column)
        crps[part] = ranked_probability_scores(pmf, observed_column)
        mean[part] = pmf @ sizes
        expected[: len(sizes)] += pmf.sum(axis=0)
    error = mean - records.derailed
    return Scores(
        {"log_score": log_score, "crps": crps, "mae": np.abs(error), "mse": error**2, "mean": mean},
        from_here_back(expected),
    )


def by_train_type(records: Records) -> dict[str, Flags]:
    groups = {str(kind): records.derailments.train_type == kind for kind in TRAIN_TYPES}
    return {name: members for name, members in groups.items() if members.any()}


def by_severity(derailed: Ints) -> dict[str, Flags]:
    groups = {}
    for low, high in SEVERITY_BANDS:
        if (members := (low <= derailed) & (derailed <= high)).any():
            groups[f"{low}-{high}" if high < MAX_VEHICLES else f"{low}+"] = members
    return groups


class Difference(NamedTuple):
    """A mean paired difference in a score, with its 95% bootstrap interval."""

    mean: float
    low: float
    high: float


def difference(scores: Scores, baseline: Scores, measure: str, seed: int = 0) -> Difference | None:
    """None if a score is infinite."""
    ours, theirs = scores.by_record[measure], baseline.by_record[measure]
    if not (np.isfinite(ours).all() and np.isfinite(theirs).all()):
        return None
    gaps, rng = ours - theirs, np.random.default_rng(seed)
    means = [rng.choice(gaps, len(gaps)).mean() for _ in range(RESAMPLES)]
    low, high = np.percentile(means, [2.5, 97.5])
    return Difference(float(gaps.mean()), float(low), float(high))
