"""One input at a time, over a set of accidents (report, section 5.3.4.1)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from kinematics.inputs.scenario import Scenario
from kinematics.studies.sweep import sweep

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


def main_effects(
    scenarios: Sequence[Scenario],
    factors: Mapping[str, Sequence[Any]] = REPORT_FACTORS,
    *,
    progress: Callable[[int], None] = lambda factors: None,
) -> list[MainEffect]:
    """`factors` maps scenario keys to their levels."""
    baselines = [sweep(scenario, {}) for scenario in scenarios]
    effects = []
    for factor, levels in factors.items():
        ratios = []
        for scenario, baseline in zip(scenarios, baselines, strict=True):
            varied = sweep(scenario, {factor: levels})
            cars_ratio = varied.cars_past_pod / baseline.cars_past_pod
            ratios.append([cars_ratio, varied.energy_ft_lb / baseline.energy_ft_lb])
        for level, (cars, energy) in zip(levels, np.mean(ratios, axis=0).T.tolist(), strict=True):
            effects.append(MainEffect(factor, level, cars, energy))
        progress(1)
    return effects
