"""`ridedown study main-effects`: one input at a time."""

from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np

from kinematics import studies
from kinematics.studies.main_effects import REPORT_FACTORS
from ridedown.commands.request import Request
from ridedown.commands.study import plots
from ridedown.commands.study.arguments import by_key, levels
from ridedown.commands.study.common import level_warnings, study_answer
from ridedown.output.answer import Answer, Figure, Table
from ridedown.output.terminal import progress_bar
from ridedown.reading.scenarios import load_scenarios


def main_effects(request: Request, names: list[str], factors: Any) -> Answer:
    loaded = load_scenarios(names or ["table-34"], request.settings, request.intake)
    varied = by_key(factors, "--factor", levels) or dict(REPORT_FACTORS)
    with progress_bar("Varying", len(varied)) as advance:
        effects = studies.main_effects([each.scenario for each in loaded], varied, progress=advance)
    ratios = {key: [each.cars_ratio for each in effects if each.factor == key] for key in varied}
    strongest = max(ratios, key=lambda key: np.ptp(ratios[key]))
    rows = [asdict(effect) for effect in effects]
    return study_answer(
        "Main effects",
        f"Over the levels tried, {strongest} matters most: it takes the cars past the POD from "
        f"{min(ratios[strongest]):.2f} to {max(ratios[strongest]):.2f} times the baseline.",
        loaded,
        data={"effects": rows, "scenarios": len(loaded)},
        tables=[Table.of_rows("Mean ratio to the baseline", rows, file="main-effects")],
        figures=[
            Figure(
                "main-effects",
                "Each input moved alone; the labels are its levels.",
                partial(plots.main_effects, effects),
            )
        ],
        options={key: ", ".join(map(str, values)) for key, values in varied.items()},
        warnings=level_warnings(loaded[0].scenario, varied) if factors else [],
    )
