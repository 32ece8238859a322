"""The real event and its what-ifs, run on the same draws of what was never measured."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from kinematics import RideDowns, Scenario, studies
from kinematics.batch import whole_cars
from kinematics.inputs import InputError
from kinematics.studies import Distribution, Uncertainty
from kinematics.studies.uncertainty import DELAY_SD_S, usual_uncertainty
from kinematics.units import Floats
from ridedown.commands.compare.what_ifs import REAL, WhatIf
from ridedown.commands.replay.tank_cars import design_warnings
from ridedown.reading.intake import Intake
from risk_chain.energy.one_derailment import expected_releasing

Spread = dict[str, float]
# The release model holds a row of the longest string for each draw.
DRAWS_AT_A_TIME = 2000


def spread(values: Floats) -> Spread:
    """The middle draw, and the two that hold nine in ten between them."""
    found = np.percentile(values, [50, 5, 95], method="nearest").tolist()
    return dict(zip(("median", "low", "high"), found, strict=True))


@dataclass(frozen=True)
class Outcome:
    """`releasing` is the expected number of tank cars in each draw, or None if it is unknown."""

    what_if: WhatIf
    draws: Uncertainty
    releasing: Floats | None
    warnings: list[str]

    @property
    def name(self) -> str:
        return self.what_if.name

    def totals(self) -> dict[str, Spread | None]:
        return {
            "cars_derailed": spread(whole_cars(self.draws.cars_past_pod)),
            "energy_ft_lb": spread(self.draws.energy_ft_lb),
            "expected_releasing": None if self.releasing is None else spread(self.releasing),
        }

    def spared(self, real: "Outcome") -> dict[str, Spread | None]:
        """Draw by draw, so that the luck which the two share cancels."""
        releases = None
        if real.releasing is not None and self.releasing is not None:
            releases = spread(real.releasing - self.releasing)
        return {
            "cars_spared": spread(real.draws.cars_past_pod - self.draws.cars_past_pod),
            "energy_saved_ft_lb": spread(real.draws.energy_ft_lb - self.draws.energy_ft_lb),
            "releases_spared": releases,
        }


def outcomes_of(
    real: Scenario,
    what_ifs: Sequence[WhatIf],
    samples: int,
    seed: int,
    threads: int | None,
    intake: Intake,
) -> list[Outcome]:
    """The real event comes first."""
    try:
        draws = studies.uncertainty(
            real, _unknowns(real), samples=samples, seed=seed, threads=threads
        )
    except InputError as error:
        # Only `study uncertainty` can take its advice to widen the ranges.
        cause = str(error).partition(", or give")[0]
        raise InputError(f"{cause}. Or compare without the observed count") from None
    event, has_releases = WhatIf(REAL, "", real), True
    try:
        outcomes = [_outcome(event, draws, has_releases)]
    except InputError as error:
        intake.note(f"Releases are not estimated: {error}.")
        outcomes, has_releases = [_outcome(event, draws, False)], False
    for each in what_ifs:
        changed = studies.what_if(real, each.scenario, draws, threads=threads)
        try:
            outcomes.append(_outcome(each, changed, has_releases))
        except InputError as error:
            raise InputError(f"the what-if “{each.name}”: {error}") from None
    return outcomes


def _unknowns(real: Scenario) -> dict[str, Distribution]:
    """The usual ones. Two delays that differ, as after a collision, are each drawn on their own."""
    resolved = real.resolved()
    delays_s = {"brakes": resolved.brakes.delay_s or 0, "blockage": resolved.blockage.delay_s or 0}
    apart = {
        f"{key}.delay_s": Distribution("normal", (delay_s, DELAY_SD_S))
        for key, delay_s in delays_s.items()
    }
    return usual_uncertainty(real, apart if len(set(delays_s.values())) > 1 else None)


def _outcome(what_if: WhatIf, draws: Uncertainty, has_releases: bool) -> Outcome:
    if not has_releases:
        return Outcome(what_if, draws, None, [])
    scenario, parts = what_if.scenario, []
    for start in range(0, len(draws.cars_past_pod), DRAWS_AT_A_TIME):
        some = slice(start, start + DRAWS_AT_A_TIME)
        cars = draws.cars_past_pod[some]
        # The draws keep no distance, and the release model needs none.
        runs = RideDowns(
            cars,
            draws.energy_ft_lb[some],
            draws.stop_time_s[some],
            np.full(len(cars), np.nan),
            cars >= scenario.residual_length,
        )
        parts.append(expected_releasing(scenario, runs))
    longest = int(whole_cars(draws.cars_past_pod.max()))
    return Outcome(what_if, draws, np.concatenate(parts), design_warnings(scenario, longest))
