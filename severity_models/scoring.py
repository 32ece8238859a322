"""How well a model predicted what really derailed. Lower scores are better."""

from dataclasses import dataclass

import numpy as np

from kinematics.inputs.train import MAX_VEHICLES, from_here_back
from kinematics.units import Flags, Floats, Ints
from severity_models.conditions import TRAIN_TYPES
from severity_models.interface import SeverityModel, pmfs
from severity_models.records import Records

CHUNK_RECORDS = 1000
RESAMPLES = 2000
# The report's six bands (section 5.4).
SEVERITY_BANDS = ((1, 5), (6, 10), (11, 15), (16, 20), (21, 25), (26, MAX_VEHICLES))


@dataclass(frozen=True)
class Scores:
    """Each record's scores and predicted mean. `expected_above[x]` counts those over x vehicles."""

    by_record: dict[str, Floats]
    expected_above: Floats

    def summary(self, selection: Flags | slice = slice(None)) -> dict[str, float]:
        """`log_score`, `crps`, `mae`, `mse` and `mean`, averaged over the selected records."""
        return {name: float(values[selection].mean()) for name, values in self.by_record.items()}


def score(model: SeverityModel, records: Records, *, use_cause: bool = False) -> Scores:
    """The log score is −ln P(observed), and infinite for a model that ruled the outcome out.

    CRPS is Σₓ (F(x) − [x ≥ observed])². `mae` and `mse` use the predicted mean.
    """
    derailments = records.derailments if use_cause else records.derailments.without_cause()
    log_score, crps, mean = np.empty((3, len(records)))
    expected = np.zeros(MAX_VEHICLES + 1)
    for start in range(0, len(records), CHUNK_RECORDS):
        part = slice(start, start + CHUNK_RECORDS)
        pmf, observed = pmfs(model, derailments[part]), records.derailed[part]
        sizes = np.arange(1, pmf.shape[1] + 1)
        with np.errstate(divide="ignore"):
            log_score[part] = -np.log(pmf[np.arange(len(pmf)), observed - 1])
        crps[part] = np.sum((pmf.cumsum(axis=1) - (sizes >= observed[:, None])) ** 2, axis=1)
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
    groups = {
        f"{low}-{high}" if high < MAX_VEHICLES else f"{low}+": (low <= derailed)
        & (derailed <= high)
        for low, high in SEVERITY_BANDS
    }
    return {name: members for name, members in groups.items() if members.any()}


def difference(
    scores: Scores, baseline: Scores, measure: str, seed: int = 0
) -> tuple[float, float, float] | None:
    """The mean paired difference with its 95% bootstrap interval; None if a score is infinite."""
    ours, theirs = scores.by_record[measure], baseline.by_record[measure]
    if not (np.isfinite(ours).all() and np.isfinite(theirs).all()):
        return None
    gaps, rng = ours - theirs, np.random.default_rng(seed)
    means = [rng.choice(gaps, len(gaps)).mean() for _ in range(RESAMPLES)]
    low, high = np.percentile(means, [2.5, 97.5])
    return float(gaps.mean()), float(low), float(high)
