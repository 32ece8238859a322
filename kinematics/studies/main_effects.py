"""One input at a time, over a set of accidents (report, section 5.3.4.1)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from kinematics.inputs.scenario import Scenario
from kinematics.statistics import ranks
from kinematics.studies.sweep import Level, Levels, Swept, sweep_all
from kinematics.units import Floats

# The report's Table 35.
REPORT_FACTORS: dict[str, tuple[float, ...]] = {
    "brakes.delay_s": (0, 16),
    "brakes.car_force_lb": (4000, 12_000),
    "blockage.delay_s": (0, 16),
    "blockage.force_lb": (300_000, 600_000),
    "resistance.scale": (0, 2),
    "grade_percent": (-1, 1),
    "delay_s": (0, 16),
}


@dataclass(frozen=True)
class MainEffect:
    """Results at one level of one factor, as a mean ratio to each scenario's own baseline."""

    factor: str
    level: Any
    cars_ratio: float
    energy_ratio: float


@dataclass(frozen=True)
class Effects:
    """Each result as given for each subject, and with a column for each change made alone."""

    changes: list[tuple[str, Level]]
    baseline: Swept
    changed: Swept

    @classmethod
    def of(cls, run: Callable[[Levels], Swept], factors: Levels) -> Self:
        """`run` sweeps the subjects, which may be derailments or shipments."""
        baseline, runs = run({}), [run({key: levels}) for key, levels in factors.items()]
        changes = [(key, level) for key, levels in factors.items() for level in levels]
        return cls(
            changes,
            baseline,
            {name: np.hstack([swept[name] for swept in runs]) for name in baseline},
        )

    def ratios(self, result: str) -> Floats:
        """Not a number where there was nothing to begin with."""
        baseline = self.baseline[result][:, None]
        return self.changed[result] / np.where(baseline > 0, baseline, np.nan)

    def mean_ratios(self, result: str) -> Floats:
        return self.ratios(result).mean(axis=0)

    def mean_changes(self, result: str) -> Floats:
        # Rounded, so that no change at all is exactly 0.
        return (self.mean_ratios(result) - 1).round(9)

    def ranks(self, result: str) -> dict[int, int]:
        """Each change's rank by the size of its effect, up or down. The largest comes first."""
        return ranks(dict(enumerate(np.abs(self.mean_changes(result)))), lowest_first=False)


def main_effects(
    scenarios: Sequence[Scenario],
    factors: Levels = REPORT_FACTORS,
    *,
    progress: Callable[[int], None] = lambda factors: None,
) -> list[MainEffect]:
    """`factors` maps scenario keys to their levels."""

    def run(levels: Levels) -> Swept:
        swept = sweep_all(scenarios, levels, lambda points: None)
        if levels:
            progress(1)
        return swept

    if not factors:
        return []
    effects = Effects.of(run, factors)
    cars, energy = (effects.mean_ratios(key).tolist() for key in ("cars_past_pod", "energy_ft_lb"))
    return [
        MainEffect(*change, cars_ratio, energy_ratio)
        for change, cars_ratio, energy_ratio in zip(effects.changes, cars, energy, strict=True)
    ]
